import assert from "node:assert/strict";
import { hex, sleep, tempFolder, until } from "../support/basics.ts";
import { application, bodies, gsm, plain, smsbox, ucs2, user } from "./harness.ts";

const TO = "from=4444&to=15550001";
const ACCEPTED = "202 0: Accepted for delivery";
const DENIED = "400 Number(s) has/have been denied by white- and/or black-lists.";
const SIGNED = { "X-Kannel-Username": "u", "X-Kannel-Password": "sesame", "X-Kannel-From": "4", "X-Kannel-To": "15" };

Deno.test("a plain request makes one message with no option set", async () => {
  await using box = await smsbox(user());
  const { answer, sent: [{ id, time, ...message }] } = await box.send(`${TO}&text=Hello+world&mclass=-1&coding=&udh=`);
  assert.equal(answer, ACCEPTED);
  assert.deepEqual(message, { kind: "outgoing", from: "4444", to: "15550001", body: gsm("Hello world"), service: "u" });
  assert.ok(id && time);
});

Deno.test("every parameter reaches the message", async () => {
  await using box = await smsbox(user("name = billing"));
  const { sent: [{ id: _, time, validUntil, deferredUntil, udh, body, ...message }] } = await box.send(
    `${TO}&text=%00%FF&udh=%02%70%00&smsc=op&mclass=1&mwi=2&compress=1&validity=120&deferred=30&pid=127&alt-dcs=0` +
      "&dlrmask=31&dlr-url=https%3A%2F%2Fapp%2F%25d&rpi=1&account=acme&binfo=T1&priority=3&meta-data=%3Fsmpp%3Fa%3D1",
  );
  assert.deepEqual([udh.toHex(), body.data.toHex()], ["027000", "00ff"]);
  assert.deepEqual([validUntil, deferredUntil].map((until) => Math.round((until - time) / 60_000)), [120, 30]);
  assert.deepEqual(message, {
    ...{ kind: "outgoing", from: "4444", to: "15550001", service: "billing", smscId: "op", mclass: 1, mwi: 2 },
    ...{ compress: true, pid: 127, altDcs: false, dlrMask: 31, dlrUrl: "https://app/%d", rpi: true, account: "acme" },
    ...{ binfo: "T1", priority: 3, metaData: "?smpp?a=1", user: "u" },
  });
});

Deno.test("a 202 names its messages in a header, up to fifty of them", async () => {
  const idsOf = ({ sent }) => sent.map(({ id }) => id);
  for (const lines of ["", "immediate-sendsms-reply = yes"]) {
    await using box = await smsbox(user("max-messages = 2"), { lines });
    const one = await box.send(TO), four = await box.send(`from=4&to=1+2&text=${"a".repeat(200)}`);
    assert.deepEqual([one.ids, four.ids, four.ids.length], [idsOf(one), idsOf(four), 4]);
    const many = await box.send(`from=4&to=${Array.from({ length: 60 }, (_, i) => i).join("+")}`);
    assert.deepEqual(many.ids, idsOf(many).slice(0, 50));
  }
  await using box = await smsbox(user());
  for (const [acceptance, count] of [["queued", 1], ["refused", undefined], ["later", undefined]]) {
    box.accept = () => acceptance;
    assert.equal((await box.send(TO)).ids?.length, count);
  }
});

Deno.test("bad parameters are refused in Kannel's words, and nothing is sent", async () => {
  await using box = await smsbox(user() + user("max-messages = 0", "mute"));
  const fields = {
    ...{ "udh=%09%01": "UDH", "dlr-url=ftp://x/y": "DLR-URL", "dlr-mask=67": "DLR-Mask", "mclass=4": "MClass" },
    ...{ "pid=256": "PID", "rpi=3": "RPI", "alt-dcs=2": "Alt-DCS", "mwi=8": "MWI", "coding=3": "Coding" },
    ...{ "compress=2": "Compress", "validity=-2": "Validity", "deferred=99999999999": "Deferred" },
    ...{ "priority=4": "Priority" },
  };
  const cases = [
    ...Object.entries(fields).map(([query, field]) => [`${TO}&${query}`, `${field} field misformed, rejected`]),
    ["from=4", "Missing receiver number, rejected"],
    ["from=4&to=", "Empty receiver number not allowed, rejected"],
    ["to=15", "Sender missing and no global set, rejected"],
    ["to=15&from=a%00b", "Sender field misformed, rejected"],
    [`${TO}&account=a[`, "Account field misformed or too long, rejected"],
    [`${TO}&udh=%8C${"%00".repeat(140)}`, "UDH field is too long, rejected"],
    ...["charset=nonesuch&text=a", "charset=UTF-8&text=%FC", "coding=2&text=abc"]
      .map((query) => [`${TO}&${query}`, "Charset or body misformed, rejected"]),
  ];
  for (const [query, reason] of cases) assert.deepEqual(await box.send(query), { answer: `400 ${reason}`, sent: [] });
  assert.match((await box.send(TO, "mute")).answer, /^400 .*max-messages/);
  assert.equal((await box.request("/other")).answer, "404 Unknown request.");
});

