// How much is waiting, for which link, and since when.
import type { LaneSummary, Queue } from "../../store/store.ts";
import type { Context } from "./context.ts";
import type { Link } from "./link.ts";

/** Counting reads a whole queue, so a count is used again for this many times as long as it took. */
const REUSE_FACTOR = 20, ALWAYS_AFFORDABLE_MS = 25;

/** It includes what is being sent or delivered this moment. */
export interface Waiting {
  size: number;
  /** 0 if nothing waits. */
  oldestAgeMs: number;
}

export interface Backlog {
  outgoing: Waiting;
  /** Incoming messages and reports that are owed to applications. */
  inbound: Waiting;
  /** A message counts for each link that may carry it. */
  forLink(link: Link): Waiting;
}

type Lanes = LaneSummary<{ time: number }>[];

const counts = new WeakMap<object, { lanes: Promise<Lanes>; goodUntil: number }>();

/** With a very long queue, the figures may be some seconds old. */
export async function backlogOf({ store, links }: Context): Promise<Backlog> {
  const [outgoing, inbound] = await Promise.all([lanesOf(store.outgoing), lanesOf(store.inbound)]);
  const mayCarry = (link: Link, lane: string): boolean => {
    const route = links.router.routeOfLane(lane);
    return !!route && (route.preferred.includes(link) || route.others.includes(link));
  };
  return {
    outgoing: sum(outgoing),
    inbound: sum(inbound),
    forLink: (link) => sum(outgoing.filter(({ lane }) => mayCarry(link, lane))),
  };
}

function lanesOf<Item extends { time: number }>(queue: Queue<Item>): Promise<Lanes> {
  const began = performance.now(), known = counts.get(queue);
  if (!queue.size) return Promise.resolve([]);
  if (known && began < known.goodUntil) return known.lanes;
  const count = {
    goodUntil: Infinity,
    lanes: queue.lanes().finally(() => {
      count.goodUntil = began + (performance.now() - began - ALWAYS_AFFORDABLE_MS) * REUSE_FACTOR;
    }) as Promise<Lanes>,
  };
  counts.set(queue, count);
  return count.lanes;
}

function sum(lanes: Lanes): Waiting {
  return {
    size: lanes.reduce((total, { size }) => total + size, 0),
    oldestAgeMs: Math.max(0, ...lanes.map(({ oldest }) => Date.now() - oldest.time)),
  };
}
