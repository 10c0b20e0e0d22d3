// A damaged store is copied aside as it is. A new one takes its place, with every row that can still be read.
import { dirname } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { DecodeError } from "../../protocols/bytes.ts";
import { decodeItem } from "../item-codec.ts";
import { syncPath } from "./disk.ts";
import { migrate, NEW_FILE_SETTINGS, QUEUES } from "./schema.ts";

const SQLITE_IOERR = 10, SQLITE_CORRUPT = 11, SQLITE_FULL = 13, SQLITE_NOTADB = 26;
/** Checking a larger store would delay the start. Damage in one is found when it is reached. */
const CHECKED_UP_TO_BYTES = 16 * 1024 * 1024;
/** Past a bad page, rows are tried one by one this many times, and then in growing strides. */
const PATIENCE = 5000;

export function isDamage(error: unknown): boolean {
  const code = ((error as { errcode?: number }).errcode ?? 0) & 0xff;
  return error instanceof DecodeError || code === SQLITE_CORRUPT || code === SQLITE_NOTADB;
}

const sizeOf = (path: string): number | undefined => {
  try {
    return Deno.statSync(path).size;
  } catch {
    return undefined;
  }
};

/** For damage that is found while running: the next opening deals with it. */
export function markDamaged(location: string, reason: string): void {
  Deno.writeTextFileSync(`${location}.damaged`, reason);
}

/** Call before SQLite opens it, which would delete a log that has no database. Throws DecodeError. */
export function checkFiles(location: string): void {
  if (!sizeOf(location) && sizeOf(`${location}-wal`)) throw new DecodeError("it is empty, but its log is not");
}

/** Throws an error for which `isDamage` holds. */
export function checkContent(db: DatabaseSync, location: string): void {
  if (sizeOf(`${location}.damaged`) !== undefined) throw new DecodeError(Deno.readTextFileSync(`${location}.damaged`));
  if (sizeOf(location)! > CHECKED_UP_TO_BYTES) return;
  const verdict = db.prepare("PRAGMA quick_check(1)").get()!.quick_check as string;
  if (verdict !== "ok") throw new DecodeError(verdict.replace(/\*\*\*.*\n/, ""));
}

/** Call before the database is closed, since closing writes to it. Gives the copy's path. */
export function copyAside(location: string): string {
  let number = 1;
  while (sizeOf(`${location}.damaged-${number}`) !== undefined) number++;
  const aside = `${location}.damaged-${number}`;
  // The database comes last and whole, since its name is what marks the number as used.
  for (const suffix of ["-wal", ""]) {
    if (sizeOf(location + suffix) === undefined) continue;
    try {
      Deno.copyFileSync(location + suffix, `${aside}.part`);
      syncPath(`${aside}.part`);
      Deno.renameSync(`${aside}.part`, aside + suffix);
    } finally {
      removeIfThere(`${aside}.part`);
    }
  }
  syncPath(dirname(location));
  return aside;
}

/** Call once there is a copy. Gives the number of messages and pending reports that were saved. */
export function replaceBySalvage(location: string): number {
  const fresh = `${location}.new`;
  for (const suffix of ["", "-journal"]) removeIfThere(fresh + suffix);
  Deno.writeFileSync(fresh, new Uint8Array(), { mode: 0o600 });
  let saved = 0;
  {
    using target = new DatabaseSync(fresh), source = new DatabaseSync(location);
    target.exec(NEW_FILE_SETTINGS);
    migrate(target);
    // With these, SQLite reads a file that is shorter than its header says. The first is missing from Deno's types.
    (source as DatabaseSync & { enableDefensive(on: boolean): void }).enableDefensive(false);
    attempt(() => source.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA writable_schema = ON"));
    target.exec("BEGIN");
    for (const table of [...QUEUES, "pending_reports", "parts"]) saved += copyRows(source, target, table);
    for (const table of ["notes", "clock", "orders", "history"]) copyRows(source, target, table);
    // What these waited for may be among the rows that are lost.
    for (const queue of QUEUES) {
      target.exec(`UPDATE ${queue} SET due = 0 WHERE due > 0 OR seq IN (SELECT min(seq) FROM ${queue} GROUP BY chain)`);
    }
    target.exec("COMMIT");
  }
  removeIfThere(`${location}-wal`);
  Deno.renameSync(fresh, location);
  removeIfThere(`${location}.damaged`);
  syncPath(dirname(location));
  return saved;
}

function copyRows(source: DatabaseSync, target: DatabaseSync, table: string): number {
  const columns = target.prepare(`PRAGMA table_info(${table})`).all().map(({ name }) => name as string);
  const insert = target.prepare(`REPLACE INTO ${table} (rowid, ${columns}) VALUES (?, ${columns.map(() => "?")})`);
  const next = attempt(() => source.prepare(`SELECT rowid AS place, * FROM ${table} WHERE rowid > ? ORDER BY rowid`));
  let copied = 0;
  for (let after = 0, failures = 0; next && after < Number.MAX_SAFE_INTEGER / 2;) {
    const row = attempt(() => next.get(after) ?? null);
    if (row === null) break;
    if (!row || (row.place as number) <= after) {
      after += 2 ** Math.max(0, ++failures - PATIENCE);
      continue;
    }
    [after, failures] = [row.place as number, 0];
    const isReadable = attempt(() => decodeItem(String(row.item ?? row.subject ?? "{}")));
    if (isReadable && attempt(() => insert.run(after, ...columns.map((name) => row[name])))) copied++;
  }
  return copied;
}

/** Undefined if it meets damage. Any other failure, such as a full disk, ends the salvage. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    const isSystemFault = [SQLITE_IOERR, SQLITE_FULL].includes(((error as { errcode?: number }).errcode ?? 0) & 0xff);
    if (isSystemFault) throw error;
  }
}

function removeIfThere(path: string): void {
  if (sizeOf(path) !== undefined) Deno.removeSync(path);
}
