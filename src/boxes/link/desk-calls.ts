// The desk between processes. A call is the JSON list [number, name, ...arguments], and its answer [number, result] or
// [number, null, complaint]. Each travels in `call` frames, which Kannel's bearerbox ignores.
import { describeError } from "../../io/log.ts";
import { within } from "../../io/timing.ts";
import { type BoxFrame, decodeBoxFrame, encodeBoxFrame } from "../../protocols/box.ts";
import { concatBytes, DecodeError, utf8Bytes, utf8Text } from "../../protocols/bytes.ts";
import type { Outgoing } from "../../protocols/sms/message.ts";
import { type Desk, DeskUnavailable, type Order } from "./desk.ts";

type CallFrame = Extract<BoxFrame, { type: "call" }>;
type Send = (frame: BoxFrame) => void;

const PIECE_BYTES = 512 * 1024, MAX_CALL_BYTES = 32 * 1024 * 1024;
/** A bearerbox that does not answer a greeting in this time has no desk. */
const GREETING_MS = 3000;

function sendWhole(send: Send, value: unknown[]): void {
  const bytes = utf8Bytes(JSON.stringify(value));
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    send({ type: "call", piece: bytes.subarray(at, at + PIECE_BYTES), isLast: at + PIECE_BYTES >= bytes.length });
  }
}

/** Gives a function that takes frames. It throws DecodeError. */
function joiningPieces(onWhole: (value: unknown[]) => void): (frame: CallFrame) => void {
  let pieces: Uint8Array[] = [], size = 0;
  return ({ piece, isLast }) => {
    if ((size += piece.length) > MAX_CALL_BYTES) throw new DecodeError(`a call is over ${MAX_CALL_BYTES} bytes`);
    if (piece.length) pieces.push(piece.slice());
    if (!isLast) return;
    const value = JSON.parse(utf8Text(concatBytes(pieces)));
    [pieces, size] = [[], 0];
    if (!Array.isArray(value)) throw new DecodeError("a call is not a list");
    onWhole(value);
  };
}

/** Messages go as box frames, so that they are checked like any others. */
const packed = (message: Outgoing): string => encodeBoxFrame({ type: "sms", message }).toBase64();

function unpacked(text: string): Outgoing {
  const frame = decodeBoxFrame(Uint8Array.fromBase64(text));
  if (frame?.type !== "sms") throw new DecodeError("an order holds something that is not a message");
  return { ...frame.message, kind: "outgoing", time: Date.now() };
}

function checkedOnce(once: Order["once"] | null): Order["once"] {
  if (!once) return undefined;
  if (!/^[ -~]{1,100}$/.test(once.key)) throw new DecodeError("an order's key is not 1 to 100 ASCII characters");
  return { key: String(once.key), fingerprint: String(once.fingerprint), reply: String(once.reply) };
}

/** The bearerbox's end, for one connection. */
export function answeringCalls(desk: Desk, send: Send): (frame: CallFrame) => void {
  async function answer([name, first, second]: unknown[]): Promise<unknown> {
    if (name === "hello") return true;
    if (name === "trace" || name === "cancel") return await desk[name](String(first), String(second));
    if (name !== "order") throw new Error("The bearerbox does not know that call.");
    return await desk.order({
      messages: (first as string[]).map(unpacked),
      once: checkedOnce(second as Order["once"]),
    });
  }
  return joiningPieces(([number, ...call]) => {
    answer(call).then((result) => [result], (error) => [null, describeError(error)])
      .then((outcome) => sendWhole(send, [number, ...outcome]));
  });
}

/** The smsbox's end, for one connection. */
export class RemoteDesk implements Desk {
  readonly #awaited = new Map<unknown, PromiseWithResolvers<unknown>>();
  #count = 0;
  #greeting: Promise<unknown> | undefined;
  #isLost = false;

  constructor(private readonly send: Send) {}

  readonly take = joiningPieces(([number, result, complaint]) => {
    const call = this.#awaited.get(number);
    this.#awaited.delete(number);
    if (complaint) call?.reject(new DeskUnavailable(String(complaint)));
    else call?.resolve(result ?? undefined);
  });

  readonly order: Desk["order"] = ({ messages, once }) => this.#ask("order", messages.map(packed), once);
  readonly trace: Desk["trace"] = (id, user) => this.#ask("trace", id, user);
  readonly cancel: Desk["cancel"] = (id, user) => this.#ask("cancel", id, user);

  /** The connection has ended. */
  lose(): void {
    this.#isLost = true;
    for (const { reject } of this.#awaited.values()) reject(bearerboxIsAway());
    this.#awaited.clear();
  }

  async #ask<Result>(...call: unknown[]): Promise<Result> {
    if (await within(GREETING_MS, this.#greeting ??= this.#call(["hello"]))) return await this.#call(call) as Result;
    throw new DeskUnavailable("The bearerbox does not answer for the JSON API. Kannel's own cannot.", true);
  }

  #call(call: unknown[]): Promise<unknown> {
    if (this.#isLost) return Promise.reject(bearerboxIsAway());
    const outcome = Promise.withResolvers<unknown>();
    this.#awaited.set(++this.#count, outcome);
    sendWhole(this.send, [this.#count, ...call]);
    return outcome.promise;
  }
}

export const bearerboxIsAway = (): DeskUnavailable => new DeskUnavailable("The bearerbox cannot be reached.");
