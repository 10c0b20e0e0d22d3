import assert from "node:assert/strict";
import { Slots } from "../../src/boxes/smsbox/services/slots.ts";
import { freePort, tempFolder, until } from "../support/basics.ts";
import { makeCertificates } from "../support/certificates.ts";
import { testWith } from "../support/programs.ts";
import { application, bodies, gsm, plain, service, smsbox, user } from "./harness.ts";

const HI = { body: gsm("hi") }, DONE = { status: "done" }, BUSY = { status: "busy" };
const GIVEN_UP = { status: "done", givenUp: true };
const SORRY = gsm("Could not fetch content, sorry.");
const retry = (seconds) => ({ status: "retry", afterMs: seconds * 1000 });
const outcome = (box, ...delivery) => box.deliver(...delivery).then(({ note: _, ...result }) => result);
const calling = (url, keyword = "default") => service(`keyword = ${keyword}\nget-url = "${url}"`);

Deno.test("an unreachable application is tried with back-off for a day of delays, and no password is logged", async () => {
  using folder = tempFolder();
  const url = `http://me:sesame@127.0.0.1:${freePort()}/?token=sesame`, file = `${folder.path}/access`;
  await using box = await smsbox(calling(url), { lines: `access-log = ${file}` });
  for (const [failures, seconds] of [[0, 10], [1, 20], [4, 160], [5, 300], [291, 300]]) {
    assert.deepEqual(await outcome(box, { ...HI, time: 0 }, failures), retry(seconds));
  }
  assert.deepEqual(await outcome(box, { ...HI, kind: "report", type: 1, dlrUrl: url }), retry(10));
  assert.deepEqual(box.submitted, []);
  assert.deepEqual(await outcome(box, HI, 292), GIVEN_UP);
  assert.deepEqual(bodies(box.submitted), [SORRY]);
  assert.ok(box.logged(/ERROR.*given up/) && !box.logged(/sesame/));
  assert.doesNotMatch(await until(() => /HTTP-request.*/.exec(Deno.readTextFileSync(file))?.[0]), /sesame/);
});

Deno.test("of the statuses, only 502, 503 and 504 are tried again by default", async () => {
  await using app = application();
  await using box = await smsbox(calling(app.url));
  for (const status of [502, 503, 504, 500, 404]) {
    app.answer = () => plain("no", {}, status);
    assert.deepEqual(await outcome(box, HI), status > 500 ? retry(10) : GIVEN_UP);
  }
  assert.deepEqual(bodies(box.submitted), [SORRY, SORRY]);
});

Deno.test("the note for the history names who was called and how that went, and no secret", async () => {
  await using app = application();
  const host = app.url.slice("http://".length), nobody = `127.0.0.1:${freePort()}`;
  await using box = await smsbox(
    calling(`http://me:sesame@${host}/?token=sesame&text=%a`, "up") +
      calling(`http://me:sesame@${nobody}/?a=b`, "down") +
      calling(`http://me:ses/ame@${host}/`, "broken") + service("keyword = weather\ntext = rain"),
  );
  const take = (text) => box.deliver({ body: gsm(text) });
  assert.deepEqual(await take("up secret"), { ...DONE, note: `${host} answered 200` });
  assert.match((await take("down")).note, new RegExp(`^${nobody}: [^/]*refused[^/]*$`));
  assert.deepEqual(await take("broken"), { ...GIVEN_UP, note: "the application: the URL has no valid host and port" });
  assert.deepEqual(await take("weather"), { ...DONE, note: "service weather" });
  assert.deepEqual(await take("other"), { ...GIVEN_UP, note: "no service takes it" });
  const report = { ...HI, kind: "report", type: 1 };
  assert.deepEqual(await box.deliver(report), DONE);
  app.answer = () => plain("no", {}, 404);
  assert.deepEqual(await box.deliver({ ...report, dlrUrl: app.url }), { ...GIVEN_UP, note: `${host} answered 404` });
});

Deno.test("a call that times out is tried again", async () => {
  await using app = application();
  app.answer = app.hang;
  await using box = await smsbox(calling(app.url), { lines: "http-timeout = 0.1" });
  assert.deepEqual(await outcome(box, HI), retry(10));
});

Deno.test("http-request-retry repeats any failure that many times, evenly spaced", async () => {
  await using app = application();
  await using box = await smsbox(calling(app.url), { lines: "http-request-retry = 2\nhttp-queue-delay = 3" });
  await using never = await smsbox(calling(app.url), { lines: "http-request-retry = 0" });
  app.answer = () => plain("no", {}, 404);
  assert.deepEqual(await Promise.all([0, 1, 2].map((failures) => outcome(box, HI, failures))), [
    retry(3),
    retry(3),
    GIVEN_UP,
  ]);
  app.answer = () => plain("no", {}, 503);
  assert.deepEqual(await outcome(never, HI), GIVEN_UP);
  app.answer = () => plain(null, {}, 204);
  assert.deepEqual(await outcome(box, { ...HI, kind: "report", type: 1, dlrUrl: app.url }), DONE);
});

