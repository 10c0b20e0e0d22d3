// The `smsbox` group, and the keys that `sms-service` and `sendsms-user` have in common.
import {
  custom,
  flag,
  integer,
  type Key,
  list,
  noEffect,
  optionalFlag,
  port,
  regex,
  seconds,
  text,
  ValueError,
  type Values,
  wording,
} from "../keys.ts";
import { accessLogKeys, boxLogKeys, logKeys } from "./shared.ts";

/** Rules about one number of a message. `whom` names it, in the plural. */
export function numberRuleKeys(whom: string) {
  return {
    "allowed-prefix": list(`Prefixes of the only ${whom} allowed; with \`denied-prefix\`, of the exceptions to it.`),
    "denied-prefix": list(`Prefixes of ${whom} that are not allowed.`),
    "white-list": text(`The URL of a list of the only ${whom} allowed. It is read with the configuration.`),
    "white-list-regex": regex(`Further ${whom} for \`white-list\`.`),
    "black-list": text(`The URL of a list of ${whom} that are not allowed. It is read with the configuration.`),
    "black-list-regex": regex(`Further ${whom} for \`black-list\`.`),
  };
}

export const prefixRegexKeys = {
  "allowed-prefix-regex": regex("Further numbers for `allowed-prefix`."),
  "denied-prefix-regex": regex("Further numbers for `denied-prefix`."),
};
export type NumberRuleConfig = Values<ReturnType<typeof numberRuleKeys>> & Partial<Values<typeof prefixRegexKeys>>;

/** A signing secret as Standard Webhooks writes it. */
export function webhookSecret(about: string): Key<string | undefined> {
  return custom("text", about, (value) => {
    const base64 = /^whsec_((?:[a-zA-Z\d+/]{4})*(?:[a-zA-Z\d+/]{2}==|[a-zA-Z\d+/]{3}=)?)$/.exec(value)?.[1];
    const bytes = Uint8Array.fromBase64(base64 ?? "").length;
    if (bytes >= 24 && bytes <= 64) return value;
    throw new ValueError("must be whsec_ and then 24 to 64 bytes in base64, as from `openssl rand -base64 32`");
  }).secret();
}

/** How a text becomes messages. */
export const layoutKeys = {
  "max-messages": integer(
    "How many SMS one text may take, up to 255. The rest is cut off; the JSON API and sendota refuse instead. " +
      "With 0, nothing is sent.",
  )
    .default(1),
  "concatenation": flag("Marks the parts of a long text so that the phone joins them."),
  "split-chars": wording("A part ends after the last of these characters that fits."),
  "split-suffix": wording("Ends every part but the last."),
  "header": wording("Begins every part."),
  "footer": wording("Ends every part."),
};
export type LayoutConfig = Values<typeof layoutKeys>;

export const smsboxKeys = {
  "smsbox-id": text("Names this smsbox, for `smsbox-route` and so that its reports come back to it."),
  "bearerbox-host": text("Where the bearerbox runs. `kannel run` needs no connection.").default("localhost"),
  "bearerbox-port": port("The bearerbox's port. The core group's `smsbox-port`, if not set."),
  "bearerbox-port-ssl": optionalFlag("Speaks TLS to the bearerbox. The core group's `smsbox-port-ssl`, if not set."),

  "sendsms-port": port("The port for [sendsms](http.md) and the [JSON API](api.md). There is none if not set."),
  "sendsms-port-ssl": flag("Serves `sendsms-port` over TLS."),
  "sendsms-interface": text("The address that `sendsms-port` listens on. All, if not set."),
  "sendsms-url": text("The path of sendsms.").default("/cgi-bin/sendsms"),
  "sendota-url": text("The path of [sendota](ota.md).").default("/cgi-bin/sendota"),
  "xmlrpc-url": noEffect("XML-RPC is not supported."),
  "sendsms-chars": text("The characters allowed in `to`. Without a space, `to` takes one receiver only.")
    .default("0123456789 +-"),
  "immediate-sendsms-reply": flag(
    "Answers `202 Sent.` before the message is stored or routed. It is then lost, unknown to the client, if there is " +
      "no route, the queue is full, the bearerbox is away or the gateway crashes.",
  ),
  "global-sender": text("The sender where sendsms names none, and of every reply of a service without `faked-sender`."),
  "sms-length": integer("The octets in one SMS. 140 hold 160 GSM characters.", 1).default(140),
  ...numberRuleKeys("sendsms receivers"),

  "mo-recode": flag("Gives incoming UCS-2 text to applications as UTF-8, with coding 0."),
  "reply-couldnotfetch": wording("The reply when an application fails.").default("Could not fetch content, sorry."),
  "reply-couldnotrepresent": wording("The reply when an application's answer cannot be made into a message.")
    .default("Result could not be represented as an SMS message."),
  "reply-requestfailed": wording("The reply when no service takes a message, or its command or file fails.")
    .default("Request Failed"),
  "reply-emptymessage": wording("The reply in place of an empty one.").default("<Empty reply from service provider>"),

  "http-request-retry": integer(
    "How many times a failed call to an application is repeated. If not set, one that cannot be reached or answers " +
      "502, 503 or 504 is tried for a day.",
  ),
  "http-queue-delay": seconds(
    "The wait before a call is repeated. Without `http-request-retry`, it doubles each time, up to five minutes.",
  ).default(10),
  "http-timeout": seconds("The time that a call or an `exec` command may take. The core group's, if not set."),
  "max-pending-requests": integer("How many calls may be under way. One application gets at most half.", 1)
    .default(512),

  ...logKeys,
  ...boxLogKeys,
  ...accessLogKeys,
};
export type SmsboxConfig = Values<typeof smsboxKeys>;
