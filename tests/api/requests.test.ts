// The JSON API of an smsbox alone: what it makes of requests, and what it refuses.
import assert from "node:assert/strict";
import { Validator } from "@seriousme/openapi-schema-validator";
import { DeskUnavailable } from "../../src/boxes/link/desk.ts";
import { bodies, gsm, smsbox, ucs2, user } from "../smsbox/harness.ts";
import { tempFolder, until } from "../support/basics.ts";
import { apiClient, gist } from "./client.ts";

const HI = { from: "4444", to: "15550001", text: "hi" };
const bytes = (text) => new TextEncoder().encode(text);

async function served(groups = user(), options = {}) {
  const box = await smsbox(groups, options);
  return Object.assign(box, { api: apiClient(box.port), as: (name) => apiClient(box.port, `${name}:sesame`) });
}

Deno.test("the OpenAPI document is valid, and needs no password", async () => {
  await using box = await served();
  const { body } = await apiClient(box.port, "").request("GET", "/v1/openapi.json");
  assert.deepEqual(await new Validator().validate(body), { valid: true });
});

Deno.test("a plain message asks for a receipt and nothing else", async () => {
  await using box = await served();
  const { status, headers, body } = await box.api.post({ ...HI, smsc: null, encoding: null });
  const [{ id, time: _, ...message }] = box.submitted;
  assert.deepEqual([status, headers.get("location")], [202, `/v1/messages/${id}`]);
  assert.deepEqual(body, { id, ids: [id], to: HI.to, encoding: "gsm", parts: 1 });
  assert.deepEqual(message, { kind: "outgoing", from: "4444", to: HI.to, body: gsm("hi"), service: "u", dlrMask: 19 });
});

Deno.test("every field reaches the message", async () => {
  await using box = await served(user("name = billing"));
  const start = Date.now() + 3600_000;
  await box.api.post({
    ...{ ...HI, smsc: "op", encoding: "ucs2", flash: true, priority: 3, account: "acme", binfo: "T1" },
    ...{ meta_data: "?smpp?a=1", send_at: new Date(start).toISOString(), validity_minutes: 2 },
    callback_url: "http://127.0.0.1/a?b=%d",
  });
  await box.api.post({ ...HI, receipt: false, flash: false, send_at: "2001-01-01T00:00:00+02:00" });
  const [{ id, time: _, ...message }, plain] = box.submitted;
  assert.deepEqual(message, {
    ...{ kind: "outgoing", from: "4444", to: HI.to, body: ucs2("hi"), service: "billing", user: "u", smscId: "op" },
    ...{ mclass: 0, priority: 3, account: "acme", binfo: "T1", metaData: "?smpp?a=1", dlrMask: 19 },
    ...{ deferredUntil: start, validUntil: start + 120_000, dlrUrl: `webhook:${id}:u:http://127.0.0.1/a?b=%d` },
  });
  assert.deepEqual([plain.dlrMask, plain.mclass, plain.deferredUntil], [undefined, undefined, undefined]);
});

Deno.test("a bad field is pointed at, and nothing is sent", async () => {
  await using box = await served();
  const bad = {
    to: [null, "", 15550001, ["1"], "1 2", "1x", "1".repeat(257)],
    text: [null, "", 5, "a\ud83d", "a".repeat(161), "я".repeat(71)],
    from: [null, "a\nb", "\udc00"],
    encoding: ["utf8", 0],
    flash: [1],
    priority: [4, 0.5, "1"],
    send_at: [
      "tomorrow",
      "2030-01-01T09:00:00",
      "2030-02-30T09:00:00Z",
      "2030-13-01T09:00:00Z",
      "9999-01-01T00:00:00Z",
    ],
    validity_minutes: [0, 5_000_001],
    callback_url: ["ftp://a/", "http://", "http://a/b c", "http://a/#b", "webhook:1:u:http://a/"],
    account: ["[a]", "a".repeat(65)],
    constructor: [1],
  };
  for (const [name, values] of Object.entries(bad)) {
    for (const value of values) {
      assert.equal(gist(await box.api.post({ ...HI, [name]: value })), `422 invalid /${name}`, `${name}: ${value}`);
    }
  }
  assert.equal(gist(await box.api.post({ ...HI, "a/~b": 1 })), "422 invalid /a~1~0b");
  assert.match((await box.api.post({ ...HI, callbackUrl: "x" })).body.detail, /did you mean callback_url/);
  assert.equal(
    gist(await box.api.post({ ...HI, receipt: false, callback_url: "http://a/" })),
    "422 invalid /callback_url",
  );
  assert.deepEqual(box.submitted, []);
});

