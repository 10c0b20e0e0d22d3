// The store with a table behind it, while that table fails at the worst moments.
import assert from "node:assert/strict";
import { Peers } from "../../src/boxes/bearerbox/peers.ts";
import { ReceiptMatcher } from "../../src/boxes/bearerbox/receipts.ts";
import { Recorder } from "../../src/boxes/bearerbox/recorder.ts";
import { parseConfig } from "../../src/config/load.ts";
import { LinkNames } from "../../src/store/reports/link-names.ts";
import { withReportTable } from "../../src/store/reports/open.ts";
import { openSqlTable } from "../../src/store/reports/sql/open.ts";
import { openSqliteStore } from "../../src/store/sqlite/open.ts";
import { checkConfig } from "../../src/tools/check/main.ts";
import { sleep, until } from "../support/basics.ts";
import { testWith } from "../support/programs.ts";
import { recordingLog } from "../support/session.ts";
import { configText, ddlOf, sqliteFile, targetOf } from "./databases.ts";

const LINKS = parseConfig(`group = core

group = smsc\nsmsc = loopback\nsmsc-id = Op

group = smsc\nsmsc = at\nsmsc-id = Modem\ndevice = /dev/ttyX`).config.smsc;

const report = (foreignId, operator = "op", fields = {}) => ({
  operator,
  foreignId,
  subject: { id: crypto.randomUUID(), from: "4444", to: "15550001", dlrMask: 11, dlrUrl: `u${foreignId}`, ...fields },
});

/** `it.around` gets each call of the table, and may fail before or after making it. */
function testWithTable(name, test) {
  testWith(["sqlite3"], name, async () => {
    using database = sqliteFile();
    const target = targetOf("sqlite3", database.lines);
    await database.query(ddlOf(target).replace("`url` text", "`url` text CHECK (length(url) < 50)"));
    const it = {
      log: recordingLog(),
      around: (_name, call) => call(),
      query: database.query,
      holds: (count) => until(async () => await database.query("SELECT count(*) FROM dlr") === String(count)),
      add: (...reports) => it.store.record(reports.map((each) => it.store.pending.add(each))),
      find: (id) => until(() => it.store.pending.find(id).catch(() => undefined)),
      async reopen() {
        await it.store?.close();
        const real = await openSqlTable(target);
        const table = Object.fromEntries(
          ["insert", "find", "remove", "count", "flush"]
            .map((name) => [name, async (...args) => await it.around(name, () => real[name](...args))]),
        );
        it.inner = openSqliteStore(`${database.file}.store`, it.log);
        it.store = await withReportTable(
          it.inner,
          { ...table, close: () => real.close() },
          new LinkNames(LINKS),
          it.log,
        );
      },
      moved: () => until(() => it.inner.pending.size === 0),
    };
    await it.reopen();
    try {
      await test(it);
    } finally {
      await it.store.close();
    }
  });
}

const failing = (which) => (name, call) => !which || name === which ? Promise.reject(new Error("down")) : call();

testWithTable("a report is found exactly once at every moment of its move", async (it) => {
  it.around = async (_name, call) => (await sleep(3), await call().finally(() => sleep(3)));
  const pending = report("00AB");
  await it.add(pending);
  for (let looks = 0; it.inner.pending.size || looks++ < 3;) {
    assert.equal((await it.store.pending.find("00AB")).length, 1);
  }
  assert.deepEqual((await it.find("00AB")).map(({ subject }) => subject.id), [pending.subject.id]);
});

testWithTable("an insert whose answer is lost makes no second row", async (it) => {
  it.around = (name, call) => name === "insert" ? call().then(() => Promise.reject(new Error("cut"))) : call();
  await it.add(report("1"));
  await it.moved();
  await it.holds(1);
  await until(() => it.store.pending.size === 1);
});

