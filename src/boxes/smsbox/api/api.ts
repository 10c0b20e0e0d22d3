// The JSON API under /v1 of the sendsms port: its routes, and who is asking. It is loaded at the first such request.
import { FloodLog } from "../../../io/flood-log.ts";
import type { Call } from "../../../io/http/call.ts";
import { describeError } from "../../../io/log.ts";
import { basicCredentials } from "../../../protocols/http/authorization.ts";
import { DeskUnavailable } from "../../link/desk.ts";
import type { Context } from "../context.ts";
import type { Account, Accounts } from "../sendsms/accounts.ts";
import type { Sender } from "../sendsms/send.ts";
import { postMessages } from "./post.ts";
import { Problem } from "./problem.ts";

/** By method. */
type Route = Record<string, (call: Call) => Promise<Response>>;

const MESSAGE_PATH = /^\/v1\/messages\/([\da-fA-F]{8}(?:-[\da-fA-F]{4}){3}-[\da-fA-F]{12})$/;
const PRIVATE = { headers: { "Cache-Control": "no-store" } };

const unknownMessage = (): Problem =>
  new Problem("not_found", "This user has no message with that id, or it is no longer in the history.");

export class Api {
  readonly #faults: FloodLog;

  constructor(private readonly accounts: Accounts, private readonly sender: Sender, private readonly context: Context) {
    this.#faults = new FloodLog("failed API requests", (line) => context.log.error(line));
  }

  async handle(call: Call): Promise<Response> {
    const route = this.#routeOf(call.path), { method } = call.request;
    if (!route) {
      return new Problem("not_found", "There is no such path or message. See /v1/openapi.json.").response();
    }
    if (route.GET) route.HEAD = route.GET;
    if (!Object.hasOwn(route, method)) {
      const allowed = Object.keys(route).join(", ");
      return new Problem("method_not_allowed", `This path takes ${allowed}.`).response({ Allow: allowed });
    }
    try {
      return await route[method](call);
    } catch (error) {
      return this.#problemOf(error).response();
    }
  }

  #routeOf(path: string): Route | undefined {
    if (path === "/v1/messages") return { POST: (call) => this.#send(call) };
    if (path === "/v1/openapi.json") return { GET: async () => Response.json((await import("./openapi.ts")).OPENAPI) };
    const id = MESSAGE_PATH.exec(path)?.[1].toLowerCase();
    if (id) return { GET: (call) => this.#trace(call, id), DELETE: (call) => this.#cancel(call, id) };
  }

  async #send(call: Call): Promise<Response> {
    const account = await this.#accountOf(call);
    try {
      return await postMessages(call, account, this.sender, this.context.desk());
    } catch (error) {
      if (error instanceof Problem) this.sender.logFailed(error.message);
      throw error;
    }
  }

  async #trace(call: Call, id: string): Promise<Response> {
    const { keys } = await this.#accountOf(call), trace = await this.context.desk().trace(id, keys.username);
    if (!trace) throw unknownMessage();
    return Response.json(trace, PRIVATE);
  }

  async #cancel(call: Call, id: string): Promise<Response> {
    const { keys } = await this.#accountOf(call), result = await this.context.desk().cancel(id, keys.username);
    if (result.status === "unknown") throw unknownMessage();
    if (result.status === "cancelled") return Response.json(result.trace, PRIVATE);
    const { state } = result.trace;
    const why = state === "queued" ? "it is on its way to an operator" : `its state is ${state}`;
    throw new Problem("too_late", `The message cannot be cancelled: ${why}.`);
  }

  async #accountOf(call: Call): Promise<Account> {
    const given = basicCredentials(call.request.headers.get("authorization"));
    // Many clients first ask with none, which is no guess at a password.
    if (!given) throw new Problem("unauthorized", "Give a sendsms user's name and password by Basic authentication.");
    const account = await this.accounts.authorise(given.username, given.password, call);
    if (account === "wrong") {
      throw new Problem("unauthorized", "The user, the password or the client's address is wrong.");
    }
    if (account === "busy") throw new Problem("unavailable", "Too many wrong passwords have come from this address.");
    return account;
  }

  #problemOf(error: unknown): Problem {
    if (error instanceof Problem) return error;
    if (error instanceof DeskUnavailable) {
      return new Problem(error.isLasting ? "not_supported" : "unavailable", error.message);
    }
    this.#faults.write(`A request to the JSON API failed: ${describeError(error)}`);
    return new Problem("internal", "The gateway failed. Its log has the cause.");
  }
}
