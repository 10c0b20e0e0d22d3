// What a released format holds is all there in this one.
import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { tablesOf, WatchedRows } from "../../src/store/redis/rows.ts";
import { openNode } from "../cluster/support.ts";
import { until } from "../support/basics.ts";
import { scene } from "../support/gateway.ts";
import { startPostgres, testWithPostgres } from "../support/postgres.ts";
import { testWith } from "../support/programs.ts";
import { REDIS, startRedis } from "../support/redis.ts";
import { listed } from "./contract.ts";

function formatOne(location) {
  const db = new DatabaseSync(location);
  db.exec(Deno.readTextFileSync(new URL("formats/1.sql", import.meta.url)));
  return db;
}

async function assertAllIsThere(it, { core = "", groups = [] }) {
  const operator = await it.operator();
  await it.run({ core, groups: [operator.group(), ...groups] });
  await until(() => operator.texts().length === 2);
  assert.deepEqual(operator.texts(), ["first", "Два"]);
  await operator.deliver({ udh: Buffer.from([5, 0, 3, 7, 2, 2]), message: "two" }, { esm_class: 0x40 });
  assert.equal((await until(() => it.calls("/mo")[0])).text, "one, two");
  assert.match(await it.admin("store-status.txt"), /\[away\]|owed/);
  await operator.receipt("old1");
  await until(() => /Receive DLR .*\[FID:old1\]/.test(it.accessLog()));
  assert.equal(JSON.parse(await it.admin("messages.json?q=15550001")).messages[0].state, "received");
}

Deno.test("a SQLite store in format 1 opens whole, and gets a history", async () => {
  await using it = await scene();
  formatOne(`${it.folder}/store.sqlite`).close();
  await assertAllIsThere(it, {});
});

testWith(REDIS, "a Redis store in format 1 opens whole, and gets a history", async () => {
  await using redis = await startRedis();
  await using it = await scene();
  using db = formatOne(":memory:");
  const rows = new WatchedRows(db);
  for (const [place, table] of tablesOf(db).entries()) {
    for (const page of rows.pages(place)) await redis.cli("HSET", `kannel/${table}`, ...page.flat());
  }
  await redis.cli("HSET", "kannel/head", "format", "1", "store", "old", "generation", "1");
  await assertAllIsThere(it, { core: "store-type = redis", groups: [redis.group, "group = store-db\nid = db"] });
  assert.equal(await redis.cli("HGET", "kannel/head", "format"), "2");
});

testWithPostgres("a PostgreSQL store in format 1 opens whole, and gets a history", async () => {
  await using server = await startPostgres();
  {
    await using store = await openNode(server, "old", "a");
    await store.commit([store.outgoing.add({ id: "kept" }, { lane: "a" })]);
  }
  await server.psql("DROP TABLE old_history, old_orders; UPDATE old_format SET version = 1");
  await using store = await openNode(server, "old", "a");
  await store.commit([store.history.append("line"), store.orders.add("key", "1")]);
  assert.deepEqual((await listed(store.outgoing)).map((job) => job.item), [{ id: "kept" }]);
  assert.deepEqual([await Array.fromAsync(store.history.search("")), await store.orders.get("key")], [["line"], "1"]);
});
