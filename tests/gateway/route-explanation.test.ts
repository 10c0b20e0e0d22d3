// What /route.json foretells, against what then happens.
import assert from "node:assert/strict";
import { startNode } from "../cluster/support.ts";
import { freePort, until } from "../support/basics.ts";
import { scene, smppGroup } from "../support/gateway.ts";
import { startPostgres, testWithPostgres } from "../support/postgres.ts";

const explain = async (it, query) => JSON.parse(await it.admin(`route.json?${query}`));
const verdictsOf = ({ links }) => Object.fromEntries(links.map(({ id, verdict }) => [id, verdict]));
const reasonOf = ({ links }, id) => links.find((link) => link.id === id).reason;

Deno.test("each link's part is explained, and messages go as foretold", async (context) => {
  await using it = await scene();
  const [best, spare, listener] = await Promise.all([1, 2, 3].map(() => it.operator()));
  await it.run({
    core: `unified-prefix = "+,00"\nblack-list-receiver-regex = 666$\nwhite-list-sender-regex = ^4444$
      sms-outgoing-queue-limit = 2`,
    groups: [
      best.group("best", 'allowed-prefix = +49;+43\npreferred-prefix-regex = ^.49\nunified-prefix = "0,+49"'),
      spare.group("spare", "denied-prefix = +1;+7\ndenied-smsc-id = cheap"),
      smppGroup(freePort(), "down", "allowed-prefix = +1"),
      smppGroup(freePort(), "named", "allowed-smsc-id = vip\ndead-start = true"),
      listener.group("ear").replace("transceiver-mode = true", "").replace("\nport", "\nreceive-port"),
    ],
  }, 3);
  const route = (query) => explain(it, `from=4444&${query}`);

  await context.step("a preference, with both rewritings", async () => {
    const told = await route("to=0049170");
    assert.deepEqual([told.outcome, told.summary, told.to], ["send", "It would go by best.", "+49170"]);
    const verdicts = { best: "chosen", spare: "standby", down: "ruled_out", named: "ruled_out", ear: "receive_only" };
    assert.deepEqual(verdictsOf(told), verdicts);
    assert.deepEqual(told.links[0].rules, { "preferred-prefix-regex": "^.49" });
    assert.equal(reasonOf(told, "down"), "+49170 does not match allowed-prefix = +1.");
    assert.equal(reasonOf(told, "named"), "The message has no smsc, and the link has allowed-smsc-id = vip.");
    await it.send("to=0049170");
    assert.equal((await until(() => best.submits()[0])).destination_addr, told.links[0].sends_to);
    await it.drained();
  });

  await context.step("equals, and denials", async () => {
    assert.match((await route("to=+43")).summary, /best or spare, whichever/);
    assert.equal(
      reasonOf(await route("to=+43&smsc=CHEAP"), "spare"),
      'The smsc "CHEAP" matches denied-smsc-id = cheap.',
    );
    assert.equal(reasonOf(await route("to=+71"), "spare"), "+71 matches denied-prefix = +1;+7.");
  });

  await context.step("refusals", async () => {
    const refusals = {
      "to=%2B71": /no link fits/,
      "to=%2B49666": /receiver in black-list/,
      "to=1&from=5": /sender not in/,
    };
    for (const [query, words] of Object.entries(refusals)) {
      const { outcome, summary } = await explain(it, `${query}&from=4444`);
      assert.match(summary, words);
      assert.deepEqual([outcome, (await it.send(query)).status], ["refuse", 403]);
    }
    assert.match((await explain(it, "to=1")).summary, /No sender was given/);
  });

  await context.step("a stopped preference gives way, and a suspension holds all", async () => {
    await it.admin("stop-smsc?smsc=best");
    const { best: stopped, spare: chosen } = verdictsOf(await route("to=+49"));
    assert.deepEqual([stopped, chosen], ["stopped", "chosen"]);
    await it.send("to=%2B49");
    await until(() => spare.submits().length).then(it.drained);
    await it.admin("suspend");
    const held = await route("to=+49");
    assert.deepEqual([held.outcome, verdictsOf(held).spare], ["wait", "held"]);
    await it.admin("resume");
  });

  await context.step("a link that is down, until the queue is full", async () => {
    const told = await route("to=+1555");
    assert.equal(told.outcome, "wait");
    assert.match(reasonOf(told, "down"), /is down: .*refused/);
    for (const _ of [1, 2]) assert.match((await it.send("to=%2B1555")).body, /Queued/);
    assert.deepEqual([(await route("to=+1555")).outcome, (await it.send("to=%2B1555")).status], ["later", 503]);
  });
});

testWithPostgres("another node's links are explained, and monitoring outlasts the database", async () => {
  await using server = await startPostgres();
  await using world = await scene();
  const [near, far] = await Promise.all([1, 2].map(() => world.operator()));
  await using a = await startNode(server, "a", [near.group("near")]);
  await using b = await startNode(server, "b", [far.group("far", "preferred-prefix = 7")]);
  const toldWhen = (verdict) =>
    until(async () => {
      const told = await explain(a, "to=70");
      return told.other_nodes[0]?.verdict === verdict && told;
    });
  const preferring = await toldWhen("chosen");
  assert.deepEqual([preferring.summary, verdictsOf(preferring)], ["It would go by a link of another node.", {
    near: "standby",
  }]);
  await b.admin("stop-smsc?smsc=far");
  assert.equal((await toldWhen("down")).summary, "It would go by near.");

  await a.admin("stop-smsc?smsc=near");
  await a.send("");
  await until(async () => JSON.parse(await a.admin("status.json")).queues.outgoing.size === 1);
  await server.stop("immediate");
  await until(async () => (await a.anonymous("/health")).status === 503);
  const metrics = await a.admin("metrics");
  assert.match(metrics, /^kannel_store_failing 1$/m);
  assert.match(metrics, /^kannel_link_up\{link="near".* 0$/m);
});
