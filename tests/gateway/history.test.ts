// What the history tells of each way that a message can go.
import assert from "node:assert/strict";
import { freePort, until } from "../support/basics.ts";
import { scene, smppGroup } from "../support/gateway.ts";

const search = async (it, query) => JSON.parse(await it.admin(`messages.json?q=${encodeURIComponent(query)}`)).messages;
const events = ({ timeline }) => timeline.map(({ event, status }) => status ? `${event} ${status}` : event);
/** The latest message to or from a number, once it has this many steps. */
const traced = (it, number, steps) =>
  until(async () => (await search(it, number)).slice(0, 1).find(({ timeline }) => timeline.length >= steps));
const idsInTurn = (sent = 0) => ({ submit_sm: (pdu, peer) => peer.send(pdu.response({ message_id: `id${++sent}` })) });

for (const roles of [["run"], ["bearerbox", "smsbox"]]) {
  Deno.test(`a timeline has each attempt, the receipt and each callback, and no text (${roles})`, async () => {
    await using it = await scene();
    let submits = 0, calls = 0;
    const operator = await it.operator({
      submit_sm: (pdu, peer) => peer.send(pdu.response(submits++ ? { message_id: "id1" } : { command_status: 0x08 })),
    });
    it.answer = (_request, response) => response.writeHead([503, 200][calls++] ?? 404).end();
    it.configure({ core: "sms-resend-freq = 0.05", smsbox: "http-queue-delay = 0.1", groups: [operator.group()] });
    for (const role of roles) await it.start(role);
    await it.online();

    await it.send(`text=code+4711&${it.reports(3)}`);
    assert.equal((await traced(it, "15550001", 3)).state, "sent");
    await operator.deliver("id:id1 stat:DELIVRD err:000 text:code 4711", { esm_class: 4 });
    const trace = await traced(it, "+1 555-0001", 6);
    const expected = ["accepted", "attempt", "sent", "receipt delivered", "callback retry", "callback done"];
    assert.deepEqual([trace.state, trace.user, events(trace)], ["delivered", "u", expected]);
    assert.deepEqual([trace.timeline[2].link, trace.timeline[2].operator_id], ["op", "id1"]);
    assert.match(trace.timeline[4].detail, /delivered.*503/);
    assert.deepEqual(await search(it, trace.id.toUpperCase()), [trace]);

    await operator.deliver("my secret", { source_addr: "15550002" });
    assert.deepEqual(events(await traced(it, "15550002", 2)), ["received", "callback given-up"]);
    assert.doesNotMatch(await it.admin("messages.json"), /code 4711|secret/);
  });
}

Deno.test("a queued message says why it waits, across a kill, and how it ended", async () => {
  await using it = await scene();
  const parts = { core: "history-text = yes", groups: [smppGroup(freePort(), "op", "denied-prefix = 9")] };
  const gateway = await it.run(parts, 0);
  await it.send("to=100&text=%3Cb%3E%0A");
  await it.send("to=900");
  gateway.signal("SIGKILL");
  await gateway.exit;

  await it.run(parts, 0);
  const waiting = async () => (await traced(it, "100", 1)).waiting;
  await until(async () => /^Link op is down: .*refused/i.test(await waiting()));
  await it.admin("stop-smsc?smsc=op");
  assert.equal(await waiting(), "Link op is stopped.");
  await it.admin("suspend");
  assert.equal(await waiting(), "The gateway is suspended.");

  const { id, text } = await traced(it, "100", 1), unrouted = await traced(it, "900", 2);
  assert.deepEqual([text, unrouted.state, unrouted.timeline[1].detail], ["<b>\n", "failed", "no SMSC"]);
  await it.admin(`remove-message?id=${id}`);
  assert.equal((await traced(it, "100", 2)).state, "cancelled");
  await it.send("to=200&validity=0");
  assert.equal((await traced(it, "200", 2)).state, "expired");
});

Deno.test("turning the history off deletes it, and a queued message is still found by its id", async () => {
  await using it = await scene();
  const groups = [smppGroup(freePort(), "op")];
  const gateway = await it.run({ groups }, 0);
  await it.send("to=100");
  const { id } = await traced(it, "100", 1);
  it.configure({ core: "history = no", groups });
  await it.admin("graceful-restart");
  assert.deepEqual([await search(it, "100"), (await search(it, id))[0].state], [[], "queued"]);
  gateway.signal("SIGTERM");
  await gateway.exit;
  await (await it.start()).shows(/is down/);
  it.configure({ groups });
  await it.admin("graceful-restart");
  assert.deepEqual(await search(it, "100"), []);
});

Deno.test("with pending reports kept outside, a receipt still joins its message's timeline", async () => {
  await using it = await scene();
  const operator = await it.operator(idsInTurn());
  Deno.mkdirSync(`${it.folder}/dlr`);
  await it.run({ core: `dlr-storage = spool\ndlr-spool = ${it.folder}/dlr`, groups: [operator.group()] });
  for (const to of ["100", "200"]) await it.send(`to=${to}&${it.reports(3)}`).then(() => traced(it, to, 2));
  await until(() => Array.from(Deno.readDirSync(`${it.folder}/dlr`)).length);
  await operator.receipt("id2", "UNDELIV");
  assert.deepEqual(events(await traced(it, "200", 4)), ["accepted", "sent", "receipt failed", "callback done"]);
  assert.equal((await traced(it, "100", 2)).state, "sent");
});
