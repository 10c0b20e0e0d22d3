// A queue in one SQLite table, with its front in a WorkingSet.
import type { DatabaseSync, StatementSync } from "node:sqlite";
import { LONGEST_TIMER_MS } from "../../io/timing.ts";
import { decodeItem, encodeItem } from "../item-codec.ts";
import type { Edit, Job, LaneSummary, Placement, Queue } from "../store.ts";
import { WorkingSet } from "../working-set.ts";
import type { Batcher } from "./batcher.ts";
import { bulkDelete, bulkInsert } from "./bulk.ts";
import type { Clock } from "./clock.ts";
import { Survey } from "./survey.ts";
import { Tally } from "./tally.ts";

const READY = 0, BEHIND_IN_CHAIN = -1;
/** The most rows that one step of a long task touches, so that other work goes on meanwhile. */
const STEP = 500;
const RETRY_MS = 500;
const COLUMNS = "seq, lane, priority, failures, chain, item";

interface Row {
  seq: number;
  lane: string;
  priority: number;
  failures: number;
  chain: string | null;
  item: string;
}

function prepareStatements(db: DatabaseSync, table: string) {
  const select = (rest: string): StatementSync => db.prepare(`SELECT ${COLUMNS} FROM ${table} WHERE ${rest}`);
  return {
    insert: bulkInsert(db, table, 8),
    remove: bulkDelete(db, table),
    update: db.prepare(`UPDATE ${table} SET lane = ?, priority = ?, due = ?, failures = ?, item = ? WHERE seq = ?`),
    exists: db.prepare(`SELECT 1 FROM ${table} WHERE seq = ?`),
    ready: select("due = 0 AND lane = ? AND priority = ? AND seq > ? ORDER BY seq LIMIT ?"),
    page: select(`seq > ? ORDER BY seq LIMIT ${STEP}`),
    expired: select(`expires < ? LIMIT ${STEP}`),
    firstInChain: db.prepare(`SELECT ${COLUMNS}, due FROM ${table} WHERE chain = ? ORDER BY seq LIMIT 1`),
    makeReady: db.prepare(`UPDATE ${table} SET due = 0 WHERE seq = ?`),
    nextDue: db.prepare(`SELECT min(due) AS due FROM ${table} WHERE due > 0`),
    due: db.prepare(`SELECT seq, lane, priority FROM ${table} WHERE due > 0 AND due <= ? ORDER BY due LIMIT ${STEP}`),
    laneAfter: db.prepare(`SELECT min(lane) AS lane FROM ${table} WHERE due = 0 AND lane > ?`),
  };
}

export class SqliteQueue<Item extends object> implements Queue<Item> {
  onReady = (): void => {};
  readonly #sql: ReturnType<typeof prepareStatements>;
  readonly #memory: WorkingSet<Item>;
  readonly #survey: Survey;
  readonly #tally: Tally;
  /** Not left to SQLite, which would use numbers again once the table is empty. */
  #lastSeq: number;
  #alarm: { due: number; timer: ReturnType<typeof setTimeout> } | undefined;
  #retry: ReturnType<typeof setTimeout> | undefined;
  #announced = false;
  #closed = false;

  constructor(db: DatabaseSync, table: string, private readonly batcher: Batcher, private readonly clock: Clock) {
    this.#sql = prepareStatements(db, table);
    this.#memory = new WorkingSet((...place) => this.#read(this.#sql.ready, ...place));
    this.#survey = new Survey(db, table, batcher);
    this.#tally = new Tally(db, table, batcher);
    this.#lastSeq = db.prepare(`SELECT max(seq) AS seq FROM ${table}`).get()!.seq as number | null ?? 0;
    for (let lane = this.#laneAfter(""); lane !== null; lane = this.#laneAfter(lane)) {
      for (const priority of [0, 1, 2, 3]) this.#memory.noteOnDisk(lane, priority, 0);
    }
    this.#wakeAt(this.#nextDue());
  }

  get size(): number {
    return this.#tally.size;
  }

  readyLanes(): string[] {
    return this.#memory.lanes();
  }

  peek(lane: string): Job<Item> | undefined {
    return this.#isHeldUp() ? undefined : this.#memory.peek(lane);
  }

  take(lane: string): Job<Item> | undefined {
    return this.#isHeldUp() ? undefined : this.#memory.take(lane);
  }

  takeExpired(now: number): Job<Item>[] {
    return this.#isHeldUp() ? [] : (this.#read(this.#sql.expired, now) ?? []).filter((job) => this.#memory.claim(job));
  }

  claim(job: Job<Item>): boolean {
    return this.#sql.exists.get(job.seq) !== undefined && this.#memory.claim(job);
  }

  putBack(job: Job<Item>): void {
    this.#memory.shelve(job);
    this.#announce();
  }

