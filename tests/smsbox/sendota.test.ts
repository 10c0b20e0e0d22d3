import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { until } from "../support/basics.ts";
import { scene } from "../support/gateway.ts";
import { bookmark, PROVISIONING, SETTINGS, SYNC } from "../support/ota.ts";
import { findProgram, testWith } from "../support/programs.ts";
import { decompile } from "../support/wbxml.ts";
import { smsbox, user } from "./harness.ts";

const ACCEPTED = "202 0: Accepted for delivery", SENDER = { lines: "global-sender = 4444" };
const GROUPS = `group = ota-bookmark\nota-id = mark\nname = Café\nurl = http://wap.example.com\n
group = ota-setting\nota-id = bare\n
group = ota-setting\nota-id = full\nlocation = http://wap.example.com\nservice = Ours\nipaddress = 192.0.2.1
phonenumber = 0123\nbearer = data\ncalltype = analog\nspeed = 14400\nconnection = temp\nauthentication = secure
pppsecurity = on\nlogin = MANUAL\nsecret = hush\n\n`;
const HEADERS = { "x-kannel-username": "u", "x-kannel-password": "sesame", "x-kannel-to": "15550001" };
const OMA = { type: "oma-settings", text: PROVISIONING };

const target = (query) =>
  `/cgi-bin/sendota?${new URLSearchParams({ username: "u", password: "sesame", to: "15550001", ...query })}`;
const post = (type, body, headers) => ({
  method: "POST",
  headers: { ...HEADERS, "content-type": type, ...headers },
  body,
});
const documentOf = ({ body: { data } }) => data.subarray(3 + data[2]);

/** The answers to some requests, and what the operator got for each. */
async function observe(start) {
  await using it = await scene();
  const operator = await it.operator(), seen = [];
  it.configure({ store: "", groups: [operator.group(), ...GROUPS.trim().split("\n\n")] });
  await start(it);
  await it.online();
  await until(async () => /smsbox:/.test(await it.admin("status.txt")));
  const headers = { "x-kannel-password": "p" };
  const requests = [
    ...[{}, { otaid: "full" }, { otaid: "mark" }, { otaid: "none" }, { password: "x" }].map((query) => [query]),
    ...[{ text: SETTINGS }, { type: "bookmarks", text: bookmark("é") }, { type: "syncsettings", text: SYNC }].map((
      q,
    ) => [q]),
    [OMA],
    [{ ...OMA, sec: "USERPIN", pin: "9876" }],
    [{}, post("application/x-wap-prov.browser-settings", SETTINGS, headers)],
    [{}, post("application/x-wap-prov.browser-bookmarks", bookmark("a"), headers)],
    [{}, post("text/vnd.wap.connectivity-xml", PROVISIONING, headers)],
    [{}, post("text/vnd.wap.connectivity-xml", PROVISIONING, { ...headers, "x-kannel-pin": "77" })],
    [{}, post("text/xml", SETTINGS, headers)],
  ];
  for (const [query, init] of requests) {
    const before = operator.submits().length, parts = () => operator.submits().slice(before);
    const response = await fetch(`http://127.0.0.1:${it.ports.sendsms}${target({ password: "p", ...query })}`, init);
    const answer = `${response.status} ${await response.text()}`;
    const element = (pdu, id) => pdu.short_message.udh.find((bytes) => bytes[0] === id);
    if (response.ok) await until(() => parts().length && parts().length === (element(parts()[0], 0)?.[3] ?? 1));
    const sms = parts().map((pdu) => [pdu.data_coding, element(pdu, 5).toHex(), pdu.short_message.message.toHex()]);
    seen.push({ answer, sms });
  }
  return seen;
}

testWith(["bearerbox", "smsbox"], "groups and documents reach the operator as Kannel's do", async () => {
  const [ours, kannels] = await Promise.all([
    observe((it) => it.start()),
    observe(async (it) => {
      for (const box of ["bearerbox", "smsbox"]) await it.start(box, { program: [findProgram(box)] });
    }),
  ]);
  assert.equal(ours.filter(({ sms }) => sms.length).length, 12);
  assert.deepEqual(ours, kannels);
});

testWith(["wbxml2xml"], "a group may name the SMS bearer, a higher speed, or a bookmark by service", async () => {
  const groups = "group = ota-setting\nbearer = sms\nspeed = 57600\n\ngroup = ota-bookmark\nota-id = b\nservice = Ours";
  await using it = await smsbox(user() + groups, SENDER);
  const read = async (...request) => decompile(documentOf((await it.request(...request)).sent[0]), "-l", "OTA");
  assert.match(await read(target({})), /"BEARER" VALUE="GSM\/SMS".*"CSD_CALLSPEED" VALUE="57600"/);
  assert.match(
    await read("/cgi-bin/sendota", post("text/plain", "", { "x-kannel-ota-id": "b" })),
    /"NAME" VALUE="Ours"/,
  );
});

