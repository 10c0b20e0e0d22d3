// Counts which messages have arrived somewhere. Each counts once, so that a repeat cannot make up for a loss.
import { within } from "../../src/io/timing.ts";
import { PATIENCE_MS } from "./waiting.ts";

export class Tally {
  count = 0;
  #seen = new Uint8Array(1024);
  #latestAt = 0;
  #goal: { count: number; resolve: (reached: true) => void } | undefined;

  constructor(private readonly what: string, private readonly patienceMs = PATIENCE_MS) {}

  /** Tells whether the message of this index is new. */
  add(index: number): boolean {
    if (!(index >= 0)) throw new Error(`one of the ${this.what} is not the benchmark's`);
    if (index >= this.#seen.length) {
      const longer = new Uint8Array(2 * index);
      longer.set(this.#seen);
      this.#seen = longer;
    }
    if (this.#seen[index]) return false;
    this.#seen[index] = 1;
    this.#latestAt = performance.now();
    if (++this.count === this.#goal?.count) this.#goal.resolve(true);
    return true;
  }

  /** Gives the time at which the last one came. It throws if they stop coming before that. For one caller at a time. */
  async reaches(count: number): Promise<number> {
    const { promise, resolve } = Promise.withResolvers<true>();
    this.#goal = { count, resolve };
    while (this.count < count) {
      const before = this.count;
      await within(this.patienceMs, promise);
      if (this.count === before) break;
    }
    if (this.count !== count) throw new Error(`${this.count} of ${count} ${this.what} arrived`);
    return this.#latestAt;
  }
}
