// Calling applications over HTTP and HTTPS, on connections that are kept open. It does the job of `fetch` in less time
// and memory, and sends a URL as it was written.
import { DecodeError } from "../../protocols/bytes.ts";
import { encodeRequest } from "../../protocols/http/request.ts";
import { type HttpResponse, ResponseParser } from "../../protocols/http/response.ts";
import { type HttpUrl, parseHttpUrl, resolveLocation } from "../../protocols/http/url.ts";
import { describeError } from "../log.ts";
import type { ClientTls } from "../tcp.ts";
import { onAbort } from "../timing.ts";
import { type Call, Calls } from "./calls.ts";
import { type ClientConnection, Pool } from "./pool.ts";
import { type HttpProxy, proxyAuthorization, proxyFor, routeTo } from "./proxy.ts";

export type { HttpProxy, HttpResponse };

export interface HttpClientOptions {
  /** For a whole exchange, redirects included. */
  timeoutMs: number;
  /** How long an unused connection stays open. The default is 30 seconds. */
  idleMs?: number;
  userAgent: string;
  proxy?: HttpProxy;
  tls?: ClientTls;
  /** The address of our end. */
  localHost?: string;
  /** How many connections may stay open after a request. There is no limit by default. */
  maxKeptConnections?: number;
  /** Cancels every request. */
  signal?: AbortSignal;
}

export interface HttpRequest {
  /** `user:password@` in it becomes Basic authentication. Characters that a request line cannot hold are escaped. */
  url: string;
  /** The default is GET. */
  method?: string;
  /** Values go as UTF-8, with a space for each control character. */
  headers?: Record<string, string>;
  /** The values have one character for each byte, and go as those bytes. */
  rawHeaders?: boolean;
  body?: Uint8Array;
  /** The default is 1 MiB. */
  maxResponseBytes?: number;
  /** The default is yes. */
  followRedirects?: boolean;
  signal?: AbortSignal;
  /** Is handed a function that does what `signal` does, at much less cost. */
  takeCancel?(cancel: () => void): void;
}

/** No response came. The message holds no password. */
export class HttpError extends Error {
  /** `temporary` tells whether trying again may help: yes for a refused connection, no for a malformed URL. */
  constructor(message: string, readonly temporary: boolean, options?: ErrorOptions) {
    super(message, options);
  }
}

const IDLE_MS = 30_000;
const MAX_RESPONSE_BYTES = 1024 * 1024;
const MAX_REDIRECTS = 5;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const FOR_ONE_ORIGIN = /^(authorization|cookie|host)$/i;

export class HttpClient {
  readonly #pool: Pool;
  readonly #calls: Calls;
  /** Only with `maxKeptConnections`. Some may have closed since. */
  readonly #kept = new Set<ClientConnection>();

  constructor(readonly options: HttpClientOptions) {
    this.#pool = new Pool(options.idleMs ?? IDLE_MS);
    this.#calls = new Calls(options.timeoutMs, options.signal);
  }

  /**
   * Follows five redirects, and gives a sixth as the response. As in Kannel, a POST stays a POST, so that its message
   * arrives. Rejects only with HttpError.
   */
  async request(request: HttpRequest): Promise<HttpResponse> {
    const call = this.#calls.begin(), cancel = (): void => call.cancel();
    const listener = request.signal && onAbort(request.signal, cancel);
    request.takeCancel?.(cancel);
    let url: HttpUrl | undefined;
    try {
      url = parseHttpUrl(request.url);
      for (let redirects = 0;; redirects++) {
        const response = await this.#exchange(url, request, call);
        const location = REDIRECTS.has(response.status) && response.headers.get("location");
        if (!location || request.followRedirects === false || redirects === MAX_REDIRECTS) return response;
        const next = redirected(url, location);
        if (next.site.origin !== url.site.origin) request = withoutCredentials(request);
        url = next;
      }
    } catch (cause) {
      // Path and query are left out: they may hold a password.
      const message = `The HTTP request${url ? ` to ${url.site.origin}` : ""} failed: ${describeError(cause)}`;
      throw new HttpError(message, !(cause instanceof DecodeError), { cause });
    } finally {
      listener?.[Symbol.dispose]();
      this.#calls.end(call);
    }
  }

  /** Closes the idle connections, and the others as they finish. */
  close(): void {
    this.#pool.close();
  }

  async #exchange({ site, target }: HttpUrl, request: HttpRequest, call: Call): Promise<HttpResponse> {
    const proxy = proxyFor(site, this.options.proxy);
    const forwarder = site.secure ? undefined : proxy;
    const bytes = encodeRequest({
      method: request.method ?? "GET",
      target: forwarder ? site.origin + target : target,
      defaults: {
        "Host": site.authority,
        "Connection": "keep-alive",
        "User-Agent": this.options.userAgent,
        "Authorization": site.authorization,
        "Proxy-Authorization": forwarder && proxyAuthorization(forwarder),
      },
      headers: request.headers,
      rawHeaders: request.rawHeaders,
      body: request.body,
    });
    const { tls, localHost } = this.options, maxBodyBytes = request.maxResponseBytes ?? MAX_RESPONSE_BYTES;
    call.throwIfGivenUp();
    for (let reused = this.#pool.take(site.origin);; reused = undefined) {
      const connection = reused ?? await call.connect({ ...routeTo(site, proxy, tls), localHost });
      const parser = new ResponseParser({ maxBodyBytes, headOnly: request.method === "HEAD" });
      try {
        const response = await call.exchange(connection, bytes, parser);
        call.release();
        if (this.#mayKeep(connection)) this.#pool.keep(site.origin, connection);
        else connection.close();
        return response;
      } catch (error) {
        // The server may have been closing an idle connection just as we took it.
        if (!reused || parser.started) throw error;
      }
    }
  }

  #mayKeep(connection: ClientConnection): boolean {
    const { maxKeptConnections: limit } = this.options, kept = this.#kept;
    if (limit === undefined || connection.closed || kept.has(connection)) return true;
    if (kept.size >= limit) {
      for (const other of kept) if (other.closed) kept.delete(other);
    }
    if (kept.size < limit) kept.add(connection);
    return kept.has(connection);
  }
}

function redirected(from: HttpUrl, location: string): HttpUrl {
  try {
    return resolveLocation(from, location);
  } catch (cause) {
    throw new DecodeError(`its redirect cannot be followed, as ${describeError(cause)}`, { cause });
  }
}

function withoutCredentials(request: HttpRequest): HttpRequest {
  const headers = Object.entries(request.headers ?? {}).filter(([name]) => !FOR_ONE_ORIGIN.test(name));
  return { ...request, headers: Object.fromEntries(headers) };
}
