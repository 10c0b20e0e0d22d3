// The GSM 7-bit default alphabet and its extension table (3GPP 23.038, 6.2.1), one septet in each byte.
import { allocate, utf8Bytes } from "../bytes.ts";

const ESCAPE = 0x1b;

/** The character of each septet, in order. */
const BASIC = "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\x1bÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?" +
  "¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà";

/** The character of each septet that follows an escape. */
const EXTENSION = new Map([
  [0x0a, "\f"],
  [0x14, "^"],
  [0x28, "{"],
  [0x29, "}"],
  [0x2f, "\\"],
  [0x3c, "["],
  [0x3d, "~"],
  [0x3e, "]"],
  [0x40, "|"],
  [0x65, "€"],
]);

/** A national language may replace either table (6.2.1.2). */
export interface GsmTables {
  basic: string;
  extension: ReadonlyMap<number, string>;
}

export const DEFAULT_TABLES: GsmTables = { basic: BASIC, extension: EXTENSION };

const MISSING = -1, EXTENDED = 0x100;

/** By UTF-16 unit: the septet, plus EXTENDED if an escape goes before it. */
const SEPTETS = new Int16Array("€".charCodeAt(0) + 1).fill(MISSING);
for (let septet = 0; septet < BASIC.length; septet++) if (septet !== ESCAPE) SEPTETS[BASIC.charCodeAt(septet)] = septet;
for (const [septet, character] of EXTENSION) SEPTETS[character.charCodeAt(0)] = septet | EXTENDED;

/** Most texts have only characters whose septet is their ASCII code. */
const AS_IN_ASCII = /^[\n\r -#%-?A-Za-z]*$/;

const septetOf = (unit: number): number => unit < SEPTETS.length ? SEPTETS[unit] : MISSING;

export function isGsm(text: string): boolean {
  if (AS_IN_ASCII.test(text)) return true;
  for (let i = 0; i < text.length; i++) if (septetOf(text.charCodeAt(i)) === MISSING) return false;
  return true;
}

/** Puts `?` for each character that the alphabet lacks. */
export function toGsm(text: string): string {
  return isGsm(text) ? text : Array.from(text, (character) => isGsm(character) ? character : "?").join("");
}

/** The septets that `text` takes: two for an extension character, else one for each UTF-16 unit. */
export function septetCount(text: string): number {
  if (AS_IN_ASCII.test(text)) return text.length;
  let count = text.length;
  for (let i = 0; i < text.length; i++) if (septetOf(text.charCodeAt(i)) >= EXTENDED) count++;
  return count;
}

/** A character that the alphabet lacks becomes `?`. */
export function encodeGsm(text: string): Uint8Array {
  if (AS_IN_ASCII.test(text)) return utf8Bytes(text);
  const known = toGsm(text), septets = allocate(septetCount(known));
  for (let i = 0, at = 0; i < known.length; i++) {
    const septet = septetOf(known.charCodeAt(i));
    if (septet >= EXTENDED) septets[at++] = ESCAPE;
    septets[at++] = septet & 0x7f;
  }
  return septets;
}

/**
 * An escape at the very end stays as U+001B, for `joinGsm`. A byte over 127 is no septet: operators that send
 * such bytes mean Latin-1.
 */
export function decodeGsm(septets: Uint8Array, tables: GsmTables = DEFAULT_TABLES): string {
  let text = "";
  for (let i = 0; i < septets.length; i++) {
    const escaped = septets[i] === ESCAPE && i + 1 < septets.length;
    text += escaped ? extensionCharacter(septets[++i], tables) : basicCharacter(septets[i], tables);
  }
  return text;
}

const basicCharacter = (septet: number, { basic }: GsmTables): string => basic[septet] ?? String.fromCharCode(septet);

function extensionCharacter(septet: number, tables: GsmTables): string {
  return septet === ESCAPE ? " " : tables.extension.get(septet) ?? basicCharacter(septet, tables);
}

/** Joins the texts of two parts, mending an escape sequence that the sender cut between them. */
export function joinGsm(first: string, second: string): string {
  const septet = first.endsWith("\x1b") && second ? septetOf(second.charCodeAt(0)) : MISSING;
  if (septet === MISSING || septet >= EXTENDED) return first + second;
  return first.slice(0, -1) + extensionCharacter(septet, DEFAULT_TABLES) + second.slice(1);
}
