// kannel send, status, trace and route.
import assert from "node:assert/strict";
import { freePort, until } from "../support/basics.ts";
import { makeCertificates } from "../support/certificates.ts";
import { KANNEL, launch, scene, smppGroup } from "../support/gateway.ts";
import { testWith } from "../support/programs.ts";

/** In the scene's folder, where it finds kannel.conf. */
async function run(it, command) {
  const tool = launch(command, { cwd: it.folder });
  return { status: await tool.exit, output: tool.output };
}
const kannel = (it, ...args) => run(it, [...KANNEL, ...args]);
const piped = (it, producer, ...args) => run(it, ["sh", "-c", `${producer} | "$@"`, "sh", ...KANNEL, ...args]);

async function assertEnds(running, status, ...patterns) {
  const result = await running;
  assert.equal(result.status, status, result.output);
  for (const pattern of patterns) assert.match(result.output, pattern);
  return result.output;
}

Deno.test("one message is sent and traced, and another is seen to be stuck", async (context) => {
  await using it = await scene();
  const operator = await it.operator({
    submit_sm: (pdu, peer) =>
      peer.send(pdu.response(pdu.destination_addr === "13" ? { command_status: 0x0b } : { message_id: "m1" })),
  });
  await it.run({
    core: "status-password = watch\nhistory-text = yes",
    groups: [
      operator.group("op", "allowed-prefix = 1"),
      smppGroup(freePort(), "backup", "allowed-prefix = 2"),
      "group = sendsms-user\nusername = shop\npassword = ü: p\nforced-smsc = bulk\ndefault-sender = Shop",
    ],
  });

  await context.step("send", async () => {
    const { id, encoding, parts } = JSON.parse(await assertEnds(kannel(it, "send", "15550001", "Привет", "--json"), 0));
    assert.deepEqual([encoding, parts], ["ucs2", 1]);
    await assertEnds(piped(it, "echo piped", "send", "--user", "shop", "--wait", "20", "12", "-"), 0, /sent +link op/);
    assert.deepEqual([operator.texts(), operator.submits()[1].source_addr], [["Привет", "piped"], "Shop"]);
    await assertEnds(kannel(it, "trace", id), 0, /Text: Привет/, /sent +link op, operator's id m1/);
    await assertEnds(kannel(it, "send", "--wait", "20", "13", "hi"), 1, /failed/);
    await assertEnds(kannel(it, "send", "9", "hi", it.file), 1, /answers 422/);
    await assertEnds(piped(it, "printf '\\377'", "send", "1", "-"), 1, /not UTF-8/);
    await assertEnds(piped(it, "head -c 200000 /dev/zero", "send", "1", "-"), 1, /longer than 131072/);
  });

  await context.step("the stuck one", async () => {
    await assertEnds(kannel(it, "send", "--wait", "0", "25550002", "hi"), 3, /^Accepted \S{36} \(gsm, 1 part\)/);
    await assertEnds(kannel(it, "trace", "5550002"), 0, /queued/, /backup is down: .*refused/);
    await assertEnds(kannel(it, "route", "25550002"), 3, /op +ruled out .*allowed-prefix = 1/, /backup +down/);
    await assertEnds(
      kannel(it, "status", "-c", it.file),
      3,
      /2 sent .* 1 queued/,
      /backup +smpp +reconnecting +0 +0 +0 +1 /,
    );
    await it.admin("stop-smsc?smsc=backup");
    assert.equal(JSON.parse(await assertEnds(kannel(it, "status", "--json"), 0)).links[1].state, "stopped");
  });

  await context.step("route as a user, and what is not found", async () => {
    await assertEnds(kannel(it, "route", "--user", "shop", "1"), 0, /from Shop, smsc bulk \(set for/, /would go by op/);
    await assertEnds(kannel(it, "route", "9"), 1, /no link fits/);
    await assertEnds(kannel(it, "trace", "777"), 1, /No message is known/);
  });

  await context.step("a message cannot drive the terminal", async () => {
    const text = "a\x1b[2J\x9b\r\n\u202eb";
    await it.send(`to=18888&coding=2&charset=UTF-8&text=${encodeURIComponent(text)}`);
    await assertEnds(kannel(it, "trace", "18888"), 0, /Text: a\.\[2J\.\.\.\.b\n/);
    const output = await assertEnds(kannel(it, "trace", "18888", "--json"), 0);
    assert.doesNotMatch(output.trimEnd(), /\p{Cc}/u);
    assert.equal(JSON.parse(output).messages[0].text, text);
  });
});

Deno.test("slips and a gateway that is not there are named", async () => {
  await using it = await scene();
  it.configure();
  await assertEnds(kannel(it, "status"), 1, /not running: nothing listens on its admin-port/);
  await assertEnds(kannel(it, "send", "1", "hi"), 1, /not running: nothing listens on its sendsms-port/);
  await assertEnds(kannel(it, "send", "1"), 2, /TEXT is needed/);
  await assertEnds(kannel(it, "send", "1", "hello", "world"), 2, /needs quotes/);
  await assertEnds(kannel(it, "send", "1", "hi", "--user", "nobody"), 2, /No sendsms-user has/);
  await assertEnds(kannel(it, "send", "1", "hi", "--wait", "soon"), 2, /--wait takes seconds/);
  await assertEnds(kannel(it, "status", "--host", "a/b"), 2, /--host takes/);
});

Deno.test("the password is in a header, and another program's answer is quoted safely", async () => {
  await using it = await scene();
  const asked = [];
  it.answer = ({ url, headers }, response) => (asked.push([url, headers.authorization]), response.end("Odd \x1b[2J"));
  it.ports.admin = Number(new URL(it.app.url).port);
  it.configure({ store: "" });
  await assertEnds(kannel(it, "trace", "1"), 1, /answers 200 "Odd \.\[2J" and no JSON/);
  await assertEnds(kannel(it, "store", "count"), 1);
  const basic = `Basic ${btoa("kannel:adm")}`;
  assert.deepEqual(asked, [["/messages.json?q=1", basic], ["/store?action=count", basic]]);
});

testWith(["openssl"], "TLS is taken from the file: a self-signed certificate, or a client's", async () => {
  using certificates = makeCertificates();
  const { ca, server, client, selfSigned } = certificates;
  const mutual = `ssl-server-client-ca-file = ${ca.certFile}\nssl-trusted-ca-file = ${ca.certFile}
    ssl-client-certkey-file = ${client.certKeyFile}`;
  for (const [{ certFile, keyFile }, more] of [[selfSigned, ""], [server, mutual]]) {
    await using it = await scene();
    const operator = await it.operator();
    const core = `admin-port-ssl = yes\nssl-server-cert-file = ${certFile}\nssl-server-key-file = ${keyFile}\n${more}`;
    it.configure({ core, store: "", smsbox: "sendsms-port-ssl = yes", groups: [operator.group()] });
    await it.start();
    await assertEnds(kannel(it, "send", "1", "hi"), 0);
    await until(() => operator.submits().length);
    await assertEnds(kannel(it, "status", "--host", "localhost"), 0, /op +smpp +online/);
    if (more) await assertEnds(kannel(it, "store", "count"), 0, /outgoing\t0/);
  }
});
