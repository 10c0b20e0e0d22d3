// Puts into words which link would carry a message now, and why the others would not. The router decides; nothing is
// queued. This is the body of /route.json, so its names are public.
import type { Outgoing } from "../../../protocols/sms/message.ts";
import { unify } from "../../unify.ts";
import type { Context } from "../context.ts";
import type { Link } from "../link.ts";
import { isUp } from "../outbox.ts";
import { carriersOf, type Judged } from "../routing.ts";

export interface Reasoning {
  /** `standby`: it fits, but a preferred link is up. `held`: it would be chosen if the gateway were not suspended. */
  verdict: "chosen" | "standby" | "held" | "down" | "stopped" | "ruled_out" | "receive_only";
  reason: string;
  /** The keys that rule it out or make it preferred, with their values. */
  rules: Record<string, string>;
}

export interface LinkReasoning extends Reasoning {
  id: string | null;
  name: string;
  /** The receiver after the link's own `unified-prefix`. */
  sends_to: string;
}

export interface RouteExplanation {
  /** `wait`: it would be queued. `later`: the application would be told to try again. */
  outcome: "send" | "wait" | "refuse" | "later";
  summary: string;
  given_to: string;
  /** After the core group's `unified-prefix`. */
  to: string;
  from: string | null;
  smsc: string | null;
  /** Empty if a list keeps the message out. */
  links: LinkReasoning[];
  /** Other nodes' links are known by their rules alone, so those with the same rules count as one. */
  other_nodes: (Reasoning & { description: string })[];
}

export interface RouteQuestion {
  to: string;
  from?: string;
  smsc?: string;
}

type Outcome = Pick<RouteExplanation, "outcome" | "summary">;

export function explainRoute(context: Context, { to: given, from, smsc }: RouteQuestion): RouteExplanation {
  const { core, lists, links: { all, router }, peers, state } = context;
  const to = unify(given, core["unified-prefix"]),
    asked = { given_to: given, to, from: from ?? null, smsc: smsc ?? null };
  const body = { coding: "gsm", text: "" } as const;
  const message: Outgoing = { kind: "outgoing", id: "", time: Date.now(), from: from ?? "", to, smscId: smsc, body };

  const objection = lists.objection(message);
  if (objection) {
    const hint = !from && objection.startsWith("sender") ? " No sender was given." : "";
    const summary = `It would be refused by the core group's lists: ${objection}.${hint}`;
    return { outcome: "refuse", summary, ...asked, links: [], other_nodes: [] };
  }

  const route = router.routeOf(message), groups = router.verdictsOn(message);
  const carriers = carriersOf(route, isUp, peers);
  const links = all.map((link): LinkReasoning => {
    const group = groups.find((each) => each.links.includes(link));
    const reasoning = group
      ? reasonAbout(group, message, troubleOf(link, carriers, state.passesOn))
      : { verdict: "receive_only" as const, reason: "It only receives.", rules: {} };
    return { id: link.id ?? null, name: link.name, ...reasoning, sends_to: unify(to, link.config["unified-prefix"]) };
  });

  const isUpElsewhere = ({ description }: Judged<Link>): boolean => peers.isUp([description]);
  const hasPreferred = state.passesOn && route.preferred.some(isUp) || peers.isUp(route.rules.preferred);
  const other_nodes = groups.filter((group) => !group.links.length || isUpElsewhere(group)).map((group) => {
    const trouble = !isUpElsewhere(group)
      ? DOWN_ELSEWHERE
      : hasPreferred && group.fit !== "preferred"
      ? STANDBY
      : undefined;
    return { description: group.description, ...reasonAbout(group, message, trouble) };
  });
  return { ...closedDoor(context) ?? outcomeOf(route.exists, links, other_nodes), ...asked, links, other_nodes };
}

type Trouble = Omit<Reasoning, "rules">;

const STANDBY: Trouble = { verdict: "standby", reason: "It fits, but a preferred link is up." };
const DOWN_ELSEWHERE: Trouble = { verdict: "down", reason: "It fits, but it or its node is down or suspended." };

/** What keeps a link that fits from carrying the message now. */
function troubleOf(link: Link, carriers: Link[], passesOn: boolean): Trouble | undefined {
  if (link.status === "dead") return { verdict: "stopped", reason: "It fits, but is stopped. start-smsc starts it." };
  if (!isUp(link)) {
    const cause = link.lastError ?? (link.status === "online" ? "it cannot send at present" : "it is connecting");
    return { verdict: "down", reason: `It fits, but is down: ${cause.replace(/\.$/, "")}.` };
  }
  if (!carriers.includes(link)) return STANDBY;
  return passesOn ? undefined : { verdict: "held", reason: "It fits and is up, but the gateway is suspended." };
}

function reasonAbout(
  { fit, key, rules: all }: Judged<Link>,
  message: Outgoing,
  trouble: Trouble | undefined,
): Reasoning {
  const deciding = Object.entries(all).filter(([name]) => key && name.startsWith(key));
  const rules = Object.fromEntries(
    deciding.map(([name, rule]) => [name, textOf(rule)]),
  );
  const quoted = Object.entries(rules).map(([name, value]) => `${name} = ${value}`).join(", ");
  if (fit !== "unfit") {
    const reason = fit === "preferred" ? `It is up, and preferred by ${quoted}.` : "It fits and is up.";
    return { ...trouble ?? { verdict: "chosen", reason }, rules };
  }
  const { to, smscId } = message, subject = key!.endsWith("prefix") ? to : smscId && `The smsc "${smscId}"`;
  const reason = !subject
    ? `The message has no smsc, and the link has ${quoted}.`
    : `${subject} ${key!.startsWith("allowed") ? "does not match" : "matches"} ${quoted}.`;
  return { verdict: "ruled_out", reason, rules };
}

/** Another node's regex is known only as it was translated. */
function textOf(rule: string[] | RegExp & { written?: string }): string {
  return Array.isArray(rule) ? rule.join(";") : rule.written ?? rule.source;
}

function closedDoor({ core, state, store }: Context): Outcome | undefined {
  const limit = core["sms-outgoing-queue-limit"],
    later = (why: string): Outcome => {
      return { outcome: "later", summary: `It would not be taken now: ${why}.` };
    };
  if (state.mode === "shutdown") return later("the gateway is shutting down");
  if (store.isFailing) return later("the store cannot be written to");
  if (limit >= 0 && store.outgoing.size >= limit) return later(`the queue is at sms-outgoing-queue-limit = ${limit}`);
}

function outcomeOf(exists: boolean, links: LinkReasoning[], elsewhere: Reasoning[]): Outcome {
  if (!exists) return { outcome: "refuse", summary: "It would be refused: no link fits it." };
  const isChosen = ({ verdict }: Reasoning): boolean => verdict === "chosen";
  const chosen = links.filter(isChosen).map(({ id, name }) => id ?? name);
  if (elsewhere.some(isChosen)) chosen.push("a link of another node");
  if (chosen.length) {
    const choice = chosen.length > 1 ? `, whichever of the ${chosen.length} is least busy` : "";
    return { outcome: "send", summary: `It would go by ${[...new Set(chosen)].join(" or ")}${choice}.` };
  }
  const until = links.some(({ verdict }) => verdict === "held") ? "the gateway is resumed" : "a link that fits is up";
  return { outcome: "wait", summary: `It would wait in the queue until ${until}.` };
}
