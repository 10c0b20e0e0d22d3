// The customer's application. It counts reports of delivery, and its answer is the reply to an incoming message.
import { HOST } from "./configuration.ts";
import { Tally } from "./tally.ts";

/** The id is the operator's, which holds the message's index. */
const DELIVERED = /\/report\?type=1&id=m(\d+)/;
const CALLBACK = /\/callback\/(\d+)$/;

export class Application implements Disposable {
  readonly reports = new Tally("reports for the application");
  readonly url: string;
  readonly #closing = new AbortController();

  constructor(port: number) {
    this.url = `http://${HOST}:${port}`;
    const options = { hostname: HOST, port, tcpBacklog: 4096, signal: this.#closing.signal, onListen() {} };
    Deno.serve(options, (request) => this.#answer(request));
  }

  /** For a message of the JSON API. */
  callbackUrl(index: number): string {
    return `${this.url}/callback/${index}`;
  }

  [Symbol.dispose](): void {
    this.#closing.abort();
  }

  #answer(request: Request): Response | Promise<Response> {
    if (request.method === "POST") return this.#takeCallback(request);
    const report = DELIVERED.exec(request.url);
    if (report) this.reports.add(Number(report[1]));
    return new Response("Thanks");
  }

  async #takeCallback(request: Request): Promise<Response> {
    const index = Number(CALLBACK.exec(request.url)?.[1]), { type } = await request.json();
    if (type === "message.delivered") this.reports.add(index);
    return new Response();
  }
}
