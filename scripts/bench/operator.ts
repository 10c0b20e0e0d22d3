// An SMPP operator that takes every message at once. What it has to say in one turn goes out in one write.
import { concatBytes } from "../../src/protocols/bytes.ts";
import { Framer } from "../../src/protocols/framing.ts";
import { decodePdu, encodePdu, type Pdu, SMPP_FRAMING } from "../../src/protocols/smpp/pdu.ts";
import { HOST } from "./configuration.ts";
import { writeAll } from "./http.ts";
import { indexOf, operatorIdOf, receipt, type ShortMessage } from "./messages.ts";
import { Tally } from "./tally.ts";
import { inTime } from "./waiting.ts";

const WINDOW = 100;

export class Operator implements Disposable {
  readonly submitted = new Tally("messages for the operator");
  /** Whether a message that asks for a receipt gets it right behind the answer. */
  sendsReceipts = false;
  onSubmit: ((index: number, message: ShortMessage) => void) | undefined;

  #listener: Deno.TcpListener | undefined;
  #link: Link | undefined;
  #bound = Promise.withResolvers<number>();
  #sequence = 0;
  #repeats = 0;
  /** By sequence number. They are sent again after the next bind. */
  readonly #unanswered = new Map<number, ShortMessage>();
  #onDelivered: (() => void) | undefined;
  #onAlive: (() => void) | undefined;

  constructor(private readonly port: number) {}

  /** Until this is called, the link is down. */
  listen(): void {
    this.#listener = Deno.listen({ hostname: HOST, port: this.port });
    void this.#accept(this.#listener);
  }

  /** Gives the time of the bind. */
  bound(): Promise<number> {
    return inTime("an SMPP bind", this.#bound.promise);
  }

  deliver(fields: ShortMessage): void {
    const sequence = ++this.#sequence;
    this.#unanswered.set(sequence, fields);
    this.#link?.send({ command: "deliver_sm", status: 0, sequence, fields });
  }

  /** Begins to deliver `count` messages, with at most a window of them unanswered. */
  deliverAll(count: number, messageAt: (turn: number) => ShortMessage): void {
    let turn = 0;
    this.#onDelivered = () => {
      while (turn < count && this.#unanswered.size < WINDOW) this.deliver(messageAt(turn++));
    };
    this.#onDelivered();
  }

  /** Resolves at the answer. One at a time. */
  enquireLink(): Promise<void> {
    this.#link?.send({ command: "enquire_link", status: 0, sequence: ++this.#sequence, fields: {} });
    return new Promise((resolve) => this.#onAlive = resolve);
  }

  dropLink(): void {
    if (!this.#link) return;
    this.#link.close();
    this.#link = undefined;
    this.#bound = Promise.withResolvers();
  }

  [Symbol.dispose](): void {
    this.#listener?.close();
    this.dropLink();
  }

  async #accept(listener: Deno.TcpListener): Promise<void> {
    for await (const socket of listener) {
      const link = new Link(socket);
      void link.read((pdu) => this.#take(link, pdu)).then(() => link === this.#link && this.dropLink());
    }
  }

  #take(link: Link, pdu: Pdu): void {
    const { sequence } = pdu;
    switch (pdu.command) {
      case "submit_sm":
        return this.#takeMessage(link, pdu);
      case "deliver_sm_resp":
        this.#unanswered.delete(sequence);
        return this.#onDelivered?.();
      case "enquire_link":
        return link.send({ command: "enquire_link_resp", status: 0, sequence, fields: {} });
      case "enquire_link_resp":
        return this.#onAlive?.();
      case "bind_transceiver":
        link.send({ command: "bind_transceiver_resp", status: 0, sequence, fields: { system_id: "bench" } });
        for (const [sequence, fields] of this.#unanswered) {
          link.send({ command: "deliver_sm", status: 0, sequence, fields });
        }
        this.#link = link;
        return this.#bound.resolve(performance.now());
    }
  }

  #takeMessage(link: Link, { sequence, fields }: Pdu<"submit_sm">): void {
    const index = indexOf(fields.destination_addr);
    const id = operatorIdOf(index) + (this.submitted.add(index) ? "" : `r${++this.#repeats}`);
    link.send({ command: "submit_sm_resp", status: 0, sequence, fields: { message_id: id } });
    if (this.sendsReceipts && fields.registered_delivery) this.deliver(receipt(index, id));
    this.onSubmit?.(index, fields);
  }
}

/** One connection. Its failure is no error: the gateway is killed on purpose, and the tallies show what is lost. */
class Link {
  #gathered: Uint8Array[] = [];
  #isWriting = false;
  #isOpen = true;

  constructor(private readonly socket: Deno.TcpConn) {
    socket.setNoDelay(true);
  }

  /** Resolves when the connection ends. */
  async read(take: (pdu: Pdu) => void): Promise<void> {
    const framer = new Framer(SMPP_FRAMING), buffer = new Uint8Array(64 * 1024);
    for (let length; (length = await this.socket.read(buffer).catch(() => null));) {
      for (const frame of framer.push(concatBytes([buffer.subarray(0, length)]))) take(decodePdu(frame));
    }
    this.close();
  }

  send(pdu: Pdu): void {
    this.#gathered.push(encodePdu(pdu));
    if (this.#isWriting) return;
    this.#isWriting = true;
    queueMicrotask(() => this.#write().catch(() => this.close()));
  }

  close(): void {
    if (this.#isOpen) this.socket.close();
    this.#isOpen = false;
  }

  async #write(): Promise<void> {
    while (this.#gathered.length) await writeAll(this.socket, concatBytes(this.#gathered.splice(0)));
    this.#isWriting = false;
  }
}
