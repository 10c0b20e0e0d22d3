// The fields of a message in a request. Each is declared once, for the checks and for the OpenAPI document.
import { DecodeError } from "../../../protocols/bytes.ts";
import { parseHttpUrl } from "../../../protocols/http/url.ts";
import { MAX_ACCOUNT_LENGTH, MAX_MINUTES } from "../draft.ts";
import { MAX_RECEIVER_LENGTH } from "../sendsms/send.ts";

export interface MessageRequest {
  to: string;
  text: string;
  from?: string;
  smsc?: string;
  encoding?: "auto" | "gsm" | "ucs2";
  flash?: boolean;
  priority?: number;
  send_at?: string;
  validity_minutes?: number;
  receipt?: boolean;
  callback_url?: string;
  account?: string;
  binfo?: string;
  meta_data?: string;
}

export interface Field {
  /** In JSON Schema. */
  schema: { type: string; description: string; [keyword: string]: unknown };
  /** What is wrong with a value, if anything. */
  check(value: unknown): string | undefined;
}

type TextCheck = (text: string) => string | undefined;

function text(description: string, maxLength: number | undefined, check?: TextCheck, keywords = {}): Field {
  return {
    schema: { type: "string", description, minLength: 1, maxLength, ...keywords },
    check(value) {
      if (typeof value !== "string") return "must be a string";
      if (!value) return "must not be empty";
      if (maxLength && value.length > maxLength) return `must be at most ${maxLength} characters long`;
      return value.isWellFormed() ? check?.(value) : "has half of a surrogate pair, which is no character";
    },
  };
}

function line(description: string, maxLength: number, check?: TextCheck, keywords = {}): Field {
  const checkLine: TextCheck = (value) => /\p{Cc}/u.test(value) ? "must have no control character" : check?.(value);
  return text(description, maxLength, checkLine, keywords);
}

const integer = (description: string, minimum: number, maximum: number): Field => ({
  schema: { type: "integer", description, minimum, maximum },
  check: (value) =>
    typeof value === "number" && Number.isInteger(value) && value >= minimum && value <= maximum
      ? undefined
      : `must be a whole number from ${minimum} to ${maximum}`,
});

const flag = (description: string, fallback: boolean): Field => ({
  schema: { type: "boolean", description, default: fallback },
  check: (value) => typeof value === "boolean" ? undefined : "must be true or false",
});

/** The first word is the default. */
const choice = (description: string, words: readonly unknown[]): Field => ({
  schema: { type: "string", description, enum: words, default: words[0] },
  check: (value) => words.includes(value) ? undefined : `must be one of ${words.join(", ")}`,
});

const DATE_TIME = /^(\d{4}-\d\d-\d\d)T([01]\d|2[0-3]):\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/i;

function checkTime(value: string): string | undefined {
  const day = DATE_TIME.exec(value)?.[1], time = Date.parse(value);
  // Date takes 30 February for a day in March.
  if (!day || Number.isNaN(time) || !new Date(day).toJSON()?.startsWith(day)) {
    return "must be a time with its zone, such as 2030-01-31T09:00:00Z";
  }
  if (time > Date.now() + MAX_MINUTES * 60_000) return `must be within ${MAX_MINUTES} minutes from now`;
}

function checkUrl(value: string): string | undefined {
  if (/[\s#]/.test(value)) return "must have no space or #";
  try {
    parseHttpUrl(value);
  } catch (error) {
    if (error instanceof DecodeError) return error.message;
    throw error;
  }
}

export const REQUIRED = ["to", "text"];

export const FIELDS: Record<keyof MessageRequest, Field> = {
  to: line(
    "The receiver's number.",
    MAX_RECEIVER_LENGTH,
    (value) => /\s/.test(value) ? "must be one number, with no space; send a batch to reach several" : undefined,
  ),
  text: text("It must fit in the user's `max-messages`.", undefined),
  from: line("The sender. `faked-sender` overrides it; `default-sender` or `global-sender` stands in for it.", 256),
  smsc: line("The id to route by. `forced-smsc` overrides it; `default-smsc` stands in for it.", 256),
  encoding: choice("`auto` is `gsm` if that alphabet has every character, and else `ucs2`.", ["auto", "gsm", "ucs2"]),
  flash: flag("The phone shows it at once, and need not keep it.", false),
  priority: integer("The highest is first out.", 0, 3),
  send_at: line("It is not delivered before this. A time that has passed means now.", 40, checkTime, {
    format: "date-time",
  }),
  validity_minutes: integer("How long delivery is tried, from `send_at` or from now.", 1, MAX_MINUTES),
  receipt: flag("Asks the operator to tell whether it was delivered.", true),
  callback_url: line("An http or https URL, to which the outcome is posted.", 2000, checkUrl),
  account: line(
    "A label for the access log, without square brackets.",
    MAX_ACCOUNT_LENGTH,
    (value) => /[[\]]/.test(value) ? "must have no square bracket" : undefined,
  ),
  binfo: line("Billing information; `service_type` in SMPP.", 256),
  meta_data: line("Parameters for the link, such as `?smpp?name=value`.", 8192),
};
