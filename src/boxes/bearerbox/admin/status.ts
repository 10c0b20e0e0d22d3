// The facts on the status page, whatever its format.
import { isDurable } from "../../../store/store.ts";
import { KANNEL_VERSION, VERSION } from "../../../version.ts";
import type { Gateway } from "../gateway.ts";
import type { Link } from "../link.ts";
import type { Counter, Traffic } from "../traffic.ts";

export interface Flow {
  total: number;
  /** Messages a second over one minute, five minutes, and since the start. */
  rates: string;
}

export interface Flows {
  received: Flow;
  sent: Flow;
  reportsReceived: Flow;
  reportsSent: Flow;
}

export interface LinkStatus extends Flows {
  name: string;
  id: string | undefined;
  adminId: string | undefined;
  /** It has a digit only while the link is online: exporters rely on that. */
  status: string;
  details: Readonly<Record<string, string>>;
  failed: number;
  queued: number;
}

export interface BoxStatus {
  type: "smsbox" | "wapbox";
  id: string | undefined;
  address: string;
  queued: number;
  status: string;
  tls: boolean;
}

export interface Status extends Flows {
  version: string;
  state: string;
  datagrams: { received: number; sent: number };
  incomingQueued: number;
  outgoingQueued: number;
  /** -1 with no store on disk. */
  storeSize: number;
  pendingReports: number;
  reportStorage: string;
  boxes: BoxStatus[];
  links: LinkStatus[];
}

const STATE_NAMES = { running: "running", isolated: "isolated", suspended: "suspended", shutdown: "going down" };

export function statusOf({ context, hub, inbox, wdp, startedAt }: Gateway): Status {
  const { state, store, links, messages } = context;
  const sum = (counts: number[]): number => counts.reduce((a, b) => a + b, 0);
  const boxes = hub.boxes.map(({ box, address, tls, since, unfinished }): BoxStatus => {
    return { type: "smsbox", id: box.id, address, tls, queued: unfinished.size, status: `on-line ${uptime(since)}` };
  });
  const wapboxes = wdp.boxes.map(({ address, tls, since }): BoxStatus => {
    return { type: "wapbox", id: undefined, address, tls, queued: 0, status: `on-line ${uptime(since)}` };
  });
  return {
    version:
      `Kannel bearerbox version \`${KANNEL_VERSION}'.\nThis is kannel ${VERSION}, an independent implementation.\n`,
    state: `${state.takesIn && inbox.isFull ? "filled" : STATE_NAMES[state.mode]}, uptime ${uptime(startedAt)}`,
    ...flowsOf(messages.traffic),
    datagrams: wdp.counts,
    incomingQueued: store.inbound.size - sum(boxes.map((box) => box.queued)),
    outgoingQueued: store.outgoing.size - sum(links.all.map((link) => link.transmitter.messages)),
    storeSize: isDurable(store) ? store.outgoing.size + store.inbound.size + store.parts.size : -1,
    pendingReports: store.pending.size,
    reportStorage: "internal",
    boxes: [...wapboxes, ...boxes],
    links: links.all.map(linkStatus),
  };
}

function linkStatus(link: Link): LinkStatus {
  const { name, id, adminId, details, traffic, onlineSince } = link;
  const status = link.status === "online" ? `online ${secondsSince(onlineSince)}s` : link.status;
  return {
    name,
    id,
    adminId,
    status,
    details,
    failed: traffic.failed,
    queued: link.transmitter.messages,
    ...flowsOf(traffic),
  };
}

function flowsOf({ received, sent, reports }: Traffic): Flows {
  const flow = (counter: Counter): Flow => {
    return { total: counter.total, rates: counter.rates().map((rate) => rate.toFixed(2)).join(",") };
  };
  // No link sends reports to an operator.
  const none = { total: 0, rates: "0.00,0.00,0.00" };
  return { received: flow(received), sent: flow(sent), reportsReceived: flow(reports), reportsSent: none };
}

export const secondsSince = (time: number): number => Math.floor((performance.now() - time) / 1000);

function uptime(since: number): string {
  const seconds = secondsSince(since), whole = (unit: number): number => Math.floor(seconds / unit);
  return `${whole(86400)}d ${whole(3600) % 24}h ${whole(60) % 60}m ${seconds % 60}s`;
}
