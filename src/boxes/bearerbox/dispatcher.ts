// Matches queued messages with links that have room: the highest priority first, and then the oldest.
import type { Job, QueuedOutgoing } from "../../store/store.ts";
import type { Context } from "./context.ts";
import type { Link } from "./link.ts";
import { isUp } from "./outbox.ts";
import { carriersOf } from "./routing.ts";
import type { Sender } from "./sender.ts";

/** The most messages that are handled before the store is let catch up. */
const STEP = 500;

export class Dispatcher {
  #awake = false;
  #sorting = false;
  #turn = 0;

  constructor(private readonly context: Context, private readonly sender: Sender) {
    context.store.outgoing.onReady = () => this.wake();
    context.state.onChange(() => this.wake());
  }

  /** Whether a message is being sent, or could be. */
  get isBusy(): boolean {
    const { links, state, store } = this.context;
    if (links.all.some((link) => link.transmitter.messages)) return true;
    return state.passesOn &&
      store.outgoing.readyLanes().some((lane) => this.#carriers(lane).length && store.outgoing.peek(lane));
  }

  /** Dispatches once the present burst of events has been handled. */
  wake(): void {
    if (this.#awake) return;
    this.#awake = true;
    queueMicrotask(() => this.#resume());
  }

  #resume(): void {
    this.#awake = false;
    if (this.context.state.passesOn && this.context.links.areKnown) this.#dispatch();
  }

  #dispatch(): void {
    const queue = this.context.store.outgoing;
    let lanes = queue.readyLanes().map((lane) => ({ lane, carriers: this.#carriers(lane) }));
    for (let count = 0; count < STEP; count++) {
      lanes = lanes.filter(({ lane, carriers }) => carriers.some(hasRoom) && queue.peek(lane));
      if (!lanes.length) return this.#sortStaleLane();
      const next = lanes.reduce((a, b) => goesBefore(queue.peek(b.lane)!, queue.peek(a.lane)!) ? b : a);
      this.sender.send(queue.take(next.lane)!, this.#choose(next.carriers));
    }
    // Messages that fail at once fill no window, so something else must keep a whole backlog out of memory.
    this.#awake = true;
    this.context.store.record([]).then(() => this.#resume());
  }

  /** The links of this node that carry a lane's messages at present. */
  #carriers(lane: string): Link[] {
    const { links, peers } = this.context, route = links.router.routeOfLane(lane);
    return route ? carriersOf(route, isUp, peers) : [];
  }

  /** The least loaded; equals take turns. */
  #choose(carriers: Link[]): Link {
    if (carriers.length === 1) return carriers[0];
    const free = carriers.filter(hasRoom), least = Math.min(...free.map((link) => link.transmitter.inFlight));
    const idlest = free.filter((link) => link.transmitter.inFlight === least);
    return idlest[this.#turn++ % idlest.length];
  }

  /** After the rules have changed, moves queued messages to their new lanes. One that no link fits waits for one. */
  #sortStaleLane(): void {
    const { store, links: { router }, log } = this.context, queue = store.outgoing;
    const stale = !this.#sorting && queue.readyLanes().find((lane) => !router.routeOfLane(lane) && queue.peek(lane));
    if (!stale) return;
    const edits = [];
    let stranded = 0;
    for (let job; edits.length < STEP && (job = queue.take(stale));) {
      const { lane, exists } = router.routeOf(job.item);
      if (!exists) stranded++;
      edits.push(queue.requeue({ ...job, lane }));
    }
    if (stranded) log.warn(`${stranded} queued messages fit no link any more. They stay queued until one is added.`);
    this.#sorting = true;
    store.record(edits).then(() => {
      this.#sorting = false;
      this.wake();
    });
  }
}

const hasRoom = (link: Link): boolean => link.transmitter.hasRoom;

function goesBefore(a: Job<QueuedOutgoing>, b: Job<QueuedOutgoing>): boolean {
  return a.priority === b.priority ? a.seq < b.seq : a.priority > b.priority;
}
