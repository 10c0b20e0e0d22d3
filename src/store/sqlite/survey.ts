// Questions that take reading a whole queue. They go a stretch at a time, so that other work goes on meanwhile.
import type { DatabaseSync, StatementSync } from "node:sqlite";
import { decodeItem, idMark } from "../item-codec.ts";
import type { LaneSummary } from "../store.ts";
import type { Batcher } from "./batcher.ts";

const STRETCH_ROWS = 10_000;

export class Survey {
  readonly #sql: Record<"end" | "find" | "lanes", StatementSync>;

  constructor(db: DatabaseSync, table: string, private readonly batcher: Batcher) {
    const stretch = `FROM ${table} WHERE seq > ? AND seq <= ?`;
    this.#sql = {
      end: db.prepare(`SELECT seq FROM ${table} WHERE seq > ? ORDER BY seq LIMIT 1 OFFSET ${STRETCH_ROWS}`),
      find: db.prepare(`SELECT * ${stretch} AND instr(item, ?) LIMIT 1`),
      // Beside min(), SQLite gives the other columns of that same row.
      lanes: db.prepare(`SELECT lane, count(*) AS size, min(seq), item ${stretch} GROUP BY lane`),
    };
  }

  async rowOf(id: string): Promise<object | undefined> {
    for await (const row of this.#eachStretch(this.#sql.find, idMark(id))) return row;
  }

  async lanes<Item>(): Promise<LaneSummary<Item>[]> {
    const lanes = new Map<string, LaneSummary<Item>>();
    for await (const row of this.#eachStretch(this.#sql.lanes)) {
      const { lane, size, item } = row as { lane: string; size: number; item: string };
      lanes.getOrInsertComputed(lane, () => ({ lane, size: 0, oldest: decodeItem<Item>(item) })).size += size;
    }
    return [...lanes.values()];
  }

  async *#eachStretch(query: StatementSync, ...values: string[]): AsyncIterable<object> {
    for (let after = 0; after < Number.MAX_SAFE_INTEGER;) {
      yield* await this.batcher.read(() => {
        const start = after;
        after = this.#sql.end.get(start)?.seq as number | undefined ?? Number.MAX_SAFE_INTEGER;
        return query.all(start, after, ...values);
      });
    }
  }
}
