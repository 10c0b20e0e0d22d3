// What boxes and links take from the `core` group: TLS material, and how to make HTTP requests.
import type { CoreConfig } from "./groups/core.ts";
import { HttpClient, type HttpProxy } from "../io/http/client.ts";
import type { Log } from "../io/log.ts";
import { readClientTls, readServerTls } from "../io/pem.ts";
import type { ClientTls, ServerTls } from "../io/tcp.ts";
import { VERSION } from "../version.ts";

export function clientTlsOf(core: CoreConfig): ClientTls {
  return readClientTls({
    trustedCaFile: core["ssl-trusted-ca-file"],
    certKeyFile: core["ssl-client-certkey-file"],
    unverifiedHosts: core["ssl-unverified-hosts"],
  });
}

export function warnOfUnverifiedHosts({ "ssl-unverified-hosts": hosts }: CoreConfig, log: Log): void {
  if (hosts?.length) log.warn(`With ssl-unverified-hosts, anyone on the way can pose as ${hosts.join(" or ")}.`);
}

/** `askedBy` is the key that turns TLS on. */
export function serverTlsOf(core: CoreConfig, askedBy: string): ServerTls {
  const { "ssl-server-cert-file": certFile, "ssl-server-key-file": keyFile } = core;
  if (certFile && keyFile) return readServerTls({ certFile, keyFile, clientCaFile: core["ssl-server-client-ca-file"] });
  throw new Error(`${askedBy} needs ssl-server-cert-file and ssl-server-key-file in the core group`);
}

export function httpClientOf(
  core: CoreConfig,
  timeoutSeconds: number = core["http-timeout"],
  signal?: AbortSignal,
): HttpClient {
  const timeoutMs = timeoutSeconds * 1000 || Infinity;
  return new HttpClient({
    timeoutMs,
    userAgent: `Kannel/${VERSION}`,
    proxy: proxyOf(core),
    tls: clientTlsOf(core),
    signal,
  });
}

function proxyOf(core: CoreConfig): HttpProxy | undefined {
  const { "http-proxy-host": host, "http-proxy-port": port } = core;
  if (!host || !port) return undefined;
  const { "http-proxy-exceptions": exceptions = [], "http-proxy-exceptions-regex": regex } = core;
  return {
    host,
    port,
    useTls: core["http-proxy-ssl"],
    username: core["http-proxy-username"],
    password: core["http-proxy-password"],
    isException: (host) => exceptions.includes(host.toLowerCase()) || (regex?.test(host) ?? false),
  };
}
