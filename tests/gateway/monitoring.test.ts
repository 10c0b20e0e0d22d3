// The admin port's routes for programs, with Prometheus and promtool as peers.
import assert from "node:assert/strict";
import { freePort, until } from "../support/basics.ts";
import { KANNEL, launch, scene, smppGroup } from "../support/gateway.ts";
import { atGroup, pluggedModem, QUICK } from "../support/modem.ts";
import { testWith } from "../support/programs.ts";

const ask = async (it, target, init) => {
  const response = await fetch(`http://127.0.0.1:${it.ports.admin}${target}`, init);
  return { status: response.status, headers: response.headers, body: await response.text() };
};
const json = async (it, target) => JSON.parse(await it.admin(target));
const statusWith = async (it, target, authorization) => (await ask(it, target, { headers: { authorization } })).status;

testWith(["promtool", "prometheus"], "promtool passes the metrics, and Prometheus scrapes them", async (programs) => {
  await using it = await scene();
  const operator = await it.operator({
    submit_sm: (pdu, peer) =>
      peer.send(pdu.response(pdu.short_message.message === "bad" ? { command_status: 0x0b } : { message_id: "m" })),
  });
  const groups = [
    operator.group("op", "instances = 2\nallowed-prefix = 1"),
    smppGroup(freePort(), "down", "allowed-prefix = 2"),
    'group = smsc\nsmsc = loopback\nsmsc-id = a"b\\c}ä\nallowed-prefix = 3',
    atGroup(it.use(pluggedModem()), "allowed-prefix = 4"),
    QUICK,
  ];
  await it.run({ core: "status-password = watch", groups }, 4);
  for (const query of ["to=1", "to=1&text=bad", "to=2", "to=2", "to=9"]) await it.send(query);
  await until(async () => (await json(it, "status.json")).queues.outgoing.size === 2);

  const metrics = await it.admin("metrics");
  Deno.writeTextFileSync(`${it.folder}/metrics`, metrics);
  const check = it.use(launch(["sh", "-c", '"$0" check metrics <metrics', programs.promtool], { cwd: it.folder }));
  assert.deepEqual([await check.exit, check.output], [0, ""]);
  const series = metrics.split("\n").filter((line) => /^\w/.test(line)).map((line) => line.replace(/ \S+$/, ""));
  assert.equal(new Set(series).size, series.length);

  const job = (job_name, credentials) => {
    return { job_name, static_configs: [{ targets: [`127.0.0.1:${it.ports.admin}`] }], ...credentials };
  };
  const scrape_configs = [
    job("basic", { basic_auth: { username: "anybody", password: "watch" } }),
    job("bearer", { authorization: { credentials: "watch" } }),
    job("none"),
  ];
  Deno.writeTextFileSync(`${it.folder}/p.yml`, JSON.stringify({ global: { scrape_interval: "1s" }, scrape_configs }));
  const address = `127.0.0.1:${freePort()}`;
  const flags = ["--config.file=p.yml", "--storage.tsdb.path=data", `--web.listen-address=${address}`];
  it.use(launch([programs.prometheus, ...flags], { cwd: it.folder }));
  const query = (text) =>
    fetch(`http://${address}/api/v1/query?query=${encodeURIComponent(text)}`).then((response) => response.json())
      .then(({ data }) => data.result, () => []);
  const values = async (text) => (await query(text)).map(({ value }) => Number(value[1]));
  await until(async () => (await values("up")).length === 3, "three scrapes", 60_000);

  const expected = {
    'up{job="bearer"}': [1],
    'up{job="none"}': [0],
    'kannel_link_up{job="basic",link="op"}': [1, 1],
    'kannel_link_up{job="basic",link="down"}': [0],
    'kannel_link_state{job="basic",link="down",state="reconnecting"}': [1],
    'kannel_link_queue_messages{job="basic",link="down"}': [2],
    'kannel_link_queue_oldest_age_seconds{job="basic",link="down"} > bool 0': [1],
    'kannel_link_signal_dbm{job="basic"}': [-71],
    'kannel_failures_total{job="basic",reason=~"no_route|refused"}': [1, 1],
    'sum(kannel_link_messages_sent_total{job="basic",link="op"})': [1],
    'kannel_send_latency_seconds_bucket{job="basic",le="+Inf"}': [1],
    'process_resident_memory_bytes{job="basic"} > bool 1e7': [1],
  };
  for (const [text, wanted] of Object.entries(expected)) assert.deepEqual(await values(text), wanted, text);
  const [loop] = await query('kannel_link_info{job="basic",type="loopback"}');
  assert.equal(loop.metric.link, 'a"b\\c}ä');
});

