// What happened to a message. The JSON API and the admin port give this as it stands, so its names are public.

export type MessageState =
  /** In the store, or being handed to an operator this moment. */
  | "queued"
  /** An operator has it, and no final receipt has come. */
  | "sent"
  | "delivered"
  /** Refused by the gateway or the operator, or reported as not delivered. */
  | "failed"
  /** Its validity ran out in the queue. */
  | "expired"
  | "cancelled"
  /** It came from a phone. */
  | "received";

export interface Step {
  /** RFC 3339, in UTC. */
  at: string;
  /**
   * `attempt` is one that did not succeed. `callback` is a call to the application, with a report or an incoming
   * message.
   */
  event: "accepted" | "received" | "attempt" | "sent" | "receipt" | "callback" | "failed" | "expired" | "cancelled";
  link?: string;
  /** The operator's id for the message. */
  operator_id?: string;
  /** Of a receipt: `delivered`, `failed`, `buffered`, `accepted` or `rejected`. Of a callback: `done`, `retry` or `given-up`. */
  status?: string;
  /** A reason, or the operator's words. */
  detail?: string;
}

export interface Trace {
  id: string;
  direction: "outgoing" | "incoming";
  state: MessageState;
  /** Why a queued message has not left, as a sentence. */
  waiting?: string;
  from: string;
  to: string;
  /** The sendsms user. */
  user?: string;
  /** The `smsc` that it was sent with. */
  smsc?: string;
  encoding: "gsm" | "ucs2" | "binary";
  /** In the history only with `history-text`. Binary data is in hexadecimal. */
  text?: string;
  /** Oldest first, and never empty. */
  timeline: Step[];
}
