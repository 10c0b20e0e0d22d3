// Reading and writing big-endian binary formats. A read past the end throws a DecodeError that names field and offset.

/** Input that does not follow its format. It is the only error that a decoder throws. */
export class DecodeError extends Error {
  override name = "DecodeError";
}

export const NO_BYTES: Uint8Array = new Uint8Array(0);
const QUESTION_MARK = 0x3f;

const SLAB_BYTES = 32 * 1024, LARGEST_SLICE = 4096;
/** A function takes only so many arguments. */
const CHARACTERS_AT_ONCE = 4096;
/** Up to this length, a loop is quicker than a call into the runtime. */
const SHORT = 32;
const NOT_ASCII = /[\u0080-\uffff]/;
const utf8Encoder = new TextEncoder(), utf8Decoder = new TextDecoder("utf-8", { ignoreBOM: true });

let slab = new ArrayBuffer(0), slabUsed = 0;

/** Zeroed bytes. Small ones are cut from a shared slab, since a buffer of their own costs ten times as much. */
export function allocate(length: number): Uint8Array {
  if (length > LARGEST_SLICE) return new Uint8Array(length);
  if (slabUsed + length >= slab.byteLength) [slab, slabUsed] = [new ArrayBuffer(SLAB_BYTES), 0];
  slabUsed += length;
  return new Uint8Array(slab, slabUsed - length, length);
}

export const isAscii = (text: string): boolean => !NOT_ASCII.test(text);

function textOfUnits(units: Uint8Array | Uint16Array): string {
  if (units.length <= CHARACTERS_AT_ONCE) return String.fromCharCode.apply(null, units as unknown as number[]);
  let text = "";
  for (let at = 0; at < units.length; at += CHARACTERS_AT_ONCE) {
    text += textOfUnits(units.subarray(at, at + CHARACTERS_AT_ONCE));
  }
  return text;
}

/** One character for each byte, so that nothing is lost. */
export const latin1Text = (bytes: Uint8Array): string => textOfUnits(bytes);

export function latin1Bytes(text: string): Uint8Array {
  const bytes = allocate(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** Bytes that are not UTF-8 become U+FFFD. */
export const utf8Text = (bytes: Uint8Array): string => utf8Decoder.decode(bytes);

export function utf8Bytes(text: string): Uint8Array {
  if (text.length >= LARGEST_SLICE || !isAscii(text)) return utf8Encoder.encode(text);
  if (text.length < SHORT) return latin1Bytes(text);
  const bytes = allocate(text.length);
  utf8Encoder.encodeInto(text, bytes);
  return bytes;
}

/** Keeps half a surrogate pair, whose other half may be in the next part of a long message. */
export function utf16Text(bytes: Uint8Array): string {
  if (bytes.length % 2) throw new DecodeError(`UTF-16 text has an odd number of bytes (${bytes.length})`);
  return textOfUnits(new Uint16Array(bytes.length / 2).map((_, i) => bytes[2 * i] << 8 | bytes[2 * i + 1]));
}

export function utf16Bytes(text: string): Uint8Array {
  return allocate(text.length * 2).map((_, i) => text.charCodeAt(i >> 1) >> (i % 2 ? 0 : 8));
}

export function concatBytes(pieces: readonly Uint8Array[]): Uint8Array {
  let length = 0, at = 0;
  pieces.forEach((piece) => length += piece.length);
  const joined = allocate(length);
  pieces.forEach((piece) => {
    joined.set(piece, at);
    at += piece.length;
  });
  return joined;
}

export class ByteReader {
  readonly #bytes: Uint8Array;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  get remaining(): number {
    return this.#bytes.length - this.#at;
  }

  u8(field: string): number {
    return this.#bytes[this.#advance(1, field)];
  }

  u16(field: string): number {
    const at = this.#advance(2, field);
    return this.#bytes[at] << 8 | this.#bytes[at + 1];
  }

  u32(field: string): number {
    return this.i32(field) >>> 0;
  }

  i32(field: string): number {
    const bytes = this.#bytes, at = this.#advance(4, field);
    return bytes[at] << 24 | bytes[at + 1] << 16 | bytes[at + 2] << 8 | bytes[at + 3];
  }

  /** A view of the input, not a copy. */
  bytes(length: number, field: string): Uint8Array {
    return this.#bytes.subarray(this.#advance(length, field), this.#at);
  }

  /** Latin-1 text up to a NUL, which is skipped. */
  cString(field: string): string {
    const end = this.#bytes.indexOf(0, this.#at);
    if (end < 0) throw new DecodeError(`${field} at offset ${this.#at} has no closing NUL`);
    const start = this.#advance(end + 1 - this.#at, field);
    if (end - start >= SHORT) return latin1Text(this.#bytes.subarray(start, end));
    const units: number[] = [];
    for (let at = start; at < end; at++) units.push(this.#bytes[at]);
    return String.fromCharCode(...units);
  }

  #advance(length: number, field: string): number {
    if (length < 0 || length > this.remaining) {
      throw new DecodeError(`${field} at offset ${this.#at} needs ${length} bytes, but ${this.remaining} are left`);
    }
    this.#at += length;
    return this.#at - length;
  }
}

export class ByteWriter {
  #bytes = allocate(256);
  #length = 0;

  get length(): number {
    return this.#length;
  }

  u8(value: number): this {
    const at = this.#reserve(1);
    this.#bytes[at] = value;
    return this;
  }

  u16(value: number): this {
    return this.u8(value >> 8).u8(value);
  }

  /** A negative value is written in two's complement. */
  u32(value: number): this {
    return this.setU32(this.#reserve(4), value);
  }

  /** Fills in a word that was written earlier, such as a leading length. */
  setU32(at: number, value: number): this {
    for (let i = 0; i < 4; i++) this.#bytes[at + i] = value >> 24 - 8 * i;
    return this;
  }

  bytes(bytes: Uint8Array): this {
    const at = this.#reserve(bytes.length);
    this.#bytes.set(bytes, at);
    return this;
  }

  /** Latin-1 text and a NUL. A character that could end the field early, NUL or beyond Latin-1, becomes `?`. */
  cString(text: string): this {
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      this.u8(code === 0 || code > 0xff ? QUESTION_MARK : code);
    }
    return this.u8(0);
  }

  finish(): Uint8Array {
    return this.#bytes.subarray(0, this.#length);
  }

  #reserve(count: number): number {
    const at = this.#length;
    this.#length += count;
    if (this.#length > this.#bytes.length) this.#bytes = concatBytes([this.#bytes, allocate(this.#length)]);
    return at;
  }
}
