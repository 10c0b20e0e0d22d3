// The gateway's state in numbers: the body of /status.json, so its names are public.
import { within } from "../../../io/timing.ts";
import { isDurable } from "../../../store/store.ts";
import { VERSION } from "../../../version.ts";
import { type Backlog, backlogOf, type Waiting } from "../backlog.ts";
import type { Context } from "../context.ts";
import type { Gateway } from "../gateway.ts";
import type { Link, LinkStatus } from "../link.ts";
import type { Mode } from "../state.ts";
import type { Counter, Traffic } from "../traffic.ts";
import { secondsSince } from "./status.ts";

/** A store that is out of reach must not keep all else from being told. */
const COUNTING_MS = 3000;

export interface FlowOverview {
  total: number;
  per_second: { last_minute: number; last_5_minutes: number; since_start: number };
}

export interface TrafficOverview {
  sent: FlowOverview;
  received: FlowOverview;
  /** Delivery reports for applications. */
  reports: FlowOverview;
  /** Messages that will never be sent, or were not delivered. */
  failures: Traffic["failures"];
  /** Attempts that must be made again. */
  setbacks: Traffic["setbacks"];
}

export interface QueueOverview {
  /** It includes what is being sent or delivered this moment. */
  size: number;
  /** 0 if nothing waits. */
  oldest_age_seconds: number;
}

export interface LinkOverview extends TrafficOverview {
  id: string | null;
  /** What `start-smsc` and `stop-smsc` know it by. */
  admin_id: string | null;
  name: string;
  /** The group's `smsc`, such as `smpp`. */
  type: string;
  state: "connecting" | "online" | "reconnecting" | "stopped";
  receive_only: boolean;
  /** Whether it is up for sending, and the gateway is not suspended. */
  can_send: boolean;
  online_seconds: number | null;
  /** Why it last went down, until it is online again. */
  last_error: string | null;
  /** The queued messages that it may carry. One that several links may carry counts for each. */
  queue: QueueOverview;
  /** Messages that await the operator's answer. */
  in_flight: number;
  signal_dbm: number | null;
  /** What else the driver tells, such as a modem's `registration` and `operator`. */
  details: Readonly<Record<string, string>>;
}

export interface BoxOverview {
  type: "smsbox" | "wapbox";
  id: string | null;
  address: string;
  tls: boolean;
  online_seconds: number;
  /** Messages that it has been given and has not finished. */
  in_flight: number;
}

export interface Overview extends TrafficOverview {
  version: string;
  /** Its name among the nodes that share a store. */
  node: string | null;
  /** `full`: the incoming queue is at its limit. */
  state: Mode | "full";
  uptime_seconds: number;
  store: { durable: boolean; failing: boolean };
  queues: {
    outgoing: QueueOverview;
    /** The messages and reports that are owed to applications. */
    incoming: QueueOverview;
    /** False if the store did not answer in time. All ages, and the sizes of the links' queues, are then 0. */
    counted: boolean;
  };
  /** Sent messages that wait for a receipt. */
  pending_reports: number;
  datagrams: { received: number; sent: number };
  boxes: BoxOverview[];
  links: LinkOverview[];
}

export const LINK_STATES: Record<LinkStatus, LinkOverview["state"]> = {
  "connecting": "connecting",
  "online": "online",
  "re-connecting": "reconnecting",
  "dead": "stopped",
};

export async function overviewOf(
  gateway: Gateway,
  links: readonly Link[] = gateway.context.links.all,
): Promise<Overview> {
  const { context, inbox, wdp, startedAt } = gateway, { state, store, messages } = context;
  const counted = await within(COUNTING_MS, backlogOf(context).catch(() => undefined));
  const backlog = counted ?? sizesAlone(context);
  return {
    version: VERSION,
    node: store.cluster?.node ?? null,
    state: state.takesIn && inbox.isFull ? "full" : state.mode,
    uptime_seconds: secondsSince(startedAt),
    store: { durable: isDurable(store), failing: store.isFailing },
    ...trafficOf(messages.traffic),
    queues: { outgoing: queueOf(backlog.outgoing), incoming: queueOf(backlog.inbound), counted: !!counted },
    pending_reports: store.pending.size,
    datagrams: { ...wdp.counts },
    boxes: boxesOf(gateway),
    links: links.map((link) => linkOf(link, backlog.forLink(link), state.passesOn)),
  };
}

function sizesAlone({ store }: Context): Backlog {
  const ageless = (size: number): Waiting => ({ size, oldestAgeMs: 0 });
  return { outgoing: ageless(store.outgoing.size), inbound: ageless(store.inbound.size), forLink: () => ageless(0) };
}

function linkOf(link: Link, waiting: Waiting, passesOn: boolean): LinkOverview {
  const { signal, ...details } = link.details, signalDbm = parseInt(signal);
  return {
    id: link.id ?? null,
    admin_id: link.adminId ?? null,
    name: link.name,
    type: link.config.smsc,
    state: LINK_STATES[link.status],
    receive_only: link.driver.window === 0,
    can_send: link.transmitter.isUp && passesOn,
    online_seconds: link.status === "online" ? secondsSince(link.onlineSince) : null,
    last_error: link.lastError ?? null,
    ...trafficOf(link.traffic),
    queue: queueOf(waiting),
    in_flight: link.transmitter.messages,
    signal_dbm: Number.isNaN(signalDbm) ? null : signalDbm,
    details,
  };
}

function boxesOf({ hub, wdp }: Gateway): BoxOverview[] {
  const origin = ({ address, tls, since }: { address: string; tls: boolean; since: number }) => {
    return { address, tls, online_seconds: secondsSince(since) };
  };
  return [
    ...hub.boxes.map((each): BoxOverview => {
      return { type: "smsbox", id: each.box.id ?? null, ...origin(each), in_flight: each.unfinished.size };
    }),
    ...wdp.boxes.map((each): BoxOverview => ({ type: "wapbox", id: null, ...origin(each), in_flight: 0 })),
  ];
}

function trafficOf({ sent, received, reports, failures, setbacks }: Traffic): TrafficOverview {
  return {
    sent: flowOf(sent),
    received: flowOf(received),
    reports: flowOf(reports),
    failures: { ...failures },
    setbacks: { ...setbacks },
  };
}

function flowOf(counter: Counter): FlowOverview {
  const [last_minute, last_5_minutes, since_start] = counter.rates().map((rate) => Number(rate.toFixed(3)));
  return { total: counter.total, per_second: { last_minute, last_5_minutes, since_start } };
}

function queueOf({ size, oldestAgeMs }: Waiting): QueueOverview {
  return { size, oldest_age_seconds: Math.round(oldestAgeMs) / 1000 };
}
