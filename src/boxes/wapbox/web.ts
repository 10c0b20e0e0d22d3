// Gets the page for a phone's request from its web server, by one configuration. Redirects are left to the phone.
import type { Config } from "../../config/config.ts";
import { HttpClient } from "../../io/http/client.ts";
import { describeError } from "../../io/log.ts";
import { type HttpUrl, parseHttpUrl } from "../../protocols/http/url.ts";
import { allHeaders } from "../../protocols/http/response.ts";
import type { WapRequest } from "../../protocols/wap/exchange.ts";
import { isWspMultipart, wspToMime } from "../../protocols/wsp/multipart.ts";
import { httpClientOf } from "../../config/core-settings.ts";
import { listenersOf } from "../../config/listeners.ts";
import { CookieJar } from "./cookies.ts";
import { Failure } from "./failure.ts";
import type { Fetches } from "./fetches.ts";
import { append, headersForPhone, type PhoneHeaders } from "./headers.ts";
import type { Provisioning } from "./msisdn.ts";
import type { Page } from "./reply.ts";
import type { Destination } from "./url-map.ts";

/** CONNECT would open a tunnel, and TRACE would show the phone our proxy's password. */
const METHODS = new Set(["GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS"]);
const MAX_URL_CHARACTERS = 8192;
/** A page may be larger than the phone takes, since compiling shrinks it. */
const ALWAYS_READ_BYTES = 256 * 1024, MAX_PAGE_BYTES = 2 * 1024 * 1024;
const MAX_KEPT_CONNECTIONS = 256;

/** By session. They outlive a change of configuration. */
const jars = new WeakMap<object, CookieJar>();

export interface Visit {
  request: WapRequest;
  phone: PhoneHeaders;
  destination: Destination;
  msisdn: string | undefined;
}

export class Web {
  readonly #client: HttpClient;
  readonly #ownPorts: ReadonlySet<unknown>;

  constructor(config: Config, private readonly provisioning: Provisioning, private readonly fetches: Fetches) {
    const { core, smsbox, wapbox } = config;
    const { options } = httpClientOf(core, wapbox?.["http-timeout"] || undefined);
    const localHost = wapbox?.["http-interface-name"];
    this.#client = new HttpClient({ ...options, localHost, maxKeptConnections: MAX_KEPT_CONNECTIONS });
    this.#ownPorts = new Set([...listenersOf(config).map(({ port }) => port), smsbox?.["bearerbox-port"]]);
  }

  /** Rejects with Failure. */
  async fetch({ request, phone, destination, msisdn }: Visit): Promise<Page> {
    const { method, session } = request;
    if (!METHODS.has(method)) throw new Failure(501, `The method ${method} is not supported.`);
    const address = this.#check(destination), headers = phone.forServer(request, this.provisioning.headerNames);
    const url = this.provisioning.tell(msisdn, destination, headers);
    const body = method === "GET" || method === "HEAD" ? undefined : bodyForServer(request.body, headers);
    const wantsCookies = destination.treatment["accept-cookies"];
    const cookies = wantsCookies && session && jars.get(session)?.headerFor(address, Date.now());
    if (cookies) append(headers, "Cookie", cookies, "; ");

    const maxResponseBytes = Math.min(Math.max(request.maxReplyBytes, ALWAYS_READ_BYTES), MAX_PAGE_BYTES);
    const asked = { url, method, headers, rawHeaders: true, body, maxResponseBytes, followRedirects: false };
    const response = await this.fetches.run(this.#client, asked, address.site.origin, request);

    let passed = headersForPhone(allHeaders(response), response.headers.get("connection"));
    // With no session to keep cookies in, they are left to the phone.
    if (response.headers.has("set-cookie") && (session || !wantsCookies)) {
      const jar = wantsCookies ? jars.getOrInsertComputed(session!, () => new CookieJar()) : undefined;
      for (const [name, value] of passed) if (isSetCookie(name)) jar?.take(value, address, Date.now());
      passed = passed.filter(([name]) => !isSetCookie(name));
    }
    return {
      status: response.status,
      contentType: response.headers.get("content-type") || "application/octet-stream",
      headers: passed,
      body: response.body,
      server: response.headers.get("server"),
      length: response.headers.get("content-length"),
    };
  }

  /** Requests under way finish. */
  close(): void {
    this.#client.close();
  }

  #check({ url, namedOrigin }: Destination): HttpUrl {
    if (url.length > MAX_URL_CHARACTERS) throw new Failure(414, "The URL is too long.");
    let address: HttpUrl;
    try {
      address = parseHttpUrl(url);
    } catch (error) {
      throw new Failure(502, `It cannot be fetched, as ${describeError(error)}.`);
    }
    // On any host: a name may lead here only when we connect, or by way of a proxy, and a box may run elsewhere.
    const { port, origin } = address.site;
    if (this.#ownPorts.has(port) && origin !== namedOrigin) {
      const remedy = `The gateway itself uses port ${port}. To allow it, add a wap-url-map with url = ${origin}/*`;
      throw new Failure(403, "The address is not allowed.", remedy);
    }
    return address;
  }
}

const isSetCookie = (name: string): boolean => name.toLowerCase() === "set-cookie";

/** Only WSP's multipart is converted, and then `headers` get the new type. */
function bodyForServer(body: Uint8Array | undefined, headers: Record<string, string>): Uint8Array | undefined {
  const contentType = headers["Content-Type"];
  if (!body?.length || !contentType || !isWspMultipart(contentType)) return body;
  try {
    const mime = wspToMime(contentType, body);
    headers["Content-Type"] = mime.contentType;
    delete headers["Content-MD5"];
    return mime.body;
  } catch (error) {
    throw new Failure(400, `What the phone sent is malformed: ${describeError(error)}`);
  }
}
