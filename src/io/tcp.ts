// Making and accepting TCP connections, with or without TLS.
import { closeOnAbort, Connection, type Stream } from "./connection.ts";
import { describeError } from "./log.ts";
import { bareHost, type Listener, type ListenOptions, openPort, tuned } from "./port.ts";
import { LONGEST_TIMER_MS, onAbort } from "./timing.ts";
import { type ClientTls, isWorthRepeating, secure, type ServerTls } from "./tls.ts";

export type { ClientTls, Listener, ListenOptions, ServerTls };

export interface Endpoint {
  /** A name, whose addresses are tried in turn, or an address. An IPv6 address may be in brackets. */
  host: string;
  port: number;
  tls?: ClientTls;
}

export interface ConnectOptions extends Endpoint {
  /** The address of our end. */
  localHost?: string;
  /** The port of our end. */
  localPort?: number;
  /** A proxy to go through. `open` asks it for the way to `host`, and reads nothing past its answer. */
  tunnel?: Endpoint & { open(stream: Stream): Promise<void> };
  /** For all of it, the TLS handshake included. The default is 30 seconds. */
  timeoutMs?: number;
  /** Gives up connecting. It has no effect on a connection that is made. */
  signal?: AbortSignal;
}

const CONNECT_TIMEOUT_MS = 30_000;

/** Rejects with an error that names host, port and cause. */
export async function connect(options: ConnectOptions): Promise<Connection> {
  const { tunnel, timeoutMs = CONNECT_TIMEOUT_MS } = options;
  const attempt = new AbortController();
  const givenUp = new Promise<never>((_, reject) => onAbort(attempt.signal, () => reject(attempt.signal.reason)));
  const timeUp = (): void => attempt.abort(new Error(`no answer within ${timeoutMs / 1000} s`));
  const timer = setTimeout(timeUp, Math.min(timeoutMs, LONGEST_TIMER_MS));
  using _ = onAbort(options.signal, () => attempt.abort(new Error("the attempt was cancelled")));
  try {
    const open = (): Promise<Stream> => openStream(options, attempt.signal);
    const opening = open().catch((error) => isWorthRepeating(error) ? open() : Promise.reject(error));
    // A race, since looking a name up cannot be interrupted.
    return new Connection(await Promise.race([givenUp, opening]), bareHost(options.host));
  } catch (cause) {
    attempt.abort(cause);
    const route = tunnel ? ` through the proxy ${hostAndPort(tunnel)}` : "";
    throw new Error(`Cannot connect to ${hostAndPort(options)}${route}: ${describeError(cause)}`, { cause });
  } finally {
    clearTimeout(timer);
  }
}

/** Everything that it opens is closed when `signal` aborts. */
async function openStream(options: ConnectOptions, signal: AbortSignal): Promise<Stream> {
  const { tunnel, localHost, localPort } = options;
  const first = tunnel ?? options;
  signal.throwIfAborted();
  let stream: Stream;
  if (localHost || localPort) {
    const { connectFrom } = await import("./node-sockets.ts");
    stream = await connectFrom(
      { host: localHost && bareHost(localHost), port: localPort },
      bareHost(first.host),
      first.port,
      signal,
    );
  } else {
    stream = tuned(await Deno.connect({ hostname: bareHost(first.host), port: first.port, signal }));
  }
  closeOnAbort(stream, signal);
  if (tunnel) {
    stream = await secure(stream, bareHost(tunnel.host), tunnel.tls, signal);
    await tunnel.open(stream);
  }
  return secure(stream, bareHost(options.host), options.tls, signal);
}

function hostAndPort({ host, port }: Endpoint): string {
  return host.includes(":") ? `[${bareHost(host)}]:${port}` : `${host}:${port}`;
}

/**
 * Throws if the port cannot be opened. `accept` is called after any TLS handshake. If it throws or rejects, that one
 * connection is closed. A client that has sent nothing yet may be closed to make room for another.
 */
export function listen(options: ListenOptions, accept: (connection: Connection) => unknown): Listener {
  return openPort(options, {
    serve(stream, seat) {
      const connection = new Connection(stream, seat.address, seat.vacate), opened = connection.lastRead;
      seat.idleSince = () => connection.lastRead === opened ? opened : Infinity;
      seat.evict = () => connection.close();
      return accept(connection);
    },
  });
}
