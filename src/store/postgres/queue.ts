// A queue that several nodes share. `take` gives only what this node has leased; asking is what makes it lease more.
import { decodeItem, encodeItem, idMark } from "../item-codec.ts";
import type { Edit, Job, LaneSummary, Placement, Queue } from "../store.ts";
import { fromText, type Row, type Statement, toText } from "./database.ts";
import * as sql from "./job-sql.ts";
import type { Rounds } from "./rounds.ts";
import { Shelf } from "./shelf.ts";

export interface QueueHost {
  node: string;
  rounds: Rounds;
  /** This node has added to a lane, and leaves some of it to others. */
  onSurplus(queue: string, lane: string): void;
}

export class PostgresQueue<Item extends object> implements Queue<Item> {
  size = 0;
  onReady = (): void => {};
  /** The `seq` of each job that has been taken, and whether it is still leased to this node. */
  readonly inHand = new Map<number, boolean>();
  readonly #shelves = new Map<string, Shelf<Item>>();
  /** The lanes that the round in the making adds to. */
  readonly #grown = new Set<string>();
  #expired: Job<Item>[] = [];
  #wantsExpiredBefore: number | undefined;
  #announced = false;

  constructor(readonly name: string, private readonly host: QueueHost) {}

  readyLanes(): string[] {
    return [...this.#shelves.keys()];
  }

  peek(lane: string): Job<Item> | undefined {
    return this.#fromShelf(lane, (shelf) => shelf.peek());
  }

  take(lane: string): Job<Item> | undefined {
    const job = this.#fromShelf(lane, (shelf) => shelf.take());
    if (job) this.inHand.set(job.seq, true);
    return job;
  }

  /** Gives what an earlier call has had fetched. */
  takeExpired(now: number): Job<Item>[] {
    if (!this.host.rounds.isLive) return [];
    this.#wantsExpiredBefore = now;
    const jobs = this.#expired.splice(0);
    for (const { seq } of jobs) this.inHand.set(seq, true);
    return jobs;
  }

  async claim({ seq, lane }: Job<Item>): Promise<boolean> {
    const shelved = this.#shelves.get(lane)?.jobs ?? [], at = shelved.findIndex((job) => job.seq === seq);
    if (at >= 0) shelved.splice(at, 1);
    else if (this.inHand.has(seq) || !(await this.host.rounds.ask(sql.CLAIM, seq, this.host.node)).length) return false;
    this.inHand.set(seq, true);
    return true;
  }

  putBack(job: Job<Item>): void {
    if (this.inHand.get(job.seq)) this.#shelf(job.lane).put([job]);
    this.inHand.delete(job.seq);
    this.#announce();
  }

  async *list(): AsyncIterable<Job<Item>[]> {
    for (let after = 0;;) {
      const page = (await this.host.rounds.ask(sql.LIST, this.name, after)).map(jobOf<Item>);
      if (!page.length) return;
      after = page[page.length - 1].seq;
      yield page;
    }
  }

  async find(id: string): Promise<Job<Item> | undefined> {
    return (await this.host.rounds.ask(sql.FIND, this.name, idMark(id))).map(jobOf<Item>)[0];
  }

  async lanes(): Promise<LaneSummary<Item>[]> {
    const rows = await this.host.rounds.ask(sql.LANES, this.name);
    return rows.map(({ lane, size, item }) => ({ lane: fromText(lane), size, oldest: decodeItem<Item>(item) }));
  }

  add(item: Item, { lane, priority = 0, chain, expires }: Placement): Edit {
    return {
      write: () => {
        const storedChain = chain === undefined ? chain : toText(chain);
        this.host.rounds.write(sql.ADD, this.name, toText(lane), priority, storedChain, expires, encodeItem(item));
        this.#grown.add(lane);
      },
      written: () => void this.size++,
    };
  }

  remove({ seq, lane, chain }: Job<Item>): Edit {
    return {
      write: () => {
        this.host.rounds.write(sql.REMOVE, seq);
        if (chain === undefined) return;
        this.host.rounds.write(sql.ADVANCE_CHAIN, this.name + toText(chain));
        this.#shelf(lane).mayHaveMore = true;
      },
      written: () => {
        this.size = Math.max(0, this.size - 1);
        this.inHand.delete(seq);
      },
    };
  }

  requeue({ seq, lane, priority, failures, item }: Job<Item>, afterMs = 0): Edit {
    const { rounds, node } = this.host;
    return {
      write: () => {
        rounds.write(sql.REQUEUE, seq, node, toText(lane), priority, failures, encodeItem(item), Math.max(0, afterMs));
        if (afterMs <= 0) this.#grown.add(lane);
      },
      written: () => void this.inHand.delete(seq),
    };
  }

  /** Says that the database has ready jobs in a lane. */
  noteReady(lane: string): void {
    this.#shelf(lane).mayHaveMore = true;
    this.#announce();
  }

  /** What the round in the making is to lease. */
  fetches(): Statement[] {
    const statements: Statement[] = [];
    for (const lane of this.#grown) this.noteReady(lane);
    for (const [lane, shelf] of this.#shelves) {
      const count = shelf.shortfall, hasGrown = this.#grown.has(lane);
      if (count) statements.push(this.#fetch(lane, count, hasGrown));
      else if (hasGrown) this.host.onSurplus(this.name, lane);
    }
    this.#grown.clear();
    if (this.#wantsExpiredBefore === undefined) return statements;
    statements.push({
      text: sql.FETCH_EXPIRED,
      values: [this.name, this.#wantsExpiredBefore, this.host.node],
      onRows: (rows) => void this.#expired.push(...this.#adopt(rows)),
    });
    this.#wantsExpiredBefore = undefined;
    return statements;
  }

  /** Gives back the jobs that nobody here is taking. */
  tidy(): void {
    const { rounds, node } = this.host;
    for (const [lane, shelf] of this.#shelves) {
      if (!shelf.isIdle) continue;
      if (shelf.jobs.length) {
        rounds.record(shelf.clear().map(({ seq }) => ({ write: () => rounds.write(sql.GIVE_BACK, seq, node) })));
      } else if (!shelf.shortfall) this.#shelves.delete(lane);
    }
  }

  /** The node now holds only the jobs `kept`. */
  rejoined(kept: Set<number>): void {
    this.#expired = [];
    for (const shelf of this.#shelves.values()) {
      // One that was put back while the node was rejoining is still ours.
      shelf.put(shelf.clear().filter(({ seq }) => kept.has(seq)));
    }
    for (const seq of this.inHand.keys()) this.inHand.set(seq, kept.has(seq));
  }

  #fetch(lane: string, count: number, hasGrown: boolean): Statement {
    this.#shelf(lane).mayHaveMore = false;
    const onRows = (rows: Row[]): void => {
      const shelf = this.#shelf(lane);
      shelf.put(this.#adopt(rows.filter(({ leased }) => leased)));
      shelf.mayHaveMore ||= rows.length === count;
      if (hasGrown && rows.length === count) this.host.onSurplus(this.name, lane);
      if (rows.length) this.#announce();
    };
    return { text: sql.FETCH, values: [this.name + toText(lane), count, this.host.node], onRows };
  }

  /** A job that was lost with the lease, and has been leased anew, may be in somebody's hands still. */
  #adopt(rows: Row[]): Job<Item>[] {
    for (const { seq } of rows) if (this.inHand.has(seq)) this.inHand.set(seq, true);
    return rows.filter(({ seq }) => !this.inHand.has(seq)).map(jobOf<Item>);
  }

  #fromShelf(lane: string, pick: (shelf: Shelf<Item>) => Job<Item> | undefined): Job<Item> | undefined {
    const shelf = this.#shelves.get(lane), { rounds } = this.host;
    if (!shelf || !rounds.isLive) return undefined;
    const job = pick(shelf);
    if (shelf.shortfall) rounds.hurry();
    return job;
  }

  #shelf(lane: string): Shelf<Item> {
    return this.#shelves.getOrInsertComputed(lane, () => new Shelf());
  }

  #announce(): void {
    if (this.#announced) return;
    this.#announced = true;
    queueMicrotask(() => {
      this.#announced = false;
      if (this.host.rounds.isLive) this.onReady();
    });
  }
}

function jobOf<Item>({ seq, lane, priority, failures, chain, item }: Row): Job<Item> {
  const place = { lane: fromText(lane), chain: chain === null ? undefined : fromText(chain) };
  return { seq, priority, failures, ...place, item: decodeItem<Item>(item) };
}
