// The store's format. Its version is SQLite's `user_version`: the number of migrations that have run. A released
// migration is never changed; a new format is one more entry.
import type { DatabaseSync } from "node:sqlite";

/** "KNNL", in the file's header. */
const APPLICATION_ID = 0x4b4e4e4c;

/** A commit writes whole pages, however little of them has changed, so small ones spare the flash. */
export const NEW_FILE_SETTINGS = "PRAGMA page_size = 2048; PRAGMA auto_vacuum = INCREMENTAL";

export const QUEUES = ["outgoing", "inbound", "receipts"] as const;

// `due` is 0 for a ready job, -1 for one behind another in its chain, and otherwise a time on the store's clock.
const queueTable = (name: string): string => `
  CREATE TABLE ${name} (
    seq INTEGER PRIMARY KEY, lane TEXT NOT NULL, priority INTEGER NOT NULL, due INTEGER NOT NULL,
    failures INTEGER NOT NULL, chain TEXT, expires INTEGER, item TEXT NOT NULL
  );
  CREATE INDEX ${name}_ready ON ${name} (lane, priority) WHERE due = 0;
  CREATE INDEX ${name}_postponed ON ${name} (due) WHERE due > 0;
  CREATE INDEX ${name}_chain ON ${name} (chain) WHERE chain IS NOT NULL;
  CREATE INDEX ${name}_expires ON ${name} (expires) WHERE expires IS NOT NULL;`;

const MIGRATIONS = [
  `${QUEUES.map(queueTable).join("")}
  CREATE TABLE pending_reports (
    seq INTEGER PRIMARY KEY, loose_id TEXT NOT NULL, foreign_id TEXT NOT NULL, operator TEXT NOT NULL,
    created INTEGER NOT NULL, subject TEXT NOT NULL
  );
  CREATE INDEX pending_reports_id ON pending_reports (loose_id);
  CREATE TABLE parts (
    key TEXT NOT NULL, number INTEGER NOT NULL, created INTEGER NOT NULL, item TEXT NOT NULL, PRIMARY KEY (key, number)
  );
  CREATE TABLE notes (name TEXT PRIMARY KEY, value TEXT NOT NULL);
  CREATE TABLE clock (ms INTEGER NOT NULL, wall INTEGER NOT NULL, jumped INTEGER NOT NULL);
  INSERT INTO clock VALUES (0, 0, 0);`,
  `CREATE TABLE history (position INTEGER PRIMARY KEY, created INTEGER NOT NULL, lines TEXT NOT NULL);
  CREATE TABLE orders (key TEXT NOT NULL UNIQUE, created INTEGER NOT NULL, value TEXT NOT NULL);
  CREATE TABLE sizes (name TEXT NOT NULL UNIQUE, size INTEGER NOT NULL);`,
];

export const FORMAT = MIGRATIONS.length;

/** Gives its version. Throws, and changes nothing, if the database is not a store that this release can read. */
export function checkFormat(db: DatabaseSync): number {
  const isEmpty = !db.prepare("SELECT 1 FROM sqlite_schema").get();
  if (!isEmpty && pragma(db, "application_id") !== APPLICATION_ID) {
    throw new Error("it is some other program's database");
  }
  const version = pragma(db, "user_version");
  if (version > MIGRATIONS.length) {
    throw new Error(`a later release wrote it in format ${version}, and this one reads up to ${MIGRATIONS.length}`);
  }
  return version;
}

export function migrate(db: DatabaseSync, upTo: number = FORMAT): void {
  for (let version = pragma(db, "user_version"); version < upTo; version++) {
    db.exec(`BEGIN; ${MIGRATIONS[version]}
      PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${version + 1}; COMMIT`);
  }
}

export function pragma(db: DatabaseSync, name: string): number {
  return db.prepare(`PRAGMA ${name}`).get()![name] as number;
}

export function countRows(db: DatabaseSync, table: string): number {
  return db.prepare(`SELECT count(*) AS count FROM ${table}`).get()!.count as number;
}
