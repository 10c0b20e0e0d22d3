// Group commit. All the edits that arrive during one sync share the next transaction and the next sync. The sync
// itself runs off the main thread, so a slow disk delays acknowledgements and nothing else.
import type { DatabaseSync, StatementSync } from "node:sqlite";
import { describeError, type Log } from "../../io/log.ts";
import { endOfTurn, sleep } from "../../io/timing.ts";
import type { Edit } from "../store.ts";
import type { Clock } from "./clock.ts";
import { isDamage } from "./damage.ts";

/** How long edits that nobody waits for may gather, and how long they may then stay unsynced. */
const RECORD_DELAY_MS = 5, SYNC_DELAY_MS = 200;
const RETRY_DELAY_MS = 1000;
/**
 * After a slow sync, the next waits a moment for the clients that have just been answered. Otherwise they would split
 * into two groups that take turns, with twice the syncs for each message.
 */
const QUICK_SYNC_MS = 10, LINGER_SHARE = 0.2, LONGEST_LINGER_MS = 20;

/** Edits with one outcome. */
class Batch {
  readonly edits: Edit[] = [];
  readonly outcome = Promise.withResolvers<void>();
}

/** What makes transactions last: the store's disk, or a copy elsewhere. */
export interface Medium {
  /** Called before a transaction, which it may refuse by throwing. */
  prepare(): void;
  /** Called inside a transaction that takes new messages, which it may refuse by throwing. */
  requireRoom?(): void;
  sync(): Promise<void>;
}

export interface BatcherParts {
  db: DatabaseSync;
  clock: Clock;
  /** Undefined for a store in memory. */
  disk: Medium | undefined;
  log: Log;
  onDamage(error: unknown): void;
}

export class Batcher {
  #commits: Batch | undefined;
  #records: Batch | undefined;
  /** Resolves after the next transaction. */
  #reads: PromiseWithResolvers<void> | undefined;
  /** Whether something is waiting for the next transaction. */
  #wanted = false;
  #working: Promise<void> | undefined;
  #recordTimer: ReturnType<typeof setTimeout> | undefined;
  #syncTimer: ReturnType<typeof setTimeout> | undefined;
  /** Of the transaction under way. It is replaced, not cleared: see churning-map.ts. */
  #gathered = new Map<(values: never[]) => void, unknown[]>();
  isFailing = false;
  #recordsAreStuck = false;
  /** After damage too: nothing more is written. */
  #closed = false;
  readonly #begin: StatementSync;
  readonly #end: StatementSync;

  constructor(private readonly parts: BatcherParts) {
    this.#begin = parts.db.prepare("BEGIN");
    this.#end = parts.db.prepare("COMMIT");
  }

  /** Whether what is done now could not be noted. To go on sending would only make more to repeat after a crash. */
  get isStuck(): boolean {
    return this.#recordsAreStuck || this.#closed;
  }

  /** For a failure of the database outside a transaction. */
  noteFault(error: unknown): void {
    if (isDamage(error) && !this.#closed) {
      this.#closed = true;
      this.parts.onDamage(error);
    } else if (!this.isFailing) {
      this.parts.log.error(`Cannot write to the store, so new messages are refused: ${describeError(error)}`);
    }
    this.isFailing = true;
  }

