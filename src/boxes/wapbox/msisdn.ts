// Finds a phone's number and tells it to the web server, in a header or parameter that no phone may write itself.
import type { Config } from "../../config/config.ts";
import { MSISDN_HEADER, type WapUserMapConfig } from "../../config/groups/wapbox.ts";
import type { Log } from "../../io/log.ts";
import type { PasswordGuard } from "../../io/password-guard.ts";
import { isSameSecret } from "../../io/secrets.ts";
import { basicCredentials } from "../../protocols/http/authorization.ts";
import { urlDecodeText, urlEncode } from "../../protocols/url-encoding.ts";
import { skeleton } from "./headers.ts";
import type { Destination } from "./url-map.ts";

/** The names of every group are reserved for every URL, since a phone can reach a site without the rule for it. */
export class Provisioning {
  /** As skeletons. */
  readonly headerNames: ReadonlySet<string>;
  readonly #parameterNames: ReadonlySet<string>;
  readonly #users: ReadonlyMap<string, WapUserMapConfig>;

  constructor(config: Config, private readonly guard: PasswordGuard, private readonly log: Log) {
    const namesAt = (key: "send-msisdn-header" | "send-msisdn-query"): string[] =>
      config["wap-url-map"].flatMap((group) => group[key] ? [skeleton(group[key])] : []);
    this.headerNames = new Set([skeleton(MSISDN_HEADER), ...namesAt("send-msisdn-header")]);
    this.#parameterNames = new Set(namesAt("send-msisdn-query"));
    this.#users = new Map(config["wap-user-map"].map((group) => [group.user, group]));
  }

  /** The number of the `wap-user-map` that a Proxy-Authorization header is right for. */
  async numberOfUser(authorization: string, address: string): Promise<string | undefined> {
    const credentials = this.#users.size > 0 && basicCredentials(authorization);
    if (!credentials) return undefined;
    const { username, password } = credentials, account = this.#users.get(username);
    const isRight = account !== undefined && isSameSecret(password, account.pass);
    if (await this.guard.judge({ address, account, username, password, isRight }) !== "right") return undefined;
    this.log.debug("wap.user", () => `${address} is the wap-user-map ${account!.name ?? username}.`);
    return account!.msisdn;
  }

  /** Adds the number to `headers`, and gives the URL to fetch. */
  tell(msisdn: string | undefined, { url, treatment }: Destination, headers: Record<string, string>): string {
    const { "send-msisdn-header": header, "send-msisdn-query": parameter, "send-msisdn-format": format } = treatment;
    const honest = this.#parameterNames.size ? this.#withoutForgeries(url) : url;
    if (msisdn === undefined) return honest;
    const written = format?.includes("%s") ? format.replaceAll("%s", () => msisdn) : msisdn;
    if (header) headers[header] = written;
    return parameter ? `${honest}${honest.includes("?") ? "&" : "?"}${parameter}=${urlEncode(written)}` : honest;
  }

  #withoutForgeries(url: string): string {
    const mark = url.indexOf("?");
    if (mark < 0) return url;
    // Some frameworks take `;` for `&`, and end a name at `[` or NUL.
    const kept = `&${url.slice(mark + 1)}`.split(/(?=[&;])/).filter((pair) => {
      const name = urlDecodeText(pair.slice(1).split("=")[0]);
      return ![name, ...name.split(/[[\0]/, 2)].some((reading) => this.#parameterNames.has(skeleton(reading)));
    });
    return url.slice(0, mark) + (kept.length ? `?${kept.join("").slice(1)}` : "");
  }
}
