// What the JSON API asks of the bearerbox. Kannel's bearerbox has none of it.
import type { Outgoing } from "../../protocols/sms/message.ts";
import type { Trace } from "./trace.ts";

export interface Order {
  messages: Outgoing[];
  /** Makes it safe to give the order again, for a day. */
  once?: {
    /** Stands for the user and their `Idempotency-Key`. At most 100 ASCII characters. */
    key: string;
    /** Stands for the request, to tell a repeat from another use of the key. */
    fingerprint: string;
    /** Is stored with the messages, and given back to a repeat. */
    reply: string;
  };
}

/** Only `taken` has queued anything. */
export type OrderResult =
  | { status: "taken" }
  | { status: "repeated"; reply: string }
  /** The key has been used for another request. */
  | { status: "mismatch" }
  /** These can never go: no link fits, or a list keeps them out. */
  | { status: "refused"; objections: { index: number; reason: string }[] }
  /** Not now: the queue is full, the store cannot be written to, or the gateway is shutting down. */
  | { status: "later" };

/** `unknown` is also the answer about another user's message. */
export type Cancellation = { status: "cancelled" | "too late"; trace: Trace } | { status: "unknown" };

/** `user` is a sendsms user's `username`. Each call may reject with DeskUnavailable. */
export interface Desk {
  /** Takes all of the messages or none, and resolves after the sync to disk. */
  order(order: Order): Promise<OrderResult>;
  trace(id: string, user: string): Promise<Trace | undefined>;
  /** A message that was cancelled before is `cancelled` again. */
  cancel(id: string, user: string): Promise<Cancellation>;
}

/** The message is fit for the client. Unless `isLasting`, an order may or may not have been taken. */
export class DeskUnavailable extends Error {
  /** `isLasting`: the bearerbox is of a kind that has no desk. */
  constructor(message: string, readonly isLasting = false) {
    super(message);
  }
}