Deno.test("status.json has numbers, and messages.json finds a message that is stuck", async () => {
  await using it = await scene();
  const operator = await it.operator();
  await it.run({
    groups: [operator.group("op", "denied-prefix = +2"), smppGroup(freePort(), "down", "allowed-prefix = +2")],
  });
  for (const to of ["100", "%2B200"]) await it.send(`to=${to}`);
  const { state, queues, links: [up, down], boxes } = await until(async () => {
    const status = await json(it, "status.json");
    return status.sent.total === 1 && status.queues.outgoing.size === 1 && status.links[1].last_error && status;
  });
  assert.deepEqual([state, queues.counted, boxes.map(({ type }) => type)], ["running", true, ["smsbox"]]);
  assert.deepEqual([up.state, up.can_send, up.sent.total, up.queue.size, up.last_error], ["online", true, 1, 0, null]);
  assert.deepEqual([down.state, down.can_send, down.queue.size, down.online_seconds], ["reconnecting", false, 1, null]);

  const { messages: [stuck, ...others] } = await json(it, "messages.json?q=+200");
  assert.deepEqual([stuck.to, stuck.state, others], ["+200", "queued", []]);
  assert.deepEqual((await json(it, `messages.json?q=${stuck.id}`)).messages.map(({ id }) => id), [stuck.id]);
  assert.equal((await json(it, "messages.json?limit=1")).messages.length, 1);
  await it.admin("suspend");
  assert.equal((await json(it, "status.json")).links[0].can_send, false);
});

Deno.test("the routes take a password in three ways, and answer with HTTP's statuses", async () => {
  await using it = await scene();
  await it.run({ core: "status-password = wä:tch" }, 0);
  const bytes = new TextEncoder().encode("wä:tch"), basic = `Basic ${new Uint8Array([120, 58, ...bytes]).toBase64()}`;
  for (const path of ["/metrics", "/status.json", "/messages.json", "/route.json?to=1"]) {
    assert.equal(await statusWith(it, path, basic), 200);
    assert.equal(await statusWith(it, path, `Bearer ${String.fromCharCode(...bytes)}`), 200);
    for (const wrong of ["", "Bearer wrong", "Basic !", "Digest adm"]) {
      assert.equal(await statusWith(it, path, wrong), 401);
    }
  }
  const denied = await ask(it, "/metrics");
  assert.match(denied.headers.get("www-authenticate"), /^Bearer/);
  assert.equal(JSON.parse(denied.body).status, 401);
  for (const target of ["route.json?to=", `route.json?to=${"1".repeat(257)}`, "messages.json?limit=201"]) {
    assert.equal((await ask(it, `/${target}&password=adm`)).status, 400, target);
  }
  assert.equal((await ask(it, "/metrics", { method: "POST" })).status, 405);
  // Kannel's commands take it in the query alone.
  assert.equal((await ask(it, "/suspend", { headers: { authorization: "Bearer adm" } })).body, "Denied");

  const root = await ask(it, "/");
  assert.deepEqual([root.status, root.headers.get("refresh")], [200, "0; url=console/"]);
  assert.match(root.body, /^Unknown command/);
});

Deno.test("with no status-password, only the messages need a password", async () => {
  await using it = await scene();
  await it.run({}, 0);
  const paths = ["/metrics", "/status.json", "/route.json?to=1", "/messages.json", "/messages.json?password=adm"];
  const answers = await Promise.all(paths.map((path) => it.anonymous(path)));
  assert.deepEqual(answers.map(({ status }) => status), [200, 200, 200, 401, 200]);
});

Deno.test("health is up with a link down or the gateway suspended, and down during a shutdown", async () => {
  await using it = await scene();
  const operator = await it.operator({ submit_sm() {} });
  await it.run({ core: "status-password = watch", groups: [operator.group(), smppGroup(freePort(), "down")] });
  await it.send("");
  await until(() => operator.submits().length);
  await it.admin("suspend");
  assert.deepEqual(await it.anonymous("/health"), { status: 200, body: "up\n" });
  await it.admin("shutdown");
  await until(async () => (await it.anonymous("/health")).status === 503);
  assert.equal((await it.anonymous("/health")).body, "down\n");
});

testWith(["unshare", "mount"], "health is down while the disk is full", async ({ unshare }) => {
  await using it = await scene();
  Deno.mkdirSync(`${it.folder}/disk`);
  it.configure({ store: `store-location = ${it.folder}/disk`, groups: [smppGroup(freePort(), "down")] });
  const script = 'mount -t tmpfs -o size=2m disk disk && exec "$@"';
  const { pid } = await it.start("run", { program: [unshare, "-rm", "sh", "-c", script, "sh", ...KANNEL, "run"] });
  const filler = `/proc/${pid}/root${it.folder}/disk/filler`;
  assert.throws(() => Deno.writeFileSync(filler, new Uint8Array(4e6)), /No space/);
  assert.equal((await it.send("")).status, 503);
  assert.equal((await it.anonymous("/health")).status, 503);
  assert.match(await it.admin("metrics"), /^kannel_store_failing 1$/m);
  assert.equal((await json(it, "route.json?to=1")).outcome, "later");
  Deno.removeSync(filler);
  assert.equal((await it.send("")).status, 202);
  assert.equal((await it.anonymous("/health")).status, 200);
});
