// The sending side of a link: its window, its `throughput`, and the pause when the operator asks for less.
import { ChurningSet } from "../../io/churning-map.ts";
import { backOff } from "../../io/timing.ts";
import type { Outgoing } from "../../protocols/sms/message.ts";
import type { Send, SendResult } from "../../smsc/driver.ts";

const FIRST_PAUSE_MS = 500, LONGEST_PAUSE_MS = 15_000;
/** Timers fire late by about this much. Making up for that, and no more, keeps the rate without bursts. */
const TIMER_SLACK_MS = 4;

const NOT_SENT: SendResult = { status: "interrupted", reason: "it was not sent" };
const SENT_BEFORE: SendResult = { status: "sent" };

/** One message, on its way. */
interface Batch {
  parts: readonly Outgoing[];
  results: SendResult[];
  /** The indexes of the parts that have not left. */
  unsent: number[];
  unanswered: number;
  /** On the `performance` clock. */
  since: number;
  finish(results: SendResult[], tookMs: number): void;
  /** Made only if somebody waits for it. */
  finished?: PromiseWithResolvers<void>;
}

export class Transmitter {
  /** Parts that await their result. */
  inFlight = 0;
  #send: Send | undefined;
  readonly #batches = new ChurningSet<Batch>();
  /** The message whose parts have not all left. */
  #current: Batch | undefined;
  #notBefore = 0;
  #throttles = 0;
  #pausedUntil = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;
  readonly #spacingMs: number;

  /** `onRoom` is called when there may be room for another message. */
  constructor(private readonly window: number, throughput: number | undefined, private readonly onRoom: () => void) {
    this.#spacingMs = throughput ? 1000 / throughput : 0;
  }

  get isUp(): boolean {
    return this.#send !== undefined;
  }

  get hasRoom(): boolean {
    return !this.#current && this.#canSend;
  }

  /** How many messages are on their way. */
  get messages(): number {
    return this.#batches.size;
  }

  /** For how long the oldest of them has been. */
  get longestWaitMs(): number {
    const { oldest } = this.#batches;
    return oldest ? performance.now() - oldest.since : 0;
  }

  /** Resolves once the messages that are on their way now have finished. */
  answered(): Promise<unknown> {
    return Promise.all(this.#batches.keys().map((batch) => (batch.finished ??= Promise.withResolvers()).promise));
  }

  up(send: Send): void {
    this.#send = send;
    this.onRoom();
  }

  down(): void {
    this.#send = undefined;
    this.#abandon(this.#current);
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  /** Call only if `hasRoom`. `finish` gets each part's result; after one fails, those that have not left stay here. */
  transmit(parts: readonly Outgoing[], sentBefore: readonly number[] | undefined, finish: Batch["finish"]): void {
    const since = performance.now();
    const batch: Batch = { parts, results: [], unsent: [], unanswered: 0, since, finish, finished: undefined };
    for (let index = 0; index < parts.length; index++) {
      const isSent = sentBefore?.includes(index);
      batch.results.push(isSent ? SENT_BEFORE : NOT_SENT);
      if (!isSent) batch.unsent.push(index);
    }
    if (!batch.unsent.length) return finish(batch.results, 0);
    this.#batches.add(this.#current = batch);
    this.#pump();
  }

  get #canSend(): boolean {
    if (!this.#send || this.inFlight >= this.window || this.#timer !== undefined) return false;
    const wait = this.#notBefore && this.#notBefore - performance.now();
    if (wait <= 0) return true;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.#resume();
    }, Math.ceil(wait));
    return false;
  }

  #resume(): void {
    this.#pump();
    this.onRoom();
  }

  #pump(): void {
    while (this.#current && this.#canSend) {
      const batch = this.#current, index = batch.unsent.shift()!, partsLeft = batch.unsent.length;
      if (!partsLeft) this.#current = undefined;
      if (this.#spacingMs) {
        this.#notBefore = Math.max(this.#notBefore, performance.now() - TIMER_SLACK_MS) + this.#spacingMs;
      }
      this.inFlight++;
      batch.unanswered++;
      this.#send!(batch.parts[index], { partsLeft }).then((result) => this.#answered(batch, index, result));
    }
  }

  #answered(batch: Batch, index: number, result: SendResult): void {
    this.inFlight--;
    batch.unanswered--;
    batch.results[index] = result;
    if (result.status === "throttled" || result.status === "interrupted") this.#pause();
    if (result.status !== "sent") this.#abandon(batch);
    else {
      if (this.#throttles && performance.now() >= this.#pausedUntil) this.#throttles = 0;
      this.#finishIfDone(batch);
    }
    this.#resume();
  }

  /** A whole window that is turned away counts as once. */
  #pause(): void {
    const now = performance.now();
    if (now < this.#pausedUntil) return;
    this.#pausedUntil = now + backOff(++this.#throttles, FIRST_PAUSE_MS, LONGEST_PAUSE_MS);
    this.#notBefore = Math.max(this.#notBefore, this.#pausedUntil);
  }

  #abandon(batch: Batch | undefined): void {
    if (!batch) return;
    if (batch === this.#current) this.#current = undefined;
    batch.unsent = [];
    this.#finishIfDone(batch);
  }

  #finishIfDone(batch: Batch): void {
    if (batch.unsent.length || batch.unanswered) return;
    this.#batches.delete(batch);
    batch.finish(batch.results, performance.now() - batch.since);
    batch.finished?.resolve();
  }
}
