// Counts of messages, and their rates, for the status page and the metrics.

const SAMPLE_MS = 5000, MINUTE_MS = 60_000;

export class Counter {
  total = 0;
  readonly #first = { time: performance.now(), total: 0 };
  /** Those of the last five minutes. */
  readonly #samples = [this.#first];

  /** Call every second or so. */
  sample(time: number): void {
    if (time - this.#samples.at(-1)!.time < SAMPLE_MS) return;
    this.#samples.push({ time, total: this.total });
    while (time - this.#samples[0].time > 5 * MINUTE_MS) this.#samples.shift();
  }

  /** Messages a second over the last minute, the last five, and all its life. */
  rates(): number[] {
    const now = performance.now();
    const minuteAgo = this.#samples.findLast(({ time }) => now - time >= MINUTE_MS) ?? this.#samples[0];
    const starts = [minuteAgo, this.#samples[0], this.#first];
    return starts.map(({ time, total }) => (this.total - total) * 1000 / Math.max(1000, now - time));
  }
}

/** How long things took, in seconds, as Prometheus counts it. */
export class Histogram {
  static readonly BOUNDS = [0.005, 0.025, 0.1, 0.5, 1, 2.5, 10, 30, 60, 300, 3600, Infinity] as const;
  /** For each bound, those that are above the one before it. */
  readonly counts: number[] = Histogram.BOUNDS.map(() => 0);
  sum = 0;

  observe(ms: number): void {
    const seconds = Math.max(0, ms) / 1000;
    let place = 0;
    while (seconds > Histogram.BOUNDS[place]) place++;
    this.counts[place]++;
    this.sum += seconds;
  }
}

/** Why a message will never be sent, or was not delivered. */
export const FAILURES = ["no_route", "listed", "too_long", "refused", "retries", "expired", "undelivered"] as const;
export type Failure = typeof FAILURES[number];

/** Why an attempt must be made again. */
export const SETBACKS = ["failed", "throttled", "interrupted"] as const;
export type Setback = typeof SETBACKS[number];

const zeroes = <Name extends string>(names: readonly Name[]): Record<Name, number> =>
  Object.fromEntries(names.map((name) => [name, 0])) as Record<Name, number>;

/** The gateway has one for all its traffic, and so has each link for its own. */
export class Traffic {
  readonly received = new Counter();
  readonly sent = new Counter();
  readonly reports = new Counter();
  /** As Kannel counts them: a link's messages that it will never send. */
  failed = 0;
  readonly failures = zeroes(FAILURES);
  readonly setbacks = zeroes(SETBACKS);
  /** From being accepted until an operator had it. */
  readonly sendLatency = new Histogram();
  /** From leaving the queue until the operator answered. */
  readonly answerLatency = new Histogram();

  countSent(totalMs: number, answerMs: number): void {
    this.sent.total++;
    this.sendLatency.observe(totalMs);
    this.answerLatency.observe(answerMs);
  }

  sample(time: number): void {
    for (const counter of [this.received, this.sent, this.reports]) counter.sample(time);
  }
}
