import assert from "node:assert/strict";
import { parseConfig } from "../../src/config/load.ts";
import { driversFor } from "../../src/smsc/drivers.ts";
import { freePort, until } from "../support/basics.ts";
import { makeCertificates } from "../support/certificates.ts";
import { callBack, quickProvider, SYSTEMS } from "../support/operators/http.ts";
import { testWith } from "../support/programs.ts";
import { outgoing, runDriver } from "../support/session.ts";
import { driverContract, SAMPLES } from "./contract.ts";

const ALL = Object.keys(SAMPLES), TEXT = ["plain", "gsm"];
const CONTRACTS = {
  kannel: { carries: ALL },
  generic: { carries: ALL },
  clickatell: { carries: ALL },
  brunet: { carries: ALL, lacks: ["report"] },
  xidris: { carries: ALL, receives: TEXT },
  wapme: { carries: TEXT, receives: ALL, lacks: ["report"] },
};
for (const [type, contract] of Object.entries(CONTRACTS)) {
  driverContract(`http ${type}`, { start: () => quickProvider(type), ...contract });
}

const MESSAGE = SYSTEMS.kannel.message({ from: "1", to: "2", ...SAMPLES.plain });
const text = (text) => ({ body: { coding: "gsm", text } });

function test(title, type, edit, check) {
  Deno.test(`http ${type}: ${title}`, async () => {
    using provider = await quickProvider(type);
    const group = typeof edit === "string" ? `${provider.group}\n${edit}` : edit(provider.group);
    const { config } = parseConfig(`group = core\n\ngroup = smsc\n${group}`);
    await using link = runDriver((await driversFor(config.smsc[0], config))[0]);
    await until(() => link.isOnline);
    await check(provider, link);
  });
}

test("tells trouble with the provider from trouble with the message", "generic", "", async (provider, link) => {
  const answers = [[200, "busy", "failed"], [500, "ok", "failed"], [429, "", "throttled"], [200, "what?", "refused"]];
  for (const [status, body, expected] of [...answers, [503, "ok", "interrupted"]]) {
    provider.next.push((_request, response) => response.writeHead(status).end(body));
    assert.equal((await link.send(outgoing())).status, expected, `${status} ${body}`);
  }
});

test("receives while the provider is down", "kannel", "", async (provider, link) => {
  provider.server[Symbol.dispose]();
  assert.equal((await link.send(outgoing())).status, "interrupted");
  assert.equal(link.isOnline, false);
  assert.equal(await callBack(provider.port, MESSAGE), "202 Sent.");
});

test("keeps the password out of a reason", "kannel", "", async (provider, link) => {
  provider.next.push((request, response) => response.writeHead(404).end(`No ${request.url}\nfor s3cret`));
  assert.equal((await link.send(outgoing())).reason, "No /send?... for ***");
});

test("stores nothing from a bad request, and answers 503 for later", "kannel", "", async ({ port }, link) => {
  assert.equal(await callBack(port, { ...MESSAGE, password: "x" }), "202 Authorization failed for sendsms");
  assert.equal(await callBack(port, { ...MESSAGE, to: undefined }), "202 Insufficient args, rejected");
  assert.equal(await callBack(port, { ...MESSAGE, udh: "abc" }), "202 UDH field misformed, rejected");
  assert.equal(await callBack(port, { ...MESSAGE, coding: "7" }), "202 coding field misformed, rejected");
  assert.equal(link.messages.length, 0);
  link.intake = () => "later";
  assert.match(await callBack(port, MESSAGE), /^503 /);
});

test("takes a posted form", "kannel", "", async ({ port }, link) => {
  const body = new URLSearchParams({ from: "1", to: "2", text: "é & ü" });
  const response = await fetch(`http://127.0.0.1:${port}/?username=user&password=s3cret`, { method: "POST", body });
  assert.deepEqual([await response.text(), link.messages[0].body.text], ["Sent.", "é & ü"]);
});

test("honours connect-allow-ip", "clickatell", "connect-allow-ip = 127.0.0.9", async (provider, link) => {
  await assert.rejects(provider.deliver({ from: "1", to: "2", ...SAMPLES.plain }));
  assert.equal(link.messages.length, 0);
});

test("uses alt-charset, and refuses what that lacks", "generic", "alt-charset = latin1", async (provider, link) => {
  await link.send(outgoing(text("é")));
  assert.equal(provider.sent[0].parameters.text.toHex(), "e9");
  assert.equal((await link.send(outgoing(text("€")))).status, "refused");
});

