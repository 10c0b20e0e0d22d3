// The HTTP request that gives a message to its service: get-url, post-url or post-xml, laid out as Kannel does.
import type { HttpRequest } from "../../../io/http/client.ts";
import { utf8Bytes } from "../../../protocols/bytes.ts";
import { CODINGS } from "../../../protocols/sms/message.ts";
import { urlEncode } from "../../../protocols/url-encoding.ts";
import { escapeXml } from "../../../protocols/xml.ts";
import type { Service } from "./directory.ts";
import { minutesUntil, type Subject, utcTime } from "../../../io/escape-codes/subject.ts";

type Value = string | number | boolean | undefined;

export function requestFor({ keys, action, template }: Service, subject: Subject): HttpRequest {
  const url = template.fill(subject, "encoded"), sender = keys["send-sender"] ? subject.names.phone : undefined;
  if (action === "get-url") return sender ? { url, headers: { "X-Kannel-From": sender } } : { url };

  const content = subject.encode(postedText(keys, subject)), date = utcTime(Date.now());
  if (action === "post-url") {
    return { url, method: "POST", headers: { ...postHeaders(subject, sender), "Date": date }, body: content };
  }
  const headers = { "Content-Type": "text/xml", "Date": date };
  return { url, method: "POST", headers, body: utf8Bytes(xmlDocument(subject, sender, content)) };
}

export function postedText(keys: Service["keys"], { text }: Subject): string {
  return keys["strip-keyword"] ? text.replace(/^[ \t-\r]*[^ \t-\r]*[ \t-\r]*/, "") : text;
}

/** Empty if the value is not set. */
const spell = (value: Value): string => String(typeof value === "boolean" ? Number(value) : value ?? "");

function postHeaders({ message, names, charsetName }: Subject, sender: string | undefined): Record<string, string> {
  const isData = message.body.coding === "binary";
  const values: Record<string, Value> = {
    "Content-Type": isData ? "application/octet-stream" : `text/plain; charset="${charsetName}"`,
    "X-Kannel-From": sender,
    "X-Kannel-To": names.ourNumber,
    "X-Kannel-Time": utcTime(message.time),
    "X-Kannel-UDH": message.udh && urlEncode(message.udh),
    "X-Kannel-SMSC": message.smscId,
    "X-Kannel-MClass": message.mclass,
    "X-Kannel-PID": message.pid ?? 0,
    "X-Kannel-RPI": message.rpi,
    "X-Kannel-Alt-DCS": message.altDcs ?? false,
    "X-Kannel-MWI": message.mwi,
    "X-Kannel-Coding": CODINGS.indexOf(message.body.coding),
    "X-Kannel-Compress": message.compress ?? false,
    "X-Kannel-Validity": minutesUntil(message.validUntil),
    "X-Kannel-Deferred": minutesUntil(message.deferredUntil),
    "X-Kannel-Service": names.service,
    "X-Kannel-BInfo": message.binfo,
    "X-Kannel-Meta-Data": message.metaData,
  };
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, spell(value)]).filter(([, v]) => v));
}

/** An element with nothing in it is left out. */
const element = (name: string, ...content: string[]): string =>
  content.some(Boolean) ? `  \t\t<${name}>${content.join("")}</${name}>\n` : "";
const leaf = (name: string, value: Value): string => element(name, escapeXml(spell(value)));

function xmlDocument({ message, names }: Subject, sender: string | undefined, content: Uint8Array): string {
  const time = utcTime(message.time).split(/\D/);
  const at = ["year", "month", "day", "hour", "minute", "second"].map((unit, i) => `<${unit}>${time[i]}</${unit}>`);
  return [
    '<?xml version="1.0" encoding="ISO-8859-1"?>\n<message cid="1">\n\t<submit>\n',
    element("oa", leaf("number", sender)),
    element("da", leaf("number", names.ourNumber)),
    leaf("udh", message.udh && urlEncode(message.udh)),
    // URL encoding leaves nothing that XML minds.
    element("ud", urlEncode(content)),
    leaf("pid", message.pid ?? 0),
    leaf("rpi", message.rpi),
    element(
      "dcs",
      leaf("coding", CODINGS.indexOf(message.body.coding)),
      leaf("mclass", message.mclass),
      leaf("alt-dcs", message.altDcs ?? false),
      leaf("mwi", message.mwi),
      leaf("compress", message.compress ?? false),
    ),
    element("timing", leaf("delay", minutesUntil(message.deferredUntil))),
    element("vp", leaf("delay", minutesUntil(message.validUntil))),
    element("at", ...at, "<timezone>0</timezone>"),
    element("from", leaf("account", message.smscId)),
    element("to", leaf("service", names.service)),
    leaf("meta-data", message.metaData),
    "\t</submit>\n</message>\n",
  ].join("");
}
