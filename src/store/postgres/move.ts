// Moves a SQLite store into PostgreSQL. The file is first renamed to "moving", so that no gateway sends from it again;
// then one transaction copies it and notes that it has; then it is renamed to "moved". A second run finishes a first.
import { basename, dirname } from "node:path";
import { DatabaseSync } from "node:sqlite";
import type { Log } from "../../io/log.ts";
import { Clock } from "../sqlite/clock.ts";
import { openSqliteStore } from "../sqlite/open.ts";
import { pragma, QUEUES } from "../sqlite/schema.ts";
import { operatorOnNode } from "../store.ts";
import { Database, type Place, type Row, toText } from "./database.ts";
import { migrate } from "./schema.ts";

const PAGE = 2000;
const MOVING = ".moving-", MOVED = ".moved-";

type Query = (text: string, values?: unknown[]) => Promise<Row[]>;

const ADD_JOBS = `INSERT INTO {jobs} (queue, lane, priority, failures, chain, expires, item, due)
  SELECT queue, lane, priority, failures, chain, expires, item, now() + wait * interval '1 ms'
  FROM unnest($1::text[], $2::text[], $3::int[], $4::int[], $5::text[], $6::float8[], $7::text[], $8::float8[])
    AS old (queue, lane, priority, failures, chain, expires, item, wait)`;
const ADD_PENDING = `INSERT INTO {pending_reports} (loose_id, foreign_id, operator, subject, created)
  SELECT md5(loose_id)::uuid, foreign_id, operator, subject, now() - age * interval '1 ms'
  FROM unnest($1::text[], $2::text[], $3::text[], $4::text[], $5::float8[])
    AS old (loose_id, foreign_id, operator, subject, age)`;
const ADD_PARTS = `INSERT INTO {parts} (key, number, item, created)
  SELECT key, number, item, now() - age * interval '1 ms'
  FROM unnest($1::text[], $2::int[], $3::text[], $4::float8[]) AS old (key, number, item, age) ON CONFLICT DO NOTHING`;
const ADD_ORDERS = `INSERT INTO {orders} (key, value, created) SELECT key, value, now() - age * interval '1 ms'
  FROM unnest($1::text[], $2::text[], $3::float8[]) AS old (key, value, age) ON CONFLICT DO NOTHING`;
const ADD_HISTORY = `INSERT INTO {history} (lines, created) SELECT lines, now() - age * interval '1 ms'
  FROM unnest($1::text[], $2::float8[]) AS old (lines, age)`;
const ADD_NOTES = "INSERT INTO {notes} SELECT * FROM unnest($1::text[], $2::text[]) ON CONFLICT DO NOTHING RETURNING 1";

/** Gives a line about each file. `node` is the one that has the store's modems from now on. */
export async function* moveIntoPostgres(location: string, place: Place, node: string, log: Log): AsyncIterable<string> {
  const database = new Database(place, "kannel store move");
  using _ = { [Symbol.dispose]: () => database.close() };
  await migrate(database);
  if (namesBeside(location).includes(basename(location))) await setAside(location, log);

  const start = basename(location) + MOVING;
  const ids = namesBeside(location).filter((name) => name.startsWith(start)).map((name) => name.slice(start.length))
    .filter((id) => /^[\da-f-]{36}$/.test(id));
  if (!ids.length) throw new Error(`There is no store at ${location}.`);
  for (const id of ids) {
    const count = await database.transaction(async (query) => {
      const isNew = (await query(ADD_NOTES, [[toText(`moved ${id}`)], [toText(location)]])).length > 0;
      return isNew ? await copy(location + MOVING + id, node, query) : undefined;
    });
    rename(location + MOVING + id, location + MOVED + id);
    const outcome = count === undefined ? "It had been moved already" : `Moved ${count} messages and pending reports`;
    yield `${outcome}. The original is kept as ${location + MOVED + id}.\n`;
  }
}

const namesBeside = (file: string): string[] => Array.from(Deno.readDirSync(dirname(file)), ({ name }) => name);

async function setAside(location: string, log: Log): Promise<void> {
  // This refuses a store that is in use, and mends one that is damaged.
  await openSqliteStore(location, log).close();
  using db = new DatabaseSync(location);
  // Leaves all in the one file, and locked.
  db.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = DELETE; BEGIN EXCLUSIVE");
  rename(location, location + MOVING + crypto.randomUUID());
}

function rename(from: string, to: string): void {
  Deno.renameSync(from, to);
  using folder = Deno.openSync(dirname(to));
  folder.syncSync();
}

async function copy(file: string, node: string, query: Query): Promise<number> {
  using db = new DatabaseSync(file, { readOnly: true });
  const clock = new Clock(db), now = clock.now(), jumped = clock.jumped();
  async function copyTable(table: string, insert: string, convert: (row: Row) => unknown[]): Promise<number> {
    const select = db.prepare(`SELECT rowid AS at, * FROM ${table} WHERE rowid > ? ORDER BY rowid LIMIT ${PAGE}`);
    let count = 0;
    for (let page: Row[], after = 0; (page = select.all(after)).length; after = page[page.length - 1].at) {
      const rows = page.map(convert);
      await query(insert, rows[0].map((_, column) => rows.map((row) => row[column])));
      count += rows.length;
    }
    return count;
  }

  let count = 0;
  for (const queue of QUEUES) {
    count += await copyTable(queue, ADD_JOBS, ({ lane, priority, failures, chain, expires, item, due }) => {
      const placement = [queue, toText(lane), priority, failures, chain === null ? null : toText(chain)];
      return [...placement, expires && expires + jumped, convertItem(item, jumped, node), due > now ? due - now : null];
    });
  }
  count += await copyTable("pending_reports", ADD_PENDING, (row) => {
    const texts = [row.loose_id, row.foreign_id, operatorOnNode(row.operator, node)].map(toText);
    return [...texts, row.subject, now - row.created];
  });
  count += await copyTable("parts", ADD_PARTS, ({ key, number, item, created }) => {
    const [operator, ...rest] = JSON.parse(key);
    return [toText(JSON.stringify([operatorOnNode(operator, node), ...rest])), number, item, now - created];
  });
  await copyTable("notes", ADD_NOTES, ({ name, value }) => [toText(name), toText(value)]);
  // A move that an earlier release began has set aside a store without these.
  if (pragma(db, "user_version") < 2) return count;
  await copyTable("orders", ADD_ORDERS, ({ key, value, created }) => [key, value, now - created]);
  await copyTable("history", ADD_HISTORY, ({ lines, created }) => [lines, now - created]);
  return count;
}

/** Deadlines get the old clock's jumps back, and a modem's name gets its node's. */
function convertItem(text: string, jumped: number, node: string): string {
  const item = JSON.parse(text);
  for (const deadline of ["validUntil", "deferredUntil"]) if (item[deadline] !== undefined) item[deadline] += jumped;
  if (item.progress) item.progress.operator = operatorOnNode(item.progress.operator, node);
  item.operators &&= item.operators.map((operator: string) => operatorOnNode(operator, node));
  return JSON.stringify(item);
}
