import assert from "node:assert/strict";
import { Log } from "../../src/io/log.ts";
import { until } from "../support/basics.ts";
import { scene } from "../support/gateway.ts";
import { readIfThere } from "../support/processes.ts";

const objectsIn = (text) => text.split("\n").slice(0, -1).map((line) => JSON.parse(line));

Deno.test("a JSON line keeps any text whole and on one line, and syslog still gets Kannel's", () => {
  const lines = [], sink = { write: (line) => lines.push(line) }, text = 'a"\n\x1b\x7f\x9b\u2028\ud800ä';
  new Log([{ level: 0, sink }, { level: 0, sink, isTextOnly: true }]).from({ box: "smsbox", format: "json" }).warn(
    text,
  );
  assert.match(lines[0], /^[ -~ä]+$/);
  const { time, ...rest } = JSON.parse(lines[0]);
  assert.equal(new Date(time).toISOString(), time);
  assert.deepEqual(rest, { level: "warning", box: "smsbox", pid: Deno.pid, message: text });
  assert.match(lines[1], /\[0\] WARNING: a"\.\./);
});

Deno.test("the core group's log-format reaches the terminal, each box and each link's file", async () => {
  await using it = await scene();
  const operator = await it.operator(), file = (name) => objectsIn(readIfThere(`${it.folder}/${name}.log`));
  const gateway = await it.run({
    core: "log-format = json\nlog-file = core.log\naccess-log-json = yes",
    smsbox: "log-file = smsbox.log\naccess-log = requests.log\naccess-log-json = yes",
    groups: [operator.group("op", "log-file = link.log\nlog-format = 2")],
  });
  await it.send("text=a%0A%5D%22").then(it.drained);
  await fetch(`http://127.0.0.1:${it.ports.sendsms}/cgi-bin/sendsms?username=x`).then((answer) => answer.text());
  gateway.signal("SIGTERM");
  await gateway.exit;

  const boxesOf = (lines) => [...new Set(lines.map(({ box }) => box))];
  assert.deepEqual(boxesOf(objectsIn(gateway.output)).sort(), ["bearerbox", "smsbox"]);
  assert.deepEqual(["core", "link", "smsbox"].map((name) => boxesOf(file(name)).join()), [
    "bearerbox",
    "bearerbox",
    "smsbox",
  ]);
  const [{ event, link, from, to, service, text, id }, ...others] = file("access");
  assert.deepEqual([event, link, from, to, service, text, others], [
    "Sent SMS",
    "op",
    "4444",
    "15550001",
    "u",
    'a\n]"',
    [],
  ]);
  assert.equal(id.length, 36);
  assert.match(file("requests")[0].message, /^send-SMS request added/);
});

Deno.test("graceful-restart changes the format, and a box may keep its own", async () => {
  await using it = await scene();
  const gateway = await it.run({}, 0);
  assert.doesNotMatch(gateway.output, /^\{/m);
  it.configure({ core: "log-format = json", smsbox: "log-format = text" });
  await it.admin("graceful-restart");
  await gateway.shows(/^\{.*has been read again/m);
  await it.send("");
  await fetch(`http://127.0.0.1:${it.ports.sendsms}/cgi-bin/sendsms?username=x`).then((answer) => answer.text());
  await until(() => /^\d.*WARNING: sendsms from/m.test(gateway.output));
});
