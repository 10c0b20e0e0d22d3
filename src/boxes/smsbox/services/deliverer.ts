// Gives incoming messages to their services and reports to their URLs. It keeps no state: a message is `done` only
// once the application has it and the bearerbox has the reply, or when trying again is of no use.
import type { Config } from "../../../config/config.ts";
import type { SendsmsUserConfig } from "../../../config/groups/sendsms-user.ts";
import type { HttpRequest } from "../../../io/http/client.ts";
import { describeError } from "../../../io/log.ts";
import { loggableUrl } from "../../../io/secrets.ts";
import { DecodeError, NO_BYTES } from "../../../protocols/bytes.ts";
import { decodeLeniently } from "../../../protocols/charset.ts";
import type { Incoming, Outgoing, Report } from "../../../protocols/sms/message.ts";
import type { DeliveryResult } from "../../link/box-link.ts";
import { type Callback, readCallback } from "../api/callback.ts";
import type { Context } from "../context.ts";
import { type Draft, Rejection } from "../draft.ts";
import { isMereAcknowledgement, readAnswer } from "./answer.ts";
import { Caller } from "./caller.ts";
import { Directory, loadService, type Service } from "./directory.ts";
import { runCommand } from "./exec.ts";
import { readReplyFile } from "./file.ts";
import { composeReply, submitReply } from "./replies.ts";
import { requestFor } from "./requests.ts";
import { Slots } from "./slots.ts";
import { Subject } from "../../../io/escape-codes/subject.ts";
import { Template } from "../../../io/escape-codes/template.ts";

const DONE = { status: "done" } as const, BUSY = { status: "busy" } as const;

/** The result holds once the bearerbox has the reply. */
interface Served {
  result: DeliveryResult;
  reply?: Outgoing[];
}

let webhooks: Promise<typeof import("../api/webhooks.ts")> | undefined;
const loadWebhooks = () => webhooks ??= import("../api/webhooks.ts");

export class Deliverer {
  readonly #directory: Directory;
  readonly #slots: Slots;
  readonly #caller: Caller;
  /** By the name of a user or service. */
  readonly #reportUrls = new Map<string, string>();
  readonly #users: readonly SendsmsUserConfig[];

  private constructor(services: readonly Service[], config: Config, private readonly context: Context) {
    this.#directory = new Directory(services);
    this.#slots = new Slots(context.settings["max-pending-requests"]);
    this.#caller = new Caller(this.#slots, context);
    this.#users = config["sendsms-user"];
    const users = this.#users.map((keys) => ({ name: keys.name ?? keys.username, keys }));
    for (const { name, keys: { "dlr-url": url } } of [...users, ...services]) {
      if (url && !this.#reportUrls.has(name)) this.#reportUrls.set(name, url);
    }
  }

  static async load(config: Config, context: Context): Promise<Deliverer> {
    const services: Service[] = [];
    for (const keys of config["sms-service"]) services.push(await loadService(keys, context));
    return new Deliverer(services, config, context);
  }

  /** It never rejects. */
  async deliver(message: Incoming | Report, failures: number): Promise<DeliveryResult> {
    let note: string | undefined;
    try {
      if (message.kind === "report") return await this.#report(message, failures);
      const { result, reply } = await this.#serve(this.#recoded(message), failures);
      if (!reply || await submitReply(reply, this.context)) return result;
      note = "the reply could not be queued";
      throw new Error("the bearerbox does not take the reply");
    } catch (error) {
      if (this.context.ended.aborted) return BUSY;
      this.context.log.error(`The message ${message.id} goes back to the queue: ${describeError(error)}`);
      return { status: "retry", afterMs: 60_000, note: note ?? "the smsbox failed; see its log" };
    }
  }

  async #report(report: Report, failures: number): Promise<DeliveryResult> {
    const pattern = report.dlrUrl || this.#reportUrls.get(report.service ?? "");
    if (!pattern) {
      this.context.log.debug("sms.dlr", () => `The report about <${report.to}> has no dlr-url to go to`);
      return DONE;
    }
    const subject = new Subject(report, { phone: report.to, ourNumber: report.from, service: report.service });
    const callback = readCallback(pattern);
    const request = callback
      ? await this.#callbackRequest(report, callback)
      : { url: new Template(pattern).fill(subject, "encoded") };
    return (await this.#caller.call(request, subject, failures)).result;
  }

  async #callbackRequest(report: Report, callback: Callback): Promise<HttpRequest> {
    const user = this.#users.find(({ username }) => username === callback.username);
    // A push initiator may give any text as a report's URL, but cannot choose the service.
    const isTheirs = user !== undefined && (user.name ?? user.username) === report.service;
    if (!isTheirs) {
      this.context.log.warn(`The callback about <${report.to}> is not signed: its sendsms-user is gone or renamed`);
    }
    return (await loadWebhooks()).reportWebhook(report, callback, isTheirs ? user["webhook-secret"] : undefined);
  }

