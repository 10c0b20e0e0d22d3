import assert from "node:assert/strict";
import { freePort, tempFolder, until } from "../support/basics.ts";
import { KANNEL, launch, ROOT, scene } from "../support/gateway.ts";

async function runToEnd(args, options) {
  await using process = launch([...KANNEL, ...args], options);
  return { code: await process.exit, output: process.output };
}

Deno.test("the sample configuration sends the README's message", async () => {
  using folder = tempFolder();
  const ports = { 13000: freePort(), 13001: freePort(), 13002: freePort(), 13013: freePort() };
  const onFreePorts = (file) => Deno.readTextFileSync(ROOT + file).replace(/130(00|01|02|13)/g, (port) => ports[port]);
  Deno.writeTextFileSync(`${folder.path}/kannel.conf`, onFreePorts("conf/kannel.conf"));
  await using gateway = launch([...KANNEL, "run", "-v", "1"], { cwd: folder.path });
  await gateway.shows(/is running/);
  const response = await fetch(/curl '(.*?)'/.exec(onFreePorts("README.md"))[1]);
  assert.equal(await response.text(), "0: Accepted for delivery");
  await gateway.shows(/Sent SMS \[SMSC:demo\].*Hello/);
  assert.doesNotMatch(gateway.output, /WARNING|ERROR/);
  assert.ok(Deno.statSync(`${folder.path}/var/kannel.sqlite`).isFile);
});

Deno.test("queued messages, a pending report and a call owed to the application survive a kill", async () => {
  await using it = await scene();
  const operator = await it.operator(),
    first = await it.run({ smsbox: "http-queue-delay = 1", groups: [operator.group()] });
  await it.send(`text=before&${it.reports(3)}`).then(it.drained);
  it.answer = (_request, response) => response.writeHead(503).end();
  await operator.deliver("owed");
  await it.admin("suspend");
  await it.send("text=after");
  await first[Symbol.asyncDispose]();

  it.answer = (_request, response) => response.end();
  it.app.requests.length = 0;
  await it.start().then(() => it.online());
  await operator.receipt(`m${operator.submits()[0].sequence_number}`).then(it.drained);
  assert.deepEqual([operator.texts(), it.reported(), it.calls("/mo").at(-1).text], [
    ["before", "after"],
    ["1"],
    "owed",
  ]);
});

for (const roles of [["run"], ["bearerbox", "smsbox"]]) {
  Deno.test(`SIGTERM drains, unbinds and exits with 0: ${roles}`, async () => {
    await using it = await scene();
    const operator = await it.operator(), boxes = [];
    it.configure({ store: "", groups: [operator.group("op", "throughput = 10")] });
    for (const role of roles) boxes.push(await it.start(role));
    await it.online();
    for (let i = 0; i < 8; i++) await it.send(it.reports(8));
    boxes[0].signal("SIGTERM");
    for (const box of boxes) assert.equal(await box.exit, 0, box.output);
    assert.deepEqual([operator.submits().length, it.reported().length, operator.all("unbind").length], [8, 8, 1]);
    assert.match(boxes[0].output, /WARNING: No store-location is set/);
    assert.match(it.accessLog(), /Log ends\n$/);
  });
}

Deno.test("SIGHUP reopens the logs and leaves the link alone", async () => {
  await using it = await scene();
  const operator = await it.operator();
  const gateway = await it.run({
    core: 'access-log-clean = yes\naccess-log-format = "%l %P %k/%r %%"',
    groups: [operator.group()],
  });
  Deno.renameSync(`${it.folder}/access.log`, `${it.folder}/old.log`);
  gateway.signal("SIGHUP");
  await until(() => [...Deno.readDirSync(it.folder)].some(({ name }) => name === "access.log"));
  await it.send("text=one+two%0Athree");
  assert.equal(await until(it.accessLog), "Sent SMS 15550001 one/two+three %\n");
  assert.equal(operator.all("bind_transceiver").length, 1);
});

Deno.test("an smsbox outlives its bearerbox, answering 503 meanwhile", async () => {
  await using it = await scene();
  it.configure({ groups: [(await it.operator()).group()] });
  const bearerbox = await it.start("bearerbox");
  await it.start("smsbox");
  await bearerbox[Symbol.asyncDispose]();
  assert.equal((await it.send("")).status, 503);
  await it.start("bearerbox");
  await until(async () => (await it.send("")).status === 202);
});

Deno.test("a start that fails says why, without a stack trace", async () => {
  await using it = await scene();
  using _busy = Deno.listen({ hostname: "127.0.0.1", port: it.ports.sendsms });
  for (
    const [parts, args, code, reason] of [
      [{ core: "admin-prot = 1" }, ["run", it.file], 1, /kannel.conf:\d+: .*admin-prot.*admin-port/],
      [{}, ["run", it.file], 1, /Cannot open sendsms-port/],
      [{ core: "admin-port-ssl = yes" }, ["bearerbox", it.file], 1, /needs ssl-server-cert-file/],
      [{}, ["run", `${it.folder}/none.conf`], 1, /none.conf/],
      [{}, ["run", "-v", "loud"], 2, /--verbosity takes a level/],
      [{}, ["run", "--colour"], 2, /--colour/],
      [{}, ["bearbox"], 2, /no command "bearbox"/],
    ]
  ) {
    it.configure(parts);
    const result = await runToEnd(args);
    assert.equal(result.code, code, result.output);
    assert.match(result.output, reason);
    assert.doesNotMatch(result.output, /\n\s+at /);
  }
});

Deno.test("--version, --help and -g print and exit", async () => {
  for (
    const [args, expected] of [[["--version"], /^kannel \d/], [["smsbox", "--help"], /Usage/], [
      ["bearerbox", "-g"],
      /admin-port/,
    ]]
  ) {
    const { code, output } = await runToEnd(args);
    assert.equal(code, 0);
    assert.match(output, expected);
  }
});

Deno.test("-F and -V add a log file, and -D picks the debug places", async () => {
  await using it = await scene();
  it.configure({ groups: [(await it.operator()).group()] });
  for (const [places, shown] of [["bb.sms.*", true], ["-bb.sms.*", false]]) {
    const file = `${it.folder}/${shown}.log`,
      gateway = await it.start("run", { flags: ["-F", file, "-V", "0", "-D", places] });
    await it.online();
    gateway.signal("SIGINT");
    await gateway.exit;
    assert.equal(/DEBUG: .*bind_transceiver/.test(Deno.readTextFileSync(file)), shown);
  }
});
