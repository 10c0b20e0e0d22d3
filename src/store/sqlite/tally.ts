// How many rows a table has. Counting a million would hold up the start, so the size of a large table is kept in the
// store. That of a small one is not, since it would be one more page to write for each message.
import type { DatabaseSync, StatementSync } from "node:sqlite";
import type { Batcher } from "./batcher.ts";
import { countRows } from "./schema.ts";

export const LARGE = 20_000;

export class Tally {
  size: number;
  readonly #keep: StatementSync;
  readonly #forget: StatementSync;

  constructor(db: DatabaseSync, private readonly table: string, private readonly batcher: Batcher) {
    const kept = db.prepare("SELECT size FROM sizes WHERE name = ?").get(table)?.size as number | undefined;
    this.size = kept ?? countRows(db, table);
    this.#keep = db.prepare("INSERT INTO sizes VALUES (?, ?) ON CONFLICT DO UPDATE SET size = excluded.size");
    this.#forget = db.prepare("DELETE FROM sizes WHERE name = ?");
  }

  /** For an edit's `write`. Its `written` changes `size` likewise. */
  willChange(by: number): void {
    this.batcher.gather(this.#save, by);
  }

  readonly #save = (changes: number[]): void => {
    const size = changes.reduce((sum, change) => sum + change, this.size);
    if (size >= LARGE) this.#keep.run(this.table, size);
    else if (this.size >= LARGE) this.#forget.run(this.table);
  };
}
