// Patterns with escape codes, such as `http://host/?from=%p&text=%a`, and the values that a message gives them.
import { utf8Text } from "../../protocols/bytes.ts";
import { encodeDcs } from "../../protocols/sms/dcs.ts";
import { CODINGS } from "../../protocols/sms/message.ts";
import { readMetaData } from "../../protocols/sms/meta-data.ts";
import { urlEncode } from "../../protocols/url-encoding.ts";
import { minutesUntil, type Subject, utcTime } from "./subject.ts";

const withPlus = (number: string): string => number.replace(/^00/, "+");

/** Codes for some of the message's text. `next` is the first word that no `%s` or `%S` before has used. */
const TEXT_CODES: Record<string, (subject: Subject, next: number) => string | undefined> = {
  k: ({ words }) => words[0],
  s: ({ words }, next) => words[next],
  S: ({ words }, next) => words[next]?.replaceAll("*", "~"),
  r: ({ words }, next) => words.slice(next).join(" "),
  a: ({ words }) => words.join(" "),
  A: ({ text }) => text,
  b: ({ text }) => text,
  N: ({ message, text }) => message.kind === "report" ? text : undefined,
};

type Value = string | number | Uint8Array | undefined;

const FIELD_CODES: Record<string, (subject: Subject) => Value> = {
  B: ({ message }) => message.binfo,
  c: ({ message }) => message.kind === "report" ? -1 : CODINGS.indexOf(message.body.coding),
  C: (subject) => subject.charsetName,
  d: ({ message }) => message.kind === "report" ? message.type : message.dlrMask ?? -1,
  D: ({ message }) => message.metaData,
  e: (subject) => subject.encode(subject.text).toHex().toUpperCase(),
  f: ({ message }) => message.smscNumber,
  F: ({ message }) => message.foreignId,
  i: ({ message }) => message.smscId,
  I: ({ message }) => message.id,
  m: ({ message }) => message.mclass ?? -1,
  M: ({ message }) => message.mwi ?? -1,
  n: ({ names }) => names.service,
  o: ({ message }) => message.account,
  O: ({ message }) => String(encodeDcs(message.body, message)).padStart(2, "0"),
  p: ({ names }) => names.phone,
  P: ({ names }) => names.ourNumber,
  q: ({ names }) => withPlus(names.phone),
  Q: ({ names }) => withPlus(names.ourNumber),
  R: ({ message }) => message.dlrUrl,
  t: ({ message }) => utcTime(message.time),
  T: ({ message }) => Math.floor(message.time / 1000),
  u: ({ message }) => message.udh,
  v: ({ message }) => minutesUntil(message.validUntil),
  V: ({ message }) => minutesUntil(message.deferredUntil),
};

/** One escape code in a pattern. */
export interface Escape {
  /** The value as a person reads it. */
  plain(subject: Subject): string;
  /** The value URL-encoded, unless the code is `%S`. */
  encoded(subject: Subject): string;
}

function textEscape(code: string, next: number): Escape {
  const plain = (subject: Subject): string => TEXT_CODES[code](subject, next) ?? "";
  return { plain, encoded: code === "S" ? plain : (subject) => urlEncode(subject.encode(plain(subject))) };
}

function fieldEscape(valueOf: (subject: Subject) => Value, keepsColons = false): Escape {
  const read = (subject: Subject): string | Uint8Array => {
    const value = valueOf(subject) ?? "";
    return typeof value === "number" ? String(value) : value;
  };
  return {
    plain(subject) {
      const value = read(subject);
      return typeof value === "string" ? value : utf8Text(value);
    },
    encoded: (subject) => keepsColons ? urlEncode(read(subject)).replaceAll("%3A", ":") : urlEncode(read(subject)),
  };
}

const FIELD_ESCAPES = new Map(
  Object.entries(FIELD_CODES).map(([code, read]) => [code, fieldEscape(read, code === "t")]),
);
const META_DATA_CODE = /^%#([^#]*)#([^#]*)#/;

export class Template {
  /** Fixed text, and escapes. A `%` that starts no known code is fixed text. */
  readonly pieces: readonly (string | Escape)[];
  /** How many words after the keyword it uses one by one. */
  readonly wordCount: number;
  /** Whether it has `%r` or `%a`. */
  readonly takesRest: boolean = false;

  constructor(pattern: string) {
    const pieces: (string | Escape)[] = [];
    let next = 1;
    for (let at = 0; at < pattern.length;) {
      const mark = pattern.indexOf("%", at), end = mark < 0 ? pattern.length : mark;
      if (end > at) pieces.push(pattern.slice(at, end));
      if (mark < 0) break;
      const code = pattern.charAt(mark + 1), metaData = code === "#" && META_DATA_CODE.exec(pattern.slice(mark));
      at = mark + (metaData ? metaData[0].length : 2);
      if (metaData) {
        pieces.push(fieldEscape(({ message }) => readMetaData(message.metaData, metaData[1]).bytes(metaData[2])));
      } else if (code in TEXT_CODES) {
        pieces.push(textEscape(code, next));
        if (code === "s" || code === "S") next++;
        if (code === "r" || code === "a") this.takesRest = true;
      } else pieces.push(FIELD_ESCAPES.get(code) ?? (code === "%" ? code : `%${code}`));
    }
    this.pieces = pieces;
    this.wordCount = next - 1;
  }

  /** The fixed text before the first escape, or undefined if there is no escape. */
  get start(): string | undefined {
    const first = this.pieces.findIndex((piece) => typeof piece !== "string");
    return first < 0 ? undefined : this.pieces.slice(0, first).join("");
  }

  fill(subject: Subject, form: keyof Escape): string {
    let result = "";
    this.pieces.forEach((piece) => result += typeof piece === "string" ? piece : piece[form](subject));
    return result;
  }
}
