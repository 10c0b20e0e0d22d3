// The orders that may be given again, in SQLite.
import type { DatabaseSync } from "node:sqlite";
import type { Orders } from "../store.ts";
import type { Batcher } from "./batcher.ts";
import type { Clock } from "./clock.ts";

export function sqliteOrders(db: DatabaseSync, batcher: Batcher, clock: Clock): Orders {
  const select = db.prepare("SELECT value FROM orders WHERE key = ?");
  const insert = db.prepare("INSERT OR REPLACE INTO orders VALUES (?, ?, ?)");
  // The oldest rows have the lowest rowids, so age needs no index.
  const oldest = db.prepare("SELECT created FROM orders ORDER BY rowid LIMIT 1");
  const remove = db.prepare(
    "DELETE FROM orders WHERE created <= ? AND rowid IN (SELECT rowid FROM orders ORDER BY rowid LIMIT 500)",
  );
  return {
    get: (key) => batcher.read(() => select.get(key)?.value as string | undefined),
    add: (key, value) => ({ write: () => void insert.run(key, clock.now(), value) }),
    async expire(ageMs) {
      const border = clock.now() - ageMs;
      while (!batcher.isStuck && (oldest.get()?.created as number ?? Infinity) <= border) {
        await batcher.record([{ write: () => void remove.run(border) }]);
      }
    },
  };
}
