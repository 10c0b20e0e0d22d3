// Makes a user's draft into messages and gives them to the bearerbox. It knows nothing of HTTP.
// The JSON API, which sends all or nothing, takes the same steps one by one.
import { FloodLog } from "../../../io/flood-log.ts";
import type { Charset } from "../../../protocols/charset.ts";
import type { Body, Outgoing } from "../../../protocols/sms/message.ts";
import type { Acceptance } from "../../link/box-link.ts";
import type { Context } from "../context.ts";
import { bodyOf, type Draft, type Options, optionsOf, Rejection } from "../draft.ts";
import { readableText } from "../../../protocols/sms/readable-text.ts";
import type { Account, Client } from "./accounts.ts";

const MAX_RECEIVERS = 10_000;
/** For all the receivers of one request together. */
const MAX_SMS = 100_000, MAX_TOTAL_LENGTH = 32 * 1024 * 1024;
/** For the fields of one message other than its text, so that it always fits in a box frame. */
const MAX_FIELDS_LENGTH = 64 * 1024;
export const MAX_RECEIVER_LENGTH = 256;

export interface Sending {
  /** In the order of their receivers. */
  messages: readonly Outgoing[];
  /** Receivers that the rules kept out. The others are sent to. */
  denied: string[];
  /** The number of SMS that each receiver gets. */
  parts: number;
  /**
   * Resolves once the bearerbox has answered for every message. It is `later` if any was not taken, and `refused`
   * only if all were.
   */
  acceptance: Promise<Acceptance>;
}

export class Sender {
  readonly #numberCharacters: RegExp;
  readonly #denials: FloodLog;
  readonly #failures: FloodLog;

  constructor(private readonly context: Context) {
    this.#numberCharacters = new RegExp(`^[${RegExp.escape(context.settings["sendsms-chars"])}]+$`);
    this.#denials = new FloodLog("denied receivers", (line) => context.log.warn(line));
    this.#failures = new FloodLog("failed send-SMS requests", (line) => context.accessLog.write(() => line));
  }

  /** `charset` is `charsetOf(draft)`. Throws Rejection, and then nothing has been sent. */
  send(account: Account, draft: Draft, charset: Charset | undefined, client: Client): Sending {
    const { keys, layout } = account, { log } = this.context;
    if (layout.sendsNothing) throw new Rejection("This user has max-messages = 0, rejected");
    const options = this.optionsFor(account, draft);
    const { allowed, denied } = this.#sortReceivers(account, draft.to ?? []);
    const from = this.senderFor(account, draft);
    if (from === undefined) throw new Rejection("Sender missing and no global set, rejected");

    const warn = (what: string): void => log.warn(`The text from user <${keys.username}> to <${allowed[0]}> ${what}`);
    const body = bodyOf(draft, charset, warn), parts = layout.parts(body, draft, warn);
    checkSize(allowed.length, parts.length, draft.content.length, from.length + lengthOf(options));
    const messages: Outgoing[] = [];
    for (const to of allowed) {
      messages.push(...layout.messages(parts, from, to, options));
      this.logAdded(account, client, messages[messages.length - 1], body);
    }
    const acceptance = messages.length === 1 ? this.context.submit(messages[0]) : this.#submitAll(messages);
    return { messages, denied, parts: parts.length, acceptance };
  }

  /** Throws Rejection. */
  optionsFor({ keys }: Account, draft: Draft): Options {
    const options = optionsOf(draft);
    options.service = keys.name ?? keys.username;
    if (options.service !== keys.username) options.user = keys.username;
    const smscId = keys["forced-smsc"] ?? (draft.smsc || keys["default-smsc"]);
    if (smscId) options.smscId = smscId;
    return options;
  }

  senderFor({ keys }: Account, { from }: Draft): string | undefined {
    return keys["faked-sender"] ?? (from || (keys["default-sender"] ?? this.context.settings["global-sender"]));
  }

  /** Why the user may not send to a receiver, which is logged too. */
  denial(account: Account, to: string): string | undefined {
    const objection = this.#objectionTo(to, account);
    if (objection) this.#denials.write(`User <${account.keys.username}> may not send to <${to}>: ${objection}`);
    return objection;
  }

  /** `written` is the whole body, as the user gave it. */
  logAdded({ keys }: Account, client: Client, { from, to, udh }: Outgoing, written: Body): void {
    this.context.accessLog.write(() =>
      `send-SMS request added - sender:${keys.username}:${from} ${client.address} target:${to} ` +
      `request: '${udh ? "<< UDH >>" : readableText(written)}'`
    );
  }

  logFailed(reason: string): void {
    // A second line may quote a document, with its passwords.
    this.#failures.write(`send-SMS request failed - ${reason.slice(0, 200).split("\n")[0]}`);
  }

  #sortReceivers(account: Account, receivers: readonly string[]): { allowed: string[]; denied: string[] } {
    if (receivers.length > MAX_RECEIVERS) throw new Rejection(`More than ${MAX_RECEIVERS} receivers, rejected`);
    if (receivers.length > 1 && !this.#numberCharacters.test(" ")) {
      throw new Rejection("Several receivers are not allowed by sendsms-chars, rejected");
    }
    const allowed: string[] = [], denied: string[] = [];
    for (const to of receivers.length > 1 ? new Set(receivers) : receivers) {
      if (to.length > MAX_RECEIVER_LENGTH) throw new Rejection("Receiver number is too long, rejected");
      (this.denial(account, to) ? denied : allowed).push(to);
    }
    if (!allowed.length) throw new Rejection("Number(s) has/have been denied by white- and/or black-lists.");
    return { allowed, denied };
  }

  #objectionTo(receiver: string, account: Account): string | undefined {
    if (!this.#numberCharacters.test(receiver)) return "a character is not in sendsms-chars";
    for (const check of account.receiverChecks) {
      const objection = check.hasAllowedPrefix(receiver) ? check.keptOutBy(receiver) : "its prefix is not allowed";
      if (objection) return objection;
    }
  }

  async #submitAll(messages: readonly Outgoing[]): Promise<Acceptance> {
    const answers = await Promise.all(messages.map((message) => this.context.submit(message)));
    if (answers.includes("later")) return "later";
    const refused = messages.filter((_, i) => answers[i] === "refused");
    if (refused.length === messages.length) return "refused";
    for (const { service, to } of refused) {
      this.#denials.write(`The bearerbox refused the message from <${service}> to <${to}>, one of several receivers`);
    }
    return answers.includes("queued") ? "queued" : "accepted";
  }
}

function lengthOf({ dlrUrl, metaData, binfo, smscId }: Options): number {
  return (dlrUrl?.length ?? 0) + (metaData?.length ?? 0) + (binfo?.length ?? 0) + (smscId?.length ?? 0);
}

/** Every receiver gets a copy of the text, and every part a copy of the fields. */
function checkSize(receivers: number, parts: number, textLength: number, fieldsLength: number): void {
  if (fieldsLength > MAX_FIELDS_LENGTH) {
    throw new Rejection(`Fields other than the text are longer than ${MAX_FIELDS_LENGTH} characters, rejected`);
  }
  if (receivers * parts > MAX_SMS) throw new Rejection(`More than ${MAX_SMS} SMS in one request, rejected`);
  if (receivers * (textLength + parts * fieldsLength) > MAX_TOTAL_LENGTH) {
    throw new Rejection(`More than ${MAX_TOTAL_LENGTH} bytes for all receivers together, rejected`);
  }
}
