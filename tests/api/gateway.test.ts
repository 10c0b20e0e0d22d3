// The JSON API of the real program, in one process and with its boxes apart.
import assert from "node:assert/strict";
import { freePort, until } from "../support/basics.ts";
import { scene, smppGroup } from "../support/gateway.ts";
import { testWith } from "../support/programs.ts";
import { apiClient, gist, SECRET, verified } from "./client.ts";

const HI = { to: "15550001", text: "hi" };
/** Its name is the other user's username, and must not make its messages theirs. */
const SHOP = `group = sendsms-user\nusername = shop\nname = u\npassword = p\nwebhook-secret = ${SECRET}
  max-messages = 3\nconcatenation = true`;
const linkThatIsDown = () => smppGroup(freePort(), "op", "allowed-prefix = 1");
const hasSmsbox = (it) => until(async () => /smsbox:/.test(await it.admin("status.txt")));

for (const roles of [["run"], ["bearerbox", "smsbox"]]) {
  const test = (name, body) =>
    Deno.test(`${name} (${roles.join(" and ")})`, async () => {
      await using it = await scene();
      await body(it, apiClient(it.ports.sendsms, "shop:p"), apiClient(it.ports.sendsms, "u:p"));
    });

  const start = async (it, link, parts = {}) => {
    it.configure({ groups: [link, SHOP], ...parts });
    const processes = [];
    for (const role of roles) processes.push(await it.start(role));
    await hasSmsbox(it);
    return processes;
  };

  test("a message is followed from the request to its signed callback", async (it, shop, other) => {
    const operator = await it.operator();
    await start(it, operator.group(), { smsbox: "http-queue-delay = 0.1" });
    it.answer = (_request, response) => response.writeHead(it.app.requests.length === 1 ? 503 : 200).end();
    const { body: { id } } = await shop.post({ ...HI, text: "Привет 😀", callback_url: `${it.app.url}/hook` });
    const submit = await operator.first("submit_sm"), operatorId = `m${submit.sequence_number}`;
    assert.deepEqual([submit.short_message.message, submit.registered_delivery], ["Привет 😀", 1]);
    await until(async () => (await shop.get(id)).body.state === "sent");
    assert.equal(gist(await shop.cancel(id)), "409 too_late");

    await operator.receipt(operatorId);
    await until(async () => (await shop.get(id)).body.timeline.at(-1).status === "done");
    const { state, user, timeline } = (await shop.get(id.toUpperCase())).body;
    assert.deepEqual([state, user, ...timeline.map(({ event }) => event)], [
      ...["delivered", "shop"],
      ...["accepted", "sent", "receipt", "callback", "callback"],
    ]);
    assert.match(timeline.at(-1).detail, new RegExp(`127.0.0.1:${it.app.port} answered 200$`));
    const [first, second] = it.app.requests, { type, data } = verified("outcome", second);
    assert.deepEqual([type, data.id, data.operator_id, data.link], ["message.delivered", id, operatorId, "op"]);
    assert.deepEqual([first.headers["webhook-id"], first.body], [second.headers["webhook-id"], second.body]);
    assert.equal(gist(await other.get(id)), "404 not_found");
  });

  test("a queued message says why it waits, and only its user can cancel it", async (it, shop, other) => {
    await start(it, linkThatIsDown());
    const classic = await fetch(`http://127.0.0.1:${it.ports.sendsms}/cgi-bin/sendsms?user=shop&pass=p&to=1&text=a`);
    assert.equal(await classic.text(), "3: Queued for later delivery");
    for (const id of [(await shop.post(HI)).body.id, classic.headers.get("x-kannel-message-id")]) {
      assert.deepEqual([gist(await other.get(id)), gist(await other.cancel(id))], ["404 not_found", "404 not_found"]);
      const { state, waiting } = (await shop.get(id)).body;
      assert.deepEqual([state, /\bop\b/.test(waiting)], ["queued", true]);
      for (const ask of [shop.cancel, shop.cancel, shop.get]) assert.equal((await ask(id)).body.state, "cancelled");
    }
    await it.drained();
  });

  test("a batch is queued whole or not at all", async (it, shop) => {
    await start(it, linkThatIsDown(), { core: "sms-outgoing-queue-limit = 1000" });
    assert.equal(gist(await shop.post({ messages: [HI, { ...HI, to: "2" }] })), "422 refused /messages/1");
    const messages = Array(1000).fill({
      ...HI,
      text: "я".repeat(200),
      callback_url: `${it.app.url}/${"a".repeat(500)}`,
    });
    assert.equal((await shop.post({ messages })).body.messages.length, 1000);
    assert.equal(gist(await shop.post({ messages })), "503 unavailable");
    assert.match(await it.admin("status.txt"), /store size 1000\b/);
  });

  test("an Idempotency-Key sends once, among simultaneous repeats and across kill -9", async (it, shop, other) => {
    const processes = await start(it, linkThatIsDown()), key = { "idempotency-key": "order 17" };
    const replies = await Promise.all(Array.from({ length: 20 }, () => shop.post(HI, key)));
    assert.equal(new Set(replies.map(({ body }) => body.id)).size, 1);
    assert.equal(replies.filter(({ headers }) => !headers.has("idempotent-replayed")).length, 1);
    for (const process of processes) process.signal("SIGKILL");
    await Promise.all(processes.map(({ exit }) => exit));

    const operator = await it.operator();
    await start(it, operator.group());
    const { headers, body } = await shop.post({ text: HI.text, to: HI.to }, { "idempotency-key": '"order 17"' });
    assert.deepEqual([body, headers.get("idempotent-replayed")], [replies[0].body, "true"]);
    assert.equal(headers.get("location"), `/v1/messages/${body.id}`);
    assert.equal(gist(await shop.post({ ...HI, text: "other" }, key)), "422 key_reused");
    assert.equal((await other.post({ ...HI, text: "other" }, key)).status, 202);
    await it.drained();
    assert.deepEqual(operator.texts(), ["hi", "other"]);
  });
}