Deno.test("only the right password from an allowed address is let in, and no password is logged", async () => {
  const denied = 'user-deny-ip = "*.*.*.*"';
  await using box = await smsbox(user() + user(denied, "far") + user(`${denied}\nuser-allow-ip = 127.0.0.1`, "near"));
  for (const who of ["", "user=u", "user=u&pass=sesam", "user=sesame&pass=u", "user=far&pass=sesame"]) {
    assert.equal((await box.request(`/cgi-bin/sendsms?${who}&${TO}`)).answer, "403 Authorization failed for sendsms");
  }
  assert.equal((await box.request(`/cgi-bin/sendsms?user=near&pass=sesame&${TO}`)).answer, ACCEPTED);
  assert.ok(box.logged(/wrong password for <u>/) && !box.logged(/sesam/));
});

Deno.test("the answer waits for every receiver, and tells the worst that can be mended", async () => {
  await using box = await smsbox(user());
  const slow = Promise.withResolvers();
  box.accept = ({ to }) => ({ 1: "accepted", 2: "queued", 3: "refused", 4: "later", 5: slow.promise })[to];
  const answerFor = async (to) => (await box.send(`from=4&to=${to}`)).answer;
  assert.equal(await answerFor("1+2"), "202 3: Queued for later delivery");
  assert.equal(await answerFor("3"), "403 Not routable. Do not try again.");
  assert.equal(await answerFor("1+4"), "503 Temporal failure, try again later.");
  assert.equal(await answerFor("3+1"), ACCEPTED);
  assert.ok(box.logged(/WARNING.*refused.*<3>/));

  const answer = answerFor("1+5");
  await until(() => box.submitted.at(-1).to === "5");
  assert.equal(await Promise.race([answer, sleep(50)]), undefined);
  slow.resolve("accepted");
  assert.equal(await answer, ACCEPTED);
});

Deno.test("immediate-sendsms-reply answers first, and logs a loss", async () => {
  await using box = await smsbox(user("max-messages = 2"), {
    lines: "immediate-sendsms-reply = true\nsms-length = 70",
  });
  box.accept = () => "later";
  const { answer } = await box.send(`from=4&to=%3Cb%3E+15&text=${"a".repeat(100)}`);
  assert.equal(answer, "202 Sent. Denied receivers are: <b> Message splits: 2");
  await until(() => box.logged(/ERROR.*is lost/));
});

Deno.test("sender and route follow the user's keys", async () => {
  const users = user() + user("default-sender = 2\ndefault-smsc = d", "soft") +
    user("faked-sender = 3\nforced-smsc = f", "hard");
  await using box = await smsbox(users, { lines: "global-sender = 1" });
  const seen = async (query, name) => (await box.send(`to=15&${query}`, name)).sent.map((m) => [m.from, m.smscId])[0];
  assert.deepEqual(await seen("", "u"), ["1", undefined]);
  assert.deepEqual(await seen("from=&smsc=", "soft"), ["2", "d"]);
  assert.deepEqual(await seen("from=9&smsc=s", "soft"), ["9", "s"]);
  assert.deepEqual(await seen("from=9&smsc=s", "hard"), ["3", "f"]);
});

Deno.test("receivers pass the characters, prefixes and lists of user and smsbox, once each", async () => {
  await using app = application();
  app.answer = () => plain("1502\n");
  await using box = await smsbox(user(`allowed-prefix = 15\nblack-list = ${app.url}/list`), {
    lines: 'black-list-regex = "3$"',
  });
  const { sent } = await box.send("from=4&to=1501+15x+4401+1502+1503+1504+1501");
  assert.deepEqual(sent.map(({ to }) => to), ["1501", "1504"]);
  assert.equal((await box.send("from=4&to=4401")).answer, DENIED);

  await using single = await smsbox(user(), { lines: 'sendsms-chars = "0123456789"' });
  assert.equal((await single.send("from=4&to=+15")).answer, ACCEPTED);
  assert.match((await single.send("from=4&to=15+16")).answer, /^400 Several receivers/);
});

