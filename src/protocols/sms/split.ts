// Cuts a body into parts that each fit one SMS. No escape sequence or surrogate pair is cut in two.
import { concatBytes, utf8Bytes } from "../bytes.ts";
import { joinGsm, septetCount } from "./gsm-alphabet.ts";
import { type Body, bodyBytes } from "./message.ts";

/** The user data of one SMS, header included. */
export const SMS_OCTETS = 140;
/** A part's number is one octet. */
export const MAX_PARTS = 255;
const CONCATENATION_OCTETS = 5;

export interface SplitOptions {
  /** Leave room in each part for the element that joins them. */
  concatenate: boolean;
  /** The size of the message's own UDH, which every part repeats. */
  udhOctets?: number;
  maxOctets?: number;
  maxParts?: number;
  /** Put before and after the text of every part. */
  header?: string;
  footer?: string;
  /** Ends every part but the last. */
  suffix?: string;
  /** Cut after the last of these characters that fits. */
  splitChars?: string;
}

export interface Split {
  parts: Body[];
  /** Whether the end was left out, for lack of parts or of room in them. */
  truncated: boolean;
}

/** A body seen as a row of units (bytes or UTF-16 units). Sizes are in septets for GSM text, else in octets. */
interface Ruler {
  length: number;
  room(octets: number): number;
  sizeOf(text: string): number;
  /** Where the longest piece ends that starts at `start` and fits in `room`. */
  reach(start: number, room: number): number;
  characterAt(index: number): string;
  piece(start: number, end: number, before: string, after: string): Body;
}

export function splitBody(body: Body, options: SplitOptions): Split {
  const { udhOctets = 0, maxOctets = SMS_OCTETS, header, footer } = options;
  const fits = !header && !footer && octetsOf(body) <= maxOctets - udhOctets;
  return fits ? { parts: [body], truncated: false } : cutBody(body, options);
}

function cutBody(body: Body, options: SplitOptions): Split {
  const { udhOctets = 0, maxOctets = SMS_OCTETS, header = "", footer = "", suffix = "" } = options;
  const ruler = body.coding === "binary" ? binaryRuler(body.data) : textRuler(body.coding, body.text);
  const roomBeside = (udh: number): number => ruler.room(maxOctets - udh) - ruler.sizeOf(header + footer);
  const maxParts = Math.min(options.maxParts ?? MAX_PARTS, MAX_PARTS);

  const joined = options.concatenate && maxParts > 1 && ruler.reach(0, roomBeside(udhOctets)) < ruler.length;
  const room = roomBeside(joined ? (udhOctets || 1) + CONCATENATION_OCTETS : udhOctets);
  const parts: Body[] = [];
  for (let start = 0;;) {
    const full = ruler.reach(start, room);
    const cut = full < ruler.length ? ruler.reach(start, room - ruler.sizeOf(suffix)) : full;
    const last = full === ruler.length || parts.length + 1 >= maxParts || cut === start;
    const end = niceEnd(ruler, start, last ? full : cut, options.splitChars);
    parts.push(ruler.piece(start, end, header, last ? footer : footer + suffix));
    if (last) return { parts, truncated: end < ruler.length };
    start = end;
  }
}

function octetsOf(body: Body): number {
  if (body.coding === "binary") return body.data.length;
  return body.coding === "gsm" ? septetCount(body.text) * 7 / 8 : body.text.length * 2;
}

function niceEnd(ruler: Ruler, start: number, end: number, splitChars: string | undefined): number {
  if (!splitChars || end === ruler.length) return end;
  for (let at = end; at > start; at--) {
    const character = ruler.characterAt(at - 1);
    if (character.isWellFormed() && splitChars.includes(character)) return at;
  }
  return end;
}

function binaryRuler(data: Uint8Array): Ruler {
  return {
    length: data.length,
    room: (octets) => octets,
    sizeOf: (text) => utf8Bytes(text).length,
    reach: (start, room) => Math.min(data.length, start + Math.max(0, room)),
    characterAt: (index) => String.fromCharCode(data[index]),
    piece: (start, end, before, after) => ({
      coding: "binary",
      data: concatBytes([utf8Bytes(before), data.subarray(start, end), utf8Bytes(after)]),
    }),
  };
}

function textRuler(coding: "gsm" | "ucs2", text: string): Ruler {
  const sizeOf = coding === "gsm" ? septetCount : (piece: string): number => piece.length * 2;
  return {
    length: text.length,
    room: (octets) => coding === "gsm" ? Math.floor(octets * 8 / 7) : octets,
    sizeOf,
    reach(start, room) {
      let end = Math.min(text.length, start + Math.max(0, room));
      for (let size = sizeOf(text.slice(start, end)); size > room && end > start;) size -= sizeOf(text[--end]);
      const insidePair = end > start && text.codePointAt(end - 1)! > 0xffff;
      return insidePair ? end - 1 : end;
    },
    characterAt: (index) => text[index],
    piece: (start, end, before, after) => ({ coding, text: before + text.slice(start, end) + after }),
  };
}

/** The inverse of a split: one body from its parts, in order. */
export function joinBodies(parts: readonly Body[]): Body {
  if (parts.length === 1) return parts[0];
  if (parts.some((part) => part.coding === "binary")) {
    return { coding: "binary", data: concatBytes(parts.map(bodyBytes)) };
  }
  const texts = parts.map((part) => part.coding === "binary" ? "" : part.text);
  // Some phones send each part in the smallest coding that holds it.
  const coding = parts.every((part) => part.coding === "gsm") ? "gsm" : "ucs2";
  const join = (text: string, next: string, i: number): string =>
    parts[i - 1].coding === "gsm" ? joinGsm(text, next) : text + next;
  return { coding, text: texts.reduce(join) };
}