  async *list(): AsyncIterable<Job<Item>[]> {
    for (let after = 0;;) {
      const page = await this.batcher.read(() => this.#jobs(this.#sql.page.all(after)));
      if (!page.length) return;
      after = page[page.length - 1].seq;
      yield page;
    }
  }

  async find(id: string): Promise<Job<Item> | undefined> {
    const row = await this.#survey.rowOf(id);
    return row && this.#jobs([row])[0];
  }

  lanes(): Promise<LaneSummary<Item>[]> {
    return this.#survey.lanes();
  }

  add(item: Item, { lane, priority = 0, chain, expires }: Placement): Edit {
    let seq: number, due: number;
    return {
      write: () => {
        this.#tally.willChange(1);
        seq = ++this.#lastSeq;
        due = chain !== undefined && this.#sql.firstInChain.get(chain) ? BEHIND_IN_CHAIN : READY;
        const row = [seq, lane, priority, due, 0, chain ?? null, expires ?? null, encodeItem(item)];
        // The next edit may look at the chain.
        if (chain !== undefined) this.#sql.insert([row]);
        else this.batcher.gather(this.#sql.insert, row);
      },
      written: () => {
        this.#tally.size++;
        if (due === READY) this.#offer({ seq, lane, priority, failures: 0, chain, item });
      },
    };
  }

  remove(job: Job<Item>): Edit {
    let successor: Job<Item> | undefined;
    return {
      write: () => {
        this.#tally.willChange(-1);
        if (job.chain === undefined) return this.batcher.gather(this.#sql.remove, job.seq);
        this.#sql.remove([job.seq]);
        successor = this.#advanceChain(job.chain);
      },
      written: () => {
        this.#tally.size--;
        this.#memory.release(job);
        if (successor) this.#offer(successor);
      },
    };
  }

  requeue(job: Job<Item>, afterMs = 0): Edit {
    const due = afterMs > 0 ? this.clock.now() + Math.ceil(afterMs) : READY;
    return {
      write: () => void this.#sql.update.run(job.lane, job.priority, due, job.failures, encodeItem(job.item), job.seq),
      written: () => {
        this.#memory.release(job);
        if (due === READY) this.#offer(job);
        else this.#wakeAt(due);
      },
    };
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#retry);
    clearTimeout(this.#alarm?.timer);
  }

  #advanceChain(chain: string): Job<Item> | undefined {
    const next = this.#sql.firstInChain.get(chain);
    if (next?.due !== BEHIND_IN_CHAIN) return undefined;
    this.#sql.makeReady.run(next.seq);
    return this.#jobs([next])[0];
  }

  #isHeldUp(): boolean {
    if (this.batcher.isStuck) this.#lookAgainSoon();
    return this.batcher.isStuck;
  }

  /** Undefined if the disk fails. */
  #read(query: StatementSync, ...values: (string | number)[]): Job<Item>[] | undefined {
    try {
      return this.#jobs(query.all(...values));
    } catch (error) {
      this.batcher.noteFault(error);
      this.#lookAgainSoon();
    }
  }

  #lookAgainSoon(): void {
    if (this.#closed) return;
    this.#retry ??= setTimeout(() => {
      this.#retry = undefined;
      this.#announce();
    }, RETRY_MS);
  }

  #nextDue(): number {
    return this.#sql.nextDue.get()!.due as number | null ?? Infinity;
  }

  #wakeAt(due: number): void {
    if (this.#closed || due >= (this.#alarm?.due ?? Infinity)) return;
    clearTimeout(this.#alarm?.timer);
    const wait = Math.min(Math.max(0, due - this.clock.now()), LONGEST_TIMER_MS);
    this.#alarm = { due, timer: setTimeout(() => this.batcher.record([this.#readyWhatIsDue()]), wait) };
  }

  #readyWhatIsDue(): Edit {
    let rows: Row[] = [], nextDue: number;
    return {
      write: () => {
        rows = this.#sql.due.all(this.clock.now()) as unknown as Row[];
        for (const { seq } of rows) this.#sql.makeReady.run(seq);
        nextDue = this.#nextDue();
      },
      written: () => {
        for (const { lane, priority, seq } of rows) this.#memory.noteOnDisk(lane, priority, seq);
        this.#alarm = undefined;
        this.#wakeAt(nextDue);
        this.#announce();
      },
    };
  }

  #offer(job: Job<Item>): void {
    this.#memory.offer(job);
    this.#announce();
  }

  /** Once for a whole transaction, and only after memory has caught up with all of it. */
  #announce(): void {
    if (this.#announced) return;
    this.#announced = true;
    queueMicrotask(() => {
      this.#announced = false;
      if (!this.#closed) this.onReady();
    });
  }

  #laneAfter(lane: string): string | null {
    return this.#sql.laneAfter.get(lane)!.lane as string | null;
  }

  #jobs(rows: object[]): Job<Item>[] {
    return (rows as Row[]).map(({ seq, lane, priority, failures, chain, item }) => {
      return { seq, lane, priority, failures, chain: chain ?? undefined, item: decodeItem<Item>(item) };
    });
  }
}
