// The OpenAPI document of the JSON API.
import { VERSION } from "../../../version.ts";
import { KEY_SHAPE } from "./post.ts";
import type { TITLES } from "./problem.ts";
import { ref, SCHEMAS, string } from "./schemas.ts";

const json = (schema: object): object => ({ "application/json": { schema } });
const header = (description: string, required = false): object => ({
  description,
  required,
  schema: { type: "string" },
});

const PROBLEM_HEADERS: Record<string, object> = {
  401: { "WWW-Authenticate": header("Asks for Basic authentication.", true) },
  503: { "Retry-After": header("The seconds to wait.", true) },
};

/** These, and those that any operation may have. */
function problems(own: { [Status in keyof typeof TITLES]?: string }): object {
  const all = {
    401: "The user, the password or the client's address is wrong.",
    500: "The gateway failed.",
    501: "The bearerbox is of a kind that cannot serve this API.",
    503: "Not now. Repeat the request later, with the same `Idempotency-Key` if it had one.",
    ...own,
  };
  const content = { "application/problem+json": { schema: ref("Problem") } };
  return Object.fromEntries(
    Object.entries(all).map(([status, description]) => [status, {
      description,
      headers: PROBLEM_HEADERS[status],
      content,
    }]),
  );
}

function webhook(operationId: string, summary: string, schema: string): object {
  const parameters = [
    { name: "webhook-id", ...header("The same at each attempt.", true) },
    { name: "webhook-timestamp", ...header("The time of this attempt, in seconds since 1970.", true) },
    { name: "webhook-signature", ...header("As in Standard Webhooks, if there is a `webhook-secret`.") },
  ];
  return {
    post: {
      operationId,
      summary,
      security: [],
      parameters: parameters.map((parameter) => ({ ...parameter, in: "header" })),
      requestBody: { required: true, content: json(ref(schema)) },
      responses: { "2XX": { description: "The application has it." } },
    },
  };
}

const UNKNOWN = "The user has no such message, or it is no longer in the history.";

const SEND = {
  operationId: "sendMessages",
  summary: "Send one message, or all of a batch or none",
  parameters: [{
    name: "Idempotency-Key",
    in: "header",
    description: "For a day, a repeat with this key sends nothing and gets the first answer.",
    schema: { type: "string", pattern: KEY_SHAPE.source },
  }],
  requestBody: { required: true, content: json({ oneOf: [ref("NewMessage"), ref("NewBatch")] }) },
  responses: {
    202: {
      description: "It is in the store.",
      headers: {
        "Location": header("The path of a single message."),
        "Idempotent-Replayed": header("`true` if this is the answer to an earlier request."),
      },
      content: json({ oneOf: [ref("Accepted"), ref("AcceptedBatch")] }),
    },
    ...problems({
      400: "The body is not JSON, or the `Idempotency-Key` is malformed.",
      403: "The user has `max-messages = 0`.",
      413: "The body, or the batch once it is split into parts, is too large.",
      415: "The content type is not `application/json`.",
      422: "A message is invalid or can never go, or the key has been used for a different request.",
    }),
  },
};

export const OPENAPI = {
  openapi: "3.1.0",
  info: { title: "Kannel JSON API", version: VERSION, description: "Sends SMS, and tells what became of them." },
  servers: [{ url: "/" }],
  security: [{ sendsmsUser: [] }],
  paths: {
    "/v1/messages": { post: SEND },
    "/v1/messages/{id}": {
      parameters: [{ name: "id", in: "path", required: true, schema: string("The message's id.", "uuid") }],
      get: {
        operationId: "getMessage",
        summary: "Tell the state and timeline of a message",
        responses: {
          200: { description: "The message.", content: json(ref("Message")) },
          ...problems({ 404: UNKNOWN }),
        },
      },
      delete: {
        operationId: "cancelMessage",
        summary: "Cancel a message that is still queued",
        responses: {
          200: { description: "It is cancelled, now or before.", content: json(ref("Message")) },
          ...problems({ 404: UNKNOWN, 409: "It has left the queue, or is leaving." }),
        },
      },
    },
    "/v1/openapi.json": {
      get: {
        operationId: "getOpenApi",
        summary: "Give this document",
        security: [],
        responses: { 200: { description: "This document.", content: json({ type: "object" }) } },
      },
    },
  },
  webhooks: {
    outcome: webhook("takeOutcome", "What became of a message, posted to its `callback_url`", "Outcome"),
    incoming: webhook("takeIncoming", "A message from a phone, posted to a service's `post-json`", "Incoming"),
  },
  components: {
    schemas: SCHEMAS,
    securitySchemes: { sendsmsUser: { type: "http", scheme: "basic", description: "A `sendsms-user`, in UTF-8." } },
  },
};
