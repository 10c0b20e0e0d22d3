// The sendsms port: reads a request by GET, POST or XML, and answers in Kannel's words. It serves sendota too,
// and passes /v1 on to the JSON API.
import { type BodyFailure, type Call, MAX_BODY_BYTES } from "../../../io/http/call.ts";
import { DecodeError, NO_BYTES } from "../../../protocols/bytes.ts";
import type { Acceptance } from "../../link/box-link.ts";
import type { Api } from "../api/api.ts";
import type { Context } from "../context.ts";
import {
  contentTypeOf,
  fromHeaders,
  fromQuery,
  fromXml,
  headersAsText,
  isMarkup,
  type Submission,
} from "../draft-forms.ts";
import { charsetOf, Rejection } from "../draft.ts";
import { withoutMarkup } from "../markup.ts";
import type { OtaGroups } from "../sendota/groups.ts";
import type { Accounts } from "./accounts.ts";
import { Sender, type Sending } from "./send.ts";

const answer = (status: number, text: string): Response => new Response(text, { status });

/** Proxies refuse a response whose headers pass a few KiB. */
const MAX_IDS_IN_HEADER = 50;

function taken({ messages }: Sending, response: Response): Response {
  const ids = messages.length === 1 ? messages[0].id : messages.slice(0, MAX_IDS_IN_HEADER).map(({ id }) => id).join();
  response.headers.set("X-Kannel-Message-Id", ids);
  return response;
}

/** A copy costs half as much as a new one. */
const ACCEPTED = answer(202, "0: Accepted for delivery"), QUEUED = answer(202, "3: Queued for later delivery");

const ANSWERS = {
  accepted: (sending: Sending) => taken(sending, ACCEPTED.clone()),
  queued: (sending: Sending) => taken(sending, QUEUED.clone()),
  refused: () => answer(403, "Not routable. Do not try again."),
  later: () => answer(503, "Temporal failure, try again later."),
} satisfies Record<Acceptance, (sending: Sending) => Response>;

const refusal = (verdict: "wrong" | "busy", service: string): Response =>
  verdict === "wrong"
    ? answer(403, `Authorization failed for ${service}`)
    : answer(503, "Too many wrong passwords, try again later.");

interface SendRequest extends Submission {
  /** Set if it was in the body. */
  contentType?: string;
}

export class SendsmsPort {
  readonly #sender: Sender;
  #api: Promise<Api> | undefined;

  constructor(
    private readonly accounts: Accounts,
    private readonly otaGroups: OtaGroups,
    private readonly context: Context,
  ) {
    this.#sender = new Sender(context);
  }

  async handle(call: Call): Promise<Response> {
    const { settings, log } = this.context, { method } = call.request;
    const isSendsms = call.path === settings["sendsms-url"];
    if (!isSendsms && call.path !== settings["sendota-url"]) return await this.#other(call);
    if (method !== "GET" && method !== "POST" && method !== "HEAD") return answer(405, "Method not allowed.");
    try {
      if (!isSendsms) return await this.#sendota(call);
      const request: SendRequest | undefined = method === "POST" ? await readPost(call) : fromQuery(call.query);
      if (!request) return ANSWERS.later();
      let account = this.accounts.authorise(request.username, request.password, call);
      if (account instanceof Promise) account = await account;
      if (typeof account === "string") return refusal(account, "sendsms");

      let { draft } = request;
      if (!draft.to) {
        throw new Rejection(`Missing ${request.contentType ? "receiver(s) number(s)" : "receiver number"}, rejected`);
      }
      if (!draft.to.length) throw new Rejection("Empty receiver number not allowed, rejected");
      if (request.contentType && isMarkup(request.contentType)) {
        draft = await withoutMarkup(draft, (what) => log.warn(`The page from user <${request.username}> ${what}`));
      }
      const sending = this.#sender.send(account, draft, draft.charset ? await charsetOf(draft) : undefined, call);
      if (settings["immediate-sendsms-reply"]) return this.#answerAtOnce(sending, account.keys.username);
      return ANSWERS[await sending.acceptance](sending);
    } catch (error) {
      if (!(error instanceof Rejection || error instanceof DecodeError)) throw error;
      const reason = error instanceof Rejection ? error.message : `Body misformed, rejected: ${error.message}`;
      this.#sender.logFailed(reason);
      return answer(400, reason);
    }
  }

  async #other(call: Call): Promise<Response> {
    if (call.path !== "/v1" && !call.path.startsWith("/v1/")) return answer(404, "Unknown request.");
    this.#api ??= import("../api/api.ts").then(({ Api }) => new Api(this.accounts, this.#sender, this.context));
    return (await this.#api).handle(call);
  }

  async #sendota(call: Call): Promise<Response> {
    const { settings } = this.context, { method, headers } = call.request;
    const body = method === "POST" ? checkedBody(await call.body()) : NO_BYTES;
    if (!body) return ANSWERS.later();
    const ota = await import("../sendota/sendota.ts");
    const isPosted = method === "POST" && (body.length || headers.has("x-kannel-username"));
    const request = isPosted ? ota.otaFromPost(headers, body) : ota.otaFromQuery(call.query);
    const account = await this.accounts.authorise(request.username, request.password, call);
    if (typeof account === "string") return refusal(account, "sendota");

    const made = await ota.otaDraft(request, this.otaGroups);
    if (!made) return answer(415, "Unsupported content-type, rejected");
    const { draft, userPin } = made;
    const sending = this.#sender.send(ota.sendingWhole(account, draft, settings["sms-length"]), draft, undefined, call);
    // Kannel tells of splits only for sendsms.
    const response = settings["immediate-sendsms-reply"]
      ? this.#answerAtOnce({ ...sending, parts: 1 }, account.keys.username)
      : ANSWERS[await sending.acceptance](sending);
    if (userPin) response.headers.set("X-Kannel-PIN", userPin);
    return response;
  }

  #answerAtOnce(sending: Sending, username: string): Response {
    const { acceptance, denied, parts } = sending;
    acceptance.then((result) => {
      if (result !== "refused" && result !== "later") return;
      this.context.log.error(
        `A message from user <${username}> is lost: the bearerbox did not take it, and immediate-sendsms-reply is set`,
      );
    });
    const deniedNote = denied.length ? ` Denied receivers are: ${denied.join(" ")}` : "";
    return taken(sending, answer(202, `Sent.${deniedNote}${parts > 1 ? ` Message splits: ${parts}` : ""}`));
  }
}

/** Undefined if there is no room for it now. */
function checkedBody(body: Uint8Array | BodyFailure): Uint8Array | undefined {
  if (body === "no room") return undefined;
  if (body === "too long") throw new Rejection(`Body is longer than ${MAX_BODY_BYTES} bytes, rejected`);
  if (body === "incomplete") throw new Rejection("Body is incomplete, rejected");
  return body;
}

/** Undefined if there is no room for its body now. */
async function readPost(call: Call): Promise<SendRequest | undefined> {
  const body = checkedBody(await call.body()), headers = headersAsText(call.request.headers);
  if (!body) return undefined;
  if (!body.length && headers.get("x-kannel-username") === undefined) return fromQuery(call.query);
  const { type, charset } = contentTypeOf(headers);
  const submission = type === "text/xml" ? await fromXml(body, charset) : fromHeaders(headers, body);
  if (!submission) throw new Rejection("Invalid content-type");
  return { ...submission, contentType: type };
}
