// One attempt to reach an application over HTTP, within its share of the slots, and what is to follow from it.
import { HttpError, type HttpRequest, type HttpResponse } from "../../../io/http/client.ts";
import { describeError } from "../../../io/log.ts";
import { loggableUrl } from "../../../io/secrets.ts";
import type { DeliveryResult } from "../../link/box-link.ts";
import type { Context } from "../context.ts";
import { retryDelay } from "./retries.ts";
import type { Slots } from "./slots.ts";
import type { Subject } from "../../../io/escape-codes/subject.ts";

const TEMPORARY_STATUSES = [502, 503, 504];
const MAX_CAUSE_LENGTH = 100;

export interface CallResult {
  result: DeliveryResult;
  /** With `done`, unless none came. */
  response?: HttpResponse;
}

export class Caller {
  constructor(private readonly slots: Slots, private readonly context: Context) {}

  async call(request: HttpRequest, { message, names }: Subject, failures: number): Promise<CallResult> {
    const { settings, log, http, ended } = this.context, origin = originOf(request.url);
    const outcome = await this.slots.run(origin, () => http.request(request)).catch(asOutcome);
    const failed = outcome instanceof HttpError;
    if (!outcome || failed && ended.aborted) return { result: { status: "busy" } };
    const note = failed ? failureNote(request, outcome) : `${origin} answered ${outcome.status}`;
    if (!failed && outcome.status >= 200 && outcome.status < 300) {
      return { result: { status: "done", note }, response: outcome };
    }

    const what = `The ${message.kind === "report" ? "report about" : "message from"} <${names.phone}>`;
    const why = `${loggableUrl(request.url)}: ${failed ? outcome.message : `it answered ${outcome.status}`}`;
    const afterMs = retryDelay(
      settings,
      failures,
      failed ? outcome.temporary : TEMPORARY_STATUSES.includes(outcome.status),
    );
    if (afterMs !== undefined) {
      log.warn(`${what} will be tried again in ${afterMs / 1000} s at ${why}`);
      return { result: { status: "retry", afterMs, note } };
    }
    log.error(`${what} is given up after ${failures + 1} attempt(s) at ${why}`);
    return { result: { status: "done", givenUp: true, note }, response: failed ? undefined : outcome };
  }
}

function asOutcome(error: unknown): HttpError {
  if (error instanceof HttpError) return error;
  throw error;
}

function failureNote({ url }: HttpRequest, { cause }: HttpError): string {
  // In a URL that is malformed, what looks like the host may be a password.
  return `${originOf(loggableUrl(url)) || "the application"}: ${describeError(cause).slice(0, MAX_CAUSE_LENGTH)}`;
}

/** The host and port. */
function originOf(url: string): string {
  const authority = /\/\/([^/?#]*)/.exec(url)?.[1] ?? "";
  return authority.slice(authority.lastIndexOf("@") + 1).toLowerCase();
}
