// The links of an smsbox and a wapbox to a bearerbox in another process.
import type { Log } from "../../io/log.ts";
import type { ConnectOptions } from "../../io/tcp.ts";
import { sleep } from "../../io/timing.ts";
import type { Incoming, Message, Report } from "../../protocols/sms/message.ts";
import { ackOfDelivery } from "./acks.ts";
import { BearerboxClient } from "./bearerbox-client.ts";
import { type Box, type BoxLink, type DeliveryResult, signedBy, signingDesk } from "./box-link.ts";
import type { Desk } from "./desk.ts";
import type { WapBox, WapLink } from "./wap-link.ts";

const BUSY_WAIT_MS = 1000;

export function remoteBoxLink(bearerbox: ConnectOptions, box: Box, log: Log): BoxLink {
  let unfinished = 0;
  const client = new BearerboxClient(bearerbox, {
    greeting: { type: "admin", command: "identify", boxId: box.id },
    load: () => unfinished,
    dismiss: (reason) => box.dismiss(reason),
    async take(frame, lost) {
      if (frame.type !== "sms") return;
      unfinished++;
      const result = await deliver(box, frame.message, frame.failures, lost);
      unfinished--;
      // Kannel's bearerbox, which counts no failures, is told only what it knows.
      const told: DeliveryResult = frame.failures === undefined && result.status === "done"
        ? { status: "done" }
        : result;
      if (!lost.aborted) client.send(ackOfDelivery(frame.message.id, told));
    },
  }, log);
  const desk: Desk = {
    order: async (order) => (await client.desk()).order(order),
    trace: async (id, user) => (await client.desk()).trace(id, user),
    cancel: async (id, user) => (await client.desk()).cancel(id, user),
  };
  return {
    submit: (message) => client.submit(signedBy(box, message)),
    desk: signingDesk(desk, box),
    close: () => client.close(),
  };
}

async function deliver(
  box: Box,
  sms: Message,
  failures: number | undefined,
  lost: AbortSignal,
): Promise<DeliveryResult> {
  const message: Incoming | Report = sms.kind === "outgoing" ? { ...sms, kind: "incoming" } : sms;
  let result = await box.deliver(message, failures ?? 0);
  // Kannel's bearerbox would hand a failed message straight back. So we do the waiting, while it keeps the message.
  for (let failed = 0; failures === undefined && result.status !== "done";) {
    await sleep(result.status === "retry" ? result.afterMs : BUSY_WAIT_MS, lost);
    if (lost.aborted) break;
    result = await box.deliver(message, result.status === "retry" ? ++failed : failed);
  }
  return result;
}

export function remoteWapLink(bearerbox: ConnectOptions, box: WapBox, log: Log): WapLink {
  const client = new BearerboxClient(bearerbox, {
    load: () => 0,
    dismiss: (reason) => box.dismiss(reason),
    take(frame) {
      if (frame.type === "datagram") box.receive({ phone: frame.source, gateway: frame.destination, data: frame.data });
    },
  }, log);
  return {
    send: ({ phone, gateway, data }) => client.send({ type: "datagram", source: gateway, destination: phone, data }),
    submit: (message) => client.submit(message),
    close: () => client.close(),
  };
}