Deno.test("a reply that is not taken is offered again, without a second call to the application", async () => {
  await using app = application();
  await using box = await smsbox(calling(app.url));
  box.accept = () => box.submitted.length < 3 ? "later" : "queued";
  assert.deepEqual(await outcome(box, HI), DONE);
  assert.deepEqual([box.submitted.length, app.requests.length], [3, 1]);
});

Deno.test("a hanging application gets half the slots, and others go on", async () => {
  await using stuck = application();
  await using app = application();
  const released = Promise.withResolvers();
  stuck.answer = () => released.promise.then(() => plain("late"));
  await using box = await smsbox(calling(stuck.url) + calling(app.url, "ok"), { lines: "max-pending-requests = 4" });
  const results = [1, 2, 3, 4].map(() => outcome(box, HI));
  assert.equal(await box.replyTo("ok"), "ok");
  assert.deepEqual(await Promise.all(results.slice(2)), [BUSY, BUSY]);
  released.resolve();
  assert.deepEqual(await Promise.all(results.slice(0, 2)), [DONE, DONE]);
  assert.equal(stuck.requests.length, 2);
});

Deno.test("several hanging applications leave a slot, and a burst waits its turn", async () => {
  const slots = new Slots(16), released = Promise.withResolvers(), started = { a: 0, b: 0, c: 0 };
  const hanging = Object.keys(started).flatMap((name) =>
    Array.from({ length: 16 }, () => slots.run(name, () => (started[name]++, released.promise)))
  );
  assert.deepEqual(started, { a: 8, b: 4, c: 2 });
  const burst = Array.from({ length: 50 }, (_, i) => i);
  assert.deepEqual(await Promise.all(burst.map((i) => slots.run("d", () => Promise.resolve(i)))), burst);
  released.resolve();
  await Promise.all(hanging);
});

Deno.test("stopping lets a quick call finish, gives back the rest, and then closes the link", async () => {
  await using app = application();
  const released = Promise.withResolvers();
  app.answer = ({ target }) => target === "/quick" ? released.promise : app.hang();
  const box = await smsbox(calling(`${app.url}/%k`) + service("keyword = run\nexec = sleep 60"));
  const results = ["quick", "stuck", "run"].map(async (text) => [await outcome(box, { body: gsm(text) }), box.closed]);
  await until(() => app.requests.length === 2);
  const stopped = box.stop();
  released.resolve(plain("ok"));
  assert.deepEqual(await outcome(box, HI), BUSY);
  assert.deepEqual(await Promise.all(results), [[DONE, false], [BUSY, false], [BUSY, false]]);
  await stopped;
  assert.deepEqual([box.closed, bodies(box.submitted)], [true, [gsm("ok")]]);
  await assert.rejects(box.send("to=1"));
});

Deno.test("what prevents a start is named, and -H goes on without the port", async () => {
  await using first = await smsbox("", { lines: "smsbox-id = one" });
  first.box.dismiss("restart");
  assert.deepEqual([first.box.id, first.dismissals], ["one", ["restart"]]);
  await assert.rejects(smsbox("", { port: first.port }), /sendsms-port/);
  await assert.rejects(smsbox("", { lines: "sendsms-port-ssl = yes" }), /ssl-server-cert-file/);
  await assert.rejects(smsbox(user(`white-list = http://127.0.0.1:${freePort()}/`)), /number list/);
  await assert.rejects(smsbox(service("keyword = a\ntext = b\nalt-charset = nonesuch")), /alt-charset.*nonesuch/);
  await assert.rejects(smsbox(service("keyword = a")), /needs one of get-url/);
  await assert.rejects(smsbox(service("text = a")), /needs keyword/);
  await using second = await smsbox(service("keyword = default\ntext = here"), { port: first.port, tryHttp: true });
  assert.equal(await second.replyTo("hi"), "here");
});

testWith(["openssl"], "sendsms is served over TLS, and applications are called over it", async () => {
  using files = makeCertificates();
  const core = `ssl-server-cert-file = ${files.server.certFile}\nssl-server-key-file = ${files.server.keyFile}`;
  await using far = await smsbox(user(), { core, lines: "sendsms-port-ssl = yes" });
  const url = `https://127.0.0.1:${far.port}/cgi-bin/sendsms?user=u&pass=sesame&from=%P&to=%p&text=%b`;
  await using near = await smsbox(calling(url), { core: `ssl-trusted-ca-file = ${files.ca.certFile}` });
  assert.equal(await near.replyTo("Grüße"), "0: Accepted for delivery");
  assert.deepEqual(bodies(far.submitted), [gsm("Grüße")]);
});
