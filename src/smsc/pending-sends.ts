// The messages on one connection that await the operator's answer, and what `wait-ack` and `wait-ack-expire` do to
// them. For any kind of link. All wait equally long, so one timer, for the oldest, serves them all.
import { ChurningMap } from "../io/churning-map.ts";
import { LONGEST_TIMER_MS } from "../io/timing.ts";
import type { SendResult } from "./driver.ts";

/** In the order of `wait-ack-expire`'s values. */
export const EXPIRY_ACTIONS = ["reconnect", "resend", "wait"] as const;

export interface PendingSendsOptions {
  /** 0 waits for ever. */
  waitMs: number;
  action: typeof EXPIRY_ACTIONS[number];
  /** Drops the connection. */
  reconnect(reason: string): void;
  warn(text: string): void;
}

export class PendingSends<Key> implements Disposable {
  /** The oldest first. */
  readonly #waiting = new ChurningMap<Key, { deadline: number; resolve(result: SendResult): void }>();
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly options: PendingSendsOptions) {}

  has(key: Key): boolean {
    return this.#waiting.has(key);
  }

  /** `key` is what the answer will quote, and must not be in use. */
  add(key: Key): Promise<SendResult> {
    const { waitMs, action } = this.options;
    if (this.#timer === undefined && waitMs && action !== "wait") this.#wakeIn(waitMs);
    return new Promise((resolve) => this.#waiting.set(key, { deadline: performance.now() + waitMs, resolve }));
  }

  /** False if nothing awaits this answer. */
  settle(key: Key, result: SendResult): boolean {
    this.#waiting.get(key)?.resolve(result);
    return this.#waiting.delete(key);
  }

  /** All that still wait are interrupted. */
  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
    const reason = "the connection closed before the operator answered";
    for (const key of this.#waiting.keys()) this.settle(key, { status: "interrupted", reason });
  }

  #wakeIn(ms: number): void {
    this.#timer = setTimeout(() => this.#expire(), Math.min(ms, LONGEST_TIMER_MS));
  }

  #expire(): void {
    const { waitMs, action, reconnect, warn } = this.options;
    const now = performance.now(), reason = `no answer to a message within ${waitMs / 1000} s`;
    this.#timer = undefined;
    for (const key of this.#waiting.keys()) {
      const { deadline } = this.#waiting.get(key)!;
      if (deadline > now) return this.#wakeIn(deadline - now);
      if (action === "reconnect") return reconnect(reason);
      warn(`${reason} (number ${key}); it is sent again, and may arrive twice`);
      this.settle(key, { status: "interrupted", reason });
    }
  }
}
