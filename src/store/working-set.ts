// The part of a queue that is in memory: the front of each lane, and the jobs that have been taken. A message that
// finds its lane short goes from acceptance to sending without being read back.
import { ChurningSet } from "../io/churning-map.ts";
import type { Job } from "./store.ts";

const SHELF_CAPACITY = 1024;
const PAGE = 256;

/** Reads up to `limit` ready jobs that come after `seq`, in order. Undefined if it cannot just now. */
export type ReadPage<Item> = (lane: string, priority: number, seq: number, limit: number) => Job<Item>[] | undefined;

/** The front of one priority in one lane. */
interface Shelf<Item> {
  jobs: Job<Item>[];
  /** Whether the disk may have more. If so, all of it comes after `cursor`. */
  more: boolean;
  cursor: number;
}

export class WorkingSet<Item> {
  /** Each lane's shelves, by priority. */
  readonly #lanes = new Map<string, (Shelf<Item> | undefined)[]>();
  /** The `seq` of every job that is shelved or taken. */
  readonly #held = new ChurningSet<number>();

  constructor(private readonly readPage: ReadPage<Item>) {}

  lanes(): string[] {
    return [...this.#lanes.keys()];
  }

  /** Says that the disk has a ready job here that is not in memory. */
  noteOnDisk(lane: string, priority: number, seq: number): void {
    const shelf = this.#shelf(lane, priority);
    shelf.cursor = shelf.more ? Math.min(shelf.cursor, seq - 1) : seq - 1;
    shelf.more = true;
  }

  /** Says that a job has become ready. It is shelved if there is room and it would overtake nothing on disk. */
  offer(job: Job<Item>): void {
    if (this.#held.has(job.seq)) return;
    const shelf = this.#shelf(job.lane, job.priority);
    const inTurn = !shelf.more || job.seq <= shelf.cursor;
    if (inTurn && shelf.jobs.length < SHELF_CAPACITY) this.shelve(job);
    else this.noteOnDisk(job.lane, job.priority, job.seq);
  }

  shelve(job: Job<Item>): void {
    const { jobs } = this.#shelf(job.lane, job.priority);
    const isLast = !jobs.length || jobs[jobs.length - 1].seq < job.seq;
    if (isLast) jobs.push(job);
    else jobs.splice(jobs.findIndex((other) => other.seq > job.seq), 0, job);
    this.#held.add(job.seq);
  }

  peek(lane: string): Job<Item> | undefined {
    return this.#front(lane)?.[0];
  }

  take(lane: string): Job<Item> | undefined {
    return this.#front(lane)?.shift();
  }

  /** Takes a job wherever it is. False if somebody has taken it already. */
  claim(job: Job<Item>): boolean {
    if (!this.#held.has(job.seq)) {
      this.#held.add(job.seq);
      return true;
    }
    const jobs = this.#lanes.get(job.lane)?.[job.priority]?.jobs ?? [];
    const at = jobs.findIndex((other) => other.seq === job.seq);
    if (at >= 0) jobs.splice(at, 1);
    return at >= 0;
  }

  /** Says that a taken job is no longer in anybody's hands. */
  release(job: Job<Item>): void {
    this.#held.delete(job.seq);
  }

  /** The jobs of a lane's highest priority that has any. An empty lane is forgotten. */
  #front(lane: string): Job<Item>[] | undefined {
    const shelves = this.#lanes.get(lane) ?? [];
    for (let priority = shelves.length - 1; priority >= 0; priority--) {
      const shelf = shelves[priority];
      while (shelf?.more && !shelf.jobs.length) if (!this.#refill(shelf, lane, priority)) return undefined;
      if (shelf?.jobs.length) return shelf.jobs;
    }
    this.#lanes.delete(lane);
    return undefined;
  }

  #refill(shelf: Shelf<Item>, lane: string, priority: number): boolean {
    const page = this.readPage(lane, priority, shelf.cursor, PAGE);
    if (!page) return false;
    for (const job of page) if (!this.#held.has(job.seq)) this.shelve(job);
    shelf.cursor = page.at(-1)?.seq ?? shelf.cursor;
    shelf.more = page.length > 0;
    return true;
  }

  #shelf(lane: string, priority: number): Shelf<Item> {
    const shelves = this.#lanes.get(lane) ?? [];
    this.#lanes.set(lane, shelves);
    return shelves[priority] ??= { jobs: [], more: false, cursor: 0 };
  }
}