Deno.test("text is counted and never changed", async () => {
  await using box = await served(
    user("max-messages = 2\nconcatenation = yes") + user("header = Я:", "cyrillic") + user("max-messages = 0", "mute"),
  );
  const fitting = [["€".repeat(80), "gsm", 1], ["a".repeat(306), "gsm", 2], ["😀".repeat(36), "ucs2", 2]];
  for (const [text, coding, parts] of fitting) {
    const { body } = await box.api.post({ ...HI, text });
    assert.deepEqual([body.encoding, body.parts, body.ids.length], [coding, parts, 1]);
    assert.deepEqual(box.submitted.pop().body, { coding, text });
  }
  const why = async (fields, name = "u") => (await box.as(name).post({ ...HI, ...fields })).body.detail;
  assert.equal(await why({ text: "a".repeat(307) }), "/text: needs 3 SMS as gsm, and this user has max-messages = 2");
  assert.match(await why({ text: "я" + "a".repeat(140) }), /needs 3 SMS as ucs2/);
  assert.match(await why({ text: "a".repeat(500_000) }), /does not fit in 255 SMS/);
  assert.match(await why({ text: "a😀", encoding: "gsm" }), /has U\+1F600/);
  assert.match(await why({ encoding: "gsm" }, "cyrillic"), /header/);
  assert.equal(gist(await box.as("mute").post(HI)), "403 sending_disabled");
  await box.as("cyrillic").post(HI);
  assert.deepEqual(bodies(box.submitted), [ucs2("Я:hi")]);
});

Deno.test("without concatenation, each part has an id and reports of its own", async () => {
  await using box = await served(user("max-messages = 3\nfooter = !"));
  const { body } = await box.api.post({ ...HI, text: "a".repeat(160), callback_url: "http://a/" });
  assert.deepEqual(bodies(box.submitted), [gsm("a".repeat(159) + "!"), gsm("a!")]);
  assert.deepEqual([body.parts, body.id], [2, body.ids[0]]);
  assert.deepEqual(
    box.submitted.map(({ id, dlrMask, dlrUrl }) => [id, dlrMask, dlrUrl]),
    body.ids.map((id) => [id, 19, `webhook:${id}:u:http://a/`]),
  );
});

Deno.test("the user's and the smsbox's rules hold, and the access log tells what was taken", async () => {
  using folder = tempFolder();
  await using box = await served(
    user("faked-sender = 7\nforced-smsc = a\ndenied-prefix = 9") + user("default-sender = 8\ndefault-smsc = b", "v"),
    { lines: `black-list-regex = ^666$\naccess-log = ${folder.path}/log` },
  );
  for (const to of ["91", "666"]) assert.equal(gist(await box.api.post({ ...HI, to })), "422 invalid /to");
  await box.api.post(bytes('{"text": sesame}'));
  await box.api.post({ ...HI, smsc: "c" });
  await box.as("v").post({ to: "1", text: "last" });
  assert.deepEqual(box.submitted.map(({ from, smscId }) => [from, smscId]), [["7", "a"], ["8", "b"]]);
  const log = await until(() => /.*'last'/s.exec(Deno.readTextFileSync(`${folder.path}/log`))?.[0]);
  assert.match(log, /request failed - \/to: this user may not send to it/);
  assert.match(log, /request added - sender:u:7 127.0.0.1 target:15550001 request: 'hi'/);
  assert.deepEqual([log.match(/request added/g).length, log.includes("sesame")], [2, false]);
});

Deno.test("a batch is one order, and every bad message in it is named", async () => {
  await using box = await served(user("max-messages = 2"));
  const messages = [HI, { ...HI, to: "x" }, 7, { from: "4", colour: 1 }];
  assert.equal(
    gist(await box.api.post({ messages })),
    "422 invalid /messages/1/to /messages/2 /messages/3/colour /messages/3/to /messages/3/text",
  );
  for (const messages of [[], {}, Array(1001).fill(HI)]) {
    assert.equal(gist(await box.api.post({ messages })), "422 invalid /messages");
  }
  assert.equal(gist(await box.api.post({ messages: [HI], from: "4" })), "422 invalid /from");
  assert.deepEqual(box.submitted, []);

  const { headers, body } = await box.api.post({ messages: Array(1000).fill(HI) });
  assert.deepEqual([headers.get("location"), body.messages.map(({ id }) => id)], [
    null,
    box.submitted.map(({ id }) => id),
  ]);
  box.order = () =>
    Promise.resolve({ status: "refused", objections: [1, 2, 3].map((index) => ({ index, reason: "no" })) });
  const refused = await box.api.post({ messages: [HI, { ...HI, text: "a".repeat(200) }, HI] });
  assert.equal(gist(refused), "422 refused /messages/1 /messages/2");
});

