// The `core` group, and `smsbox-route`: the bearerbox's own keys.
import {
  addresses,
  choice,
  custom,
  decimal,
  flag,
  integer,
  list,
  noEffect,
  path,
  port,
  regex,
  seconds,
  secret,
  shaped,
  splitList,
  text,
  type Values,
} from "../keys.ts";
import { accessLogKeys, boxLogKeys, logKeys, unifiedPrefix } from "./shared.ts";

const FIXED_CIPHERS = noEffect("TLS 1.2 and 1.3 are used with the runtime's own cipher suites.");

const DEFAULT_ACCESS_LOG_FORMAT = "%l [SMSC:%i] [SVC:%n] [ACT:%A] [BINF:%B] [FID:%F] [META:%D] [from:%p] [to:%P] " +
  "[flags:%m:%c:%M:%C:%d] [msg:%L:%b] [udh:%U:%u]";

export const coreKeys = {
  "admin-port": port("The port for administration, monitoring and the console. A bearerbox needs it."),
  "admin-port-ssl": flag("Serves `admin-port` over TLS."),
  "admin-interface": text("The address that `admin-port` listens on. All, if not set."),
  "admin-password": secret("The password for administration commands. `admin-port` needs it."),
  "status-password": secret(
    "The password for looking only. If not set, the status pages and metrics are [open to all](security.md#passwords).",
  ),
  "admin-deny-ip": addresses("Clients that may not use `admin-port`."),
  "admin-allow-ip": addresses("Exceptions to `admin-deny-ip`."),

  "smsbox-port": port("The port that smsboxes connect to. `kannel run` works without it."),
  "smsbox-port-ssl": flag("Serves `smsbox-port` over TLS."),
  "smsbox-interface": text("The address that `smsbox-port` listens on. All, if not set."),
  "smsbox-max-pending": integer("How many incoming messages and reports one smsbox may hold unfinished.", 1).default(
    1024,
  ),
  "box-deny-ip": addresses("Boxes that may not connect."),
  "box-allow-ip": addresses("Exceptions to `box-deny-ip`."),

  "wapbox-port": port("The port that wapboxes connect to. `kannel run` works without it."),
  "wapbox-port-ssl": flag("Speaks TLS on `wapbox-port`."),
  "wapbox-interface": text("The address that `wapbox-port` listens on. All, if not set. Kannel has no such key."),
  "wdp-interface-name": list(
    "The addresses where phones reach UDP ports 9200 and 9201, or `*` for all. No WAP, if not set.",
  ),
  "udp-deny-ip": addresses("Phones whose datagrams are dropped."),
  "udp-allow-ip": addresses("Exceptions to `udp-deny-ip`."),

  ...logKeys,
  ...boxLogKeys,
  ...accessLogKeys,
  "access-log-format": text("The access log's line; see [Logs](logs.md).").default(DEFAULT_ACCESS_LOG_FORMAT),

  "store-location": path(
    "Places the store: it is `kannel.sqlite` in this folder, or this path plus `.sqlite` if it is not a folder. " +
      "With no [store](running.md#the-store), messages are kept in memory only. What Kannel has left here is " +
      "[imported](migrating.md#what-is-imported).",
  ),
  "store-file": path("An older name for `store-location`."),
  "store-type": choice(
    ["file", "spool", "redis", "pgsql"],
    "With `pgsql`, the store is [in PostgreSQL](scaling.md), and with `redis` [in Redis](redis.md). " +
      "With `spool`, `store-location` is a folder, and is made if it is missing.",
  ),
  "node-name": shaped(
    "name",
    "Tells apart the gateways that [share a store](scaling.md). If not set, the host's name.",
    /^[\w.:-]{1,100}$/,
    "up to 100 letters, digits and `_.:-`",
  ),
  "store-dump-freq": noEffect("Every message is on disk before it is acknowledged."),
  "dlr-storage": choice(
    ["internal", "spool", "mysql", "pgsql", "sqlite3", "redis", "mssql", "oracle", "sdb", "cassandra"],
    "Where pending reports are kept: in the store, or in a [database](databases.md). `cassandra` acts as `internal`.",
  ).default("internal"),
  "dlr-spool": path(
    "With `dlr-storage = spool`, the folder of pending reports, and of the store if there is no `store-location`. " +
      "Otherwise, Kannel's pending reports in it are [imported](migrating.md#what-is-imported).",
  ),
  "dlr-expiry": seconds("How long a sent message waits for its receipt. 0 is no limit. Kannel has no such key.")
    .default(604800),

  "history": flag(
    "Keeps a [history](history.md) of what happened to each message. With `no`, what there is of it is deleted.",
  )
    .default("yes"),
  "history-max-age": seconds("How long the history keeps an event.").default(604800),
  "history-max-size": decimal("How much of the store the history may take. Then its oldest events go.", "megabytes")
    .default(16),
  "history-text": flag("Keeps the text of messages in the history too, one-time codes included."),

  "unified-prefix": unifiedPrefix,
  "white-list-sender": text("The URL of a list of the only senders that are let through, in either direction."),
  "white-list-sender-regex": regex("Further senders for `white-list-sender`."),
  "black-list-sender": text("The URL of a list of senders that are refused, in either direction."),
  "black-list-sender-regex": regex("Further senders for `black-list-sender`."),
  "white-list-receiver": text("The URL of a list of the only receivers that are let through, in either direction."),
  "white-list-receiver-regex": regex("Further receivers for `white-list-receiver`."),
  "black-list-receiver": text("The URL of a list of receivers that are refused, in either direction."),
  "black-list-receiver-regex": regex("Further receivers for `black-list-receiver`."),
  "white-list": text("An older name for `white-list-sender`, which holds for incoming messages only."),
  "white-list-regex": regex("An older name for `white-list-sender-regex`, which holds for incoming messages only."),
  "black-list": text("An older name for `black-list-sender`, which holds for incoming messages only."),
  "black-list-regex": regex("An older name for `black-list-sender-regex`, which holds for incoming messages only."),

  "sms-incoming-queue-limit": integer(
    "With this many incoming messages and reports queued, operators are told to try later. -1 is no limit; 0 takes " +
      "incoming messages only while no outgoing one waits.",
    -1,
  ),
  "maximum-queue-length": integer("An older name for `sms-incoming-queue-limit`.", -1),
  "sms-outgoing-queue-limit": integer(
    "With this many outgoing messages queued, sendsms answers 503. -1 is no limit.",
    -1,
  )
    .default(1000000),
  "sms-resend-freq": seconds("The wait before a message that failed for now is sent again.").default(60),
  "sms-resend-retry": integer("How many times it is sent again. -1 is no limit.", -1).default(-1),
  "sms-combine-concatenated-mo": flag("Joins the parts of a long incoming message.").default("yes"),
  "sms-combine-concatenated-mo-timeout": seconds(
    "How long parts wait for the rest. Then they are delivered as they are.",
  )
    .default(1800),

  "http-timeout": seconds("The time that an outgoing HTTP request may take. 0 is no limit.").default(240),
  "http-proxy-host": text("A proxy for all outgoing HTTP requests."),
  "http-proxy-port": port("The proxy's port."),
  "http-proxy-ssl": flag("Speaks TLS to the proxy."),
  "http-proxy-username": text("The user name for the proxy."),
  "http-proxy-password": secret("The password for the proxy."),
  "http-proxy-exceptions": custom(
    "list",
    "Hosts that are reached directly, with spaces between them.",
    (value) => splitList(value.toLowerCase(), /[\s;]/),
  ),
  "http-proxy-exceptions-regex": regex("Further hosts that are reached directly."),

  "ssl-client-certkey-file": path("A PEM file with the certificate and key that we show to HTTPS servers."),
  "ssl-server-cert-file": path("A PEM file with the certificate of our TLS ports."),
  "ssl-server-key-file": path("A PEM file with its private key."),
  "ssl-trusted-ca-file": path(
    "A PEM file of authorities whose servers we trust, besides the usual ones; see [Security](security.md).",
  ),
  "ssl-unverified-hosts": custom(
    "list",
    "Servers whose certificates are not checked, so that anyone on the way can pose as them. Kannel has no such key.",
    (value) => splitList(value.toLowerCase(), /[\s;]/),
  ),
  "ssl-server-client-ca-file": path(
    "A PEM file of authorities. Every client of our TLS ports must show a certificate from one. Kannel has no such key.",
  ),
  "ssl-client-cipher-list": FIXED_CIPHERS,
  "ssl-server-cipher-list": FIXED_CIPHERS,
};
export type CoreConfig = Values<typeof coreKeys>;

export function coreRules(core: CoreConfig): string[] {
  const needs = (key: keyof CoreConfig, other: keyof CoreConfig): string[] =>
    core[key] && !core[other] ? [`${key} needs ${other}`] : [];
  return [...needs("admin-port", "admin-password"), ...needs("http-proxy-host", "http-proxy-port")];
}

export const smsboxRouteKeys = {
  "smsbox-id": text("The smsbox that gets the messages.").required(),
  "smsc-id": list("The links whose messages it gets."),
  "shortcode": list("The receivers whose messages it gets. With `smsc-id` too, both must match."),
};
export type SmsboxRouteConfig = Values<typeof smsboxRouteKeys>;