Deno.test("a refusal is called back, and without a callback_url it goes to the user's dlr-url", async () => {
  await using it = await scene();
  const operator = await it.operator({ submit_sm: (pdu, peer) => peer.send(pdu.response({ command_status: 0x0b })) });
  await it.run({ groups: [operator.group(), `${SHOP}\ndlr-url = ${it.app.url}/dlr?tag=own&type=%d`] });
  const shop = apiClient(it.ports.sendsms, "shop:p");
  const { body } = await shop.post({ messages: [{ ...HI, callback_url: `${it.app.url}/hook` }, HI] });
  await until(() => it.app.requests.length === 2);
  const { type, data } = verified("outcome", it.app.requests.find(({ url }) => url === "/hook"));
  assert.deepEqual([type, data.id, it.reported()], ["message.rejected", body.messages[0].id, ["own16"]]);
  assert.equal((await shop.get(data.id)).body.state, "failed");
});

Deno.test("an smsbox whose bearerbox has died answers 503", async () => {
  await using it = await scene();
  it.configure({ groups: [linkThatIsDown()] });
  const bearerbox = await it.start("bearerbox"), api = apiClient(it.ports.sendsms, "u:p");
  await it.start("smsbox").then(() => hasSmsbox(it));
  const { body: { id } } = await api.post(HI);
  bearerbox.signal("SIGKILL");
  await bearerbox.exit;
  assert.deepEqual([gist(await api.post(HI)), gist(await api.get(id))], ["503 unavailable", "503 unavailable"]);
});

testWith(["bearerbox"], "with Debian's bearerbox the API answers 501, and sendsms goes on", async ({ bearerbox }) => {
  await using it = await scene();
  const operator = await it.operator(), shop = apiClient(it.ports.sendsms, "shop:p");
  it.configure({ groups: [operator.group()] });
  await it.start("bearerbox", { program: [bearerbox] });
  // Kannel does not know webhook-secret.
  it.configure({ groups: [operator.group(), SHOP] });
  await it.start("smsbox").then(() => hasSmsbox(it)).then(() => it.online());
  const replies = await Promise.all([shop.post(HI), shop.get(crypto.randomUUID())]);
  assert.deepEqual(replies.map(gist), ["501 not_supported", "501 not_supported"]);
  const classic = await fetch(`http://127.0.0.1:${it.ports.sendsms}/cgi-bin/sendsms?user=shop&pass=p&to=1&text=old`);
  assert.equal(await classic.text(), "0: Accepted for delivery");
  await operator.first("submit_sm");
  assert.deepEqual(operator.texts(), ["old"]);
});
