// The work of `kannel store`: listing, counting and purging what is queued, a page at a time. The gateway does it
// while it runs, and the tool itself while it is stopped.
import { timestamp } from "../../../io/log-file.ts";
import type { Log } from "../../../io/log.ts";
import type { Message } from "../../../protocols/sms/message.ts";
import { encodeEvent } from "../../../store/history-lines.ts";
import type { Job, Queue, Store } from "../../../store/store.ts";

export const FILTER_NAMES = ["id", "kind", "receiver", "sender", "smsc", "older-than", "newer-than"] as const;
const ACTIONS = ["list", "count", "purge"] as const;
const KINDS = ["outgoing", "incoming", "report"] as const;
const UNIT_SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86400 };
const COLUMNS = ["id", "kind", "time", "sender", "receiver", "smsc", "failures", "text"];

type Filter = (message: Message) => boolean;

export interface StoreQuery {
  readonly action: typeof ACTIONS[number];
  readonly filters: readonly Filter[];
}

/** `valueOf` gives the `action`, the filters and `all` by name. Throws if one is wrong. */
export function parseStoreQuery(valueOf: (name: string) => string | undefined): StoreQuery {
  const action = ACTIONS.find((each) => each === valueOf("action"));
  if (!action) throw new Error(`The actions are ${ACTIONS.join(", ")}.`);
  const filters = FILTER_NAMES.filter((name) => valueOf(name) !== undefined).map((name) =>
    filterOf(name, valueOf(name)!)
  );
  if (action === "purge" && !filters.length && valueOf("all") === undefined) {
    throw new Error("purge needs a filter, or --all.");
  }
  return { action, filters };
}

function filterOf(name: typeof FILTER_NAMES[number], value: string): Filter {
  // Most likely a script's variable that is not set.
  if (value === "") throw new Error(`--${name} is empty.`);
  const fits = (number: string): boolean =>
    value.endsWith("*") ? number.startsWith(value.slice(0, -1)) : number === value;
  switch (name) {
    case "id":
      return ({ id }) => id === value.toLowerCase();
    case "kind":
      if (!KINDS.some((kind) => kind === value)) throw new Error(`--kind takes one of ${KINDS.join(", ")}.`);
      return ({ kind }) => kind === value;
    case "receiver":
      return ({ to }) => fits(to);
    case "sender":
      return ({ from }) => fits(from);
    case "smsc":
      return ({ smscId }) => smscId?.toLowerCase() === value.toLowerCase();
    default: {
      const age = /^(\d+(?:\.\d+)?)([smhd])$/.exec(value);
      if (!age) throw new Error(`--${name} takes an age with its unit, such as 90s, 15m, 2h or 7d.`);
      const border = Date.now() - Number(age[1]) * UNIT_SECONDS[age[2]] * 1000;
      return ({ time }) => name === "older-than" ? time < border : time >= border;
    }
  }
}

/** Gives the output, in whole lines. */
export function runStoreQuery(store: Store, { action, filters }: StoreQuery, log: Log): AsyncIterable<string> {
  return { list, count, purge }[action](store, filters, log);
}

async function* list(store: Store, filters: readonly Filter[]): AsyncIterable<string> {
  yield `${COLUMNS.join("\t")}\n`;
  for await (const { jobs } of matching(store, filters)) yield jobs.map(rowOf).join("");
}

async function* count(store: Store, filters: readonly Filter[]): AsyncIterable<string> {
  const counts: Record<string, number> = { outgoing: 0, incoming: 0, report: 0 };
  for await (const { jobs } of matching(store, filters)) for (const { item } of jobs) counts[item.kind]++;
  if (!filters.length) Object.assign(counts, { "pending-reports": store.pending.size, parts: store.parts.size });
  yield Object.entries(counts).map(([name, number]) => `${name}\t${number}\n`).join("");
}

async function* purge(store: Store, filters: readonly Filter[], log: Log): AsyncIterable<string> {
  let removed = 0, busy = 0;
  try {
    for await (const { queue, jobs } of matching(store, filters)) {
      const granted = await Promise.all(jobs.map((job) => queue.claim(job)));
      const claimed = jobs.filter((_, i) => granted[i]);
      busy += jobs.length - claimed.length;
      if (!claimed.length) continue;
      await store.record(claimed.flatMap((job) => [queue.remove(job), store.history.append(purgeLine(job.item))]));
      removed += claimed.length;
    }
    await store.commit([]);
  } finally {
    if (removed) log.warn(`kannel store purge has removed ${removed} messages.`);
  }
  yield `Removed ${removed}.${busy ? ` Left ${busy} that are being sent or delivered.` : ""}\n`;
}

const purgeLine = ({ id }: Message): string =>
  encodeEvent({ id, at: Date.now(), event: "cancelled", detail: "by kannel store purge" });

async function* matching(
  store: Store,
  filters: readonly Filter[],
): AsyncIterable<{ queue: Queue<Message>; jobs: Job<Message>[] }> {
  for (const queue of [store.outgoing, store.inbound] as Queue<Message>[]) {
    // No more than there were at first, or traffic could keep this going for ever.
    let left = queue.size;
    for await (const page of queue.list()) {
      const jobs = page.slice(0, left).filter(({ item }) => filters.every((fits) => fits(item)));
      if (jobs.length) yield { queue, jobs };
      if ((left -= page.length) <= 0) break;
    }
  }
}

function rowOf({ item: { id, kind, time, from, to, smscId = "", body }, failures }: Job<Message>): string {
  const text = body.coding === "binary" ? `0x${body.data.toHex()}` : body.text;
  return `${[id, kind, timestamp(time), from, to, smscId, String(failures), text].map(escaped).join("\t")}\n`;
}

/** A message's text must not break the table, nor steer the terminal. */
function escaped(text: string): string {
  const named: Record<string, string> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t" };
  return text.replace(
    /[\\\p{Cc}]/gu,
    (found) => named[found] ?? `\\x${found.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}
