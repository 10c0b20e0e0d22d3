// What the console's server enforces, whatever the page does.
import assert from "node:assert/strict";
import { FILES } from "../../src/boxes/bearerbox/admin/console/files.ts";
import { LIFETIME_MS, MAX_SESSIONS, Sessions } from "../../src/boxes/bearerbox/admin/console/sessions.ts";
import { ROOT, scene } from "../support/gateway.ts";
import { consoleUrl, runWithLinkDown } from "./browser.ts";

async function post(it, name, fields = {}, headers = {}) {
  const body = typeof fields === "string" ? fields : JSON.stringify(fields);
  const request = { method: "POST", body, headers: { "content-type": "application/json", ...headers } };
  const response = await fetch(`${consoleUrl(it)}api/${name}`, request);
  return { status: response.status, body: await response.json() };
}

async function signedIn(it, password) {
  const { token } = (await post(it, "sign-in", { password })).body;
  return (name, fields, headers) => post(it, name, fields, { "x-console-token": token, ...headers });
}

const MESSAGE = { from: "4444", to: "15550123", text: "hi" };

Deno.test("the console's guards", async (context) => {
  await using it = await scene();
  const { operator, parts, gateway } = await runWithLinkDown(it, { core: "black-list-receiver-regex = ^666" });
  const admin = await signedIn(it, "adm"), reader = await signedIn(it, "look");

  await context.step("every file of the page is served, under a strict policy", async () => {
    const names = [...Deno.readDirSync(`${ROOT}src/boxes/bearerbox/admin/console/page`)].map(({ name }) => name);
    assert.deepEqual([...FILES.keys()].map((path) => path || "index.html").sort(), names.sort());
    for (const [path, { text }] of FILES) {
      const response = await fetch(consoleUrl(it) + path), { headers } = response;
      assert.equal(await response.text(), text);
      assert.match(headers.get("content-security-policy"), /^default-src 'none'; script-src 'self';.*ancestors 'none'/);
      assert.deepEqual([headers.get("x-content-type-options"), headers.get("cache-control")], ["nosniff", "no-store"]);
    }
    assert.equal((await it.anonymous("/console/server.ts")).status, 404);
    assert.equal((await it.anonymous("/console/api/overview?password=adm")).status, 405);
  });

  await context.step("nothing is told without a token, and the status password changes nothing", async () => {
    for (const name of ["session", "overview", "queue", "search"]) {
      assert.deepEqual([(await post(it, name)).status, (await reader(name)).status], [401, 200], name);
    }
    for (const [name, fields] of [["send", MESSAGE], ["preview", MESSAGE], ["command", { name: "suspend" }]]) {
      assert.deepEqual([(await post(it, name, fields)).status, (await reader(name, fields)).status], [401, 403], name);
    }
    assert.equal((await post(it, "sign-in")).status, 401);
    assert.match(await it.admin("status.txt"), /Status: running/);
  });

  await context.step("another site is refused, token or not", async () => {
    const statusWith = async (headers) => (await admin("overview", {}, headers)).status;
    const own = new URL(consoleUrl(it)).origin;
    for (const site of ["cross-site", "same-site"]) assert.equal(await statusWith({ "sec-fetch-site": site }), 403);
    for (const origin of [it.app.url, "null"]) assert.equal(await statusWith({ origin }), 403);
    assert.equal(await statusWith({ origin: own }), 200);
    assert.equal(await statusWith({ "origin": it.app.url, "x-forwarded-host": new URL(it.app.url).host }), 200);
    assert.equal(await statusWith({ "content-type": "text/plain" }), 415);
    assert.equal((await post(it, "sign-in", { password: "adm" }, { origin: it.app.url })).status, 403);
  });

  await context.step("bad input is refused with its cause", async () => {
    const cases = [
      ["search", "{", 400, /JSON object/],
      ["search", "null", 400, /JSON object/],
      ["search", { query: 5 }, 400, /"query" must be a string/],
      ["search", { query: "1".repeat(65) }, 400, /at most 64/],
      ["constructor", {}, 404, /no such action/],
      ["command", { name: "shutdown" }, 400, /no such command/],
      ["command", { name: "stop-smsc", link: "x\nforged" }, 404, /no such link/],
      ["command", { name: "start-smsc", link: "main" }, 409, /Could not re-start/],
      ["send", { ...MESSAGE, to: "mum" }, 400, /receiver/],
      ["send", { ...MESSAGE, from: "a\nb" }, 400, /sender/],
      ["send", { ...MESSAGE, link: "south" }, 400, /no such link/],
      ["send", { ...MESSAGE, text: "" }, 400, /empty/],
      ["send", { ...MESSAGE, text: "a".repeat(153 * 255 + 1) }, 400, /255 parts/],
      ["send", { ...MESSAGE, text: "a".repeat(140_000) }, 413, /128 KiB/],
      ["send", { ...MESSAGE, to: "666123" }, 422, /black/],
    ];
    for (const [name, fields, status, cause] of cases) {
      const answer = await admin(name, fields);
      assert.equal(answer.status, status, String(cause));
      assert.match(answer.body.error, cause);
    }
    assert.deepEqual(operator.submits(), []);
    assert.doesNotMatch(gateway.output, /forged/);
  });

  await context.step("the preview's parts are those that the operator gets", async () => {
    for (const [text, parts] of [["€".repeat(80), 1], ["€".repeat(153), 3], ["😀".repeat(67), 3]]) {
      const before = operator.submits().length;
      assert.equal((await admin("preview", { text })).body.parts, parts);
      assert.equal((await admin("send", { ...MESSAGE, text })).status, 200);
      await it.drained();
      assert.equal(operator.submits().length - before, parts);
    }
  });

  await context.step("a token ends with signing out, and with its password", async () => {
    const leaver = await signedIn(it, "adm");
    await leaver("sign-out");
    it.configure({ ...parts, core: "status-password = other" });
    await it.admin("graceful-restart");
    const answers = await Promise.all([leaver, reader, admin].map((ask) => ask("overview")));
    assert.deepEqual(answers.map(({ status }) => status), [401, 401, 200]);
  });
});

Deno.test("sessions run out, and readers push out only each other", () => {
  let now = 0;
  const sessions = new Sessions({ "admin-password": "a", "status-password": "s" }, () => now);
  const admin = sessions.open("admin", "a");
  const readers = Array.from({ length: MAX_SESSIONS + 1 }, () => sessions.open("status", "s"));
  const roles = () => [admin, readers[0], readers[1]].map((token) => sessions.roleOf(token));
  now = LIFETIME_MS - 1;
  assert.deepEqual(roles(), ["admin", undefined, "status"]);
  now++;
  assert.deepEqual(roles(), [undefined, undefined, undefined]);
});
