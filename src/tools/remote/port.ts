// How a tool reaches the admin port or the sendsms port of a running gateway, as its configuration has them.
import type { Config } from "../../config/config.ts";
import type { CoreConfig } from "../../config/groups/core.ts";
import { HttpClient } from "../../io/http/client.ts";
import { describeError } from "../../io/log.ts";
import { readClientTls } from "../../io/pem.ts";
import type { ClientTls } from "../../io/tcp.ts";
import { utf8Bytes } from "../../protocols/bytes.ts";
import { basicAuthorization } from "../../protocols/http/url.ts";
import { VERSION } from "../../version.ts";

const TIMEOUT_MS = 30_000;
const MAX_REPLY_BYTES = 16 * 1024 * 1024;
const QUOTED_LENGTH = 200;

export interface Port {
  /** Its key, such as `admin-port`. */
  name: string;
  origin: string;
  headers: { authorization?: string };
  tls: ClientTls | undefined;
}

/** `host` takes the place of `admin-interface`. */
export function adminPortOf(core: CoreConfig, password: string | undefined, host = core["admin-interface"]): Port {
  const headers = password === undefined ? {} : authorizationOf("kannel", password);
  return { ...placeOf("admin-port", host, core["admin-port"], core["admin-port-ssl"], core), headers };
}

export function sendsmsPortOf(
  { core, smsbox }: Config,
  user: { username: string; password: string },
  host?: string,
): Port {
  const place = placeOf(
    "sendsms-port",
    host ?? smsbox?.["sendsms-interface"],
    smsbox?.["sendsms-port"],
    smsbox?.["sendsms-port-ssl"],
    core,
  );
  return { ...place, headers: authorizationOf(user.username, user.password) };
}

const authorizationOf = (username: string, password: string): Port["headers"] => ({
  authorization: basicAuthorization(utf8Bytes(`${username}:${password}`)),
});

function placeOf(
  name: string,
  address: string | undefined,
  port: number | undefined,
  usesTls: boolean | undefined,
  core: CoreConfig,
): Omit<Port, "headers"> {
  if (!port) throw new Error(`The configuration has no ${name}.`);
  const isAny = !address || /^(\*|0\.0\.0\.0|::)$/.test(address);
  const host = isAny ? "localhost" : address.includes(":") ? `[${address}]` : address;
  return { name, origin: `http${usesTls ? "s" : ""}://${host}:${port}`, tls: usesTls ? trustOf(core) : undefined };
}

/** The gateway's own certificate is trusted, and ours is shown only where one is demanded. */
function trustOf(core: CoreConfig): ClientTls {
  const trusted = [core["ssl-server-cert-file"], core["ssl-trusted-ca-file"]];
  const certKeyFile = core["ssl-server-client-ca-file"] && core["ssl-client-certkey-file"];
  return {
    ...readClientTls({ certKeyFile, unverifiedHosts: core["ssl-unverified-hosts"] }),
    caCerts: trusted.flatMap((trustedCaFile) => readClientTls({ trustedCaFile }).caCerts ?? []),
  };
}

/** A GET, or a POST if there is a `body`. It uses no proxy and follows no redirect, since it carries a password. */
export async function askJson<Reply>(port: Port, target: string, body?: object): Promise<Reply> {
  const client = new HttpClient({ timeoutMs: TIMEOUT_MS, userAgent: `Kannel/${VERSION}`, tls: port.tls });
  const response = await client.request({
    url: port.origin + target,
    method: body ? "POST" : "GET",
    headers: { ...port.headers, ...body && { "content-type": "application/json" } },
    body: body && utf8Bytes(JSON.stringify(body)),
    followRedirects: false,
    maxResponseBytes: MAX_REPLY_BYTES,
  }).catch((cause) => {
    if (!/connection refused/i.test(describeError(cause))) throw cause;
    throw new Error(`The gateway is not running: nothing listens on its ${port.name}, ${port.origin}.`, { cause });
  }).finally(() => client.close());

  const { status } = response, text = new TextDecoder().decode(response.body);
  const reply = /[/+]json\b/.test(response.headers.get("content-type") ?? "") ? objectIn(text) : undefined;
  if (reply && status < 300) return reply as Reply;
  if (reply) throw new Error(`The ${port.name} answers ${status}: ${reply.detail ?? reply.title}`);
  const hint = status === 403 ? "Its address lists may keep this machine out." : "Is it Kannel, or another program?";
  const words = text.trim().split("\n")[0].slice(0, QUOTED_LENGTH);
  throw new Error(`The ${port.name}, ${port.origin}, answers ${status} "${words}" and no JSON. ${hint}`);
}

function objectIn(text: string): Record<string, unknown> | undefined {
  try {
    const value = JSON.parse(text);
    return value && typeof value === "object" ? value : undefined;
  } catch {
    return undefined;
  }
}
