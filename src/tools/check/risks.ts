// What lets the gateway start, but may lose messages, let strangers in, or not do what was meant.
import { dirname } from "node:path";
import type { CoreConfig } from "../../config/groups/core.ts";
import { isLoopback, listenersOf } from "../../config/listeners.ts";
import { isAddressAllowed, listHasAddress } from "../../io/address-list.ts";
import { storeLocation } from "../../store/location.ts";
import type { Checked, Findings } from "./findings.ts";

/** Stands for anybody: it is from a range that is kept for documentation. */
const STRANGER = "203.0.113.77";
const SHORTEST_PASSWORD = 6;
const SAMPLE_PASSWORD =
  /^(foo|bar|foobar|rl4y|change-?me|passw(or)?d|secret|admin|kannel|test(er)?|qwerty|(.)\4*|0?123456\d*)\d{0,3}$/i;

export function findRisks(config: Checked, findings: Findings): void {
  checkDoors(config, findings);
  checkPasswords(config, findings);
  checkLogFolders(config, findings);
  checkJsonAccessLogs(config, findings);
  // What a fragment lacks may be in another file.
  if (!config.core) return;
  checkStore(config.core, findings);
  if (config.core["ssl-unverified-hosts"]?.length) {
    findings.warn(config.core, "ssl-unverified-hosts", "anyone on the way can pose as the ssl-unverified-hosts");
  }
  checkLinkNames(config, findings);
  checkPush(config, findings);
  checkCompleteness(config.core, config, findings);
}

function checkStore(core: CoreConfig, findings: Findings): void {
  if (!storeLocation(core) && core["store-type"] !== "redis" && core["store-type"] !== "pgsql") {
    findings.warn(core, "store-location", "there is no store-location, so a crash or restart loses what is queued");
  }
}

function checkDoors(config: Checked, findings: Findings): void {
  const { core } = config;
  const isExposed = (group: object, key: string): boolean =>
    listenersOf(config).some((each) => each.group === group && each.key === key && !isLoopback(each));

  for (
    const [port, lists, danger] of [
      ["admin-port", "admin", "who can guess at its password"],
      ["smsbox-port", "box", "who can send and read messages with no password"],
      ["wapbox-port", "box", "who can send messages and read what phones ask for"],
    ] as const
  ) {
    if (!core) break;
    const allow = `${lists}-allow-ip` as const, deny = `${lists}-deny-ip` as const;
    if (port !== "wapbox-port") checkAllowList(core, allow, deny, findings);
    const needsCertificate = core[`${port}-ssl`] && core["ssl-server-client-ca-file"];
    if (isExposed(core, port) && !needsCertificate && isAddressAllowed(STRANGER, core[allow], core[deny])) {
      const advice = `Set ${port.replace("port", "interface")} to 127.0.0.1, or ${deny} to *.*.*.* with ${allow}`;
      findings.warn(core, port, `${port} is open to everyone, ${danger}. ${advice}`);
      if (port === "admin-port" && !core["status-password"]) {
        findings.warn(core, port, "with no status-password, everyone can read the queue, the metrics and the routes");
      }
    }
  }
  if (core) checkAllowList(core, "udp-allow-ip", "udp-deny-ip", findings);
  const takesAnyPhone = core && isAddressAllowed(STRANGER, core["udp-allow-ip"], core["udp-deny-ip"]);
  if (takesAnyPhone && core["wdp-interface-name"]?.some((host) => !isLoopback({ host }))) {
    findings.warn(
      core,
      "wdp-interface-name",
      "anyone can fetch URLs through the WAP ports. Set udp-deny-ip and udp-allow-ip",
    );
  }
  for (const user of config["sendsms-user"]) checkAllowList(user, "user-allow-ip", "user-deny-ip", findings);
  for (const link of config.smsc) {
    const key = ["port", "receive-port"].find((each) => isExposed(link, each));
    if (!key) continue;
    const allowed = "connect-allow-ip" in link ? link["connect-allow-ip"] : undefined;
    if (allowed?.length && !listHasAddress(allowed, STRANGER)) continue;
    findings.warn(link, key, `the ${link.smsc} link's ${key} is open to everyone. Set our-host or connect-allow-ip`);
  }
}

function checkPush(config: Checked, findings: Findings): void {
  const { ppg, wapbox, "wap-push-user": users } = config;
  if (users.length && (!ppg || ppg["trusted-pi"])) {
    findings.warn(users[0], "", "wap-push-user groups have no effect without a ppg group that has trusted-pi = false");
  }
  if (!ppg) return;
  if (!wapbox) return findings.warn(ppg, "", "there is no wapbox group, so the ppg group has no effect");
  const takesStrangers = listHasAddress(ppg["ppg-allow-ip"] ?? [STRANGER], STRANGER);
  const isExposed = listenersOf(config).some((each) => each.group === ppg && !isLoopback(each));
  if (ppg["trusted-pi"] && takesStrangers && isExposed) {
    findings.warn(ppg, "trusted-pi", "anyone can push, with no password. Set trusted-pi = false, or ppg-allow-ip");
  }
}

function checkAllowList<Key extends string>(
  group: NoInfer<Record<Key, string[] | undefined>>,
  allow: Key,
  deny: Key,
  findings: Findings,
): void {
  if (group[allow]?.length && !group[deny]?.length) {
    findings.warn(group, allow, `${allow} keeps nobody out unless ${deny} is set too, as to *.*.*.*`);
  }
}

