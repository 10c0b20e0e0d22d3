// Who may push, and to which numbers. Unlike in the other groups, what a list denies stays denied.
import type { Config } from "../../../config/config.ts";
import type { PpgConfig, WapPushUserConfig } from "../../../config/groups/ppg.ts";
import { listHasAddress } from "../../../io/address-list.ts";
import type { Call } from "../../../io/http/call.ts";
import type { HttpClient } from "../../../io/http/client.ts";
import { isSameSecret } from "../../../io/secrets.ts";
import { loadLists, prefixMatcher } from "../../number-rules.ts";
import { basicCredentials } from "../../../protocols/http/authorization.ts";
import type { Context } from "./context.ts";

export interface Initiator {
  /** For logs. */
  name: string;
  /** Absent with `trusted-pi`. */
  keys?: WapPushUserConfig;
  objectionTo(number: string): string | undefined;
}

type User = Required<Initiator>;

const TRUSTED: Initiator = { name: "trusted-pi", objectionTo: () => undefined };
/** What an unknown user's password is compared with, so that the time taken does not tell who exists. */
const NOBODYS_PASSWORD = crypto.randomUUID();

export class Initiators {
  private constructor(
    private readonly settings: PpgConfig,
    private readonly users: ReadonlyMap<string, User>,
    private readonly context: Context,
  ) {}

  /** Of two users with one name, the first counts. Rejects if a list cannot be fetched. */
  static async load(config: Config, context: Context, http: HttpClient): Promise<Initiators> {
    const settings = config.ppg!, groups = config["wap-push-user"], users = new Map<string, User>();
    if (!settings["trusted-pi"]) {
      if (!groups.length) throw new Error("With trusted-pi = false, the ppg group needs a wap-push-user group");
      for (const keys of groups) {
        if (!users.has(keys["ppg-username"])) users.set(keys["ppg-username"], await loadUser(keys, http));
      }
    } else if (groups.length) {
      context.log.warn("Pushes need no password: wap-push-user groups have no effect without trusted-pi = false.");
    }
    return new Initiators(settings, users, context);
  }

  admits(address: string): boolean {
    const { "ppg-allow-ip": allow, "ppg-deny-ip": deny = [] } = this.settings;
    // Beside an allow list this can only mean "all the rest", as it does in the core group.
    const denied = allow ? deny.filter((pattern) => pattern !== "*.*.*.*") : deny;
    if (!listHasAddress(denied, address) && (!allow || listHasAddress(allow, address))) return true;
    this.#refuse(address, "ppg-allow-ip or ppg-deny-ip");
    return false;
  }

  /** `busy`: so many wrong passwords have come from the client's address that this one was not looked at. */
  async identify({ address, query, request }: Call): Promise<Initiator | "denied" | "wrong" | "busy"> {
    // A connection may be older than the lists.
    if (!this.admits(address)) return "denied";
    if (this.settings["trusted-pi"]) return TRUSTED;
    const { username, password } = basicCredentials(request.headers.get("authorization")) ??
      { username: query.text("username"), password: query.text("password") };
    // Many clients wait to be asked.
    if (username === undefined) return "wrong";

    const account = this.users.get(username);
    if (account && !mayUse(account.keys, address)) {
      this.#refuse(address, `allow-ip or deny-ip of <${account.name}>`);
      return "denied";
    }
    const matches = isSameSecret(password ?? "", account?.keys["ppg-password"] ?? NOBODYS_PASSWORD);
    const isRight = matches && password !== undefined;
    const verdict = await this.context.guard.judge({ address, account, username, password, isRight });
    if (verdict === "right") return account!;
    // An unknown name is not logged: it may be a password in the wrong field.
    const fault = account ? `wrong password for <${account.name}>` : "unknown user";
    this.#refuse(address, verdict === "busy" ? "too many wrong passwords came from there" : fault);
    return verdict;
  }

  #refuse(address: string, reason: string): void {
    this.context.troubles.write(`A push from ${address} is refused: ${reason}`);
  }
}

function mayUse({ "allow-ip": allow, "deny-ip": deny }: WapPushUserConfig, address: string): boolean {
  return !allow && !deny || listHasAddress(allow ?? [], address) && !listHasAddress(deny ?? [], address);
}

async function loadUser(keys: WapPushUserConfig, http: HttpClient): Promise<User> {
  const inCountry = (prefixes?: string[]): string[] | undefined =>
    prefixes?.map((prefix) => (keys["country-prefix"] ?? "") + prefix);
  const allowed = prefixMatcher(inCountry(keys["allowed-prefix"]), keys["allowed-prefix-regex"]);
  const deniedRegex = keys["denied-prefix-regex"] ?? keys["denied-list-regex"];
  const denied = prefixMatcher(inCountry(keys["denied-prefix"]), deniedRegex);
  const keptOutBy = await loadLists({
    white: keys["white-list"],
    whiteRegex: keys["white-list-regex"],
    black: keys["black-list"],
    blackRegex: keys["black-list-regex"],
  }, http);
  return {
    name: keys["wap-push-user"] ?? keys["ppg-username"],
    keys,
    objectionTo: (number) =>
      denied?.(number) || allowed && !allowed(number) ? "not of an allowed prefix" : keptOutBy(number),
  };
}
