// The requests that an HTTP client has under way, and giving them up. All may take equally long, so one timer serves
// them all: a timer or an abort listener for each would cost as much as parsing the response.
import type { HttpResponse, ResponseParser } from "../../protocols/http/response.ts";
import { ChurningSet } from "../churning-map.ts";
import { connect, type ConnectOptions } from "../tcp.ts";
import { LONGEST_TIMER_MS, onAbort } from "../timing.ts";
import { ClientConnection } from "./pool.ts";

const CANCELLED = "the request was cancelled";

export class Calls {
  readonly #underWay = new ChurningSet<Call>();
  #timer: ReturnType<typeof setTimeout> | undefined;
  #listener: Disposable | undefined;

  constructor(private readonly timeoutMs: number, private readonly signal: AbortSignal | undefined) {}

  begin(): Call {
    const call = new Call(performance.now() + this.timeoutMs);
    this.#underWay.add(call);
    if (this.#underWay.size === 1) {
      this.#wakeIn(this.timeoutMs);
      this.#listener = onAbort(this.signal, () => this.#underWay.keys().forEach((each) => each.cancel()));
    } else if (this.signal?.aborted) call.cancel();
    return call;
  }

  end(call: Call): void {
    this.#underWay.delete(call);
    if (this.#underWay.size) return;
    clearTimeout(this.#timer);
    this.#listener?.[Symbol.dispose]();
  }

  #wakeIn(ms: number): void {
    this.#timer = setTimeout(() => this.#giveUpLateOnes(), Math.min(ms, LONGEST_TIMER_MS));
  }

  #giveUpLateOnes(): void {
    const now = performance.now(), calls = this.#underWay.keys();
    this.#wakeIn((calls.find(({ deadline }) => deadline > now)?.deadline ?? now + this.timeoutMs) - now);
    for (const call of calls) if (call.deadline <= now) call.giveUp(`no response within ${this.timeoutMs / 1000} s`);
  }
}

/** Lets a request be given up at any step. An AbortController is costly, so one is made only to connect. */
export class Call {
  #reason: Error | undefined;
  #connecting: AbortController | undefined;
  #connection: ClientConnection | undefined;

  constructor(readonly deadline: number) {}

  cancel(): void {
    this.giveUp(CANCELLED);
  }

  giveUp(reason: string): void {
    this.#reason ??= new Error(reason);
    this.#connecting?.abort();
    this.#connection?.close(this.#reason);
  }

  throwIfGivenUp(): void {
    if (this.#reason) throw this.#reason;
  }

  async connect(route: ConnectOptions): Promise<ClientConnection> {
    this.throwIfGivenUp();
    this.#connecting = new AbortController();
    try {
      return new ClientConnection(await connect({ ...route, signal: this.#connecting.signal }));
    } catch (error) {
      throw this.#reason ?? error;
    }
  }

  /** The connection is this call's to close until `release`. */
  exchange(connection: ClientConnection, request: Uint8Array, parser: ResponseParser): Promise<HttpResponse> {
    const response = connection.exchange(request, parser);
    this.#connection = connection;
    if (this.#reason) connection.close(this.#reason);
    return response;
  }

  release(): void {
    this.#connection = undefined;
  }
}
