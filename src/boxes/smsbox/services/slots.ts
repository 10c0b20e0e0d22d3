// Shares max-pending-requests among applications. One may take a slot only while it holds fewer than are free: so it
// never has more than half, and several that hang still leave some for the rest.
import { ChurningSet } from "../../../io/churning-map.ts";

const PATIENCE_MS = 1000;

interface Lane {
  held: number;
  /** When it last finished a call, or began its first. */
  movedAt: number;
  /** In order of arrival. */
  waiting: ChurningSet<Waiter>;
  /** Turns away those that have waited too long. */
  timer: ReturnType<typeof setTimeout> | undefined;
}

interface Waiter {
  until: number;
  wake(granted: boolean): void;
}

const newLane = (): Lane => ({ held: 0, movedAt: performance.now(), waiting: new ChurningSet(), timer: undefined });

export class Slots {
  readonly #lanes = new Map<string, Lane>();
  readonly #half: number;
  #free: number;

  constructor(total: number) {
    this.#free = total;
    this.#half = Math.max(1, Math.floor(total / 2));
  }

  /** The value of `work`, or undefined if it was not started for lack of a slot. */
  async run<T>(application: string, work: () => Promise<T>): Promise<T | undefined> {
    const lane = this.#lanes.getOrInsertComputed(application, newLane);
    const granted = this.#take(lane) || await this.#wait(lane);
    try {
      return granted ? await work() : undefined;
    } finally {
      if (granted) this.#release(lane);
      if (!lane.held && !lane.waiting.size && this.#lanes.get(application) === lane) this.#lanes.delete(application);
    }
  }

  #take(lane: Lane): boolean {
    if (lane.held >= this.#free || lane.held >= this.#half) return false;
    lane.held++;
    this.#free--;
    return true;
  }

  #wait(lane: Lane): Promise<boolean> | false {
    const now = performance.now();
    if (now - lane.movedAt > PATIENCE_MS) return false;
    lane.timer ??= setTimeout(turnAwayLateOnes, PATIENCE_MS, lane);
    return new Promise((wake) => lane.waiting.add({ until: now + PATIENCE_MS, wake }));
  }

  #release(finished: Lane): void {
    finished.held--;
    finished.movedAt = performance.now();
    this.#free++;
    for (const lane of this.#lanes.values()) while (lane.waiting.size && this.#take(lane)) wakeOldest(lane, true);
  }
}

function wakeOldest(lane: Lane, granted: boolean): void {
  const waiter = lane.waiting.oldest!;
  lane.waiting.delete(waiter);
  waiter.wake(granted);
  if (lane.waiting.size) return;
  clearTimeout(lane.timer);
  lane.timer = undefined;
}

function turnAwayLateOnes(lane: Lane): void {
  const now = performance.now();
  while (lane.waiting.size && lane.waiting.oldest!.until <= now) wakeOldest(lane, false);
  if (lane.waiting.size) lane.timer = setTimeout(turnAwayLateOnes, lane.waiting.oldest!.until - now, lane);
}
