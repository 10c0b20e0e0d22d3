// The bearerbox's side of the JSON API: orders that are taken whole and once, and cancelling.
import type { Edit } from "../../store/store.ts";
import { type Cancellation, type Desk, DeskUnavailable, type Order, type OrderResult } from "../link/desk.ts";
import type { Trace } from "../link/trace.ts";
import { type Context, tryCommit } from "./context.ts";
import type { Outbox } from "./outbox.ts";
import type { Tracer } from "./tracer.ts";

export const ORDER_MEMORY_MS = 24 * 3600_000;

const LATER = { status: "later" } as const;

const storeIsAway = (): never => {
  throw new DeskUnavailable("The store cannot be used just now.");
};

function pastCancelling(trace: Trace): Cancellation {
  return { status: trace.state === "cancelled" ? "cancelled" : "too late", trace };
}

export class OrderDesk implements Desk {
  /** By key, the latest order that is under way. */
  readonly #underWay = new Map<string, Promise<OrderResult>>();

  constructor(private readonly context: Context, private readonly outbox: Outbox, private readonly tracer: Tracer) {}

  async order({ messages, once }: Order): Promise<OrderResult> {
    if (!once) return await this.outbox.submitAll(messages, []);
    const take = (): Promise<OrderResult> => this.#takeOnce(messages, once).catch(() => LATER);
    const turn = this.#underWay.get(once.key)?.then(take) ?? take();
    this.#underWay.set(once.key, turn);
    const result = await turn;
    if (this.#underWay.get(once.key) === turn) this.#underWay.delete(once.key);
    return result;
  }

  async trace(id: string, user: string): Promise<Trace | undefined> {
    const trace = await this.tracer.trace(id).catch(storeIsAway);
    return trace?.user === user ? trace : undefined;
  }

  async cancel(id: string, user: string): Promise<Cancellation> {
    const trace = await this.trace(id, user);
    if (!trace) return { status: "unknown" };
    if (trace.state !== "queued") return pastCancelling(trace);
    if (!await this.#withdraw(trace.id).catch(storeIsAway)) return pastCancelling(await this.trace(id, user) ?? trace);
    const step = { at: new Date().toISOString(), event: "cancelled", detail: "by its user" } as const;
    const timeline = [...trace.timeline, step];
    return { status: "cancelled", trace: { ...trace, state: "cancelled", waiting: undefined, timeline } };
  }

  async #takeOnce(messages: Order["messages"], once: NonNullable<Order["once"]>): Promise<OrderResult> {
    const { store } = this.context, { key, fingerprint, reply } = once;
    const unlock: Edit[] = store.cluster ? [await store.cluster.lock(`order ${key}`)] : [];
    const known = await store.orders.get(key);
    if (known === undefined) {
      const note = store.orders.add(key, JSON.stringify([fingerprint, reply]));
      const result = await this.outbox.submitAll(messages, [note, ...unlock]);
      if (result.status !== "taken" && unlock.length) await tryCommit(store, unlock);
      return result;
    }
    // The first try may have been written and then have failed to sync.
    await store.commit(unlock);
    const [firstFingerprint, firstReply] = JSON.parse(known);
    return firstFingerprint === fingerprint ? { status: "repeated", reply: firstReply } : { status: "mismatch" };
  }

  /** False if it is being sent this moment, or an operator has some of its parts. */
  async #withdraw(id: string): Promise<boolean> {
    const { store, recorder } = this.context, job = await store.outgoing.find(id);
    if (!job || job.item.progress || !await store.outgoing.claim(job)) return false;
    const written = store.record([store.outgoing.remove(job), recorder.ended(job.item, "cancelled", "by its user")]);
    // Together, since `record` alone would wait for as long as a disk is full.
    await Promise.all([written, store.commit([])]);
    return true;
  }
}