  #recoded(message: Incoming): Incoming {
    const { body } = message;
    const recodes = this.context.settings["mo-recode"] && body.coding === "ucs2" && body.text.isWellFormed();
    return recodes ? { ...message, body: { coding: "gsm", text: body.text } } : message;
  }

  #serve(message: Incoming, failures: number): Promise<Served> {
    const { settings, log } = this.context, service = this.#directory.find(message);
    if (!service) {
      log.warn(`No sms-service takes the message from <${message.from}> to <${message.to}>`);
      return this.#requestFailed(
        new Subject(message, { phone: message.from, ourNumber: message.to }),
        "no service takes it",
      );
    }
    log.debug("sms.service", () => `Service <${service.name}> takes the message from <${message.from}>`);
    const ourNumber = service.keys["faked-sender"] ?? settings["global-sender"] ?? message.to;
    const names = { phone: message.from, ourNumber, service: message.service ?? service.name };
    const subject = new Subject(message, names, service.altCharset);
    if (subject.losesCharacters) {
      log.warn(`The message from <${message.from}> has "?" for what the alt-charset of <${service.name}> lacks`);
    }
    const isLocal = service.action === "text" || service.action === "file" || service.action === "exec";
    return isLocal ? this.#serveLocally(service, subject) : this.#serveByHttp(service, subject, failures);
  }

  async #serveByHttp(service: Service, subject: Subject, failures: number): Promise<Served> {
    const { settings, accessLog } = this.context, isJson = service.action === "post-json";
    const request = isJson
      ? await (await loadWebhooks()).incomingWebhook(service, subject)
      : requestFor(service, subject);
    const { result, response } = await this.#caller.call(request, subject, failures);
    if (result.status !== "done") return { result };
    const status = response?.status ?? -1;
    accessLog.write(() =>
      `SMS HTTP-request sender:${subject.names.phone} request: '${subject.text}' url: '${loggableUrl(request.url)}' ` +
      `reply: ${status} '${status === 200 ? "<< successful >>" : ""}'`
    );
    if (service.layout.sendsNothing || isJson && response && isMereAcknowledgement(response)) return { result };
    const reply = await this.#reply(subject, service, (warn) => {
      const hasAnswer = response && (status === 200 || status === 202);
      return hasAnswer ? readAnswer(response, service, warn) : { content: settings["reply-couldnotfetch"] };
    });
    return { result, reply };
  }

  async #serveLocally(service: Service, subject: Subject): Promise<Served> {
    const { log, accessLog, ended } = this.context, isFixed = service.action === "text";
    let content: string | Uint8Array | undefined;
    try {
      content = isFixed
        ? service.template.fill(subject, "plain")
        : await this.#slots.run(`service ${service.name}`, () => this.#output(service, subject));
    } catch (error) {
      if (ended.aborted) return { result: BUSY };
      log.error(`Service <${service.name}> failed for <${subject.names.phone}>: ${describeError(error)}`);
      return this.#requestFailed(subject, `service ${service.name} failed`);
    }
    if (content === undefined) return { result: BUSY };
    accessLog.write(() =>
      `SMS request sender:${subject.names.phone} request: '${subject.text}' ${isFixed ? "fixed" : "file"} answer: ` +
      `'${typeof content === "string" ? content : decodeLeniently(content)}'`
    );
    const reply = await this.#reply(subject, service, () => ({ content }));
    return { result: { status: "done", note: `service ${service.name}` }, reply };
  }

  async #output({ action, template, name }: Service, subject: Subject): Promise<Uint8Array> {
    if (action === "file") {
      const bytes = await readReplyFile(template, subject);
      if (!bytes) this.context.log.warn(`Service <${name}> has no file ${template.fill(subject, "encoded")}`);
      return bytes ?? NO_BYTES;
    }
    const { output, exitCode } = await runCommand(template, subject, this.context);
    if (exitCode) this.context.log.warn(`The command of service <${name}> ended with status ${exitCode}`);
    return output;
  }

  async #requestFailed(subject: Subject, note: string): Promise<Served> {
    const reply = await this.#reply(
      subject,
      undefined,
      () => ({ content: this.context.settings["reply-requestfailed"] }),
    );
    return { result: { status: "done", givenUp: true, note }, reply };
  }

  async #reply(
    subject: Subject,
    service: Service | undefined,
    readDraft: (warn: (what: string) => void) => Draft | Promise<Draft>,
  ): Promise<Outgoing[]> {
    const { settings, log } = this.context;
    const warn = (what: string): void =>
      log.warn(`The reply of <${service?.name ?? "smsbox"}> to <${subject.names.phone}> ${what}`);
    try {
      return await composeReply(await readDraft(warn), subject, service, this.context, warn);
    } catch (error) {
      if (!(error instanceof Rejection || error instanceof DecodeError)) throw error;
      warn(`cannot be an SMS: ${error.message}`);
      return composeReply({ content: settings["reply-couldnotrepresent"] }, subject, service, this.context, warn);
    }
  }
}
