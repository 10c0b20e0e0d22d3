// Answers "what happened to my message?" from the history, or from the queue where the history does not reach.
import { decodeEvent, type HistoryEvent } from "../../store/history-lines.ts";
import type { Job, QueuedOutgoing } from "../../store/store.ts";
import type { MessageState, Step, Trace } from "../link/trace.ts";
import type { Context } from "./context.ts";
import { fromStore } from "./deadlines.ts";
import { acceptanceOf } from "./recorder.ts";
import { whyWaiting } from "./waiting.ts";

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
/** The national and international forms of a number end alike in this many digits. */
const SIGNIFICANT_DIGITS = 8;
const MAX_QUERY_LENGTH = 256;
/** Of a message that has been tried for days, the steps between the first and these are left out. */
const MAX_STEPS = 200;

const isOpening = ({ event }: HistoryEvent): boolean => event === "accepted" || event === "received";
const isFinalReceipt = ({ event, status }: HistoryEvent): boolean =>
  event === "receipt" && status !== "buffered" && status !== "accepted";

export class Tracer {
  constructor(private readonly context: Context) {}

  async trace(id: string): Promise<Trace | undefined> {
    if (!UUID.test(id)) return undefined;
    id = id.toLowerCase();
    const events = await this.#eventsOf(id);
    if (events.length && isOpening(events[0])) return this.#told(await this.#withOutsideReceipts(events));
    const job = await this.context.store.outgoing.find(id);
    return job && this.#ofJob(job, events);
  }

  /** Newest first. A number is looked for among senders and receivers, and "" gives the latest messages. */
  async search(idOrNumber: string, limit = 20): Promise<Trace[]> {
    const query = idOrNumber.trim().slice(0, MAX_QUERY_LENGTH);
    const ids = UUID.test(query) ? [query] : await this.#idsFor(query, limit), traces: Trace[] = [];
    for (const id of ids) {
      const trace = await this.trace(id);
      if (trace) traces.push(trace);
    }
    return traces;
  }

  /** The oldest in the outgoing queue. */
  async queued(limit = 50): Promise<Trace[]> {
    for await (const page of this.context.store.outgoing.list()) {
      return page.slice(0, limit).map((job) => this.#ofJob(job));
    }
    return [];
  }

  #ofJob({ item, failures }: Job<QueuedOutgoing>, later: HistoryEvent[] = []): Trace {
    const { core, store } = this.context;
    return this.#told([acceptanceOf(fromStore(item, store), item.time, core), ...later], failures > 0);
  }

  async #idsFor(query: string, limit: number): Promise<string[]> {
    const ending = /^\+?[\d ()-]+$/.test(query) ? query.replace(/\D/g, "").slice(-SIGNIFICANT_DIGITS) : query;
    const ids = new Set<string>();
    for await (const event of this.#events(ending ? JSON.stringify(ending).slice(1) : "")) {
      if (!isOpening(event) || !event.to!.endsWith(ending) && !event.from!.endsWith(ending)) continue;
      if (ids.add(event.id).size >= limit) break;
    }
    return [...ids];
  }

  /** Oldest first. */
  async #eventsOf(id: string): Promise<HistoryEvent[]> {
    const events: HistoryEvent[] = [];
    for await (const event of this.#events(id)) {
      if (event.id !== id) continue;
      if (events.length < MAX_STEPS || isOpening(event)) events.push(event);
      if (isOpening(event)) break;
    }
    return events.reverse();
  }

  /** Kannel's table of pending reports has no column for our id, so its receipts are found by the operator's. */
  async #withOutsideReceipts(events: HistoryEvent[]): Promise<HistoryEvent[]> {
    const { id, to } = events[0], foreignId = events.findLast(({ event }) => event === "sent")?.foreignId;
    if (!foreignId || this.context.core["dlr-storage"] === "internal" || events.some(isFinalReceipt)) return events;
    let aliases = new Set<string>();
    for await (const event of this.#events(JSON.stringify(foreignId))) {
      if (event.id === id && event.event === "sent") break;
      if (event.event !== "receipt" || event.id === id || event.foreignId !== foreignId || event.to !== to) continue;
      // Anything after a final receipt is about a later message with the same short id.
      if (isFinalReceipt(event)) aliases = new Set();
      aliases.add(event.id);
    }
    const sentAt = events.findLast(({ event }) => event === "sent")!.at, found: HistoryEvent[] = [];
    for (const alias of aliases) found.push(...(await this.#eventsOf(alias)).filter(({ at }) => at >= sentAt));
    return [...events, ...found.sort((a, b) => a.at - b.at)];
  }

  async *#events(text: string): AsyncIterable<HistoryEvent> {
    if (!this.context.core.history) return;
    for await (const line of this.context.store.history.search(text)) {
      const event = decodeEvent(line);
      if (event) yield event;
    }
  }

  #told(events: HistoryEvent[], hasFailed = events.at(-1)!.status === "failed"): Trace {
    const [{ id, event, from, to, coding, user, smsc, text, deferredUntil }] = events, state = stateOf(events);
    const waiter = { to: to!, smscId: smsc, deferredUntil, hasFailed };
    return {
      id,
      direction: event === "accepted" ? "outgoing" : "incoming",
      state,
      waiting: state === "queued" ? whyWaiting(this.context, waiter) : undefined,
      from: from!,
      to: to!,
      user,
      smsc,
      encoding: coding!,
      text: this.context.core["history-text"] ? text : undefined,
      timeline: events.map(stepOf),
    };
  }
}

function stateOf(events: HistoryEvent[]): MessageState {
  if (events[0].event === "received") return "received";
  const ending = events.findLast(({ event }) => event === "failed" || event === "expired" || event === "cancelled");
  if (ending) return ending.event as MessageState;
  const receipt = events.findLast(isFinalReceipt);
  if (receipt) return receipt.status === "delivered" ? "delivered" : "failed";
  return events.some(({ event }) => event === "sent") ? "sent" : "queued";
}

function stepOf({ at, event, link, foreignId, status, detail }: HistoryEvent): Step {
  const time = new Date(at).toISOString();
  return { at: time, event, link, operator_id: foreignId, status: event === "attempt" ? undefined : status, detail };
}
