// Hands incoming messages and reports to smsboxes. Each stays in the store until its box says that it is done.
import type { SmsboxRouteConfig } from "../../config/groups/core.ts";
import { ChurningSet } from "../../io/churning-map.ts";
import type { Incoming, Report } from "../../protocols/sms/message.ts";
import { urlEncode } from "../../protocols/url-encoding.ts";
import type { Edit, Job } from "../../store/store.ts";
import type { Box, DeliveryResult } from "../link/box-link.ts";
import { boxRouter } from "./box-routes.ts";
import type { Context } from "./context.ts";

/** New messages go before those that have come back, so that a dead application's backlog delays nobody. */
const FRESH = 1, RETURNED = 0;
/** A message that found its application busy waits longer the more are queued, so that few go round in vain. */
const BUSY_WAIT = { shortestMs: 500, msForEachQueued: 4, longestMs: 300_000 };

type InboundJob = Job<Incoming | Report>;

export interface ConnectedBox {
  readonly box: Box;
  readonly address: string;
  readonly tls: boolean;
  /** On the `performance` clock. */
  readonly since: number;
  readonly unfinished: ChurningSet<InboundJob>;
}

/** Lanes and chains are encoded, since a database may cut a name at a NUL. */
const laneOf = (boxId: string | undefined): string => boxId ? `box:${urlEncode(boxId)}` : "box:";

export class BoxHub {
  boxes: readonly ConnectedBox[] = [];
  #routeOf = boxRouter([]);
  readonly #warnedOf = new Set<string>();
  #turn = 0;

  constructor(private readonly context: Context) {
    context.store.inbound.onReady = () => this.#dispatch();
    context.state.onChange(() => this.#dispatch());
  }

  /** Whether a box is working on a message. */
  get isBusy(): boolean {
    return this.boxes.some(({ unfinished }) => unfinished.size);
  }

  /** What is queued already stays with its box. */
  useRoutes(routes: readonly SmsboxRouteConfig[]): void {
    this.#routeOf = boxRouter(routes);
  }

  enqueue(message: Incoming | Report, chain?: string): Edit {
    const boxId = message.boxId ?? this.#routeOf(message), lane = laneOf(boxId);
    if (!this.#warnedOf.has(lane) && !this.boxes.some(({ box }) => box.id === boxId)) {
      this.#warnedOf.add(lane);
      this.context.log.warn(
        `Messages are waiting for an smsbox with ${boxId ? `smsbox-id ${boxId}` : "no smsbox-id"}.`,
      );
    }
    return this.context.store.inbound.add(message, { lane, priority: FRESH, chain: chain && urlEncode(chain) });
  }

  attach(box: Box, origin: { address: string; tls: boolean }): Disposable {
    const { log, store } = this.context, label = `smsbox${box.id ? ` ${box.id}` : ""} at ${origin.address}`;
    const connected: ConnectedBox = { box, ...origin, since: performance.now(), unfinished: new ChurningSet() };
    this.boxes = [...this.boxes, connected];
    this.#warnedOf.delete(laneOf(box.id));
    log.info(`The ${label} has connected.`);
    queueMicrotask(() => this.#dispatch());
    return {
      [Symbol.dispose]: () => {
        this.boxes = this.boxes.filter((other) => other !== connected);
        for (const job of connected.unfinished.keys()) {
          connected.unfinished.delete(job);
          store.inbound.putBack(job);
        }
        log.info(`The ${label} has left.`);
      },
    };
  }

  #dispatch(): void {
    for (let handed = this.context.state.passesOn; handed;) {
      handed = false;
      // Boxes with one id take turns.
      for (let i = 0; i < this.boxes.length && !handed; i++) {
        handed = this.#handOne(this.boxes[this.#turn++ % this.boxes.length]);
      }
    }
  }

  #handOne(connected: ConnectedBox): boolean {
    const { core, store: { inbound } } = this.context, { box, unfinished } = connected;
    const lane = laneOf(box.id), next = inbound.peek(lane), window = core["smsbox-max-pending"];
    if (!next || unfinished.size >= (next.priority === FRESH ? window : window / 2)) return false;
    const job = inbound.take(lane)!;
    unfinished.add(job);
    box.deliver(job.item, job.failures).then((result) => {
      // A box that has left has given its jobs back already.
      if (!unfinished.delete(job)) return;
      this.context.store.record([this.#settlement(job, result), this.context.recorder.callback(job.item, result)]);
      this.#dispatch();
    });
    return true;
  }

  #settlement(job: InboundJob, result: DeliveryResult): Edit {
    const { inbound } = this.context.store;
    if (result.status === "done") return inbound.remove(job);
    const returned = { ...job, priority: RETURNED };
    if (result.status === "retry") return inbound.requeue({ ...returned, failures: job.failures + 1 }, result.afterMs);
    const { shortestMs, msForEachQueued, longestMs } = BUSY_WAIT;
    return inbound.requeue(returned, shortestMs + Math.random() * Math.min(inbound.size * msForEachQueued, longestMs));
  }
}