Deno.test("what a request is, and what it expands to, are bounded", async () => {
  await using box = await served(user("max-messages = 255"), { lines: "sms-length = 7" });
  const long = { ...HI, text: "a".repeat(2000) };
  const tooMany = await box.api.post({ messages: Array(41).fill(long) });
  const tooBig = await box.api.post({ messages: Array(5).fill({ ...long, meta_data: "m".repeat(8000) }) });
  assert.deepEqual([gist(tooMany), gist(tooBig)], ["413 too_large", "413 too_large"]);
  assert.match(tooMany.body.detail + tooBig.body.detail, /10000 messages.*8388608 bytes/);
  assert.equal(gist(await box.api.post({ ...HI, text: "a".repeat(1024 * 1024) })), "413 too_large");
  assert.equal(gist(await box.api.post(bytes("[".repeat(400_000) + "]".repeat(400_000)))), "422 invalid ");
  assert.deepEqual(box.submitted, []);
});

Deno.test("what is not a JSON request to a known route is a problem", async () => {
  await using box = await served();
  for (const type of ["text/plain", "application/x-www-form-urlencoded", "application/json; charset=latin1"]) {
    assert.equal(gist(await box.api.post(HI, { "content-type": type })), "415 not_json");
  }
  for (const body of [bytes(""), bytes("{"), Uint8Array.of(0x22, 0xff, 0x22)]) {
    assert.equal(gist(await box.api.post(body)), "400 malformed");
  }
  for (const key of ["", "k".repeat(256), "é"]) {
    assert.equal(gist(await box.api.post(HI, { "idempotency-key": key })), "400 malformed");
  }
  for (const path of ["/v1", "/v1/other", "/v1/messages/17"]) {
    assert.equal(gist(await box.api.request("GET", path)), "404 not_found");
  }
  for (const [path, allow] of [["", "POST"], [`/${crypto.randomUUID()}`, "GET, DELETE, HEAD"]]) {
    const { status, headers } = await box.api.request("PUT", `/v1/messages${path}`, HI);
    assert.deepEqual([status, headers.get("allow")], [405, allow]);
  }
  assert.equal((await box.request("/v1x")).answer, "404 Unknown request.");
  assert.equal((await box.api.post(HI, { "content-type": "Application/JSON; charset=UTF-8" })).status, 202);
});

Deno.test("only a user's password, from an allowed address, opens the API", async () => {
  await using box = await served(
    user() + user("user-deny-ip = *.*.*.*", "far") + "group = sendsms-user\nusername = jörg\npassword = пар:оль\n",
  );
  for (const credentials of ["", "u", "u:wrong", "nobody:sesame", "far:sesame"]) {
    const client = apiClient(box.port, credentials), id = crypto.randomUUID();
    for (const reply of [await client.post(HI), await client.get(id), await client.cancel(id)]) {
      assert.equal(gist(reply), "401 unauthorized");
    }
  }
  for (const authorization of ["Basic !", "Basic A", "Bearer dTpzZXNhbWU="]) {
    assert.equal(gist(await box.api.post(HI, { authorization })), "401 unauthorized");
  }
  await apiClient(box.port, "jörg:пар:оль").post(HI);
  assert.deepEqual(box.submitted.map(({ service }) => service), ["jörg"]);
  assert.ok(box.logged(/wrong password for <u>/) && !box.logged(/sesame/));
});

Deno.test("the bearerbox's troubles are told apart", async () => {
  await using box = await served();
  const troubles = {
    "503 unavailable": [() => Promise.resolve({ status: "later" }), () => Promise.reject(new DeskUnavailable("away"))],
    "501 not_supported": [() => Promise.reject(new DeskUnavailable("no desk", true))],
    "500 internal": [() => Promise.reject(new Error("a bug"))],
  };
  for (const [expected, orders] of Object.entries(troubles)) {
    for (box.order of orders) assert.equal(gist(await box.api.post(HI)), expected);
  }
  assert.ok(box.logged(/ERROR.*a bug/));
});

Deno.test("a sendsms-url under /v1 stays sendsms", async () => {
  await using box = await served(user(), { lines: "sendsms-url = /v1/messages" });
  assert.equal(
    (await box.request("/v1/messages?user=u&pass=sesame&from=4&to=1")).answer,
    "202 0: Accepted for delivery",
  );
});
