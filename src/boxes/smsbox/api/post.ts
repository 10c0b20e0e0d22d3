// POST /v1/messages: gives the bearerbox all of a request's messages or none, and only once for an Idempotency-Key.
import { type Call, MAX_BODY_BYTES } from "../../../io/http/call.ts";
import type { Desk, Order } from "../../link/desk.ts";
import { contentTypeOf, headersAsText } from "../draft-forms.ts";
import type { Account } from "../sendsms/accounts.ts";
import type { Sender } from "../sendsms/send.ts";
import { composeAll, type Composed } from "./compose.ts";
import { Problem } from "./problem.ts";
import { canonicalForm, readRequest } from "./request.ts";

export const KEY_SHAPE = /^[ -~]{1,255}$/;

export async function postMessages(call: Call, account: Account, sender: Sender, desk: Desk): Promise<Response> {
  const key = idempotencyKey(call), request = readRequest(await jsonBody(call));
  const composed = composeAll(request.entries, account, sender), summaries = composed.map(summaryOf);
  const reply = JSON.stringify(request.isBatch ? { messages: summaries } : summaries[0]);
  const order: Order = { messages: composed.flatMap(({ messages }) => messages) };
  if (key !== undefined) {
    const usersKey = JSON.stringify([account.keys.username, key]);
    order.once = { key: await digest(usersKey), fingerprint: await digest(canonicalForm(request)), reply };
  }

  const result = await desk.order(order);
  switch (result.status) {
    case "taken":
      for (const { messages, written } of composed) sender.logAdded(account, call, messages[0], written);
      return accepted(reply, request.isBatch ? undefined : summaries[0].id);
    case "repeated":
      return accepted(result.reply, JSON.parse(result.reply).id, { "Idempotent-Replayed": "true" });
    case "mismatch":
      throw new Problem("key_reused", "This Idempotency-Key has been used for a different request.");
    case "refused": {
      const pointers = composed.flatMap(({ pointer, messages }) => messages.map(() => pointer));
      const reasons = new Map(result.objections.map(({ index, reason }) => [pointers[index], reason]));
      throw Problem.of("refused", Array.from(reasons, ([pointer, detail]) => ({ pointer, detail })));
    }
    case "later":
      throw new Problem("unavailable", "The queue is full, the store cannot be written, or the gateway is stopping.");
  }
}

function summaryOf({ messages, written, parts }: Composed) {
  const [{ id, to }] = messages;
  return { id, ids: messages.map(({ id }) => id), to, encoding: written.coding, parts };
}

function accepted(reply: string, id: string | undefined, headers: Record<string, string> = {}): Response {
  if (id) headers.Location = `/v1/messages/${id}`;
  return new Response(reply, { status: 202, headers: { "Content-Type": "application/json", ...headers } });
}

function idempotencyKey({ request }: Call): string | undefined {
  // Some clients put it in quotes, as a structured field.
  const key = request.headers.get("idempotency-key")?.replace(/^"(.*)"$/, "$1");
  if (key === undefined || KEY_SHAPE.test(key)) return key;
  throw new Problem("malformed", "The Idempotency-Key must be 1 to 255 printable ASCII characters.");
}

async function jsonBody(call: Call): Promise<Uint8Array> {
  // A page of another site cannot make a browser send this type, so it cannot use a password that the browser keeps.
  const { type, charset = "utf-8" } = contentTypeOf(headersAsText(call.request.headers));
  if (type !== "application/json" || !/^utf-?8$/i.test(charset)) {
    throw new Problem("not_json", "The Content-Type must be application/json, in UTF-8.");
  }
  const body = await call.body();
  if (body === "too long") throw new Problem("too_large", `The body is longer than ${MAX_BODY_BYTES} bytes.`);
  if (body === "no room") throw new Problem("unavailable", "Too many large requests are arriving.");
  if (body === "incomplete") throw new Problem("malformed", "The body is incomplete.");
  return body;
}

async function digest(text: string): Promise<string> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text))).toHex();
}