function checkPasswords(config: Checked, findings: Findings): void {
  const { core, "sendsms-user": users, "wap-push-user": pushUsers } = config;
  const check = (group: object, key: string, password: string | undefined, username?: string): void => {
    if (password === undefined) return;
    if (password.length < SHORTEST_PASSWORD || SAMPLE_PASSWORD.test(password) || password === username) {
      findings.warn(group, key, `${key} is a sample password, or easy to guess`);
    }
  };
  for (const key of ["admin-password", "status-password"] as const) if (core) check(core, key, core[key]);
  for (const user of users) check(user, "password", user.password, user.username);
  for (const user of pushUsers) check(user, "ppg-password", user["ppg-password"], user["ppg-username"]);
}

/** Only a warning, since the folder may be made when the service starts, or be on another machine. */
function checkLogFolders({ core, smsbox, wapbox, smsc }: Checked, findings: Findings): void {
  const groups: ({ "log-file"?: string; "access-log"?: string } | undefined)[] = [core, smsbox, wapbox, ...smsc];
  for (const group of groups) {
    for (const key of ["log-file", "access-log"] as const) {
      const file = group?.[key];
      if (file && isMissing(dirname(file))) {
        findings.warn(group, key, `the folder of ${key} does not exist: ${dirname(file)}`);
      }
    }
  }
}

function checkJsonAccessLogs({ core, smsbox, wapbox }: Checked, findings: Findings): void {
  for (const group of [core, smsbox, wapbox]) {
    if (!group?.["access-log-json"]) continue;
    if (!group["access-log"]) {
      findings.warn(group, "access-log-json", "access-log-json has no effect without access-log");
    }
    for (const key of ["access-log-format", "access-log-time", "access-log-clean"]) {
      if (findings.isGiven(group, key)) findings.warn(group, key, `${key} has no effect with access-log-json`);
    }
  }
}

function isMissing(path: string): boolean {
  try {
    return !Deno.statSync(path).isDirectory;
  } catch (error) {
    return !(error instanceof Deno.errors.PermissionDenied);
  }
}

function checkLinkNames(config: Checked, findings: Findings): void {
  const links = config.smsc;
  // An smsbox's own file has no links, and a link with an unknown type has no values.
  if (!links.length || links.some((link) => !link.smsc)) return;
  const has = (ids: (string | undefined)[] = [], id: string): boolean =>
    ids.some((each) => each?.toLowerCase() === id.toLowerCase());
  const isSource = (id: string): boolean => links.some((link) => has([link["smsc-id"], link["reroute-smsc-id"]], id));
  const isRoute = (id: string): boolean =>
    links.some((link) =>
      has([link["smsc-id"]], id) || (["allowed", "preferred", "denied"] as const)
        .some((rule) => has(link[`${rule}-smsc-id`], id) || link[`${rule}-smsc-id-regex`]?.test(id))
    );
  const check = (group: object, key: string, ids: string | Iterable<string> = [], isKnown = isRoute): void => {
    for (const id of new Set(typeof ids === "string" ? [ids] : ids)) {
      if (id && !isKnown(id)) findings.warn(group, key, `${key} names "${id}", which no link has`);
    }
  };

  for (const group of [...config["sendsms-user"], ...config["sms-service"], ...config["wap-push-user"]]) {
    for (const key of ["forced-smsc", "default-smsc"] as const) check(group, key, group[key]);
  }
  if (config.ppg) check(config.ppg, "default-smsc", config.ppg["default-smsc"]);
  for (const link of links) {
    if (link.smsc !== "loopback") check(link, "reroute-smsc-id", link["reroute-smsc-id"]);
    check(link, "reroute-receiver", link["reroute-receiver"]?.values());
  }
  for (const service of config["sms-service"]) check(service, "accepted-smsc", service["accepted-smsc"], isSource);
  for (const group of [...config["smsbox-route"], ...config["smpp-tlv"]]) {
    check(group, "smsc-id", group["smsc-id"], isSource);
  }
}

function checkCompleteness(core: CoreConfig, config: Checked, findings: Findings): void {
  const { smsbox, smsc, "sms-service": services, "sendsms-user": users } = config;
  if (core["admin-port"] && !smsc.length && !core["wdp-interface-name"]) {
    findings.warn(core, "", "there is no smsc group, so nothing can be sent");
  }
  if (!smsbox) {
    const idle = services[0] ?? users[0];
    if (idle) findings.warn(idle, "", "there is no smsbox group, so services and sendsms users have no effect");
    return;
  }
  if (
    !services.some(({ keyword, aliases = [] }) =>
      [keyword, ...aliases].some((word) => word?.toLowerCase() === "default")
    )
  ) {
    findings.warn(
      smsbox,
      "",
      "no sms-service has keyword = default, so a message that fits none gets reply-requestfailed",
    );
  }
  if (smsbox["sendsms-port"] && !users.length) {
    findings.warn(smsbox, "sendsms-port", "sendsms-port has no sendsms-user");
  }
  if (users.length && !findings.isGiven(smsbox, "sendsms-port")) {
    findings.warn(users[0], "", "there is no sendsms-port, so sendsms users have no effect");
  }
  if (smsbox["immediate-sendsms-reply"]) {
    findings.warn(smsbox, "immediate-sendsms-reply", "immediate-sendsms-reply accepts messages that may then be lost");
  }
  if (core["smsbox-port"]) return;
  for (const route of config["smsbox-route"].filter((route) => route["smsbox-id"] !== smsbox["smsbox-id"])) {
    findings.warn(route, "smsbox-id", "no smsbox has this smsbox-id, and there is no smsbox-port for another to use");
  }
}
