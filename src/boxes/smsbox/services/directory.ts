// The sms-services, and the choice of one for an incoming message.
import { SERVICE_ACTIONS, type SmsServiceConfig } from "../../../config/groups/sms-service.ts";
import { type Charset, findCharset } from "../../../protocols/charset.ts";
import type { Incoming } from "../../../protocols/sms/message.ts";
import { allowedOrNotDenied, idMatcher, type ListCheck, prefixMatcher } from "../../number-rules.ts";
import type { Context } from "../context.ts";
import { Layout } from "../layout.ts";
import { loadNumberCheck } from "../number-check.ts";
import { readableText } from "../../../protocols/sms/readable-text.ts";
import { wordsOf } from "../../../io/escape-codes/subject.ts";
import { Template } from "../../../io/escape-codes/template.ts";

export interface Service {
  readonly keys: SmsServiceConfig;
  readonly name: string;
  /** In lower case. There are none with `keyword-regex`. */
  readonly keywords: readonly string[];
  readonly action: Exclude<typeof SERVICE_ACTIONS[number], "url">;
  readonly template: Template;
  readonly layout: Layout;
  readonly altCharset: { name: string; charset: Charset } | undefined;
  /** Whether the link, the account and the prefixes of both numbers suit it. */
  accepts(message: Incoming): boolean;
  readonly keptOutBy: ListCheck;
}

/** Rejects if a list cannot be fetched, or the character set is unknown. */
export async function loadService(keys: SmsServiceConfig, { settings, http }: Context): Promise<Service> {
  const name = keys.name ?? keys.keyword ?? keys["keyword-regex"]!.source;
  const action = SERVICE_ACTIONS.find((key) => keys[key] !== undefined)!;
  const sender = await loadNumberCheck(keys, http);
  const isReceiver = allowedOrNotDenied(
    prefixMatcher(keys["allowed-receiver-prefix"], keys["allowed-receiver-prefix-regex"]),
    prefixMatcher(keys["denied-receiver-prefix"], keys["denied-receiver-prefix-regex"]),
  );
  const isLink = idMatcher(keys["accepted-smsc"], keys["accepted-smsc-regex"]) ?? (() => true);
  const isAccount = idMatcher(keys["accepted-account"], keys["accepted-account-regex"]) ?? (() => true);
  const keywords = keys["keyword-regex"] ? [] : [keys.keyword!, ...keys.aliases ?? []];
  return {
    keys,
    name,
    keywords: keywords.map((keyword) => keyword.toLowerCase()),
    action: action === "url" ? "get-url" : action,
    template: new Template(keys[action]!),
    layout: new Layout(keys, settings["sms-length"]),
    altCharset: keys["alt-charset"] ? await loadCharset(keys["alt-charset"], name) : undefined,
    accepts: ({ from, to, smscId = "", account = "" }) =>
      sender.hasAllowedPrefix(from) && isReceiver(to) && isLink(smscId) && isAccount(account),
    keptOutBy: sender.keptOutBy,
  };
}

async function loadCharset(name: string, service: string): Promise<Service["altCharset"]> {
  const charset = await findCharset(name);
  if (!charset) throw new Error(`The alt-charset of the sms-service "${service}" is unknown: ${name}`);
  return { name, charset };
}

export class Directory {
  readonly #byKeyword: Service[];
  readonly #defaults: Service[];
  readonly #forKeptOut: Service[];

  constructor(services: readonly Service[]) {
    this.#defaults = services.filter(({ keys }) => keys.keyword === "default");
    this.#forKeptOut = services.filter(({ keys }) => keys.keyword === "black-list");
    this.#byKeyword = services.filter(({ keys }) => keys.keyword !== "default" && keys.keyword !== "black-list");
  }

  find(message: Incoming): Service | undefined {
    const suited = (services: Service[]): Service[] => services.filter((service) => service.accepts(message));
    const letsIn = (service: Service): boolean => !service.keptOutBy(message.from);
    const named = suited(this.#named(message)), defaults = suited(this.#defaults);
    const chosen = named.find(letsIn), fallback = defaults.find(letsIn);
    if (chosen) return chosen;
    const keptOut = named.length > 0 || defaults.length > 0 && !fallback;
    return (keptOut ? suited(this.#forKeptOut).find(letsIn) : undefined) ?? fallback;
  }

  /** The services whose keyword and number of words fit, the best first. */
  #named(message: Incoming): Service[] {
    if (!this.#byKeyword.length) return [];
    const text = readableText(message.body).replaceAll("\0", ""), words = wordsOf(text);
    const line = words.join(" ").toLowerCase() + " ";
    const fitting = this.#byKeyword.filter((service) => {
      const isNamed = service.keys["keyword-regex"]?.test(text) ??
        service.keywords.some((word) => line.startsWith(word));
      return isNamed && takesWords(service, words.length - 1);
    });
    // As in Kannel, "stop" also takes "stopall". But here it yields to a service that has the whole word.
    const hasWholeWord = (service: Service): boolean => service.keywords.some((word) => line.startsWith(word + " "));
    if (!fitting.some(hasWholeWord)) return fitting;
    const isExact = (service: Service): boolean => !service.keywords.length || hasWholeWord(service);
    return fitting.sort((a, b) => Number(isExact(b)) - Number(isExact(a)));
  }
}

function takesWords({ keys, action, template }: Service, count: number): boolean {
  if (keys["catch-all"] || action.startsWith("post-")) return true;
  return template.takesRest ? count >= template.wordCount : count === template.wordCount;
}
