// How an smsbox meets the bearerbox: by these calls inside `kannel run`, and by the same calls carried over Kannel's
// box protocol between processes.
import type { Incoming, Outgoing, Report } from "../../protocols/sms/message.ts";
import type { Desk } from "./desk.ts";

/**
 * What became of a message given to the bearerbox. `accepted`: on disk, and a link is up for it. `queued`: on disk,
 * waiting for a link. `refused`: it can never go. `later`: not taken now.
 */
export type Acceptance = "accepted" | "queued" | "refused" | "later";

/** `note` is for the history: who was called, and how that went. It holds no query, password or message text. */
export type DeliveryResult =
  /** The application has it, or with `givenUp` never will. The bearerbox forgets it. */
  | { status: "done"; givenUp?: boolean; note?: string }
  /** An attempt failed. It comes again after `afterMs`, with one more failure counted. */
  | { status: "retry"; afterMs: number; note?: string }
  /** No attempt was made. It comes again in a while. */
  | { status: "busy" };

/** An smsbox, as the bearerbox sees it. */
export interface Box {
  /** Its `smsbox-id`. */
  readonly id: string | undefined;
  /** Hands over a message that has failed `failures` times. It never rejects. */
  deliver(message: Incoming | Report, failures: number): Promise<DeliveryResult>;
  /** The bearerbox is ending for good, or to start again. */
  dismiss(reason: "shutdown" | "restart"): void;
}

/** The bearerbox, as an smsbox sees it. */
export interface BoxLink {
  /** Resolves after the sync to disk; with `later` while the bearerbox cannot be reached. It never rejects. */
  submit(message: Outgoing): Promise<Acceptance>;
  readonly desk: Desk;
  /** Whatever the box has not finished goes back to the queue. */
  close(): Promise<void>;
}

export type OpenBoxLink = (box: Box) => BoxLink;

/** The bearerbox's end. `submit` is the same as a BoxLink's. */
export interface BoxHost {
  submit(message: Outgoing): Promise<Acceptance>;
  readonly desk: Desk;
  /** Starts handing messages to a box. Disposing of the result stops that. */
  attach(box: Box, origin: { address: string; tls: boolean }): Disposable;
}

/** The link inside one process. */
export function localBoxLink(host: BoxHost, box: Box): BoxLink {
  const attachment = host.attach(box, { address: "127.0.0.1", tls: false });
  return {
    submit: (message) => host.submit(signedBy(box, message)),
    desk: signingDesk(host.desk, box),
    close: () => Promise.resolve(attachment[Symbol.dispose]()),
  };
}

/** Marks a message with its box, so that its reports come back there. */
export function signedBy({ id }: Box, message: Outgoing): Outgoing {
  return id === undefined ? message : { ...message, boxId: id };
}

export function signingDesk(desk: Desk, box: Box): Desk {
  return {
    order: (order) => desk.order({ ...order, messages: order.messages.map((message) => signedBy(box, message)) }),
    trace: (id, user) => desk.trace(id, user),
    cancel: (id, user) => desk.cancel(id, user),
  };
}
