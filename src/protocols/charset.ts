// Character sets by their iconv names. UTF-8, UTF-16BE, Latin-1 and ASCII are built in; the tables for the rest cost
// memory, so they are loaded when first asked for.
import { isUtf8 } from "node:buffer";
import { DecodeError, latin1Bytes, latin1Text, utf16Bytes, utf16Text, utf8Bytes, utf8Text } from "./bytes.ts";

export interface Charset {
  /** Throws DecodeError if the bytes are not text in this set. */
  decode(bytes: Uint8Array): string;
  /** A character that the set lacks becomes `?`. */
  encode(text: string): Uint8Array;
}

export const UTF8: Charset = {
  decode(bytes) {
    const text = strictUtf8(bytes);
    if (text === undefined) throw new DecodeError("the text is not valid UTF-8");
    return text;
  },
  encode: utf8Bytes,
};

export const UTF16BE: Charset = { decode: utf16Text, encode: utf16Bytes };

export const LATIN1: Charset = {
  decode: latin1Text,
  encode: (text) => latin1Bytes(text.replace(/[\u{100}-\u{10ffff}]/gu, "?")),
};

const ASCII: Charset = {
  decode(bytes) {
    if (bytes.some((byte) => byte > 0x7f)) throw new DecodeError("the text is not ASCII");
    return latin1Text(bytes);
  },
  encode: (text) => latin1Bytes(text.replace(/[\u{80}-\u{10ffff}]/gu, "?")),
};

/** By name in lower case, without punctuation. UCS-2 is big-endian here, as it is in an SMS. */
const BUILT_IN = new Map([
  ["utf8", UTF8],
  ["utf16be", UTF16BE],
  ["ucs2be", UTF16BE],
  ["ucs2", UTF16BE],
  ["iso88591", LATIN1],
  ["latin1", LATIN1],
  ["ascii", ASCII],
  ["usascii", ASCII],
]);

/** Undefined if there is no such set. */
export async function findCharset(name: string): Promise<Charset | undefined> {
  const key = name.toLowerCase().replace(/\/\/.*|[^a-z0-9]/g, "");
  const builtIn = BUILT_IN.get(key);
  if (builtIn) return builtIn;
  const { default: iconv } = await import("iconv-lite");
  // iconv-lite also knows these two, which are not character sets.
  if (key === "hex" || key === "base64" || !iconv.encodingExists(key)) return undefined;
  return {
    decode(bytes) {
      const text = iconv.decode(bytes, key);
      if (text.includes("\ufffd")) throw new DecodeError(`the text is not valid ${name}`);
      return text;
    },
    encode: (text) => iconv.encode(text, key),
  };
}

/** For text that must not be refused: UTF-8 if it is that, and otherwise Latin-1, which loses no byte. */
export function decodeLeniently(bytes: Uint8Array): string {
  return strictUtf8(bytes) ?? latin1Text(bytes);
}

function strictUtf8(bytes: Uint8Array): string | undefined {
  const text = utf8Text(bytes);
  return !text.includes("\ufffd") || isUtf8(bytes) ? text : undefined;
}
