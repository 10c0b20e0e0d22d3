// Sent messages that wait for a receipt, in SQLite.
import type { DatabaseSync, StatementSync } from "node:sqlite";
import { decodeItem } from "../item-codec.ts";
import type { Edit, PendingReport, PendingReports, ReportSubject, StoredPendingReport } from "../store.ts";
import type { Batcher } from "./batcher.ts";
import { bulkInsert } from "./bulk.ts";
import type { Clock } from "./clock.ts";
import { Tally } from "./tally.ts";

const EXPIRY_STEP = 1000;
/** A modem has only 256 ids, and some simulators give one id to everything. */
export const MAX_CANDIDATES = 1000;

export const looseId = (id: string): string => id.trim().toLowerCase().replace(/^0+(?=.)/, "");

export class SqlitePendingReports implements PendingReports {
  readonly #tally: Tally;
  readonly #sql: Record<"find" | "after" | "remove" | "expire", StatementSync>;
  readonly #insert: ReturnType<typeof bulkInsert>;
  #lastSeq: number;

  constructor(db: DatabaseSync, private readonly batcher: Batcher, private readonly clock: Clock) {
    this.#tally = new Tally(db, "pending_reports", batcher);
    this.#lastSeq = db.prepare("SELECT max(seq) AS seq FROM pending_reports").get()!.seq as number | null ?? 0;
    this.#insert = bulkInsert(db, "pending_reports", 6);
    this.#sql = {
      find: db.prepare(`SELECT seq, foreign_id, operator, subject FROM pending_reports WHERE loose_id = ?
        ORDER BY seq DESC LIMIT ${MAX_CANDIDATES}`),
      after: db.prepare(
        "SELECT seq, foreign_id, operator, subject FROM pending_reports WHERE seq > ? ORDER BY seq LIMIT ?",
      ),
      remove: db.prepare("DELETE FROM pending_reports WHERE seq = ?"),
      // The oldest rows have the lowest numbers, so age needs no index.
      expire: db.prepare(`DELETE FROM pending_reports WHERE created <= ? AND seq IN
        (SELECT seq FROM pending_reports ORDER BY seq LIMIT ${EXPIRY_STEP})`),
    };
  }

  get size(): number {
    return this.#tally.size;
  }

  find(foreignId: string): Promise<StoredPendingReport[]> {
    return this.batcher.read(() => this.#sql.find.all(looseId(foreignId)).map(readRow));
  }

  /** Oldest first, for moving them to an outside table. */
  after(seq: number, limit: number): Promise<StoredPendingReport[]> {
    return this.batcher.read(() => this.#sql.after.all(seq, limit).map(readRow));
  }

  add({ foreignId, operator, subject }: PendingReport): Edit {
    return {
      write: () => {
        const row = [
          ++this.#lastSeq,
          looseId(foreignId),
          foreignId,
          operator,
          this.clock.now(),
          JSON.stringify(subject),
        ];
        this.batcher.gather(this.#insert, row);
        this.#tally.willChange(1);
      },
      written: () => void this.#tally.size++,
    };
  }

  remove({ seq }: StoredPendingReport): Edit {
    return this.#deletion(this.#sql.remove, seq);
  }

  async expire(ageMs: number): Promise<number> {
    let total = 0;
    for (let more = this.size > 0; more;) {
      const step = this.#deletion(this.#sql.expire, ageMs ? this.clock.now() - ageMs : Number.MAX_SAFE_INTEGER);
      await this.batcher.record([step]);
      total += step.count;
      more = step.count > 0;
    }
    return total;
  }

  #deletion(statement: StatementSync, parameter: number): Edit & { count: number } {
    const edit = {
      count: 0,
      write: (): void => {
        edit.count = Number(statement.run(parameter).changes);
        this.#tally.willChange(-edit.count);
      },
      written: (): void => void (this.#tally.size -= edit.count),
    };
    return edit;
  }
}

function readRow(row: Record<string, unknown>): StoredPendingReport {
  return {
    seq: row.seq as number,
    foreignId: row.foreign_id as string,
    operator: row.operator as string,
    subject: decodeItem<ReportSubject>(row.subject as string),
  };
}
