// Takes what operators deliver: lists, limits, long messages, and the choice between an smsbox and rerouting.
import { type Incoming, newIdentity, type Report } from "../../protocols/sms/message.ts";
import type { Intake } from "../../smsc/driver.ts";
import { type Edit, whenWritten } from "../../store/store.ts";
import { unify } from "../unify.ts";
import type { BoxHub } from "./box-hub.ts";
import { type Context, tryCommit } from "./context.ts";
import { Joiner } from "./joiner.ts";
import type { Link } from "./link.ts";
import type { Outbox } from "./outbox.ts";

export class Inbox {
  readonly #joiner: Joiner;
  /** Messages on their way to the disk, which count against the limit too. */
  #arriving = 0;

  constructor(private readonly context: Context, private readonly hub: BoxHub, private readonly outbox: Outbox) {
    this.#joiner = new Joiner(context, (part) => {
      return this.#pass(part, context.links.all.find((link) => link.id === part.smscId));
    });
  }

  get isFull(): boolean {
    const { core, store } = this.context;
    const limit = core["sms-incoming-queue-limit"] ?? core["maximum-queue-length"] ?? -1;
    return limit === 0 ? store.outgoing.size > 0 : limit > 0 && store.inbound.size + this.#arriving >= limit;
  }

  async take(link: Link, given: Incoming): Promise<Intake> {
    const { core, store, state, lists, messages } = this.context;
    if (!state.takesIn) return "later";
    const from = unify(given.from, link.config["unified-prefix"] ?? core["unified-prefix"]);
    const message = { ...given, from, smscId: given.smscId ?? link.id };

    const objection = lists.objection(message);
    if (objection) {
      link.log.warn(`A message from ${from} to ${message.to} is refused: ${objection}`);
      const list = objection.includes("white") ? "not white-listed" : "black-listed";
      messages.note(`REJECTED Receive SMS - ${list} SMS`, message, link);
      return "refused";
    }
    if (rerouting(message, link) ? this.outbox.isFull() : this.isFull) return "later";

    const pass = (whole: Incoming): Edit[] => this.#pass(whole, link);
    this.#arriving++;
    const joining = core["sms-combine-concatenated-mo"] ? this.#joiner.take(message, link.operator, pass) : undefined;
    const stored = await (joining ?? tryCommit(store, pass(message)));
    this.#arriving--;
    return stored ? "stored" : "later";
  }

  releaseOldParts(): Promise<void> {
    return this.#joiner.releaseOld();
  }

  /** The edits that queue a message for an smsbox, or send it out again if its link says so. */
  forward(message: Incoming | Report, link: Link | undefined, chain?: string): Edit[] {
    const reroute = link && rerouting(message, link);
    if (!reroute) return [this.hub.enqueue(message, chain)];
    const { from, to, body, udh, mclass, mwi, compress, altDcs, pid, account, priority } = message;
    const fields = { from, to, body, udh, mclass, mwi, compress, altDcs, pid, account, priority };
    return this.outbox.admit({ kind: "outgoing", ...newIdentity(), ...fields, smscId: reroute.smscId }).edits;
  }

  #pass(message: Incoming, link: Link | undefined): Edit[] {
    const { messages, recorder } = this.context, logging = whenWritten(() => messages.received(message, link));
    return [logging, recorder.received(message, link), ...this.forward(message, link)];
  }
}

/** The routing label to send a message out again with. Undefined if it goes to an smsbox. */
function rerouting(message: Incoming | Report, { config }: Link): { smscId: string | undefined } | undefined {
  if (message.kind === "report" && !config["reroute-dlr"]) return undefined;
  if (config.reroute) return { smscId: message.smscId };
  // On a loopback link, `reroute-smsc-id` only labels what comes back.
  const fixed = config.smsc === "loopback" ? undefined : config["reroute-smsc-id"];
  const smscId = fixed || config["reroute-receiver"]?.get(message.to);
  return smscId ? { smscId } : undefined;
}
