// Makes a request into messages under the user's rules. Where sendsms would cut, replace or skip, this refuses.
import { utf8Bytes } from "../../../protocols/bytes.ts";
import { isGsm } from "../../../protocols/sms/gsm-alphabet.ts";
import { type Body, type Outgoing, ReportType } from "../../../protocols/sms/message.ts";
import { MAX_PARTS } from "../../../protocols/sms/split.ts";
import type { Draft, Options } from "../draft.ts";
import type { Account } from "../sendsms/accounts.ts";
import type { Sender } from "../sendsms/send.ts";
import { writeCallback } from "./callback.ts";
import type { MessageRequest } from "./fields.ts";
import { type Fault, Problem } from "./problem.ts";
import type { Entry } from "./request.ts";

/** What one request may become. An order must fit in one frame to the bearerbox, and is one transaction there. */
const MAX_MESSAGES = 10_000, MAX_BYTES = 8 * 1024 * 1024;
const FINAL_REPORTS = ReportType.delivered | ReportType.failed | ReportType.rejected;

/** What has become of one entry. */
export interface Composed {
  pointer: string;
  written: Body;
  /** The number of SMS. */
  parts: number;
  /** One, or without concatenation one for each part. */
  messages: Outgoing[];
}

/** Throws Problem, with the faults of all the entries. */
export function composeAll(entries: readonly Entry[], account: Account, sender: Sender): Composed[] {
  if (account.layout.sendsNothing) throw new Problem("sending_disabled", "This user has max-messages = 0.");
  const all: Composed[] = [], faults: Fault[] = [];
  let count = 0, bytes = 0;
  for (const { pointer, message, faults: ownFaults } of entries) {
    const outcome = message ? compose(message, pointer, account, sender) : ownFaults;
    if (Array.isArray(outcome)) {
      faults.push(...outcome);
      continue;
    }
    all.push(outcome);
    count += outcome.messages.length;
    bytes += utf8Bytes(JSON.stringify(outcome.messages)).length;
    if (count > MAX_MESSAGES || bytes > MAX_BYTES) {
      const limit = count > MAX_MESSAGES ? `${MAX_MESSAGES} messages` : `${MAX_BYTES} bytes`;
      throw new Problem("too_large", `Split into its parts, the batch is more than ${limit}. Send smaller ones.`);
    }
  }
  if (faults.length) throw Problem.of("invalid", faults);
  return all;
}

function compose(request: MessageRequest, pointer: string, account: Account, sender: Sender): Composed | Fault[] {
  const { to, text, encoding = "auto", callback_url: url } = request, { layout, keys: { username } } = account;
  const draft = draftOf(request), from = sender.senderFor(account, draft), denial = sender.denial(account, to);
  const suitsGsm = layout.suitsGsm(text);
  const written: Body = { coding: encoding !== "auto" ? encoding : suitsGsm ? "gsm" : "ucs2", text };
  const { parts, truncated } = layout.split(written);

  const faults: Fault[] = [];
  const fault = (field: string, detail: string) => faults.push({ pointer: `${pointer}/${field}`, detail });
  if (denial) fault("to", `this user may not send to it: ${denial}`);
  if (from === undefined) fault("from", "is required, as there is no default-sender or global-sender");
  if (encoding === "gsm" && !suitsGsm) fault("text", whyNotGsm(text));
  else if (truncated) fault("text", whyTooLong(written, account));
  if (faults.length) return faults;

  const options = { ...sender.optionsFor(account, draft), ...timesOf(request) };
  const messages = layout.messages(parts, from!, to, options);
  // Unlike in sendsms, every part that goes alone is reported on: it has an id, whose state must be known.
  for (const message of messages) {
    if (request.receipt !== false) message.dlrMask = FINAL_REPORTS;
    if (url) message.dlrUrl = writeCallback({ messageId: message.id, username, url });
  }
  return { pointer, written, parts: parts.length, messages };
}

function draftOf({ text, from, smsc, account, binfo, meta_data, flash, priority }: MessageRequest): Draft {
  return { content: text, from, smsc, account, binfo, metaData: meta_data, mclass: flash ? 0 : undefined, priority };
}

function timesOf({ send_at, validity_minutes }: MessageRequest): Options {
  const now = Date.now(), start = send_at ? Math.max(now, Date.parse(send_at)) : now, times: Options = {};
  if (start > now) times.deferredUntil = start;
  if (validity_minutes) times.validUntil = start + validity_minutes * 60_000;
  return times;
}

function whyNotGsm(text: string): string {
  for (const character of text) {
    if (isGsm(character)) continue;
    const code = character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
    return `has U+${code}, which the GSM alphabet lacks`;
  }
  return "gets a header, footer or split-suffix with a character that the GSM alphabet lacks";
}

function whyTooLong(body: Body, { layout, keys }: Account): string {
  const { parts, truncated } = layout.split(body, MAX_PARTS);
  if (truncated) return `does not fit in ${MAX_PARTS} SMS as ${body.coding}`;
  return `needs ${parts.length} SMS as ${body.coding}, and this user has max-messages = ${keys["max-messages"]}`;
}
