// Percent-encoding of bytes. URLSearchParams will not do: it corrupts what is not UTF-8, and `text` and `udh` are bytes.
import { isAscii, latin1Text, utf8Bytes, utf8Text } from "./bytes.ts";

const PERCENT = 0x25, PLUS = 0x2b, SPACE = 0x20;
const PLAIN = /^[\w.!~*'()-]*$/, NEEDS_ESCAPE = /[^\w.!~*'()-]/g;

/** A string is encoded as UTF-8. A space becomes `+`. */
export function urlEncode(value: Uint8Array | string): string {
  if (typeof value === "string" && PLAIN.test(value)) return value;
  const ascii = typeof value === "string" && isAscii(value);
  const octets = ascii ? value : latin1Text(typeof value === "string" ? utf8Bytes(value) : value);
  return octets.replace(NEEDS_ESCAPE, escapeOctet);
}

function escapeOctet(octet: string): string {
  return octet === " " ? "+" : "%" + octet.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0");
}

/** A `%` that starts no escape stands for itself. */
export function urlDecodeBytes(encoded: string): Uint8Array {
  // Decoded in place, since nothing gets longer.
  const bytes = utf8Bytes(encoded);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    const escaped = bytes[at] === PERCENT ? 16 * hexValue(bytes[at + 1]) + hexValue(bytes[at + 2]) : NaN;
    bytes[length++] = escaped >= 0 ? escaped : bytes[at] === PLUS ? SPACE : bytes[at];
    if (escaped >= 0) at += 2;
  }
  return length === bytes.length ? bytes : bytes.subarray(0, length);
}

/** NaN for what is no hexadecimal digit. */
function hexValue(byte = 0): number {
  if (byte >= 0x30 && byte <= 0x39) return byte - 0x30;
  const letter = byte | 0x20;
  return letter >= 0x61 && letter <= 0x66 ? letter - 0x61 + 10 : NaN;
}

/** Reads the bytes as UTF-8. */
export function urlDecodeText(encoded: string): string {
  return encoded.includes("%") || encoded.includes("+") ? utf8Text(urlDecodeBytes(encoded)) : encoded;
}

/** The parameters of a query string or form. Of two with one name, the first counts. */
export class Query {
  readonly #encoded = new Map<string, string>();

  constructor(query: string) {
    for (let start = 0, end; start < query.length; start = end + 1) {
      end = query.indexOf("&", start);
      if (end < 0) end = query.length;
      if (end === start) continue;
      const pair = query.slice(start, end), equals = pair.indexOf("=");
      const name = urlDecodeText(equals < 0 ? pair : pair.slice(0, equals));
      if (!this.#encoded.has(name)) this.#encoded.set(name, equals < 0 ? "" : pair.slice(equals + 1));
    }
  }

  names(): Iterable<string> {
    return this.#encoded.keys();
  }

  text(name: string): string | undefined {
    const encoded = this.#encoded.get(name);
    return encoded === undefined ? undefined : urlDecodeText(encoded);
  }

  bytes(name: string): Uint8Array | undefined {
    const encoded = this.#encoded.get(name);
    return encoded === undefined ? undefined : urlDecodeBytes(encoded);
  }
}
