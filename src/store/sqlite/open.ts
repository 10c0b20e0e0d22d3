// Opens the embedded store: one SQLite file in WAL mode, locked for this process alone.
import { dirname } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { describeError, type Log } from "../../io/log.ts";
import { type Store, StoreInUse } from "../store.ts";
import { checkContent, checkFiles, copyAside, isDamage, replaceBySalvage } from "./damage.ts";
import { checkFormat, migrate, NEW_FILE_SETTINGS, pragma } from "./schema.ts";
import { SqliteStore } from "./store.ts";

const SQLITE_BUSY = 5;
/** A log this long is emptied into the database. */
const LOG_BYTES = 8_000_000;

// With `synchronous = NORMAL`, SQLite syncs round each checkpoint but not at a commit. We sync the log ourselves
// after the commit, which gives what FULL gives without blocking the event loop.
const SETTINGS = `
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = NORMAL;
  PRAGMA temp_store = MEMORY;
  PRAGMA journal_size_limit = 16777216;`;

/** With no `location`, the store is in memory. A damaged one is set aside, and what can be read of it is kept. */
export function openSqliteStore(location: string | undefined, log: Log): Store {
  try {
    if (location) createPrivateFile(location);
    const opened = tryToOpen(location && Deno.realPathSync(location), log);
    if (opened instanceof SqliteStore) return opened;
    const saved = replaceBySalvage(opened.file);
    log.error(
      `The store ${location} is damaged: ${opened.reason}. It is set aside as ${opened.aside}. ` +
        `A new one has the ${saved} messages and pending reports that could still be read; any others are missing.`,
    );
    return open(new DatabaseSync(opened.file), opened.file, log);
  } catch (cause) {
    const failure = `Cannot open the store ${location}`;
    if ((cause as { errcode?: number }).errcode === SQLITE_BUSY) {
      throw new StoreInUse(`${failure}: another process is using it`, { cause });
    }
    throw new Error(`${failure}: ${describeError(cause)}`, { cause });
  }
}

function tryToOpen(file: string | undefined, log: Log): SqliteStore | { file: string; aside: string; reason: string } {
  let db: DatabaseSync | undefined;
  try {
    if (file) checkFiles(file);
    db = new DatabaseSync(file ?? ":memory:");
    return open(db, file, log);
  } catch (error) {
    using _ = db;
    if (!file || !isDamage(error)) throw error;
    return { file, aside: copyAside(file), reason: describeError(error) };
  }
}

function open(db: DatabaseSync, file: string | undefined, log: Log): SqliteStore {
  db.exec("PRAGMA locking_mode = EXCLUSIVE");
  const isNew = checkFormat(db) === 0;
  if (file) checkContent(db, file);
  // Setting these is a write even where it changes nothing, and a store must open on a full disk.
  if (isNew) db.exec(NEW_FILE_SETTINGS);
  db.exec(`${SETTINGS} PRAGMA wal_autocheckpoint = ${Math.floor(LOG_BYTES / pragma(db, "page_size"))}`);
  migrate(db);
  return new SqliteStore(db, file, log);
}

/** Messages hold one-time codes, so only we may read them. SQLite gives its log the same mode. */
function createPrivateFile(location: string): void {
  Deno.mkdirSync(dirname(location), { recursive: true, mode: 0o700 });
  try {
    Deno.openSync(location, { write: true, createNew: true, mode: 0o600 }).close();
  } catch (error) {
    if (!(error instanceof Deno.errors.AlreadyExists)) throw error;
  }
}
