// The stored form of the history: one line for each event, a JSON list of the message's id, the time, the event's name
// and its FIELDS. A field may be added at the end, and is never moved.
import type { Body } from "../protocols/sms/message.ts";

export interface HistoryEvent {
  id: string;
  at: number;
  event: keyof typeof FIELDS;
  from?: string;
  to?: string;
  coding?: Body["coding"];
  text?: string;
  user?: string;
  smsc?: string;
  deferredUntil?: number;
  link?: string;
  foreignId?: string;
  status?: string;
  detail?: string;
}

const FIELDS = {
  accepted: ["from", "to", "coding", "user", "smsc", "text", "deferredUntil"],
  received: ["from", "to", "coding", "link", "text"],
  attempt: ["link", "status", "detail"],
  sent: ["link", "foreignId"],
  receipt: ["link", "foreignId", "to", "status", "detail"],
  callback: ["status", "detail"],
  failed: ["link", "detail"],
  expired: [],
  cancelled: ["detail"],
} as const;

export function encodeEvent(event: HistoryEvent): string {
  const fields = FIELDS[event.event];
  let count = fields.length;
  while (count && event[fields[count - 1]] === undefined) count--;
  const values = new Array<unknown>(3 + count);
  values[0] = event.id;
  values[1] = event.at;
  values[2] = event.event;
  for (let i = 0; i < count; i++) values[3 + i] = event[fields[i]];
  return JSON.stringify(values);
}

/** Undefined for a line that is damaged, or that a later release wrote about a new kind of event. */
export function decodeEvent(line: string): HistoryEvent | undefined {
  try {
    const [id, at, event, ...values] = JSON.parse(line);
    const fields = FIELDS[event as HistoryEvent["event"]].map((field, i) => [field, values[i] ?? undefined]);
    return { id, at, event, ...Object.fromEntries(fields) };
  } catch {
    return undefined;
  }
}
