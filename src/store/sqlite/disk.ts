// The store's files on their disk: syncing them, keeping room to finish what was accepted, and giving space back.
import { dirname } from "node:path";
import type { DatabaseSync } from "node:sqlite";
import { freeSpace } from "../../ffi/free-space.ts";
import { pragma } from "./schema.ts";

/** The log and the growth that it brings to the database can take 16 MB between checkpoints. */
const LOW_BYTES = 32 * 1024 * 1024;
/** Removing a sent message is a write too. New messages never take the room for that. */
const RESERVE_BYTES = 256 * 1024;
const LOOK_EVERY_MS = 500;
/** Syncing a log that grows writes the file system's own records too. So with small transactions it is reused early. */
const SHORT_LOG = { transactions: 200, bytes: 4_000_000 };
const PAGES_WORTH_RETURNING = 256, VACUUM_STEP = 500;

export class Disk {
  readonly #file: string;
  readonly #wal: Deno.FsFile;
  readonly #pageBytes: number;
  #freeBytes = Infinity;
  #lookedAt = -Infinity;
  #syncHasFailed = false;
  #sparePages = 0;
  #transactions = 0;

  constructor(private readonly db: DatabaseSync, location: string) {
    this.#file = Deno.realPathSync(location);
    this.#pageBytes = pragma(db, "page_size");
    // The files' names must be as durable as their contents.
    syncPath(dirname(this.#file));
    this.#wal = Deno.openSync(`${this.#file}-wal`, { write: true });
  }

  /** Whether new messages will soon be refused, if they are not yet. */
  get isCramped(): boolean {
    return this.#freeBytes < 4 * RESERVE_BYTES;
  }

  get #isLow(): boolean {
    return this.#freeBytes < LOW_BYTES;
  }

  /** Makes all that has been committed durable. */
  async sync(): Promise<void> {
    // After a failed sync, the system forgets which pages of the log never reached the disk, and a later one would
    // succeed over the hole. So the log is emptied into the database, and begun again.
    if (this.#syncHasFailed) this.#checkpoint("TRUNCATE");
    this.#syncHasFailed = true;
    await this.#wal.syncData();
    this.#syncHasFailed = false;
  }

  /** Call before a transaction. It keeps the log short by reusing it, the more so on a disk that is nearly full. */
  prepare(): void {
    if (this.#isLow || performance.now() - this.#lookedAt > LOOK_EVERY_MS) {
      this.#lookedAt = performance.now();
      this.#freeBytes = freeSpace(this.#file);
    }
    try {
      if (this.#isLow || this.#isShortLogDue()) this.#checkpoint("PASSIVE");
    } catch { /* the log itself may still have room */ }
  }

  /** Call inside a transaction that takes new messages. What it adds needs room twice: in the log and in the database. */
  requireRoom(): void {
    if (!this.#isLow) return;
    const growth = Math.max(0, pragma(this.db, "page_count") * this.#pageBytes - Deno.statSync(this.#file).size);
    if (freeSpace(this.#file) < RESERVE_BYTES + 2 * growth) throw new Error("the disk is full");
  }

  /** Call now and then. It says yes once a backlog has stopped draining, so that no page is moved in vain. */
  hasSpaceToReturn(): boolean {
    const before = this.#sparePages;
    this.#sparePages = pragma(this.db, "freelist_count");
    return this.#sparePages > (this.#isLow ? 0 : PAGES_WORTH_RETURNING) && this.#sparePages <= before;
  }

  /** Call inside a transaction. Tells whether there is more. */
  returnSomeSpace(): boolean {
    this.db.exec(`PRAGMA incremental_vacuum(${this.#isLow ? 16 : VACUUM_STEP})`);
    return pragma(this.db, "freelist_count") > 0;
  }

  /** The files get shorter only at a checkpoint. */
  shrink(): void {
    this.#checkpoint(this.#isLow ? "PASSIVE" : "TRUNCATE");
  }

  close(): void {
    this.#wal.close();
  }

  #isShortLogDue(): boolean {
    return ++this.#transactions % SHORT_LOG.transactions === 0 && this.#wal.statSync().size < SHORT_LOG.bytes;
  }

  #checkpoint(mode: "PASSIVE" | "TRUNCATE"): void {
    this.db.exec(`PRAGMA wal_checkpoint(${mode})`);
  }
}

export function syncPath(path: string): void {
  using file = Deno.openSync(path);
  file.syncSync();
}
