// What became of each message: its line in the access log, and the counts on the status page.
import type { CoreConfig } from "../../config/groups/core.ts";
import { AccessLog } from "../../io/access-log.ts";
import { timestamp } from "../../io/log-file.ts";
import { isAscii } from "../../protocols/bytes.ts";
import { bodyBytes, CODINGS, type Message } from "../../protocols/sms/message.ts";
import type { Link } from "./link.ts";
import { type Failure, type Setback, Traffic } from "./traffic.ts";

/** One line in the making. `nextWord` is where `%s` and `%r` go on from. */
interface Entry {
  event: string;
  message: Message;
  link: Link | undefined;
  nextWord: number;
}

type Escape = (entry: Entry) => string | number | undefined;

const hex = (bytes: Uint8Array | undefined): string | undefined => bytes?.toHex().toUpperCase();
const textOf = ({ message: { body } }: Entry): string => body.coding === "gsm" ? body.text : hex(bodyBytes(body))!;
const wordsOf = (entry: Entry): string[] => textOf(entry).split(/\s+/).filter(Boolean);

const ESCAPES: Record<string, Escape> = {
  "%": () => "%",
  l: ({ event }) => event,
  i: ({ link, message }) => link?.shortName ?? message.smscId,
  I: ({ message }) => message.id,
  F: ({ message }) => message.foreignId,
  n: ({ message }) => message.service,
  A: ({ message }) => message.account,
  o: ({ message }) => message.account,
  B: ({ message }) => message.binfo,
  D: ({ message }) => message.metaData,
  x: ({ message }) => message.boxId,
  f: ({ message }) => message.smscNumber,
  p: ({ message }) => message.from,
  P: ({ message }) => message.to,
  t: ({ message }) => timestamp(message.time, true),
  T: ({ message }) => Math.floor(message.time / 1000),
  m: ({ message }) => message.mclass ?? -1,
  c: ({ message }) => message.kind === "report" ? -1 : CODINGS.indexOf(message.body.coding),
  M: ({ message }) => message.mwi ?? -1,
  C: ({ message }) => Number(message.compress ?? (message.kind === "incoming" ? 0 : -1)),
  d: ({ message }) => message.kind === "report" ? message.type : message.dlrMask ?? -1,
  R: ({ message }) => message.dlrUrl,
  N: (entry) => entry.message.kind === "report" ? textOf(entry) : "",
  L: ({ message: { body } }) => body.coding === "gsm" && isAscii(body.text) ? body.text.length : bodyBytes(body).length,
  b: textOf,
  U: ({ message }) => message.udh?.length ?? 0,
  u: ({ message }) => hex(message.udh),
  k: (entry) => wordsOf(entry)[0],
  a: (entry) => wordsOf(entry).join(" "),
  s: (entry) => wordsOf(entry)[entry.nextWord++],
  S: (entry) => wordsOf(entry)[entry.nextWord++]?.replaceAll("*", "~"),
  r: (entry) => wordsOf(entry).slice(entry.nextWord).join("+"),
};

export class MessageLog {
  readonly traffic = new Traffic();
  readonly #file: AccessLog;
  readonly #format: (string | Escape)[];

  constructor(core: CoreConfig) {
    this.#file = new AccessLog(core);
    const pieces = core["access-log-format"].split(/(%.)/s).filter(Boolean);
    this.#format = pieces.map((piece) => piece[0] === "%" && ESCAPES[piece[1]] || piece);
  }

  /** `answerMs` is how long the operator took. */
  sent(message: Message, link: Link, answerMs: number): void {
    const totalMs = Date.now() - message.time;
    this.traffic.countSent(totalMs, answerMs);
    link.traffic.countSent(totalMs, answerMs);
    this.note("Sent SMS", message, link);
  }

  countFailure(failure: Failure, link: Link | undefined): void {
    this.traffic.failures[failure]++;
    if (link) link.traffic.failures[failure]++;
  }

  countSetback(setback: Setback, link: Link): void {
    this.traffic.setbacks[setback]++;
    link.traffic.setbacks[setback]++;
  }

  received(message: Message, link: Link | undefined): void {
    const counter = message.kind === "report" ? "reports" : "received";
    this.traffic[counter].total++;
    if (link) link.traffic[counter].total++;
    this.note(message.kind === "report" ? "Receive DLR" : "Receive SMS", message, link);
  }

  note(event: string, message: Message, link?: Link): void {
    this.#file.write(() => {
      const entry = { event, message, link, nextWord: 1 };
      let line = "";
      this.#format.forEach((piece) => line += typeof piece === "string" ? piece : piece(entry) ?? "");
      return line;
    }, () => membersOf(event, message, link));
  }

  close(): void {
    this.#file.close();
  }
}

/** A line of `access-log-json`. */
function membersOf(event: string, message: Message, link: Link | undefined): object {
  const { id, from, to, body } = message;
  return {
    event,
    id,
    link: link?.shortName,
    smsc: message.smscId,
    operator_id: message.foreignId,
    from,
    to,
    service: message.service,
    account: message.account,
    binfo: message.binfo,
    meta_data: message.metaData,
    report_type: message.kind === "report" ? message.type : undefined,
    dlr_mask: message.kind === "report" ? undefined : message.dlrMask,
    encoding: body.coding,
    text: body.coding === "binary" ? hex(body.data) : body.text,
    udh: hex(message.udh),
  };
}

/** Class, coding, waiting indicator, compression and report mask, as the default line has them. */
export function flagsOf(message: Message): string {
  return [..."mcMCd"].map((code) => ESCAPES[code]({ event: "", message, link: undefined, nextWord: 1 })).join(":");
}