Deno.test("a POST takes its parameters from X-Kannel headers, and its coding from the content type", async () => {
  await using box = await smsbox(user());
  const posted = async (type, body, more) =>
    bodies((await box.post({ "content-type": type, ...SIGNED, ...more }, body)).sent);
  assert.deepEqual(await posted("text/plain", "Grüße"), [gsm("Grüße")]);
  assert.deepEqual(await posted("text/plain", hex("4772fc")), [gsm("Grü")]);
  assert.deepEqual(await posted('Text/Plain; charset="koi8-r"', hex("f0")), [ucs2("П")]);
  assert.deepEqual(await posted("text/plain", "ab", { "X-Kannel-Coding": "2" }), [ucs2("ab")]);
  assert.deepEqual(await posted("text/html", "<b>a</b> &amp; b"), [gsm("a & b")]);
  assert.deepEqual(await posted("application/octet-stream", hex("00ff")), ["00ff"]);
  assert.deepEqual(await posted("application/octet-stream", hex("041f"), { "X-Kannel-Coding": "2" }), [ucs2("П")]);
  for (const udh of ["027000", "%02p%00"]) {
    assert.deepEqual(await posted("text/plain", "ab", { "X-Kannel-UDH": udh, "X-Kannel-From": "B\xc3\xa4r" }), [
      gsm("ab"),
    ]);
    assert.deepEqual([box.submitted.at(-1).udh.toHex(), box.submitted.at(-1).from], ["027000", "Bär"]);
  }
  assert.equal((await box.post({ "content-type": "image/png", ...SIGNED }, "x")).answer, "400 Invalid content-type");
  assert.equal((await box.request(`/cgi-bin/sendsms?user=u&pass=sesame&${TO}`, { method: "POST" })).answer, ACCEPTED);
});

Deno.test("a POST of XML names several receivers and every option", async () => {
  await using box = await smsbox(user());
  const post = (inside, prolog = "") =>
    box.post(
      { "content-type": "text/xml" },
      `${prolog}<message><submit><da><number> 15 </number></da><oa><number>4</number></oa>${inside}` +
        "<from><username>u</username><pass>sesame</pass><account>acme</account></from></submit></message>",
    );
  const { sent } = await post(
    "<da><number>16</number></da><ud>a+b%C3%BC &lt;100% ü</ud><to>op</to><dcs><mclass>0</mclass></dcs><pid>1</pid>" +
      "<statusrequest><dlr-mask>3</dlr-mask><dlr-url>http://app/?a&amp;b</dlr-url></statusrequest>",
  );
  assert.deepEqual(
    sent.map((m) => [m.from, m.to, m.body.text, m.smscId, m.mclass, m.pid, m.dlrMask, m.dlrUrl, m.account]),
    ["15", "16"].map((to) => ["4", to, "a bü <100% ü", "op", 0, 1, 3, "http://app/?a&b", "acme"]),
  );
  assert.deepEqual(bodies((await post("<ud>%F0</ud>", '<?xml version="1.0" encoding="KOI8-R"?>')).sent), [ucs2("П")]);
  assert.deepEqual(bodies((await post("<ud>П</ud><dcs><coding>2</coding></dcs>")).sent), [ucs2("П")]);
  assert.deepEqual(bodies((await post('<ud type="binary">00ff</ud><dcs><coding>1</coding></dcs>')).sent), ["00ff"]);
  const { answer } = await post("<ud>");
  assert.match(answer, /^400 Body misformed.*line 1/);
  assert.doesNotMatch(answer, /sesame/);
});

Deno.test("the access log has one line for each receiver and each refusal", async () => {
  using folder = tempFolder();
  const file = `${folder.path}/access`;
  await using box = await smsbox(user(), { lines: `access-log = ${file}\naccess-log-clean = true` });
  await box.send("from=4&to=15&text=a%0Ab");
  await box.send("to=15");
  await until(() => Deno.readTextFileSync(file).includes("failed"));
  assert.equal(
    Deno.readTextFileSync(file),
    "send-SMS request added - sender:u:4 127.0.0.1 target:15 request: 'a.b'\n" +
      "send-SMS request failed - Sender missing and no global set, rejected\n",
  );
});
