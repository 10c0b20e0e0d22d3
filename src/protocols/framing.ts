// Cuts a byte stream into frames, however it was chunked, and holds no more than one frame's limit of unfinished input.
import { concatBytes, DecodeError, NO_BYTES } from "./bytes.ts";

export interface Framing {
  /** What errors call a frame, such as "SMPP PDU". */
  name: string;
  maxBytes: number;
  /** The size of the frame at the start of `bytes`, or undefined if that cannot be told yet. May throw DecodeError. */
  measure(bytes: Uint8Array): number | undefined;
}

export class Framer {
  #unfinished = NO_BYTES;

  constructor(private readonly framing: Framing) {}

  /** Frames are views of `chunk`, so the caller must not write to it again. */
  *push(chunk: Uint8Array): Generator<Uint8Array> {
    const { name, maxBytes, measure } = this.framing;
    this.#unfinished = this.#unfinished.length ? concatBytes([this.#unfinished, chunk]) : chunk;
    while (this.#unfinished.length) {
      const bytes = this.#unfinished, size = measure(bytes);
      if ((size ?? bytes.length) > maxBytes) throw new DecodeError(`${name} is over the limit of ${maxBytes} bytes`);
      if (size === undefined || size > bytes.length) return;
      if (size < 1) throw new DecodeError(`${name} has a size of ${size} bytes`);
      const isAll = size === bytes.length;
      this.#unfinished = isAll ? NO_BYTES : bytes.subarray(size);
      yield isAll ? bytes : bytes.subarray(0, size);
    }
  }
}

/** Frames that end in a line feed, which they include. */
export function lineFraming(name: string, maxBytes: number): Framing {
  return { name, maxBytes, measure: (bytes) => bytes.indexOf(0x0a) + 1 || undefined };
}

/** The unsigned big-endian word that `bytes` start with, once it is all there. */
export function leadingWord(bytes: Uint8Array): number | undefined {
  return bytes.length < 4 ? undefined : (bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3]) >>> 0;
}
