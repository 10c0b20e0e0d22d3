// Takes outgoing messages into the queue: limits, lists, and the choice of lane.
import type { Outgoing } from "../../protocols/sms/message.ts";
import type { Edit } from "../../store/store.ts";
import type { Acceptance } from "../link/box-link.ts";
import type { OrderResult } from "../link/desk.ts";
import { unify } from "../unify.ts";
import { type Context, tryCommit } from "./context.ts";
import { forStore } from "./deadlines.ts";
import type { Link } from "./link.ts";
import type { Rejection, Reporter } from "./reporter.ts";
import type { Route } from "./routing.ts";

interface Examined {
  message: Outgoing;
  route: Route<Link>;
  objection: [why: Rejection, reason: string] | undefined;
}

export class Outbox {
  /** Messages on their way to the disk, which count against the limit too. */
  #arriving = 0;
  #wasFull = false;

  constructor(private readonly context: Context, private readonly reporter: Reporter) {}

  async submit(message: Outgoing): Promise<Acceptance> {
    const { store, state } = this.context;
    // A reply finishes work that is under way, which a shutdown waits for.
    if (state.mode === "shutdown" && !message.isReply || this.isFull()) return "later";
    const { acceptance, edits } = this.admit(message);
    this.#arriving++;
    const stored = await tryCommit(store, edits);
    this.#arriving--;
    return stored ? acceptance : "later";
  }

  /** Takes all of them or none. `beside` is committed with them. */
  async submitAll(messages: readonly Outgoing[], beside: readonly Edit[]): Promise<OrderResult> {
    const { store, state } = this.context;
    if (state.mode === "shutdown" || this.isFull()) return { status: "later" };
    const examined = messages.map((message) => this.#examine(message));
    const objections = examined.flatMap(({ objection }, index) => {
      const [why, reason] = objection ?? [];
      return reason ? [{ index, reason: why === "no_route" ? "no link may carry it" : reason }] : [];
    });
    if (objections.length) return { status: "refused", objections };
    this.#arriving += messages.length;
    const stored = await tryCommit(store, examined.flatMap((each) => this.#admit(each).edits).concat(beside));
    this.#arriving -= messages.length;
    return { status: stored ? "taken" : "later" };
  }

  isFull(): boolean {
    const { core, store, log } = this.context, limit = core["sms-outgoing-queue-limit"];
    const full = limit >= 0 && store.outgoing.size + this.#arriving >= limit;
    if (full && !this.#wasFull) log.warn(`The outgoing queue is at its limit of ${limit}: new messages are refused.`);
    // Not again for each message while the queue hovers at its limit.
    this.#wasFull = full || this.#wasFull && store.outgoing.size > limit / 2;
    return full;
  }

  /** Decides what becomes of a message. It holds once the edits are committed. */
  admit(given: Outgoing): { acceptance: Acceptance; edits: Edit[] } {
    return this.#admit(this.#examine(given));
  }

  #admit({ message, route, objection }: Examined): { acceptance: Acceptance; edits: Edit[] } {
    const { store, state, peers, recorder } = this.context;
    const event = recorder.accepted(message);
    if (objection) return { acceptance: "refused", edits: [event, ...this.reporter.reject(message, ...objection)] };

    const { lane, preferred, others, rules } = route;
    const canGo = state.passesOn && (preferred.some(isUp) || others.some(isUp)) ||
      peers.isUp(rules.preferred) || peers.isUp(rules.others);
    const item = forStore(message, store), placement = { lane, priority: item.priority, expires: item.validUntil };
    return { acceptance: canGo ? "accepted" : "queued", edits: [store.outgoing.add(item, placement), event] };
  }

  #examine(given: Outgoing): Examined {
    const { core, links, lists } = this.context;
    const to = unify(given.to, core["unified-prefix"]), message = to === given.to ? given : { ...given, to };
    const route = links.router.routeOf(message), listed = lists.objection(message);
    return {
      message,
      route,
      objection: listed ? ["listed", listed] : route.exists ? undefined : ["no_route", "no SMSC"],
    };
  }
}

export const isUp = (link: Link): boolean => link.transmitter.isUp;
