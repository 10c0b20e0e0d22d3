// Serving HTTP with the engine of Deno.serve, on connections that we accept ourselves: Deno.serve neither counts its
// clients nor times them out, and it ends the process when descriptors run out. A handler's fault becomes a 500.
import { utf8Bytes } from "../../protocols/bytes.ts";
import { closeQuietly, type Stream } from "../connection.ts";
import { FloodLog } from "../flood-log.ts";
import { describeError, type Log } from "../log.ts";
import { type ListenOptions, openPort, type Seat } from "../port.ts";
import { within } from "../timing.ts";
import { BodyReader, Call } from "./call.ts";
import { type Served, serveOn } from "./engine.ts";
import { asSocket } from "./socket-pair.ts";

export type { Call };

const MAX_CONNECTIONS = 2048;
const CLOSING_MS = 3000;
const PATIENCE = { requestMs: 30_000, idleMs: 240_000 };
const NO_ROOM = utf8Bytes(
  "HTTP/1.1 503 Service Unavailable\r\nconnection: close\r\ncontent-length: 20\r\n\r\nToo many connections",
);

export interface HttpServerOptions extends ListenOptions {
  /** `requestMs` is for a connection's first request to come, and for any body. `idleMs` is between requests. */
  patience?: typeof PATIENCE;
}

export interface HttpServer {
  readonly port: number;
  /** Stops listening, and gives the requests under way three seconds to be answered. */
  close(): Promise<void>;
}

interface Client {
  readonly server: Served;
  readonly seat: Seat;
  underWay: number;
  hasAsked: boolean;
  /** When it came, or was last answered. */
  since: number;
}

/** Throws if the port cannot be opened. */
export function serveHttp(
  options: HttpServerOptions,
  log: Log,
  handle: (call: Call) => Response | Promise<Response>,
): HttpServer {
  const { requestMs, idleMs } = options.patience ?? PATIENCE;
  const clients = new Set<Client>(), bodies = new BodyReader(requestMs);
  const faults = new FloodLog(`requests to ${options.name}`, (line) => log.error(line));

  function onError(error: unknown): Response {
    faults.write(`A request to ${options.name} failed: ${describeError(error)}`);
    return new Response("Internal error", { status: 500 });
  }

  async function answer(request: Request, client: Client): Promise<Response> {
    client.underWay++;
    client.hasAsked = true;
    try {
      return await handle(new Call(request, client.seat.address, bodies));
    } finally {
      client.underWay--;
      client.since = performance.now();
    }
  }

  async function serve(stream: Stream, seat: Seat): Promise<void> {
    const server = serveOn(await asSocket(stream), (request) => answer(request, client), onError);
    const client: Client = { server, seat, underWay: 0, hasAsked: false, since: performance.now() };
    seat.idleSince = () => client.underWay ? Infinity : client.since;
    seat.evict = () => {
      server.close();
      closeQuietly(stream);
    };
    clients.add(client);
    await server.finished;
    clients.delete(client);
    seat.vacate();
  }

  function evictIdle(): void {
    const now = performance.now();
    for (const { seat, hasAsked } of clients) {
      if (now - seat.idleSince() > (hasAsked ? idleMs : requestMs)) seat.evict();
    }
  }

  const port = openPort({ maxConnections: MAX_CONNECTIONS, log, ...options }, { serve, refusal: NO_ROOM });
  const sweeper = setInterval(evictIdle, requestMs / 6);
  return {
    port: port.port,
    async close() {
      port.close();
      clearInterval(sweeper);
      await port.closed;
      await within(CLOSING_MS, Promise.allSettled(Array.from(clients, ({ server }) => server.shutdown())));
    },
  };
}
