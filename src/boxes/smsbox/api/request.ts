// Reads the body of POST /v1/messages: one message, or a batch of at most 1,000. The port limits its size.
import { didYouMean, nearest } from "../../../config/nearest.ts";
import { describeError } from "../../../io/log.ts";
import { type Field, FIELDS, type MessageRequest, REQUIRED } from "./fields.ts";
import { type Fault, Problem } from "./problem.ts";

export const MAX_BATCH = 1000;
/** Of the unknown fields of one object, only so many are named, each by at most so many characters. */
const MAX_UNKNOWN_FIELDS = 3, MAX_NAME_LENGTH = 64;
const NAMES = Object.keys(FIELDS);

/** It has `message` or `faults`. */
export interface Entry {
  /** Where it is in the body. */
  pointer: string;
  message?: MessageRequest;
  faults: Fault[];
}

export interface SendRequest {
  isBatch: boolean;
  entries: Entry[];
}

type JsonObject = Record<string, unknown>;

const isObject = (value: unknown): value is JsonObject =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Throws Problem, unless the faults are those of single messages. */
export function readRequest(body: Uint8Array): SendRequest {
  const value = parseJson(body);
  if (!isObject(value)) {
    throw Problem.of("invalid", [{ pointer: "", detail: 'the body must be a message, or {"messages": [...]}' }]);
  }
  if (!Object.hasOwn(value, "messages")) return { isBatch: false, entries: [readEntry(value, "")] };

  const { messages } = value, strays = unknownFields(value, "", ["messages"], () => "is not a field of a batch");
  if (strays.length) throw Problem.of("invalid", strays);
  if (!Array.isArray(messages) || !messages.length || messages.length > MAX_BATCH) {
    throw Problem.of("invalid", [{ pointer: "/messages", detail: `must be an array of 1 to ${MAX_BATCH} messages` }]);
  }
  return { isBatch: true, entries: messages.map((message, index) => readEntry(message, `/messages/${index}`)) };
}

/** The same for two requests that differ only in blanks, nulls and the order of fields. */
export function canonicalForm({ isBatch, entries }: SendRequest): string {
  return JSON.stringify([isBatch, entries.map(({ message }) => message)], NAMES.toSorted());
}

function parseJson(body: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(body));
  } catch (error) {
    // The parser's words may quote the body, so they get a line of their own, which is not logged.
    throw new Problem("malformed", `The body is not JSON in UTF-8.\n${describeError(error).toWellFormed()}`);
  }
}

function readEntry(value: unknown, pointer: string): Entry {
  if (!isObject(value)) return { pointer, faults: [{ pointer, detail: "must be an object" }] };
  const faults = unknownFields(value, pointer, NAMES, (name) => {
    // Finding the nearest name is slow, and a batch most likely repeats the mistake of its first message.
    const isFirst = pointer === "" || pointer === "/messages/0";
    return `is not a field of a message${isFirst ? didYouMean(nearest(name, NAMES)) : ""}`;
  });
  const message: JsonObject = {};
  for (const [name, field] of Object.entries<Field>(FIELDS)) {
    const given = message[name] = value[name] ?? undefined;
    const detail = given !== undefined ? field.check(given) : REQUIRED.includes(name) && "is required";
    if (detail) faults.push({ pointer: `${pointer}/${name}`, detail });
  }
  if (message.callback_url && message.receipt === false) {
    faults.push({ pointer: `${pointer}/callback_url`, detail: "would never be called, since receipt is false" });
  }
  return faults.length ? { pointer, faults } : { pointer, faults, message: message as unknown as MessageRequest };
}

function unknownFields(value: JsonObject, at: string, known: string[], detailOf: (name: string) => string): Fault[] {
  return Object.keys(value).filter((name) => !known.includes(name)).slice(0, MAX_UNKNOWN_FIELDS).map((name) => ({
    pointer: `${at}/${name.slice(0, MAX_NAME_LENGTH).toWellFormed().replaceAll("~", "~0").replaceAll("/", "~1")}`,
    detail: detailOf(name),
  }));
}
