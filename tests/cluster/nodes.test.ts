import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { apiClient } from "../api/client.ts";
import { sleep, until } from "../support/basics.ts";
import { scene } from "../support/gateway.ts";
import { startPostgres, testWithPostgres } from "../support/postgres.ts";
import { cableTo, startNode } from "./support.ts";

testWithPostgres("three nodes act as one gateway", async (context) => {
  await using server = await startPostgres();
  await using world = await scene();
  using cable = await cableTo(server);
  const held = [], answer = (pdu, peer) => peer.send(pdu.response({ message_id: `id${pdu.destination_addr}` }));
  const submit_sm = (pdu, peer) => pdu.short_message.message === "hold" ? held.push([pdu, peer]) : answer(pdu, peer);
  // One operator, with a bind from each of two nodes, and a slow link that only the third has.
  const [first, second, slow] = await Promise.all([1, 2, 3].map(() => world.operator({ submit_sm })));
  await using nodes = new AsyncDisposableStack();
  const [a, b, c] = await Promise.all([
    startNode(cable, "a", [first.group("op", "denied-prefix = 7\npreferred-prefix = 2;5")]),
    startNode(server, "b", [second.group("op", "denied-prefix = 7")]),
    startNode(server, "c", [slow.group("modem", "allowed-prefix-regex = ^7\nmax-pending-submits = 1")]),
  ].map(async (node) => nodes.use(await node)));
  const receivers = (operator) => operator.submits().map((pdu) => pdu.destination_addr);
  await until(async () => await server.psql(`SELECT count(*) FROM kannel_nodes WHERE profile ~ '"isUp":true'`) === "3");
  await sleep(1200);

  await context.step("an Idempotency-Key and a message's history hold across nodes", async () => {
    const [first, ...others] = [a, b, c].map((node) => apiClient(node.ports.sendsms, "u:p"));
    const post = (api) => api.post({ to: "79", text: "once" }, { "idempotency-key": "k" });
    await c.admin("suspend");
    const replies = await Promise.all([first, ...others, ...others].map(post)), { id } = replies[0].body;
    assert.deepEqual(replies.map(({ body }) => body.id), replies.map(() => id));
    assert.equal(await server.psql("SELECT count(*) FROM kannel_jobs"), "1");
    assert.equal((await others[0].cancel(id)).body.state, "cancelled");
    assert.deepEqual((await first.get(id)).body.timeline.map(({ event }) => event), ["accepted", "cancelled"]);
    await c.admin("resume");
    await sleep(1200);
  });

  await context.step("a link on one node serves all, and a preference holds across nodes", async () => {
    for (const [i, node] of [a, b, c].entries()) {
      for (const to of [`7${i}`, `2${i}`]) assert.match((await node.send(`to=${to}`)).body, /^0: Accepted/);
    }
    await until(() => slow.submits().length + first.submits().length === 6);
    assert.deepEqual([slow, first, second].map((each) => receivers(each).sort().join()), ["70,71,72", "20,21,22", ""]);
  });

  await context.step("a receipt may come to another node before the sender knows the id", async () => {
    await c.send(`to=29&text=hold&${world.reports(9)}`);
    await until(() => held.length);
    assert.equal((await second.receipt("id29")).command_status, 0);
    await sleep(2000);
    answer(...held.pop());
    await until(() => world.reported().length === 2);
    assert.deepEqual(world.reported(), ["8", "1"]);
  });

  await context.step("parts that come to different nodes at the same moment are joined once", async () => {
    const numbers = Array.from({ length: 40 }, (_, n) => n);
    const part = (n, number) => Buffer.concat([Buffer.from([5, 0, 3, n, 2, number]), Buffer.from(`${n}.${number};`)]);
    const deliver = (operator, bytes) => operator.deliver(bytes, { esm_class: 0x40, data_coding: 0 });
    await Promise.all(numbers.flatMap((n) => [deliver(first, part(n, 1)), deliver(second, part(n, 2))]));
    const texts = () => [a, b, c].flatMap((node) => node.calls("/mo")).map(({ text }) => text).sort();
    await until(() => texts().length >= numbers.length);
    assert.deepEqual(texts(), numbers.map((n) => `${n}.1;${n}.2;`).sort());
    assert.equal(await server.psql("SELECT count(*) FROM kannel_parts"), "0");
  });

  await context.step("a node that is cut off refuses work, is taken over within 15 s, and comes back", async () => {
    await b.send("to=51&text=hold");
    await until(() => held.length);
    cable.drops = "all";
    const cut = performance.now();
    await b.send("to=52");
    assert.equal((await a.send("to=53")).status, 503);
    assert.notEqual((await first.deliver("hello")).command_status, 0);
    await until(() => receivers(second).length === 2);
    assert.ok(performance.now() - cut < 15_000);
    for (const each of held.splice(0)) answer(...each);

    cable.mend();
    await until(async () => (await a.send("to=74")).status === 202);
    await until(async () => await server.psql("SELECT count(*) FROM kannel_jobs") === "0");
    const fives = (operator) => receivers(operator).filter((to) => to.startsWith("5")).sort();
    assert.deepEqual([fives(first), fives(second)], [["51"], ["51", "52"]]);
  });
});
