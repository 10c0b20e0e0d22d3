// JSON callbacks and post-json, checked with npm:standardwebhooks.
import assert from "node:assert/strict";
import { newIdentity } from "../../src/protocols/sms/message.ts";
import { application, gsm, plain, service, smsbox, ucs2, user } from "../smsbox/harness.ts";
import { hex } from "../support/basics.ts";
import { apiClient, SECRET, verified } from "./client.ts";

const SIGNING = `webhook-secret = ${SECRET}`;

/** Sends a message, and gives a report about it with no more than a table of pending reports keeps. */
async function reportAbout(box, callback_url, name = "u") {
  await apiClient(box.port, `${name}:sesame`).post({ from: "4444", to: "15550001", text: "hi", callback_url });
  const { from, to, service, dlrUrl } = box.submitted.at(-1);
  return { kind: "report", ...newIdentity(), type: 1, from, to, service, dlrUrl, body: gsm("stat:DELIVRD é") };
}

Deno.test("a callback is signed, goes to its URL as written, and keeps its id when it is tried again", async () => {
  await using app = application();
  await using box = await smsbox(user(`${SIGNING}\nname = billing`, "jö+rg%d"));
  const report = await reportAbout(box, `${app.url}/a:b?c=%d0%b0&d=%p`, "jö+rg%d");
  app.answer = () => plain("", {}, app.requests.length === 1 ? 503 : 200);
  assert.deepEqual([(await box.deliver(report)).status, (await box.deliver(report, 1)).status], ["retry", "done"]);
  assert.equal(app.requests.length, 2);
  for (const request of app.requests) {
    assert.deepEqual([request.target, request.headers.get("webhook-id")], ["/a:b?c=%d0%b0&d=%p", report.id]);
    assert.deepEqual(verified("outcome", request), {
      type: "message.delivered",
      timestamp: new Date(report.time).toISOString(),
      data: { id: box.submitted[0].id, from: "4444", to: "15550001", link: "op", detail: "stat:DELIVRD é" },
    });
  }
  assert.throws(() => verified("outcome", app.requests[0], `whsec_${btoa("x".repeat(32))}`), /signature/);
});

Deno.test("only the user's own messages get the user's signature", async () => {
  await using app = application();
  await using box = await smsbox(user(SIGNING) + user("", "plain"));
  const report = await reportAbout(box, app.url);
  await box.deliver({ ...report, service: "ppg" });
  await box.deliver(await reportAbout(box, app.url, "plain"));
  assert.deepEqual(app.requests.map(({ headers }) => headers.get("webhook-signature")), [null, null]);
  const { answer } = await box.send(`from=4&to=1&dlr-mask=1&dlr-url=${encodeURIComponent(report.dlrUrl)}`, "plain");
  assert.equal(answer, "400 DLR-URL field misformed, rejected");
});

Deno.test("post-json gets text and data signed, and only a text in answer is a reply", async () => {
  await using app = application();
  await using box = await smsbox(service(`keyword = go\npost-json = ${app.url}/%p\nstrip-keyword = yes\n${SIGNING}`));
  const identity = newIdentity();
  assert.equal(await box.replyTo(ucs2("go Привет 😀"), identity), "ok");
  const [request] = app.requests, { type, data } = verified("incoming", request);
  assert.deepEqual([type, request.target, request.headers.get("webhook-id")], [
    "message.received",
    "/15550001",
    identity.id,
  ]);
  assert.deepEqual(data, {
    ...{ id: identity.id, from: "15550001", to: "4444", link: "op" },
    ...{ service: "go", encoding: "ucs2", text: "Привет 😀" },
  });
  for (app.answer of [() => Response.json({ ok: true }), () => plain(null, {}, 204), () => plain("")]) {
    assert.deepEqual(await box.receive({ coding: "binary", data: hex("676f20 00ff") }, { udh: hex("027000") }), []);
  }
  const binary = verified("incoming", app.requests[1]).data;
  assert.deepEqual([binary.hex, binary.udh, binary.text], ["00ff", "027000", undefined]);
});

Deno.test("a webhook-secret that is weak, malformed or of no use stops the start, and is not quoted", async () => {
  for (const secret of ["sesame", `whsec_${btoa("sesame")}`, `${SECRET}!`, SECRET.slice("whsec_".length)]) {
    await assert.rejects(
      smsbox(user(`webhook-secret = ${secret}`)),
      ({ message }) => /webhook-secret must be whsec_/.test(message) && !message.includes(secret),
    );
  }
  await assert.rejects(smsbox(service(`keyword = a\ntext = b\n${SIGNING}`)), /signs only what post-json posts/);
});