const bare = (group) => group.replace("&coding=%c&udh=%u", "&coding=0");
test("refuses what its send-url has no codes for", "generic", bare, async (_provider, link) => {
  for (const [kind, sample] of Object.entries(SAMPLES)) {
    assert.equal((await link.send(outgoing(sample))).status, TEXT.includes(kind) ? "sent" : "refused", kind);
  }
});

test("has no-sep, no-sender and no-coding", "kannel", "no-sep = 1\nno-sender = 1\nno-coding = 1", async (it, link) => {
  it.next.push((_request, response) => response.end("3: Queued for later delivery"));
  assert.equal((await link.send(outgoing(text("+123")))).status, "sent");
  assert.equal(
    it.server.requests[0].url,
    "/send?username=user&password=s3cret&to=15550001&text=2b313233&charset=UTF-8",
  );
  assert.equal((await link.send(outgoing(SAMPLES.unicode))).status, "refused");
});

test("passes on no callback of the JSON API", "kannel", 'dlr-url = ""', async (it, link) => {
  for (const dlrUrl of ["webhook:1:u:http://app/", "http://app/"]) await link.send(outgoing({ dlrMask: 3, dlrUrl }));
  assert.deepEqual(it.server.requests.map(({ url }) => url.includes("dlr-")), [false, true]);
});

test("lets binfo add parameters, but not change the receiver", "brunet", "", async ({ sent }, link) => {
  await link.send(outgoing({ binfo: "Tariff=5&MsIsdn=666" }));
  assert.deepEqual([sent[0].to, String(sent[0].parameters.Tariff)], ["15550001", "5"]);
});

const RENAMED = {
  "service": "s",
  "account": "a",
  "binfo": "b",
  "dlr-url": "u",
  "flash": "1",
  "mwi": "2",
  "validity": "3",
  "deferred": "1",
  "foreign-id": "f",
  "meta-data": "?g?k=v",
  "coding": "2",
  "udh": "\x02\x70\x00",
  "text": "\0A",
};
const renames = [...Object.keys(RENAMED), "mclass", "dlr-err"].map((name) => `generic-param-${name} = x-${name}`);
test("reads parameters under the names given", "generic", renames.join("\n"), async ({ port }, link) => {
  const renamed = Object.fromEntries(Object.entries(RENAMED).map(([name, value]) => [`x-${name}`, value]));
  await callBack(port, { ...MESSAGE, ...renamed });
  const { id: _, time, udh, ...fields } = link.messages[0];
  assert.deepEqual({ ...fields, udh: udh.toHex() }, {
    kind: "incoming",
    from: "1",
    to: "2",
    body: { coding: "ucs2", text: "A" },
    udh: "027000",
    service: "s",
    account: "a",
    binfo: "b",
    dlrUrl: "u",
    mclass: 1,
    mwi: 2,
    validUntil: time + 180_000,
    deferredUntil: time + 60_000,
    foreignId: "f",
    metaData: "?g?k=v",
  });
  await callBack(port, { ...MESSAGE, ...renamed, "x-mclass": "3" });
  await callBack(port, { ...MESSAGE, "dlr-mid": "7", "dlr-mask": "2", "x-dlr-err": "11" });
  assert.deepEqual([link.messages[1].mclass, link.receipts[0].metaData], [3, "?dlr?errorcode=11&"]);
});

testWith(["openssl"], "http: serves with use-ssl, and trusts the core group's authority", async () => {
  using pki = makeCertificates();
  const port = freePort(),
    { config } = parseConfig(`group = core
ssl-server-cert-file = ${pki.server.certFile}\nssl-server-key-file = ${pki.server.keyFile}
ssl-trusted-ca-file = ${pki.ca.certFile}

group = smsc\nsmsc = http\nsystem-type = kannel\nsmsc-username = u\nsmsc-password = p\nuse-ssl = true
our-host = 127.0.0.1\nport = ${port}\nsend-url = "https://127.0.0.1:${port}/"`);
  await using link = runDriver((await driversFor(config.smsc[0], config))[0]);
  await until(() => link.isOnline);
  assert.equal((await link.send(outgoing(SAMPLES.unicode))).status, "sent");
  assert.deepEqual(link.messages[0].body, SAMPLES.unicode.body);
});
