// A byte stream to a peer. Writes never wait or throw: those of one turn of the event loop leave together, and a
// failure shows as the end of reading.
import { concatBytes } from "../protocols/bytes.ts";
import { Framer, type Framing } from "../protocols/framing.ts";
import { endOfTurn, onAbort, within } from "./timing.ts";

/** What a socket, or anything like one, must offer. */
export interface Stream {
  read(buffer: Uint8Array): Promise<number | null>;
  write(bytes: Uint8Array): Promise<number>;
  close(): void;
}

export async function writeAll(stream: Stream, bytes: Uint8Array): Promise<void> {
  for (let at = 0; at < bytes.length;) at += await stream.write(bytes.subarray(at));
}

/** For a stream that is still being set up, under a signal of its own. Throws if that has aborted already. */
export function closeOnAbort(stream: Stream, signal: AbortSignal): void {
  onAbort(signal, () => closeQuietly(stream));
  signal.throwIfAborted();
}

export function closeQuietly(stream: Stream): void {
  try {
    stream.close();
  } catch { /* the runtime has closed it already */ }
}

const READ_BYTES = 16 * 1024;
/** With more than this unsent, nothing more is read: a peer that does not listen cannot fill our memory. */
const UNSENT_LIMIT = 4 * 1024 * 1024;
const GOODBYE_MS = 2000;

export class Connection implements Disposable {
  /** When the peer last sent something, on the `performance` clock. */
  lastRead = performance.now();
  #unsent: Uint8Array[] = [];
  #unsentBytes = 0;
  #writing: Promise<void> | undefined;
  #closed = false;
  #failure: unknown;

  /** `peer` is the other end's address. */
  constructor(private readonly stream: Stream, readonly peer: string, private readonly onClose?: () => void) {}

  get closed(): boolean {
    return this.#closed;
  }

  /** Gives each chunk to `handle`. Resolves when either end closes; rejects if the stream fails or `handle` throws. */
  async read(handle: (chunk: Uint8Array) => void | Promise<void>): Promise<void> {
    const buffer = new Uint8Array(READ_BYTES);
    const fail = (error: unknown): void => this.close(error);
    while (!this.#closed) {
      if (this.#unsentBytes > UNSENT_LIMIT) await this.#writing;
      const count = await this.stream.read(buffer).catch(fail);
      if (typeof count !== "number" || this.#closed) break;
      this.lastRead = performance.now();
      const waiting = handle(concatBytes([buffer.subarray(0, count)]));
      if (waiting) await waiting;
    }
    if (this.#failure) throw this.#failure;
  }

  /** As `read`, a frame at a time. If `handle` returns a promise, the next frame waits for it. */
  readFrames(framing: Framing, handle: (frame: Uint8Array) => void | Promise<void>): Promise<void> {
    const framer = new Framer(framing);
    return this.read(async (chunk) => {
      for (const frame of framer.push(chunk)) {
        const waiting = this.#closed ? undefined : handle(frame);
        if (waiting) await waiting;
      }
    });
  }

  write(bytes: Uint8Array): void {
    if (this.#closed) return;
    this.#unsent.push(bytes);
    this.#unsentBytes += bytes.length;
    this.#writing ??= this.#drain();
  }

  /** Resolves once the system has all that was written, or the connection has failed: `closed` tells which. */
  async flushed(): Promise<void> {
    await this.#writing;
  }

  /** Closes once what was written has left, or has had two seconds to. */
  async end(): Promise<void> {
    if (this.#writing) await within(GOODBYE_MS, this.#writing);
    this.close();
  }

  /** Closes at once. With a `failure`, `read` rejects with it. */
  close(failure?: unknown): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#failure = failure;
    closeQuietly(this.stream);
    this.onClose?.();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  async #drain(): Promise<void> {
    await endOfTurn();
    try {
      while (this.#unsent.length && !this.#closed) {
        const bytes = this.#unsent.length === 1 ? this.#unsent[0] : concatBytes(this.#unsent);
        this.#unsent = [];
        await writeAll(this.stream, bytes);
        this.#unsentBytes -= bytes.length;
      }
    } catch (error) {
      this.close(error);
    }
    this.#writing = undefined;
  }
}
