// The history, in SQLite. A row's position is the number of bytes up to its end, so sizes need no counting.
import type { DatabaseSync, StatementSync } from "node:sqlite";
import { type HistoryRow, LINES_IN_A_ROW, ROWS_IN_A_PAGE, searchBackwards, TRIMMED_SHARE } from "../history-search.ts";
import type { Edit, History, HistoryLimits } from "../store.ts";
import type { Batcher } from "./batcher.ts";
import type { Clock } from "./clock.ts";
import type { Disk } from "./disk.ts";

const STRETCH_BYTES = 1024 * 1024;
/** What SQLite adds to a row, roughly. */
const ROW_BYTES = 24;

const FIRST = "(SELECT min(position) FROM history)", LAST = "(SELECT max(position) FROM history)";

interface Bounds {
  first: number | null;
  last: number | null;
  created: number | null;
}

export class SqliteHistory implements History {
  readonly #sql: Record<"insert" | "bounds" | "page" | "firstAfter" | "dropOldest" | "dropUpTo", StatementSync>;

  constructor(
    db: DatabaseSync,
    private readonly batcher: Batcher,
    private readonly clock: Clock,
    private readonly disk: Disk | undefined,
  ) {
    this.#sql = {
      insert: db.prepare(
        `INSERT INTO history VALUES (coalesce(${LAST}, 0) + octet_length($lines) + ${ROW_BYTES}, $created, $lines)`,
      ),
      bounds: db.prepare(
        `SELECT ${FIRST} AS first, ${LAST} AS last, (SELECT created FROM history WHERE position = ${FIRST}) AS created`,
      ),
      page: db.prepare(`SELECT position, lines FROM history WHERE instr(lines, ?) AND position BETWEEN ? AND ?
        ORDER BY position DESC LIMIT ${ROWS_IN_A_PAGE}`),
      firstAfter: db.prepare(`SELECT position FROM history WHERE created > ? AND position <= ? ORDER BY 1 LIMIT 1`),
      dropOldest: db.prepare(`DELETE FROM history WHERE position <= ${FIRST} + ?`),
      dropUpTo: db.prepare("DELETE FROM history WHERE position <= ?"),
    };
  }

  append(line: string): Edit {
    return { write: () => this.batcher.gather(this.#insert, line) };
  }

  search(text: string): AsyncIterable<string> {
    const { batcher } = this, { page } = this.#sql;
    return searchBackwards({
      stretch: STRETCH_BYTES,
      bounds: () => batcher.read(() => this.#bounds()),
      page: (...values) => batcher.read(() => page.all(...values) as unknown as HistoryRow[]),
    }, text);
  }

  async trim({ ageMs, bytes }: HistoryLimits): Promise<void> {
    const { first, last, created } = this.#bounds(), now = this.clock.now();
    if (first === null || last === null || last - first < bytes && now - created! < ageMs) return;
    const tooMuch = last - bytes * TRIMMED_SHARE;
    for (let reach = first; reach <= last; reach += STRETCH_BYTES) {
      const end = Math.min(last, reach + STRETCH_BYTES);
      const young = this.#sql.firstAfter.get(now - ageMs * TRIMMED_SHARE, end)?.position as number | undefined;
      const upTo = Math.min(end, Math.max(tooMuch, (young ?? Infinity) - 1));
      await this.batcher.record([{ write: () => void this.#sql.dropUpTo.run(upTo) }]);
      if (upTo < end || this.batcher.isStuck) return;
    }
  }

  #bounds(): Bounds {
    return this.#sql.bounds.get() as unknown as Bounds;
  }

  readonly #insert = (gathered: string[]): void => {
    for (let at = 0; at < gathered.length; at += LINES_IN_A_ROW) {
      const lines = gathered.slice(at, at + LINES_IN_A_ROW).join("\n");
      // The last room on a disk is for messages.
      if (this.disk?.isCramped) this.#sql.dropOldest.run(lines.length);
      this.#sql.insert.run({ lines, created: this.clock.now() });
    }
  };
}
