// Which links may carry a message. Messages that the same links may carry, with the same preferences, share a lane of
// the queue; so a lane whose links are down holds up no other.
import type { SmscConfig } from "../../config/groups/smsc.ts";
import type { Outgoing } from "../../protocols/sms/message.ts";
import { allowedOrNotDenied, idMatcher, prefixMatcher } from "../number-rules.ts";

/** How a link's rules take a message. */
export interface Verdict {
  readonly fit: "unfit" | "fit" | "preferred";
  /** The key that decides it, together with its `-regex` twin. */
  readonly key?: `${"allowed" | "denied" | "preferred"}-${"smsc-id" | "prefix"}`;
}

/** Links with the same rules, on this node or only on others. */
export interface Judged<Link> extends Verdict {
  readonly description: string;
  readonly rules: Rules;
  readonly links: readonly Link[];
}

/** What routing looks at. */
type Addressed = Pick<Outgoing, "smscId" | "to">;

export interface Route<Link> {
  readonly lane: string;
  /** While one of these is up, the others carry nothing. */
  readonly preferred: readonly Link[];
  readonly others: readonly Link[];
  /** The rules of such links, to look for them on other nodes. */
  readonly rules: { readonly preferred: readonly string[]; readonly others: readonly string[] };
  /** Whether any node has such a link. */
  readonly exists: boolean;
}

/** The keys of an smsc group that say what it may carry. */
export type Rules = Record<string, string[] | RegExp>;

const RULE_KEY = /^(allowed|denied|preferred)-/;
const MARKS: Record<Verdict["fit"], string> = { unfit: "-", fit: "f", preferred: "p" };
const FIT: Verdict = { fit: "fit", key: undefined };

export class Router<Link extends { config: SmscConfig }> {
  /** Links with the same rules go together, so that further binds to one operator cost nothing and move nothing. */
  readonly #groups: { rules: string; keys: Rules; judge: (message: Addressed) => Verdict; links: Link[] }[];
  /** Starts each lane's name. Lanes that are on disk from other rules do not have it, and are sorted anew. */
  readonly #edition: string;
  readonly #routes = new Map<string, Route<Link>>();

  /** `elsewhere` has the rules of other nodes' links by their descriptions, so that a lane means the same on all. */
  constructor(links: readonly Link[], elsewhere: ReadonlyMap<string, Rules> = new Map()) {
    const here = Map.groupBy(links, (link) => describeRules(rulesOf(link.config)));
    const descriptions = [...new Set([...here.keys(), ...elsewhere.keys()])].sort();
    this.#groups = descriptions.map((rules) => {
      const links = here.get(rules) ?? [], keys = links.length ? rulesOf(links[0].config) : elsewhere.get(rules)!;
      return { rules, keys, links, judge: compileRules(keys) };
    });
    this.#edition = `${fingerprint(descriptions.join("\n"))}:`;
  }

  routeOf(message: Addressed): Route<Link> {
    let lane = this.#edition;
    for (const { judge } of this.#groups) lane += MARKS[judge(message).fit];
    return this.routeOfLane(lane)!;
  }

  /** The verdicts that `routeOf` goes by. */
  verdictsOn(message: Addressed): Judged<Link>[] {
    return this.#groups.map(({ rules, keys, links, judge }) => {
      return { description: rules, rules: keys, links, ...judge(message) };
    });
  }

  /** Undefined for a lane that was named under other rules. */
  routeOfLane(lane: string): Route<Link> | undefined {
    const known = this.#routes.get(lane);
    if (known || !lane.startsWith(this.#edition)) return known;
    const [preferred, others] = [MARKS.preferred, MARKS.fit].map((mark) =>
      this.#groups.filter((_, i) => lane[this.#edition.length + i] === mark)
    );
    const route = {
      lane,
      preferred: preferred.flatMap(({ links }) => links),
      others: others.flatMap(({ links }) => links),
      rules: { preferred: preferred.map(({ rules }) => rules), others: others.map(({ rules }) => rules) },
      exists: preferred.length + others.length > 0,
    };
    this.#routes.set(lane, route);
    return route;
  }
}

/** The links of this node that carry a route's messages at present. `peers` tells of other nodes' links. */
export function carriersOf<Link>(
  route: Route<Link>,
  isUp: (link: Link) => boolean,
  peers: { isUp(rules: readonly string[]): boolean },
): Link[] {
  const hasPreferred = route.preferred.some(isUp) || peers.isUp(route.rules.preferred);
  return (hasPreferred ? route.preferred : route.others).filter(isUp);
}

function compileRules(config: Partial<SmscConfig>): (message: Addressed) => Verdict {
  const ids = (kind: "allowed" | "denied" | "preferred") =>
    idMatcher(config[`${kind}-smsc-id`], config[`${kind}-smsc-id-regex`]);
  const prefixes = (kind: "allowed" | "denied" | "preferred") =>
    prefixMatcher(config[`${kind}-prefix`], config[`${kind}-prefix-regex`]);
  const allowedId = ids("allowed"), deniedId = ids("denied"), preferredId = ids("preferred");
  const deniedReceiver = prefixes("denied"), preferredReceiver = prefixes("preferred");
  const takesReceiver = allowedOrNotDenied(prefixes("allowed"), deniedReceiver);
  const wrongId: Verdict = { fit: "unfit", key: allowedId ? "allowed-smsc-id" : "denied-smsc-id" };
  const wrongReceiver: Verdict = { fit: "unfit", key: deniedReceiver ? "denied-prefix" : "allowed-prefix" };
  const bestId: Verdict = { fit: "preferred", key: "preferred-smsc-id" };
  const bestReceiver: Verdict = { fit: "preferred", key: "preferred-prefix" };

  return ({ smscId, to }) => {
    const takesId = allowedId ? smscId && allowedId(smscId) : !(smscId && deniedId?.(smscId));
    if (!takesId) return wrongId;
    if (!takesReceiver(to)) return wrongReceiver;
    if (smscId && preferredId?.(smscId)) return bestId;
    return preferredReceiver?.(to) ? bestReceiver : FIT;
  };
}

export function rulesOf(config: SmscConfig): Rules {
  const rules = Object.entries(config).filter(([key, value]) => RULE_KEY.test(key) && value !== undefined);
  return Object.fromEntries(rules) as Rules;
}

export function describeRules(rules: Rules): string {
  return Object.entries(rules).map(([key, value]) => `${key}=${value}`).sort().join(" ");
}

/** 32-bit FNV-1a. */
function fingerprint(text: string): string {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return (hash >>> 0).toString(36);
}
