// The JSON Schemas of what the API takes, answers and posts, for the OpenAPI document.
import { FIELDS, REQUIRED } from "./fields.ts";
import { STATUS_OF } from "./problem.ts";
import { MAX_BATCH } from "./request.ts";

type Properties = Record<string, object>;

export const ref = (name: string): object => ({ $ref: `#/components/schemas/${name}` });
export const string = (description: string, format?: string): object => ({ type: "string", description, format });
const words = (choices: string[], description?: string): object => ({ type: "string", enum: choices, description });
const list = (items: object, more = {}): object => ({ type: "array", items, minItems: 1, ...more });

const record = (required: Properties, optional: Properties = {}): object => ({
  type: "object",
  required: Object.keys(required),
  properties: { ...required, ...optional },
});

/** An optional field may be null, which counts as not given. */
const requestFields = Object.entries(FIELDS).map(([name, { schema }]) => [
  name,
  REQUIRED.includes(name)
    ? schema
    : { ...schema, type: [schema.type, "null"], enum: (schema.enum as unknown[] | undefined)?.concat(null) },
]);

const MESSAGE_ID = string("The message's id.", "uuid");
const ENDS = { from: string("The sender."), to: string("The receiver.") };
const LINK = string("The link's `smsc-id`.");
const OPERATOR_ID = string("The operator's id for the message.");
const ENCODING = words(["gsm", "ucs2", "binary"]);

function event(types: string[], required: Properties, optional: Properties): object {
  const common = { link: LINK, account: string("The account label."), meta_data: string("Parameters from the link.") };
  return record({
    type: words(types.map((type) => `message.${type}`)),
    timestamp: string("When the gateway learnt of it.", "date-time"),
    data: record({ id: MESSAGE_ID, ...ENDS, ...required }, { ...common, ...optional }),
  });
}

export const SCHEMAS = {
  NewMessage: {
    type: "object",
    required: REQUIRED,
    properties: Object.fromEntries(requestFields),
    additionalProperties: false,
    examples: [{ from: "4444", to: "+15550001", text: "Hello" }],
  },
  NewBatch: {
    ...record({ messages: list(ref("NewMessage"), { maxItems: MAX_BATCH }) }),
    additionalProperties: false,
  },
  Accepted: record({
    id: string("The first of `ids`.", "uuid"),
    ids: list(MESSAGE_ID, { description: "One id; or one for each part, if the user has no `concatenation`." }),
    to: ENDS.to,
    encoding: words(["gsm", "ucs2"]),
    parts: { type: "integer", minimum: 1, description: "The number of SMS." },
  }),
  AcceptedBatch: record({ messages: list(ref("Accepted"), { description: "In the order of the request." }) }),
  Message: record({
    id: MESSAGE_ID,
    direction: words(["outgoing"]),
    state: words(["queued", "sent", "delivered", "failed", "expired", "cancelled"]),
    ...ENDS,
    encoding: ENCODING,
    timeline: list(ref("Step"), { description: "Oldest first." }),
  }, {
    waiting: string("Why a queued message has not left."),
    user: string("The sendsms user."),
    smsc: string("The id that it is routed by."),
    text: string("In the history only with `history-text`. Binary data is in hexadecimal."),
  }),
  Step: record({
    at: string("When it happened.", "date-time"),
    event: words(
      ["accepted", "attempt", "sent", "receipt", "callback", "failed", "expired", "cancelled"],
      "An `attempt` is one that did not succeed.",
    ),
  }, {
    link: LINK,
    operator_id: OPERATOR_ID,
    status: string(
      "Of a receipt: `delivered`, `failed`, `buffered`, `accepted` or `rejected`. " +
        "Of a callback: `done`, `retry` or `given-up`.",
    ),
    detail: string("A reason, or the operator's words."),
  }),
  Problem: record({
    type: string("Always `about:blank`.", "uri"),
    title: string("The name of the status."),
    status: { type: "integer" },
    code: words(Object.keys(STATUS_OF), "The kind of problem, for programs."),
    detail: string("The cause, for people."),
  }, {
    errors: list(record({ pointer: string("Where it is in the body.", "json-pointer"), detail: string("The fault.") })),
  }),
  Outcome: event(["delivered", "failed", "rejected"], { detail: string("The operator's words, or our reason.") }, {
    operator_id: OPERATOR_ID,
  }),
  Incoming: event(["received"], { service: string("The `sms-service`."), encoding: ENCODING }, {
    text: string("The text, unless the encoding is `binary`."),
    hex: string("The data, if the encoding is `binary`."),
    udh: string("The user data header in hexadecimal, with its length octet."),
  }),
};
