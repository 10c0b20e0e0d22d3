// A client of the JSON API that holds every reply and callback against the OpenAPI document.
import assert from "node:assert/strict";
import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { Webhook } from "standardwebhooks";
import { OPENAPI } from "../../src/boxes/smsbox/api/openapi.ts";

export const SECRET = `whsec_${btoa("a secret of thirty-two bytes....")}`;

/** Clients must let new fields pass, but here a field that the document lacks is a fault. */
const closed = (_name, value) => value?.properties ? { additionalProperties: false, ...value } : value;
const DOCUMENT = JSON.parse(JSON.stringify(OPENAPI), closed);
const ajv = addFormats(new Ajv2020({ strict: false })).addSchema(DOCUMENT, "api");

function conforms(value, ...path) {
  const pointer = path.map((name) => encodeURIComponent(String(name).replaceAll("/", "~1"))).join("/");
  const validate = ajv.getSchema(`api#/${pointer}`);
  assert.ok(validate, `the document has no ${path.join(" ")}`);
  assert.ok(validate(value), `${JSON.stringify(value)}: ${ajv.errorsText(validate.errors)}`);
}

function checkReply(method, target, sent, { status, headers, body }) {
  const path = target.replace(/^(\/v1\/messages\/).+/, "$1{id}"), verb = method.toLowerCase();
  const operation = DOCUMENT.paths[path]?.[verb], type = headers.get("content-type");
  if (status >= 400) assert.deepEqual([type, body.status], ["application/problem+json", status]);
  if (!operation) return conforms(body, "components", "schemas", "Problem");
  conforms(body, "paths", path, verb, "responses", status, "content", type, "schema");
  for (const [name, { required }] of Object.entries(operation.responses[status].headers ?? {})) {
    assert.ok(!required || headers.has(name), `${name} is missing`);
  }
  if (status === 202) conforms(sent, "paths", path, verb, "requestBody", "content", "application/json", "schema");
}

export function apiClient(port, credentials = "u:sesame") {
  const authorization = credentials && { authorization: `Basic ${new TextEncoder().encode(credentials).toBase64()}` };
  /** `sent` goes as JSON, unless it is bytes. */
  async function request(method, target, sent, headers = {}) {
    const response = await fetch(`http://127.0.0.1:${port}${target}`, {
      method,
      headers: { "content-type": "application/json", "connection": "close", ...authorization, ...headers },
      body: sent instanceof Uint8Array ? sent : JSON.stringify(sent),
    });
    const reply = { status: response.status, headers: response.headers, body: await response.json() };
    checkReply(method, target, sent, reply);
    return reply;
  }
  return {
    request,
    post: (sent, headers) => request("POST", "/v1/messages", sent, headers),
    get: (id) => request("GET", `/v1/messages/${id}`),
    cancel: (id) => request("DELETE", `/v1/messages/${id}`),
  };
}

/** The status and the code of a problem, and where its errors point. */
export const gist = ({ status, body }) =>
  [status, body.code, ...(body.errors ?? []).map(({ pointer }) => pointer)].join(" ");

/** The event in a signed post, if npm:standardwebhooks accepts it. `name` is the webhook's in the document. */
export function verified(name, { method, headers, body }, secret = SECRET) {
  const plainHeaders = Object.fromEntries(new Headers(headers));
  const event = new Webhook(secret).verify(
    typeof body === "string" ? body : new TextDecoder().decode(body),
    plainHeaders,
  );
  conforms(
    event,
    "webhooks",
    name,
    method.toLowerCase(),
    "requestBody",
    "content",
    plainHeaders["content-type"],
    "schema",
  );
  return event;
}
