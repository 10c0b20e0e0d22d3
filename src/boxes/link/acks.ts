// How outcomes travel in the box protocol's `ack`, and the table of messages that await one.
//
// Kannel's boxes cannot say "try again in a minute". Ours can, in fields that Kannel leaves unused: our bearerbox sets
// `resend_try` on what it hands over, and our smsbox then answers a failure with the wait in the ack's `time`.
import { ChurningMap } from "../../io/churning-map.ts";
import type { AckStatus, BoxFrame } from "../../protocols/box.ts";
import type { Acceptance, DeliveryResult } from "./box-link.ts";

export type Ack = Extract<BoxFrame, { type: "ack" }>;

/** An ack's `time` above this is a date, as Kannel's boxes send, and not a wait in milliseconds. */
const LONGEST_WAIT_MS = 86_400_000;
const USUAL_WAIT_MS = 10_000;

export const ACCEPTANCE_STATUS: Record<Acceptance, AckStatus> = {
  accepted: "success",
  queued: "buffered",
  refused: "failed",
  later: "failedForNow",
};

export const STATUS_ACCEPTANCE: Record<AckStatus, Acceptance> = {
  success: "accepted",
  buffered: "queued",
  failed: "refused",
  failedForNow: "later",
};

export function ackOfDelivery(id: string, result: DeliveryResult): Ack {
  if (result.status === "busy") return { type: "ack", id, status: "failedForNow", time: -1 };
  const { note } = result;
  if (result.status === "done") {
    return {
      type: "ack",
      id,
      status: result.givenUp ? "failed" : "success",
      time: Math.floor(Date.now() / 1000),
      note,
    };
  }
  return { type: "ack", id, status: "failedForNow", time: Math.min(Math.ceil(result.afterMs), LONGEST_WAIT_MS), note };
}

export function deliveryOfAck({ status, time, note }: Ack): DeliveryResult {
  if (status !== "failedForNow") return { status: "done", givenUp: status === "failed", note };
  if (time < 0) return { status: "busy" };
  return { status: "retry", afterMs: time > LONGEST_WAIT_MS ? USUAL_WAIT_MS : time, note };
}

export class AwaitedAcks {
  readonly #waiting = new ChurningMap<string, (ack: Ack | undefined) => void>();

  /** Undefined if the connection ends first. */
  expect(id: string): Promise<Ack | undefined> {
    this.#waiting.get(id)?.(undefined);
    return new Promise((resolve) => this.#waiting.set(id, resolve));
  }

  settle(ack: Ack): void {
    this.#waiting.get(ack.id)?.(ack);
    this.#waiting.delete(ack.id);
  }

  abandonAll(): void {
    for (const id of this.#waiting.keys()) {
      this.#waiting.get(id)!(undefined);
      this.#waiting.delete(id);
    }
  }
}
