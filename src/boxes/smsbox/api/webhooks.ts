// Reports and incoming messages as JSON posts, signed as Standard Webhooks describes. Loaded at the first of them.
import type { Subject } from "../../../io/escape-codes/subject.ts";
import type { HttpRequest } from "../../../io/http/client.ts";
import { utf8Bytes } from "../../../protocols/bytes.ts";
import { type Message, type Report, ReportType } from "../../../protocols/sms/message.ts";
import { readableText } from "../../../protocols/sms/readable-text.ts";
import type { Service } from "../services/directory.ts";
import { postedText } from "../services/requests.ts";
import type { Callback } from "./callback.ts";

const HMAC = { name: "HMAC", hash: "SHA-256" };
const REPORT_NAMES = new Map(Object.entries(ReportType).map(([name, type]) => [type, name]));

export function reportWebhook(report: Report, callback: Callback, secret: string | undefined): Promise<HttpRequest> {
  return webhook(callback.url, secret, report, `message.${REPORT_NAMES.get(report.type)}`, {
    id: callback.messageId,
    operator_id: report.foreignId,
    detail: readableText(report.body).toWellFormed(),
  });
}

export function incomingWebhook({ keys, template, name }: Service, subject: Subject): Promise<HttpRequest> {
  const { message } = subject, { coding } = message.body, text = postedText(keys, subject);
  return webhook(template.fill(subject, "encoded"), keys["webhook-secret"], message, "message.received", {
    id: message.id,
    service: name,
    encoding: coding,
    // Many JSON parsers refuse half a surrogate pair.
    ...(coding === "binary" ? { hex: subject.encode(text).toHex() } : { text: text.toWellFormed() }),
    udh: message.udh?.toHex(),
  });
}

/** The id of a report or an incoming message is the same at each attempt, as `webhook-id` must be. */
async function webhook(
  url: string,
  secret: string | undefined,
  { id, time, from, to, smscId, account, metaData }: Message,
  type: string,
  particulars: object,
): Promise<HttpRequest> {
  const data = { ...particulars, from, to, link: smscId, account, meta_data: metaData };
  const json = JSON.stringify({ type, timestamp: new Date(time).toISOString(), data });
  const now = String(Math.floor(Date.now() / 1000));
  const headers: Record<string, string> = {
    "Content-Type": "application/json",
    "webhook-id": id,
    "webhook-timestamp": now,
  };
  if (secret) headers["webhook-signature"] = `v1,${await sign(`${id}.${now}.${json}`, secret)}`;
  return { url, method: "POST", headers, body: utf8Bytes(json) };
}

async function sign(content: string, secret: string): Promise<string> {
  const bytes = Uint8Array.fromBase64(secret.slice("whsec_".length));
  const key = await crypto.subtle.importKey("raw", bytes, HMAC, false, ["sign"]);
  return new Uint8Array(await crypto.subtle.sign(HMAC, key, new TextEncoder().encode(content))).toBase64();
}
