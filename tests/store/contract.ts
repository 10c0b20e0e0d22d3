// What every store must do. A shared store hands out jobs a moment after they are asked for, so taking is polled.
import assert from "node:assert/strict";
import { hex, sleep, until } from "../support/basics.ts";
import { outgoing, recordingLog } from "../support/session.ts";

export async function takeSome(queue, lane, count) {
  const jobs = [];
  await until(() => {
    for (let job; jobs.length < count && (job = queue.take(lane));) jobs.push(job);
    return jobs.length === count;
  }, `${count} jobs`);
  return jobs;
}

export const listed = async (queue) => (await Array.fromAsync(queue.list())).flat();

/** Also what is asked for now would have come. */
async function assertNothingToTake(store, queue, lane) {
  queue.peek(lane);
  await store.commit([]);
  assert.equal(queue.take(lane), undefined);
}

const CASES = {
  async "what was committed is there after reopening, bytes and half surrogate pairs included"(open) {
    const odd = `\0é'"{x},\\${crypto.getRandomValues(new Uint8Array(4000)).toHex()}`;
    const messages = [
      outgoing({ body: { coding: "binary", data: hex("00ff80") }, udh: hex("0605040b8423f0") }),
      outgoing({ body: { coding: "ucs2", text: "A\ud83d\0" }, dlrMask: 3 }),
    ];
    {
      await using store = await open();
      await store.commit([
        ...messages.map((message) => store.outgoing.add(message, { lane: "a" })),
        store.inbound.add({}, { lane: odd.slice(1), chain: odd }),
        store.pending.add({ operator: "op", foreignId: "00Ab", subject: { id: "x" } }),
        store.pending.add({ operator: odd, foreignId: odd, subject: {} }),
        store.parts.add(odd, 2, messages[1]),
        store.notes.set("note", "first"),
        store.notes.set("note", "second"),
      ]);
    }
    await using store = await open();
    assert.deepEqual([store.outgoing.size, store.pending.size, store.parts.size], [2, 2, 1]);
    assert.deepEqual(store.outgoing.readyLanes(), ["a"]);
    assert.deepEqual((await takeSome(store.outgoing, "a", 2)).map((job) => job.item), messages);
    assert.equal((await listed(store.inbound)).length, 1);
    assert.deepEqual((await store.pending.find("aB")).map((each) => each.foreignId), ["00Ab"]);
    assert.equal((await store.pending.find(odd)).length, 1);
    assert.deepEqual(await store.parts.find(odd), new Map([[2, messages[1]]]));
    assert.deepEqual([await store.notes.get("note"), await store.notes.get("other")], ["second", undefined]);
  },

  async "a backlog is given once, by priority and then age, and what is put back keeps its place"(open) {
    await using store = await open();
    const queue = store.outgoing, items = Array.from({ length: 1500 }, (_, n) => ({ n, priority: n % 3 }));
    await store.commit(items.map((item) => queue.add(item, { lane: "a", priority: item.priority })));
    for (const job of await takeSome(queue, "a", 5)) queue.putBack(job);
    const jobs = await takeSome(queue, "a", items.length);
    assert.deepEqual(jobs.map((job) => job.item), items.toSorted((a, b) => b.priority - a.priority));
    await store.commit(jobs.map((job) => queue.remove(job)));
    assert.deepEqual(await listed(queue), []);
    await until(() => queue.size === 0);
  },

  async "a postponed job comes back with its failures counted, also after a restart"(open) {
    {
      await using store = await open();
      await store.commit([store.outgoing.add(outgoing(), { lane: "a" })]);
      const [job] = await takeSome(store.outgoing, "a", 1);
      await store.commit([store.outgoing.requeue({ ...job, lane: "b", failures: 1 }, 300)]);
      assert.equal(store.outgoing.take("b"), undefined);
    }
    await using store = await open();
    assert.equal((await until(() => store.outgoing.take("b"))).failures, 1);
  },

  async "a job waits for the one before it in its chain, even while that is postponed"(open) {
    await using store = await open();
    const queue = store.inbound, add = (name, chain) => queue.add({ name }, { lane: "a", chain });
    await store.commit([add("first", "x"), add("second", "x"), add("third", "x"), add("other", "y")]);
    const [first, other] = await takeSome(queue, "a", 2);
    assert.deepEqual([first.item.name, other.item.name], ["first", "other"]);
    await store.commit([queue.requeue(first, 20)]);
    for (const name of ["first", "second", "third"]) {
      const [job] = await takeSome(queue, "a", 1);
      assert.equal(job.item.name, name);
      await assertNothingToTake(store, queue, "a");
      await store.commit([queue.remove(job)]);
    }
  },

  async "a job that has expired or been claimed is given to nobody else"(open) {
    await using store = await open();
    const queue = store.outgoing;
    await store.commit([1000, 3000].map((expires) => queue.add({ expires }, { lane: "a", expires })));
    assert.equal((await until(() => queue.takeExpired(2000)[0])).item.expires, 1000);
    const [expired, other] = await listed(queue);
    assert.equal(await queue.claim(expired), false);
    assert.equal(await queue.claim(other), true);
    assert.equal(await queue.claim(other), false);
    await assertNothingToTake(store, queue, "a");
  },

  async "a failed transaction changes nothing; a record is written once writing works again"(open) {
    await using store = await open();
    let broken = true;
    const fault = { write: () => assert.ok(!broken, "disk full") };
    const recording = store.record([store.outgoing.add(outgoing({ to: "recorded" }), { lane: "a" }), fault]);
    await assert.rejects(store.commit([store.outgoing.add(outgoing({ to: "refused" }), { lane: "a" })]), /disk full/);
    assert.equal(store.outgoing.size, 0);
    assert.match(store.log.lines.join(), /Cannot write to the store/);
    broken = false;
    await recording;
    assert.deepEqual((await listed(store.outgoing)).map((job) => job.item.to), ["recorded"]);
  },

  async "pending reports are found newest first, and only those that are old enough expire"(open) {
    await using store = await open();
    store.record(["1", "01", "2"].map((foreignId) => store.pending.add({ operator: "op", foreignId, subject: {} })));
    const found = await store.pending.find("1");
    assert.deepEqual(found.map((each) => each.foreignId), ["01", "1"]);
    await store.commit([store.pending.remove(found[0])]);
    assert.equal(await store.pending.expire(60_000), 0);
    assert.equal(await until(() => store.pending.expire(1)), 2);
    await until(() => store.pending.size === 0);
  },

  async "parts are found by their key and by their age, and are removed together"(open) {
    await using store = await open();
    const { parts } = store;
    await store.commit([parts.add("a", 2, { n: 2 }), parts.add("a", 1, { n: 1 }), parts.add("b", 1, {})]);
    assert.deepEqual([...(await parts.find("a")).keys()], [1, 2]);
    await sleep(5);
    assert.deepEqual([await parts.olderThan(60_000), await parts.olderThan(1)], [[], ["a", "b"]]);
    await store.commit([parts.removeAll("a"), parts.add("a", 2, { n: 3 })]);
    assert.deepEqual(await parts.find("a"), new Map([[2, { n: 3 }]]));
  },

  async "a job is found by its id, and lanes are counted, wherever they are in a long queue"(open) {
    await using store = await open();
    const queue = store.outgoing, decoy = { id: "decoy", text: '"id":"m10400"' };
    const items = Array.from({ length: 10_500 }, (_, n) => n ? { id: `m${n}` } : decoy);
    await store.commit(items.map((item, n) => queue.add(item, { lane: n % 3 ? "a" : "b" })));
    await store.commit([queue.requeue((await takeSome(queue, "a", 1))[0], 60_000)]);
    assert.deepEqual([(await queue.find("m10400")).item, await queue.find("m")], [{ id: "m10400" }, undefined]);
    assert.deepEqual((await queue.lanes()).toSorted((a, b) => a.size - b.size), [
      { lane: "b", size: 3500, oldest: decoy },
      { lane: "a", size: 7000, oldest: { id: "m1" } },
    ]);
  },

  async "the history gives the lines that hold a text, newest first, and loses its oldest to each limit"(open) {
    const lines = Array.from({ length: 15_000 }, (_, n) => `é${n % 7} #${n}# ${"x".repeat(200)}`);
    {
      await using store = await open();
      for (let n = 0; n < lines.length; n += 300) {
        await store.commit(lines.slice(n, n + 300).map((line) => store.history.append(line)));
      }
    }
    await using store = await open();
    const search = (text) => Array.fromAsync(store.history.search(text)), ageMs = 60_000;
    assert.deepEqual(await search("é3"), lines.filter((_, n) => n % 7 === 3).reverse());
    assert.deepEqual([await search("#0#"), await search("%"), await search("_")], [[lines[0]], [], []]);

    await store.history.trim({ ageMs, bytes: 1_000_000 });
    const kept = await search(""), bytes = kept.join("\n").length;
    assert.deepEqual(kept, lines.slice(-kept.length).reverse());
    assert.ok(bytes > 800_000 && bytes <= 1_000_000, `${bytes} bytes`);
    await sleep(20);
    await store.history.trim({ ageMs: 10, bytes: 1_000_000 });
    assert.deepEqual(await search(""), []);

    await store.commit([store.history.append("last")]);
    await store.history.trim({ ageMs, bytes: 0 });
    assert.deepEqual(await search(""), []);
  },

  async "an order is remembered until it is too old"(open) {
    await using store = await open();
    store.record([store.orders.add("a", '"é"')]);
    assert.deepEqual([await store.orders.get("a"), await store.orders.get("b")], ['"é"', undefined]);
    await store.orders.expire(60_000);
    assert.equal(await store.orders.get("a"), '"é"');
    await sleep(5);
    await store.orders.expire(1);
    assert.equal(await store.orders.get("a"), undefined);
  },
};

/** `openNamed` gives the same store for the same name. */
export async function storeContract(context, openNamed) {
  for (const [index, [name, run]] of Object.entries(CASES).entries()) {
    await context.step(name, () =>
      run(async () => {
        const log = recordingLog(), store = await openNamed(`store${index}`, log);
        return Object.assign(store, { log, [Symbol.asyncDispose]: store.close });
      }));
  }
}