Deno.test("a document is sent whole and joined, with no header or footer, or not at all", async () => {
  await using it = await smsbox(
    user("max-messages = 2\nheader = H\nfooter = F") + user("max-messages = 0", "mute"),
    SENDER,
  );
  const send = (length, username = "u") => it.request(target({ username, text: bookmark("x".repeat(length)) }));
  const overhead = (await send(1)).sent[0].body.data.length - 1, room = 2 * 128 - overhead;
  const { answer, sent } = await send(room);
  assert.deepEqual([answer, sent.length, sent[0].body.data.length], [ACCEPTED, 1, 256]);
  assert.match(sent[0].body.data.toHex(), /^0106.*00010101$/);
  assert.deepEqual(await send(room + 1), {
    answer: "400 The document needs 3 SMS and this user has max-messages = 2, rejected",
    sent: [],
  });
  assert.match((await send(40_000)).answer, /^400 The document does not fit in 255 SMS/);
  assert.match((await send(1, "mute")).answer, /^400 .*max-messages = 0/);
});

Deno.test("sendota follows sendota-url, the account's rules and the bearerbox's answer", async () => {
  const rules = "faked-sender = 77\ndefault-smsc = op\ndenied-prefix = 1900";
  await using it = await smsbox(user(rules) + GROUPS, { lines: "sendota-url = /ota" });
  const send = (query) => it.request(target(query).replace("/cgi-bin/sendota", "/ota"));
  assert.equal((await it.request(target({}))).answer, "404 Unknown request.");
  const { sent } = await send({ to: "1 2", from: "5", account: "acme" });
  assert.deepEqual(sent.map((m) => `${m.from} ${m.to} ${m.smscId} ${m.account}`), ["77 1 op acme", "77 2 op acme"]);
  assert.match((await send({ to: "19005550" })).answer, /^400 Number.*denied/);
  assert.equal((await send({ to: "" })).answer, "400 Wrong sendota args.");
  it.accept = () => "later";
  assert.equal((await send({})).answer, "503 Temporal failure, try again later.");
});

Deno.test("immediate-sendsms-reply holds for sendota, and sync settings may be posted", async () => {
  await using it = await smsbox(user("max-messages = 3"), { lines: `${SENDER.lines}\nimmediate-sendsms-reply = true` });
  const { answer, sent } = await it.request("/cgi-bin/sendota", post("application/x-prov.syncset+xml", SYNC));
  assert.deepEqual([answer, sent[0].udh.toHex()], ["202 Sent.", "060504c34cc002"]);
});

Deno.test("the security method and its MAC go in the content type, but userpinmac's PIN goes to the client", async () => {
  await using it = await smsbox(user("max-messages = 3"), SENDER);
  for (const [sec, code, pin, key] of [["netwpin", 0, "", ""], ["usernetwpin", 2, ":42", "3432"]]) {
    const { sent: [message] } = await it.request(target({ ...OMA, sec, pin: `001010123456789${pin}` }));
    const mac = createHmac("sha1", Uint8Array.fromHex(`0910101032547698${key}`)).update(documentOf(message)).digest(
      "hex",
    );
    const expected = `01062f1f2db6918${code}92${new TextEncoder().encode(mac.toUpperCase()).toHex()}00030b`;
    assert.equal(message.body.data.toHex().slice(0, expected.length), expected);
  }
  const response = await fetch(`http://127.0.0.1:${it.port}${target({ ...OMA, sec: "userpinmac" })}`);
  assert.equal(`${response.status} ${await response.text()}`, ACCEPTED);
  const [, key, check] = /^(\d{5})(\d{5})$/.exec(response.headers.get("x-kannel-pin")), message = it.submitted.at(-1);
  assert.equal(response.headers.get("x-kannel-message-id"), message.id);
  const digest = createHmac("sha1", key).update(documentOf(message)).digest();
  assert.equal(check, digest.subarray(0, 5).map((byte) => byte % 10).join(""));
  assert.match(message.body.data.toHex(), /^01060403b69183030b/);
});

Deno.test("a bad request is told the cause, and no PIN or secret is logged", async () => {
  await using it = await scene();
  const operator = await it.operator();
  it.configure({
    smsbox: `access-log = ${it.folder}/smsbox.log`,
    groups: [operator.group(), ...GROUPS.trim().split("\n\n")],
  });
  const gateway = await it.start("run", { flags: ["-v", "0"] });
  await it.online();
  for (
    const [query, expected] of [
      [{ ...OMA, pin: "24682468" }, /^202 /],
      [{ otaid: "full" }, /^202 /],
      [{ text: bookmark("a&hush;") }, /^400 Erroneous ota source, cannot compile\n.*&hush;.*line 1/],
      [{ text: SETTINGS, type: "ringtone" }, /^400 Erroneous document type, cannot compile\nit must be one of/],
      [{ ...OMA, sec: "none" }, /^400 SEC field misformed, rejected\n/],
      [{ ...OMA, sec: "netwpin", pin: "24682468" }, /^400 PIN field misformed, rejected\nnetwpin takes an IMSI/],
    ]
  ) {
    const response = await fetch(`http://127.0.0.1:${it.ports.sendsms}${target({ password: "p", ...query })}`);
    assert.match(`${response.status} ${await response.text()}`, expected);
  }
  await it.drained();
  const smsboxLog = () => Deno.readTextFileSync(`${it.folder}/smsbox.log`);
  await until(() => /PIN field/.test(smsboxLog()) && /Sent SMS/.test(it.accessLog()));
  assert.doesNotMatch(smsboxLog() + it.accessLog() + gateway.output, /24682468|hush/);
});
