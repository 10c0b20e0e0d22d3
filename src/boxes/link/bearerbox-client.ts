// A box's end of the box protocol, whatever the box. It connects again whenever the bearerbox goes away.
import type { Connection } from "../../io/connection.ts";
import { describeError, type Log } from "../../io/log.ts";
import { connect, type ConnectOptions } from "../../io/tcp.ts";
import { backOff, sleep, within } from "../../io/timing.ts";
import { BOX_FRAMING, type BoxFrame, decodeBoxFrame, encodeBoxFrame } from "../../protocols/box.ts";
import type { Outgoing } from "../../protocols/sms/message.ts";
import { AwaitedAcks, STATUS_ACCEPTANCE } from "./acks.ts";
import type { Acceptance } from "./box-link.ts";
import { bearerboxIsAway, RemoteDesk } from "./desk-calls.ts";
import type { Desk } from "./desk.ts";

const HEARTBEAT_MS = 30_000;
/** How long a message waits for the first connection. */
const STARTING_MS = 2000;

export interface ClientRole {
  /** The first frame on each connection. */
  greeting?: BoxFrame;
  /** For the heartbeat. */
  load(): number;
  dismiss(reason: "shutdown" | "restart"): void;
  /** `lost` aborts when the connection that it came on has ended. */
  take(frame: Extract<BoxFrame, { type: "sms" | "datagram" }>, lost: AbortSignal): void;
}

export class BearerboxClient {
  readonly #closing = new AbortController();
  readonly #acks = new AwaitedAcks();
  readonly #firstTry = Promise.withResolvers<void>();
  readonly #running: Promise<void>;
  #connection: Connection | undefined;
  #desk: Desk | undefined;

  constructor(
    private readonly bearerbox: ConnectOptions,
    private readonly role: ClientRole,
    private readonly log: Log,
  ) {
    this.#running = this.#stayConnected();
  }

  /** While there is no connection, it is dropped. */
  send(frame: BoxFrame): void {
    this.#connection?.write(encodeBoxFrame(frame));
  }

  async submit(message: Outgoing): Promise<Acceptance> {
    if (!this.#connection) await within(STARTING_MS, this.#firstTry.promise);
    if (!this.#connection) return "later";
    const answer = this.#acks.expect(message.id);
    this.send({ type: "sms", message });
    const ack = await answer;
    return ack ? STATUS_ACCEPTANCE[ack.status] : "later";
  }

  /** Rejects with DeskUnavailable while there is no connection. */
  async desk(): Promise<Desk> {
    if (!this.#desk) await within(STARTING_MS, this.#firstTry.promise);
    if (!this.#desk) throw bearerboxIsAway();
    return this.#desk;
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#connection?.end();
    await this.#running;
  }

  async #stayConnected(): Promise<void> {
    const { signal } = this.#closing, { host, port } = this.bearerbox;
    for (let failures = 1; !signal.aborted; failures++) {
      let reason = "it closed the connection";
      try {
        using connection = await connect({ ...this.bearerbox, signal });
        this.log.info(`Connected to the bearerbox at ${host} port ${port}.`);
        failures = 1;
        if (!signal.aborted) await this.#serve(connection);
      } catch (error) {
        reason = describeError(error);
      }
      this.#firstTry.resolve();
      if (failures === 1 && !signal.aborted) {
        this.log.error(`No bearerbox at ${host} port ${port}; still trying: ${reason}`);
      }
      await sleep(backOff(failures, 100, 2000), signal);
    }
  }

  async #serve(connection: Connection): Promise<void> {
    const { role } = this, lost = new AbortController();
    const heartbeat = setInterval(() => this.send({ type: "heartbeat", load: role.load() }), HEARTBEAT_MS);
    const desk = this.#desk = new RemoteDesk((frame) => this.send(frame));
    this.#connection = connection;
    if (role.greeting) this.send(role.greeting);
    this.#firstTry.resolve();
    try {
      await connection.readFrames(BOX_FRAMING, (bytes) => {
        const frame = decodeBoxFrame(bytes), command = frame?.type === "admin" && frame.command;
        if (frame?.type === "ack") this.#acks.settle(frame);
        else if (frame?.type === "call") desk.take(frame);
        else if (frame?.type === "sms" || frame?.type === "datagram") role.take(frame, lost.signal);
        else if (command === "shutdown" || command === "restart") role.dismiss(command);
      });
    } finally {
      this.#connection = this.#desk = undefined;
      desk.lose();
      clearInterval(heartbeat);
      lost.abort();
      this.#acks.abandonAll();
    }
  }
}