  commit(edits: readonly Edit[]): Promise<void> {
    if (this.#closed) return Promise.reject(new Error("the store is closed"));
    const batch = this.#commits ??= new Batch();
    edits.forEach((edit) => batch.edits.push(edit));
    this.#hurry();
    return batch.outcome.promise;
  }

  record(edits: readonly Edit[]): Promise<void> {
    if (this.#closed) return Promise.resolve();
    const batch = this.#records ??= new Batch();
    edits.forEach((edit) => batch.edits.push(edit));
    if (!this.#wanted) this.#recordTimer ??= setTimeout(() => this.#hurry(), RECORD_DELAY_MS);
    return batch.outcome.promise;
  }

  /** For an edit's `write`. After the last edit, `writeAll` is called once, with all that was gathered for it. */
  gather<Value>(writeAll: (values: Value[]) => void, value: Value): void {
    const values = this.#gathered.get(writeAll);
    if (values) values.push(value);
    else this.#gathered.set(writeAll, [value]);
  }

  /** Runs `query` after the edits given so far, and those given in this turn of the event loop. */
  read<T>(query: () => T): Promise<T> {
    this.#hurry();
    return (this.#reads ??= Promise.withResolvers()).promise.then(() => {
      try {
        return query();
      } catch (error) {
        this.noteFault(error);
        throw error;
      }
    });
  }

  /** Writes and syncs what is waiting. Later edits are dropped: their jobs are still on disk, and will be done again. */
  async close(): Promise<void> {
    const last = this.commit([]);
    this.#closed = true;
    await last.catch(() => {/* logged when it failed */});
    await this.#working;
    this.#records?.outcome.resolve();
    clearTimeout(this.#recordTimer);
    clearTimeout(this.#syncTimer);
  }

  #hurry(): void {
    this.#wanted = true;
    this.#working ??= this.#work();
  }

  async #work(): Promise<void> {
    for (let lingerMs = 0; this.#wanted;) {
      await (lingerMs >= 1 ? sleep(lingerMs) : endOfTurn());
      this.#wanted = false;
      const began = performance.now();
      await this.#run();
      lingerMs = Math.min((performance.now() - began - QUICK_SYNC_MS) * LINGER_SHARE, LONGEST_LINGER_MS);
    }
    this.#working = undefined;
  }

  async #run(): Promise<void> {
    const commits = this.#commits, records = this.#records, reads = this.#reads;
    this.#commits = this.#records = this.#reads = undefined;
    clearTimeout(this.#recordTimer);
    this.#recordTimer = undefined;
    const fault = this.#write(records, commits);
    // New messages may be refused for lack of room while there is still enough for the rest.
    this.#recordsAreStuck = !!fault && !!records && (!commits || !!this.#write(records, undefined));
    reads?.resolve();
    if (this.#recordsAreStuck) this.#retryLater(records!);
    else records?.outcome.resolve();

    if (commits && !fault) return await this.#syncNow(commits);
    commits?.outcome.reject(fault?.error);
    if (records && !this.#recordsAreStuck) this.#syncSoon();
  }

  /** One transaction. Gives the fault, if there was one. */
  #write(records: Batch | undefined, commits: Batch | undefined): { error: unknown } | undefined {
    const { db, clock, disk } = this.parts, edits = (records?.edits ?? []).concat(commits?.edits ?? []);
    if (!edits.length) return undefined;
    try {
      disk?.prepare();
      this.#begin.run();
      edits.forEach((edit) => edit.write());
      for (const [writeAll, values] of this.#gathered) writeAll(values as never[]);
      if (commits?.edits.length) disk?.requireRoom?.();
      clock.save(false);
      this.#end.run();
    } catch (error) {
      if (db.isTransaction) db.exec("ROLLBACK");
      this.noteFault(error);
      return { error };
    } finally {
      this.#gathered = new Map();
    }
    edits.forEach((edit) => edit.written?.());
  }

  #retryLater(records: Batch): void {
    if (this.#closed) return records.outcome.resolve();
    this.#records = records;
    this.#recordTimer = setTimeout(() => this.#hurry(), RETRY_DELAY_MS);
  }

  async #syncNow(commits: Batch): Promise<void> {
    clearTimeout(this.#syncTimer);
    this.#syncTimer = undefined;
    try {
      await this.parts.disk?.sync();
    } catch (error) {
      this.noteFault(error);
      return commits.outcome.reject(error);
    }
    if (this.isFailing && commits.edits.length) {
      this.isFailing = false;
      this.parts.log.warn("The store can be written to again.");
    }
    commits.outcome.resolve();
  }

  #syncSoon(): void {
    this.#syncTimer ??= setTimeout(() => {
      this.#syncTimer = undefined;
      this.commit([]).catch(() => {/* logged when it failed */});
    }, SYNC_DELAY_MS);
  }
}
