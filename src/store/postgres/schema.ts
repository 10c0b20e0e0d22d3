// The store's tables. Their version is the number of migrations that have run, and a released one is never changed.
// Texts from outside may be too long for an index, so their MD5 is indexed instead.
import type { Database } from "./database.ts";

// A job is ready while it has neither `owner` nor `due`. Its `line` is the digest of its queue and lane.
// A node's `lease` is null once its jobs have been freed. `fence` and `written` number its transactions: see lease.ts.
const MIGRATIONS = [
  `CREATE TABLE {jobs} (
    seq bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, queue text NOT NULL, lane text NOT NULL,
    line uuid GENERATED ALWAYS AS (md5(queue || lane)::uuid) STORED, priority int NOT NULL,
    failures int NOT NULL DEFAULT 0, chain text, expires float8, due timestamptz, owner text, item text NOT NULL
  ) WITH (autovacuum_vacuum_scale_factor = 0.05, autovacuum_vacuum_cost_delay = 0, vacuum_truncate = false);
  CREATE INDEX {jobs_ready} ON {jobs} (line, priority DESC, seq) WHERE owner IS NULL AND due IS NULL;
  CREATE INDEX {jobs_owner} ON {jobs} (owner) WHERE owner IS NOT NULL;
  CREATE INDEX {jobs_due} ON {jobs} (due) WHERE due IS NOT NULL;
  CREATE INDEX {jobs_chain} ON {jobs} (md5(queue || chain)) WHERE chain IS NOT NULL;
  CREATE INDEX {jobs_expires} ON {jobs} (expires) WHERE expires IS NOT NULL;
  CREATE TABLE {pending_reports} (
    seq bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, loose_id uuid NOT NULL, foreign_id text NOT NULL,
    operator text NOT NULL, created timestamptz NOT NULL DEFAULT now(), subject text NOT NULL
  );
  CREATE INDEX {pending_reports_id} ON {pending_reports} (loose_id);
  CREATE TABLE {parts} (
    key text NOT NULL, number int NOT NULL, created timestamptz NOT NULL DEFAULT clock_timestamp(), item text NOT NULL
  );
  CREATE UNIQUE INDEX {parts_key} ON {parts} (md5(key), number);
  CREATE INDEX {parts_created} ON {parts} (created);
  CREATE TABLE {notes} (name text PRIMARY KEY, value text NOT NULL);
  CREATE TABLE {locks} (key text PRIMARY KEY, owner text NOT NULL);
  CREATE TABLE {nodes} (
    name text PRIMARY KEY, session text NOT NULL, lease timestamptz, seen timestamptz NOT NULL DEFAULT now(),
    fence bigint NOT NULL DEFAULT 0, written bigint NOT NULL DEFAULT 0, profile text
  );
  CREATE FUNCTION {require}(holds boolean, complaint text) RETURNS void LANGUAGE plpgsql AS
    $$ BEGIN IF NOT holds THEN RAISE EXCEPTION '%', complaint; END IF; END $$;`,
  `CREATE TABLE {history} (
    position bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, created timestamptz NOT NULL DEFAULT now(),
    lines text NOT NULL
  );
  CREATE TABLE {orders} (key text PRIMARY KEY, created timestamptz NOT NULL DEFAULT now(), value text NOT NULL);
  CREATE INDEX {orders_created} ON {orders} (created);`,
];

/** Nodes that start together take turns. Rejects, and changes nothing, if this release cannot use the database. */
export function migrate(database: Database): Promise<void> {
  return database.transaction(async (query) => {
    await query("SET LOCAL lock_timeout = '30s'; SET LOCAL idle_in_transaction_session_timeout = '10s'");
    await query("SELECT pg_advisory_xact_lock(hashtext($1))", [database.spell("{format}")]);
    const [{ encoding, isNew }] = await query(
      `SELECT current_setting('server_encoding') AS encoding, to_regclass($1) IS NULL AS "isNew"`,
      [database.spell("{format}")],
    );
    if (encoding !== "UTF8") throw new Error(`the database's encoding is ${encoding}, and must be UTF8`);
    if (isNew) await query("CREATE TABLE {format} (version int PRIMARY KEY); INSERT INTO {format} VALUES (0)");
    const [{ version }] = await query("SELECT version FROM {format}");
    if (version > MIGRATIONS.length) {
      throw new Error(`a later release wrote it in format ${version}, and this one reads up to ${MIGRATIONS.length}`);
    }
    for (const migration of MIGRATIONS.slice(version)) {
      await query(`${migration} UPDATE {format} SET version = version + 1`);
    }
  });
}
