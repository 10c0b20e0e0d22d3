// The embedded store's parts, put together, and its upkeep.
import type { DatabaseSync } from "node:sqlite";
import { describeError, type Log } from "../../io/log.ts";
import { sleep } from "../../io/timing.ts";
import type { Incoming, Report } from "../../protocols/sms/message.ts";
import type { EarlyReceipt, Edit, History, Notes, Orders, QueuedOutgoing, Store } from "../store.ts";
import { Batcher, type Medium } from "./batcher.ts";
import { Clock } from "./clock.ts";
import { markDamaged } from "./damage.ts";
import { Disk } from "./disk.ts";
import { SqliteHistory } from "./history.ts";
import { sqliteNotes } from "./notes.ts";
import { sqliteOrders } from "./orders.ts";
import { SqlitePendingReports } from "./pending-reports.ts";
import { SqliteQueue } from "./queue.ts";
import { SqliteWaitingParts } from "./waiting-parts.ts";

const UPKEEP_MS = 1000;

export class SqliteStore implements Store {
  readonly outgoing: SqliteQueue<QueuedOutgoing>;
  readonly inbound: SqliteQueue<Incoming | Report>;
  readonly receipts: SqliteQueue<EarlyReceipt>;
  readonly pending: SqlitePendingReports;
  readonly parts: SqliteWaitingParts;
  readonly notes: Notes;
  readonly history: History;
  readonly orders: Orders;
  onDamage = (): void => {};
  readonly #clock: Clock;
  readonly #disk: Disk | undefined;
  readonly #batcher: Batcher;
  readonly #closing = new AbortController();
  readonly #upkeep: Promise<void>;

  /** With a `copy`, the database is in memory, and `location` only names the files that go beside a store. */
  constructor(
    private readonly db: DatabaseSync,
    readonly location: string | undefined,
    private readonly log: Log,
    private readonly copy?: Medium & { close(): Promise<void> },
  ) {
    const clock = this.#clock = new Clock(db);
    this.#disk = location && !copy ? new Disk(db, location) : undefined;
    const batcher = this.#batcher = new Batcher({
      db,
      clock,
      disk: copy ?? this.#disk,
      log,
      onDamage: (error) => this.#damaged(error),
    });
    this.pending = new SqlitePendingReports(db, batcher, clock);
    this.parts = new SqliteWaitingParts(db, batcher, clock);
    this.notes = sqliteNotes(db, batcher);
    this.history = new SqliteHistory(db, batcher, clock, this.#disk);
    this.orders = sqliteOrders(db, batcher, clock);
    this.outgoing = new SqliteQueue(db, "outgoing", batcher, clock);
    this.inbound = new SqliteQueue(db, "inbound", batcher, clock);
    this.receipts = new SqliteQueue(db, "receipts", batcher, clock);
    this.#upkeep = this.#keepUp();
  }

  get isFailing(): boolean {
    return this.#batcher.isFailing;
  }

  clockJumps(): number {
    return this.#clock.jumped();
  }

  commit(edits: readonly Edit[]): Promise<void> {
    return this.#batcher.commit(edits);
  }

  record(edits: readonly Edit[]): Promise<void> {
    return this.#batcher.record(edits);
  }

  async close(): Promise<void> {
    this.#closing.abort();
    for (const queue of [this.outgoing, this.inbound, this.receipts]) queue.close();
    this.#saveClock();
    await this.#batcher.close();
    await this.#upkeep;
    this.#disk?.close();
    await this.copy?.close();
    this.db.close();
  }

  async #keepUp(): Promise<void> {
    const { signal } = this.#closing;
    for (let jumps = this.clockJumps();;) {
      await sleep(UPKEEP_MS, signal);
      if (signal.aborted) return;
      if (jumps !== this.clockJumps()) this.#saveClock();
      jumps = this.clockJumps();
      // With no traffic, nothing else would tell that the trouble is over.
      if (this.isFailing) await this.commit([{ write: () => this.#clock.save(true) }]).catch(() => {/* still */});
      try {
        if (this.#disk?.hasSpaceToReturn()) await this.#returnSpace(this.#disk);
      } catch (error) {
        this.#batcher.noteFault(error);
      }
    }
  }

  async #returnSpace(disk: Disk): Promise<void> {
    for (let more = true; more && !this.#closing.signal.aborted;) {
      more = false;
      await this.record([{ write: () => void (more = disk.returnSomeSpace()) }]);
    }
    disk.shrink();
  }

  #saveClock(): void {
    this.record([{ write: () => this.#clock.save(true) }]);
  }

  #damaged(error: unknown): void {
    this.log.error(`The store is damaged, and must be opened again to be mended: ${describeError(error)}`);
    try {
      if (this.location && this.#disk) markDamaged(this.location, describeError(error));
    } catch (failure) {
      this.log.error(`Cannot note that beside the store: ${describeError(failure)}`);
    }
    this.onDamage();
  }
}
