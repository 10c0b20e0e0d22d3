// What the schema lets pass, but would stop the gateway or one of its links at the start.
import { X509Certificate } from "node:crypto";
import type { CoreConfig } from "../../config/groups/core.ts";
import { listenersOf } from "../../config/listeners.ts";
import type { SmscConfig } from "../../config/groups/smsc.ts";
import { placeText } from "../../config/problems.ts";
import { readClientTls, readServerTls } from "../../io/pem.ts";
import { findCharset } from "../../protocols/charset.ts";
import { Definitions } from "../../smsc/at/definitions.ts";
import { credentialsOf, dialectOf } from "../../smsc/smpp/settings.ts";
import type { Checked, Findings } from "./findings.ts";
import { checkReportStorage, checkStore } from "./databases.ts";

export async function findFaults(config: Checked, findings: Findings): Promise<void> {
  checkPorts(config, findings);
  if (config.core) {
    checkAdminPort(config.core, config, findings);
    await checkTls(config.core, config, findings);
    await checkPpg(config.core, config, findings);
    checkStore(config.core, config, findings);
    await checkReportStorage(config.core, config, findings);
  }
  for (const link of config.smsc) {
    if (link.smsc === "smpp") await checkSmpp(link, findings);
    if (link.instances > 1 && listenersOf(config).some(({ group }) => group === link)) {
      findings.error(link, "instances", "instances cannot share one port");
    }
    // A fragment's definitions may be in another file.
    if (link.smsc === "at" && config.core) {
      const definitions = new Definitions(config.modems.filter(({ id }) => id));
      await findings.attempt(link, "modemtype", () => definitions.named(link.modemtype));
    }
  }
  for (const service of config["sms-service"]) {
    const name = service["alt-charset"];
    if (name && !await findCharset(name)) {
      findings.error(service, "alt-charset", `alt-charset "${name}" is not a known character set`);
    }
  }
}

function checkAdminPort(core: CoreConfig, { smsc, smsbox }: Checked, findings: Findings): void {
  if (core["admin-port"] || findings.hasError(core, "admin-port")) return;
  if (smsbox && !smsc.length && (smsbox["bearerbox-port"] || core["smsbox-port"])) {
    findings.warn(core, "admin-port", "there is no admin-port, so only `kannel smsbox` can run with this file");
  } else {
    findings.error(core, "admin-port", "the core group needs admin-port");
  }
}

function checkPorts(config: Checked, findings: Findings): void {
  const listeners = listenersOf(config);
  for (const [index, { group, key, port, host }] of listeners.entries()) {
    const rival = listeners.slice(0, index)
      .find((other) => other.port === port && (!host || !other.host || other.host === host));
    if (!rival) continue;
    const place = placeText(findings.placeOf(rival.group, rival.key));
    findings.error(group, key, `${key} ${port} is taken already, by ${rival.key} at ${place}`);
  }
}

async function checkTls(core: CoreConfig, config: Checked, findings: Findings): Promise<void> {
  const { "ssl-server-cert-file": certFile, "ssl-server-key-file": keyFile } = core;
  const servers = listenersOf(config).filter(({ usesTls }) => usesTls);
  if (certFile && keyFile) {
    if (servers.length) await checkPair(core, "ssl-server-cert-file", { certFile, keyFile }, findings);
  } else {
    for (const { group, key } of servers) {
      findings.error(
        group,
        `${key}-ssl`,
        `${key}-ssl needs ssl-server-cert-file and ssl-server-key-file in the core group`,
      );
    }
  }
  for (const key of ["ssl-trusted-ca-file", "ssl-server-client-ca-file"] as const) {
    await findings.attempt(core, key, () => readClientTls({ trustedCaFile: core[key] }));
  }
  if (core["ssl-unverified-hosts"]?.length) {
    findings.warn(core, "ssl-unverified-hosts", "anyone on the way can pose as the ssl-unverified-hosts");
  }
  await checkClientPair(core, findings);
}

async function checkPpg(core: CoreConfig, { ppg, "wap-push-user": users }: Checked, findings: Findings): Promise<void> {
  if (!ppg) return;
  if (!ppg["trusted-pi"] && !users.length) {
    findings.error(ppg, "trusted-pi", "with trusted-pi = false, there must be a wap-push-user group");
  }
  if (!ppg["ppg-ssl-port"]) return;
  const owner = ppg["ssl-server-cert-file"] ? ppg : core;
  const { "ssl-server-cert-file": certFile, "ssl-server-key-file": keyFile } = owner;
  if (certFile && keyFile) await checkPair(owner, "ssl-server-cert-file", { certFile, keyFile }, findings);
  else findings.error(ppg, "ppg-ssl-port", "ppg-ssl-port needs ssl-server-cert-file and ssl-server-key-file");
}

async function checkSmpp(link: SmscConfig<"smpp">, findings: Findings): Promise<void> {
  await findings.attempt(link, "alt-charset", () => dialectOf({ ...link, "alt-addr-charset": undefined }, []));
  await findings.attempt(link, "alt-addr-charset", () => dialectOf({ ...link, "alt-charset": undefined }, []));
  if (link["smsc-password"] !== undefined) await findings.attempt(link, "smsc", () => credentialsOf(link));
  if (link["use-ssl"]) await checkClientPair(link, findings);
}

async function checkClientPair(group: { "ssl-client-certkey-file"?: string }, findings: Findings): Promise<void> {
  const file = group["ssl-client-certkey-file"];
  if (file) await checkPair(group, "ssl-client-certkey-file", { certFile: file, keyFile: file }, findings);
}

function checkPair(
  group: object,
  key: string,
  files: { certFile: string; keyFile: string },
  findings: Findings,
): Promise<void> {
  return findings.attempt(group, key, () => {
    const { validTo } = new X509Certificate(readServerTls(files).cert);
    if (Date.parse(validTo) < Date.now()) findings.warn(group, key, `${files.certFile} expired on ${validTo}`);
  });
}