testWithTable("a report that is removed during its move does not come back", async (it) => {
  await it.add(report("1"));
  const [found] = await it.find("1");
  it.around = async (name, call) => {
    if (name === "insert") await it.store.commit([it.store.pending.remove(found)]);
    return await call();
  };
  await it.add(report("2"));
  await it.moved();
  await until(async () => await it.query("SELECT ts FROM dlr") === "2");
  assert.deepEqual(await it.find("1"), []);
});

testWithTable("a removal that fails is honoured, and outlives a restart", async (it) => {
  await it.add(report("1"));
  await it.moved();
  it.around = failing("remove");
  await it.store.commit((await it.find("1")).map((found) => it.store.pending.remove(found)));
  await it.reopen();
  assert.deepEqual(await it.find("1"), []);
  await it.holds(1);
  it.around = (_name, call) => call();
  await it.holds(0);
});

testWithTable("a report that the table refuses is served from the store", async (it) => {
  await it.add(report("1", "op", { dlrUrl: "u".repeat(99) }), report("2"));
  await until(() => it.inner.pending.size === 1);
  await it.holds(1);
  assert.equal((await it.find("1"))[0].subject.dlrUrl.length, 99);
  assert.match(it.log.lines.join(), /report 1 does not fit the table/);
  await it.store.pending.expire(0);
  await it.holds(0);
  assert.deepEqual([await it.find("1"), it.store.pending.size], [[], 0]);
});

testWithTable("rows bear the smsc-id as written, and find their operator after a restart", async (it) => {
  const operators = ["op", "/dev/ttyX", "FAKE:10000"];
  await it.add(...operators.map((operator) => report("7", operator)));
  await it.reopen();
  assert.equal(await it.query("SELECT smsc FROM dlr ORDER BY rowid"), "Op\nModem\nFAKE:10000");
  const found = (await it.find("7")).map(({ operator }) => operator);
  for (const operator of operators) assert.equal(found.filter((each) => each === operator).length, 1);
});

testWithTable("lookups share a query", async (it) => {
  await it.add(...Array.from({ length: 50 }, (_, index) => report(String(index))));
  await it.moved();
  let queries = 0;
  it.around = async (_name, call) => (queries++, await sleep(5), await call());
  const found = await Promise.all(Array.from({ length: 50 }, (_, index) => it.store.pending.find(String(index))));
  assert.deepEqual(found.map((each) => each.length), Array(50).fill(1));
  assert.ok(queries <= 3, `${queries} queries`);
});

testWithTable("in an outage a new receipt is turned away, and an acknowledged one waits", async (it) => {
  const { store } = it;
  await it.add(report("1"));
  await it.moved();
  let lookups = 0;
  it.around = (name, call) => (lookups += name === "find", failing()(name, call));
  await assert.rejects(store.pending.find("1"), /down/);

  const reported = [], reporter = { report: ({ dlrUrl }) => (reported.push(dlrUrl), []) };
  const recorder = new Recorder({ history: false }, store.history);
  const context = { store, recorder, log: it.log, links: { all: [] }, peers: new Peers(undefined) };
  const matcher = new ReceiptMatcher(context, reporter);
  await store.commit([store.receipts.add({ foreignId: "1", operators: ["op"], type: 1, text: "" }, { lane: "early" })]);
  await until(() => lookups > 1);
  assert.deepEqual([reported, store.receipts.size], [[], 1]);
  it.around = (_name, call) => call();
  await until(() => store.receipts.size === 0);
  matcher.stop();
  assert.deepEqual(reported, ["u1"]);
});

Deno.test("kannel check names a group that dlr-storage or store-type lacks", async () => {
  const errorsOf = async (text) =>
    (await checkConfig("k.conf", text)).errors.filter((error) => /dlr|store-/.test(error)).join();
  for (const type of ["pgsql", "redis"]) assert.match(await errorsOf(`group = core\nstore-type = ${type}`), /store-db/);
  assert.match(await errorsOf("group = core\ndlr-storage = mysql"), /needs a dlr-db group/);
  assert.match(await errorsOf(configText("redis", "id = other")), /a redis-connection with its id/);
  assert.equal(await errorsOf(configText("sqlite3", "database = d")), "");
});
