// Writing many rows with few statements. Running a statement costs more than the row that it writes.
import type { DatabaseSync, SQLInputValue, StatementSync } from "node:sqlite";

const ROWS_AT_ONCE = [16, 4, 1];
const NONE: SQLInputValue[] = [];

/** Gives a function that inserts whole rows of `width` columns. */
export function bulkInsert(db: DatabaseSync, table: string, width: number): (rows: SQLInputValue[][]) => void {
  const row = `(${Array(width).fill("?")})`;
  // OR FAIL spares SQLite a journal for undoing the statement: the whole transaction is undone anyway.
  const statements = ROWS_AT_ONCE.map((count) =>
    db.prepare(`INSERT OR FAIL INTO ${table} VALUES ${Array(count).fill(row)}`)
  );
  return (rows) => {
    let next = 0;
    ROWS_AT_ONCE.forEach((count, i) => {
      while (rows.length - next >= count) {
        statements[i].run(...NONE.concat(...rows.slice(next, next += count)));
      }
    });
  };
}

/** Gives a function that deletes rows by their `seq`. Most are neighbours, which go together. */
export function bulkDelete(db: DatabaseSync, table: string): (seqs: number[]) => void {
  const statement: StatementSync = db.prepare(`DELETE FROM ${table} WHERE seq BETWEEN ? AND ?`);
  return (seqs) => {
    seqs.sort((a, b) => a - b);
    for (let first = 0, last = 0; first < seqs.length; first = ++last) {
      while (seqs[last + 1] === seqs[last] + 1) last++;
      statement.run(seqs[first], seqs[last]);
    }
  };
}
