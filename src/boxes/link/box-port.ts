// The bearerbox's end of the box protocol: each connection to `smsbox-port` or `wapbox-port` becomes a box.
import type { Connection } from "../../io/connection.ts";
import { FloodLog } from "../../io/flood-log.ts";
import { describeError, type Log } from "../../io/log.ts";
import { listen, type Listener, type ListenOptions } from "../../io/tcp.ts";
import { BOX_FRAMING, type BoxFrame, decodeBoxFrame, encodeBoxFrame } from "../../protocols/box.ts";
import type { Message } from "../../protocols/sms/message.ts";
import { ACCEPTANCE_STATUS, AwaitedAcks, deliveryOfAck } from "./acks.ts";
import type { Box, BoxHost } from "./box-link.ts";
import { answeringCalls } from "./desk-calls.ts";
import type { WapBox, WapHost } from "./wap-link.ts";

/** With this many of a box's messages waiting for the disk, we read no more from it. */
const MAX_UNANSWERED = 2000;

export interface BoxPortOptions extends ListenOptions {
  admits(address: string): boolean;
}

/** One connected box, of either kind. */
interface Peer {
  readonly origin: { address: string; tls: boolean };
  send(frame: BoxFrame): void;
}

/** What a kind of box does with its connection. Messages to be sent are common to all. */
export type Welcome = (peer: Peer) => { submit: BoxHost["submit"]; take(frame: BoxFrame): void; leave(): void };

/** Closing the listener also closes the connections. */
export function openBoxPort(options: BoxPortOptions, welcome: Welcome, log: Log): Pick<Listener, "close"> {
  const connections = new Set<Connection>();
  const troubles = new FloodLog("boxes", (line) => log.warn(line));
  const admits = (address: string): boolean => {
    const admitted = options.admits(address);
    if (!admitted) troubles.write(`A box at ${address} is denied by box-deny-ip.`);
    return admitted;
  };
  const listener = listen({ ...options, admits, log }, async (connection) => {
    connections.add(connection);
    await serve(connection, options.tls !== undefined, welcome).catch((error) => {
      troubles.write(`The connection with the box at ${connection.peer} failed: ${describeError(error)}`);
    });
    connections.delete(connection);
  });
  return {
    close() {
      listener.close();
      for (const connection of connections) connection.end();
    },
  };
}

async function serve(connection: Connection, tls: boolean, welcome: Welcome): Promise<void> {
  const send = (frame: BoxFrame): void => connection.write(encodeBoxFrame(frame));
  const box = welcome({ origin: { address: connection.peer, tls }, send });
  let unanswered = 0, latestAnswer: Promise<void> | undefined;

  async function submit(message: Message): Promise<void> {
    unanswered++;
    // A frame has whole seconds, which would spoil the measuring of latency.
    const now = Date.now(), time = message.time && Math.abs(now - message.time) > 1000 ? message.time : now;
    // Kannel sends whatever a box gives it, and some add-ons leave the type unset.
    const acceptance = await box.submit({ ...message, kind: "outgoing", time });
    unanswered--;
    send({ type: "ack", id: message.id, status: ACCEPTANCE_STATUS[acceptance], time: message.time / 1000 });
  }

  try {
    await connection.readFrames(BOX_FRAMING, (bytes) => {
      const frame = decodeBoxFrame(bytes);
      if (frame) box.take(frame);
      if (frame?.type === "sms") latestAnswer = submit(frame.message);
      if (unanswered >= MAX_UNANSWERED) return latestAnswer;
    });
  } finally {
    box.leave();
    await latestAnswer;
    await connection.end();
  }
}

export const welcomeSmsbox = (host: BoxHost): Welcome => ({ origin, send }) => {
  const acks = new AwaitedAcks(), takeCall = answeringCalls(host.desk, send);
  let attachment: Disposable | undefined;
  const boxNamed = (id: string | undefined): Box => ({
    id,
    async deliver(message, failures) {
      const answer = acks.expect(message.id);
      send({ type: "sms", message, failures });
      const ack = await answer;
      return ack ? deliveryOfAck(ack) : { status: "busy" };
    },
    dismiss: (command) => send({ type: "admin", command }),
  });
  return {
    submit: (message) => host.submit(message),
    take(frame) {
      if (frame.type === "ack") acks.settle(frame);
      if (frame.type === "call") takeCall(frame);
      // A box counts once it has spoken, so that a port probe is never handed a message.
      if (frame.type === "sms") attachment ??= host.attach(boxNamed(undefined), origin);
      if (frame.type !== "admin" || frame.command !== "identify") return;
      attachment?.[Symbol.dispose]();
      attachment = host.attach(boxNamed(frame.boxId), origin);
    },
    leave() {
      attachment?.[Symbol.dispose]();
      acks.abandonAll();
    },
  };
};

/** Kannel's wapbox says nothing until it has a phone to answer, so a wapbox counts at once. */
export const welcomeWapbox = (host: WapHost): Welcome => ({ origin, send }) => {
  const box: WapBox = {
    receive: ({ phone, gateway, data }) => send({ type: "datagram", source: phone, destination: gateway, data }),
    dismiss: (command) => send({ type: "admin", command }),
  };
  const attachment = host.attach(box, origin);
  return {
    submit: (message) => host.submit(message),
    take(frame) {
      if (frame.type === "datagram") host.send({ phone: frame.destination, gateway: frame.source, data: frame.data });
    },
    leave: () => attachment[Symbol.dispose](),
  };
};
