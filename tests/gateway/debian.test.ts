// Our boxes among the programs of Debian's Kannel.
import assert from "node:assert/strict";
import { freePort, until } from "../support/basics.ts";
import { isListening, launch, scene } from "../support/gateway.ts";
import { testWith } from "../support/programs.ts";

for (const theirs of ["bearerbox", "smsbox"]) {
  testWith([theirs], `messages and reports cross between our box and Debian's ${theirs}`, async (programs) => {
    await using it = await scene();
    const operator = await it.operator();
    // With a name, a user's messages carry a field that Kannel does not know.
    const named = "group = sendsms-user\nusername = named\npassword = p\nname = Shop";
    it.configure({ groups: [operator.group(), named] });
    for (const role of ["bearerbox", "smsbox"]) {
      await it.start(role, role === theirs ? { program: [programs[role]] } : {});
    }
    await it.online();
    await until(async () => /smsbox:/.test(await it.admin("status.txt")));

    const text = "Привет";
    assert.equal((await it.send(`coding=2&charset=UTF-8&text=${text}&validity=60&${it.reports(3)}`)).status, 202);
    const submit = await operator.first("submit_sm");
    assert.equal(submit.short_message.message, text);
    assert.ok(Math.abs(submit.validity_period - Date.now() - 3_600_000) < 60_000);
    await until(async () => /DLR: 1 queued/.test(await it.admin("status.txt")));
    await operator.receipt(`m${submit.sequence_number}`);
    await operator.deliver("£5 @ home", { data_coding: 0 });
    await until(() => it.app.requests.length === 2);
    assert.deepEqual([it.reported(), it.calls("/mo")[0].text], [["1"], "£5 @ home"]);
    await (await fetch(`http://127.0.0.1:${it.ports.sendsms}/cgi-bin/sendsms?username=named&password=p&to=1&text=last`))
      .text();
    await until(() => operator.texts().includes("last"));
  });
}

testWith(["bearerbox"], "with Debian's bearerbox, a failed call waits before it is repeated", async ({ bearerbox }) => {
  await using it = await scene();
  const operator = await it.operator(), times = [];
  it.answer = (_request, response) => response.writeHead(times.push(performance.now()) === 1 ? 503 : 200).end();
  it.configure({ smsbox: "http-queue-delay = 1", groups: [operator.group()] });
  await it.start("bearerbox", { program: [bearerbox] });
  await it.start("smsbox").then(() => it.online());
  await operator.deliver("x");
  await until(() => times.length === 2);
  assert.ok(times[1] - times[0] > 900);
});

testWith(["mtbatch"], "mtbatch sends through our bearerbox", async ({ mtbatch }) => {
  await using it = await scene();
  const operator = await it.operator(), numbers = Array.from({ length: 50 }, (_, i) => String(1000 + i));
  await it.run({ groups: [operator.group()] });
  Deno.writeTextFileSync(`${it.folder}/text`, "News");
  Deno.writeTextFileSync(`${it.folder}/numbers`, numbers.join("\n") + "\n");
  const batch = it.use(
    launch([mtbatch, "-b", "127.0.0.1", "-p", it.ports.box, "-f", "4444", "-r", "op", "text", "numbers"], {
      cwd: it.folder,
    }),
  );
  assert.equal(await batch.exit, 0);
  await until(() => operator.submits().length === numbers.length);
  assert.deepEqual(
    operator.submits().map((pdu) => [pdu.destination_addr, pdu.short_message.message]),
    numbers.map((to) => [to, "News"]),
  );
});

testWith(["fakesmsc"], "Debian's fakesmsc gets its answers", async ({ fakesmsc }) => {
  await using it = await scene();
  const port = freePort();
  const gateway = await it.run({
    groups: [
      `group = smsc\nsmsc = fake\nour-host = 127.0.0.1\nport = ${port}`,
      "group = sms-service\nkeyword = echo\ntext = %r",
    ],
  }, 0);
  await gateway.shows(/is running/);
  await it.use(launch([fakesmsc, "-H", "127.0.0.1", "-r", port, "-i", "0.01", "-m", "20", "1 2 text echo this"]))
    .shows(/Got message 20: <4444 1 text this>/);
});

testWith(["drive_smpp"], "drive_smpp gets an answer to each message that it delivers", async ({ drive_smpp }) => {
  await using it = await scene();
  // It also connects to the bearerbox, and knows no other port.
  assert.equal(await isListening(it.ports.box = 13001), false, "port 13001 is in use");
  const port = freePort(),
    link = (key) =>
      `group = smsc\nsmsc = smpp\nhost = 127.0.0.1\n${key} = ${port}\nsmsc-username = a\nsmsc-password = b\nreconnect-delay = 0.1`;
  await it.run({
    groups: [link("port"), link("receive-port"), "group = sms-service\nkeyword-regex = .\ncatch-all = yes\ntext = ok"],
  }, 0);
  await it.use(launch([drive_smpp, "-v", "1", "-m", "50", "-p", port])).shows(
    /ESME has submitted all messages to SMSC/,
  );
});
