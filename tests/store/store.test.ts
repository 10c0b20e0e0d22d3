import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import * as fc from "fast-check";
import { parseConfig } from "../../src/config/load.ts";
import { storeLocation } from "../../src/store/location.ts";
import { openSqliteStore } from "../../src/store/sqlite/open.ts";
import { LARGE } from "../../src/store/sqlite/tally.ts";
import { SEEDED, tempFolder } from "../support/basics.ts";
import { recordingLog } from "../support/session.ts";
import { storeContract } from "./contract.ts";

function open(location = undefined) {
  const log = recordingLog(), store = openSqliteStore(location, log);
  return Object.assign(store, { log, [Symbol.asyncDispose]: store.close });
}

Deno.test("the SQLite store keeps the contract", async (context) => {
  using folder = tempFolder();
  await storeContract(context, (name, log) => openSqliteStore(`${folder.path}/${name}`, log));
});

Deno.test("the store's folder is made, and only its owner may read it", async () => {
  using folder = tempFolder();
  await using store = open(`${folder.path}/deep/store.sqlite`);
  assert.equal(Deno.statSync(store.location).mode & 0o077, 0);
});

Deno.test("a queue gives each job once, by priority and then age, however long it is and whatever is put back", async () => {
  const step = fc.oneof(
    fc.record({ add: fc.integer({ min: 1, max: 1500 }), priority: fc.nat(1) }),
    fc.record({ take: fc.integer({ min: 1, max: 700 }), then: fc.constantFrom("remove", "putBack", "requeue") }),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 8 }), async (steps) => {
      await using store = open();
      const queue = store.outgoing, waiting = [];
      let count = 0;
      for (const { add, priority, take, then } of [...steps, { take: Infinity, then: "remove" }]) {
        const added = Array.from({ length: add ?? 0 }, () => ({ number: count++, priority }));
        await store.commit(added.map((item) => queue.add(item, { lane: "a", priority })));
        waiting.push(...added);
        waiting.sort((a, b) => b.priority - a.priority || a.number - b.number);

        const jobs = [];
        for (let job; jobs.length < take && (job = queue.take("a"));) jobs.push(job);
        assert.deepEqual(jobs.map((job) => job.item.number), waiting.slice(0, take ?? 0).map((item) => item.number));
        if (then === "putBack") jobs.forEach((job) => queue.putBack(job));
        else await store.commit(jobs.map((job) => queue[then](job)));
        if (then === "remove") waiting.splice(0, take);
        assert.equal(queue.size, waiting.length);
      }
    }),
    { ...SEEDED, numRuns: 30 },
  );
});

Deno.test("the size of a large table is kept exactly, through a failed transaction and a shrinking", async () => {
  using folder = tempFolder();
  const location = `${folder.path}/store`, many = (edit) => Array.from({ length: LARGE + 1 }, (_, n) => edit(n));
  async function changed(change) {
    await using store = open(location);
    const sizes = [store.outgoing.size, store.pending.size];
    await change(store);
    return sizes;
  }
  await changed((store) =>
    store.commit([
      ...many(() => store.outgoing.add({}, { lane: "a" })),
      ...many((n) => store.pending.add({ operator: "op", foreignId: `${n}`, subject: {} })),
    ])
  );
  const takeOne = ({ outgoing }) => outgoing.remove(outgoing.take("a")), fault = { write: () => assert.fail() };
  const sizes = [
    await changed((store) => assert.rejects(store.commit([takeOne(store), fault]))),
    await changed((store) => store.commit([takeOne(store)])),
    await changed((store) => store.commit([takeOne(store)]).then(() => store.pending.expire(0))),
    await changed(() => {}),
  ];
  assert.deepEqual(sizes, [[LARGE + 1, LARGE + 1], [LARGE + 1, LARGE + 1], [LARGE, LARGE + 1], [LARGE - 1, 0]]);
});

Deno.test("a file that is not our store, or is in a later format, or is in use, is refused and left alone", async () => {
  using folder = tempFolder();
  const [foreign, later, used] = ["foreign", "later", "used"].map((name) => `${folder.path}/${name}`);
  await open(later).close();
  for (const [file, sql] of [[foreign, "CREATE TABLE t (a)"], [later, "PRAGMA user_version = 99"]]) {
    using db = new DatabaseSync(file);
    db.exec(sql);
  }
  await using _ = open(used);
  for (const [file, reason] of [[foreign, /other program/], [later, /format 99/]]) {
    const before = Deno.readFileSync(file);
    assert.throws(() => open(file), reason);
    assert.deepEqual(Deno.readFileSync(file), before);
  }
  assert.throws(() => open(used), /another process is using it/);
});

Deno.test("store-location places the store beside Kannel's own file, or inside its folder", () => {
  using folder = tempFolder();
  const place = (lines) =>
    storeLocation(parseConfig(`group = core\nadmin-port = 1\nadmin-password = x\n${lines}`).config.core);
  assert.equal(place("store-location = /s/kannel.store"), "/s/kannel.store.sqlite");
  assert.equal(place("store-file = /s/old"), "/s/old.sqlite");
  assert.equal(place("store-type = spool\nstore-location = /s"), "/s/kannel.sqlite");
  assert.equal(place(`store-location = ${folder.path}`), `${folder.path}/kannel.sqlite`);
  assert.equal(place("dlr-storage = spool\ndlr-spool = /d"), "/d/kannel.sqlite");
  assert.equal(place(""), undefined);
});
