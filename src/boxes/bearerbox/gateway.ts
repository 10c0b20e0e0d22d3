// The bearerbox's moving parts, put together, with its housekeeping and its orderly end.
import type { Change } from "../../config/change.ts";
import type { Config } from "../../config/config.ts";
import { FloodLog } from "../../io/flood-log.ts";
import { describeError, type Log } from "../../io/log.ts";
import { sleep, within } from "../../io/timing.ts";
import type { Outgoing } from "../../protocols/sms/message.ts";
import { isDurable, type Store } from "../../store/store.ts";
import type { Acceptance, Box, BoxHost } from "../link/box-link.ts";
import type { Desk } from "../link/desk.ts";
import { BoxHub } from "./box-hub.ts";
import type { Context } from "./context.ts";
import { Dispatcher } from "./dispatcher.ts";
import { Inbox } from "./inbox.ts";
import { Links } from "./links.ts";
import { MessageLog } from "./message-log.ts";
import { NumberLists } from "./number-lists.ts";
import { ORDER_MEMORY_MS, OrderDesk } from "./order-desk.ts";
import { Outbox } from "./outbox.ts";
import { Peers } from "./peers.ts";
import { ReceiptMatcher } from "./receipts.ts";
import { Recorder } from "./recorder.ts";
import { Reporter } from "./reporter.ts";
import { Sender } from "./sender.ts";
import { GatewayState, type Mode } from "./state.ts";
import { Tracer } from "./tracer.ts";
import { Wdp } from "./wdp.ts";

const HOUSEKEEPING_MS = 1000;
/** Expired reports and orders are looked for on every so many rounds, since looking is a write. */
const ROUNDS_FOR_EXPIRY = 60;
/** How long a shutdown goes on sending. What is in memory only would be lost, so it gets longer. */
const DRAIN_MS = { onDisk: 10_000, inMemory: 60_000 };
const BOX_LEAVING_MS = 10_000;
const POLL_MS = 25;

export class Gateway implements BoxHost {
  readonly context: Context;
  readonly hub: BoxHub;
  readonly inbox: Inbox;
  readonly wdp: Wdp;
  readonly tracer: Tracer;
  readonly desk: Desk;
  /** On the `performance` clock. */
  readonly startedAt = performance.now();
  readonly #outbox: Outbox;
  readonly #sender: Sender;
  readonly #dispatcher: Dispatcher;
  readonly #receipts: ReceiptMatcher;
  readonly #ending = new AbortController();
  #housekeeping: Promise<void> | undefined;

  constructor(private readonly config: Config, store: Store, log: Log, mode: Mode) {
    // A copy, since graceful-restart changes it in place for all who hold it.
    const core = { ...config.core };
    const refusals = new FloodLog("refusals", (line) => log.error(line));
    const notNow = (error: unknown): "later" => {
      refusals.write(`An operator is told to try later: ${describeError(error)}`);
      return "later";
    };
    const links = new Links({
      node: store.cluster?.node,
      receive: (link, message) => this.inbox.take(link, message).catch(notNow),
      receipt: (link, receipt) => this.#receipts.take(link, receipt).catch(notNow),
      onChange: () => this.#dispatcher.wake(),
    }, log);
    const state = new GatewayState(mode), messages = new MessageLog(core), lists = new NumberLists(core);
    const peers = new Peers(store.cluster), recorder = new Recorder(core, store.history);
    const context = this.context = { core, log, store, state, links, peers, messages, recorder, lists };

    const reporter = new Reporter(context, (...report) => this.inbox.forward(...report));
    this.hub = new BoxHub(context);
    this.#outbox = new Outbox(context, reporter);
    this.inbox = new Inbox(context, this.hub, this.#outbox);
    this.wdp = new Wdp(context, this.#outbox);
    this.tracer = new Tracer(context);
    this.desk = new OrderDesk(context, this.#outbox, this.tracer);
    this.#sender = new Sender(context, reporter);
    this.#dispatcher = new Dispatcher(context, this.#sender);
    this.#receipts = new ReceiptMatcher(context, reporter);
    peers.watch(links, state, () => this.#dispatcher.wake());
  }

  async start(): Promise<void> {
    this.wdp.listen();
    for (const change of await this.prepare(this.config)) await change();
    this.#receipts.watchEarlyOnes();
    this.#housekeeping = this.#keepHouse();
  }

  /** Does all that can fail in taking `config`, and changes nothing yet. */
  async prepare(config: Config): Promise<Change[]> {
    const { core, lists, links } = this.context;
    const takeKeys = (): void => {
      const unset = Object.fromEntries(Object.keys(core).map((key) => [key, undefined]));
      Object.assign(core, unset, config.core);
      this.hub.useRoutes(config["smsbox-route"]);
    };
    return [takeKeys, await lists.prepare(config.core), await links.prepare(config)];
  }

  submit(message: Outgoing): Promise<Acceptance> {
    return this.#outbox.submit(message);
  }

  attach(box: Box, origin: { address: string; tls: boolean }): Disposable {
    return this.hub.attach(box, origin);
  }

  /** Takes nothing new, passes on what can be passed on, and sends the boxes away. `hurry` cuts the waiting short. */
  async drain(reason: "shutdown" | "restart", hurry: AbortSignal): Promise<void> {
    const { state, store } = this.context;
    state.change("shutdown");
    const isBusy = async (): Promise<boolean> => {
      // Something that has just ended may lead to more, such as a report, once it is written.
      await store.record([]);
      await sleep(0);
      return this.#dispatcher.isBusy || this.hub.isBusy;
    };
    await waitWhile(isBusy, isDurable(store) ? DRAIN_MS.onDisk : DRAIN_MS.inMemory, hurry);
    state.stopPassingOn();
    for (const { box } of [...this.hub.boxes, ...this.wdp.boxes]) box.dismiss(reason);
    await waitWhile(() => this.hub.boxes.length + this.wdp.boxes.length > 0, BOX_LEAVING_MS, hurry);
  }

  async close(): Promise<void> {
    const { state, links, store, messages, log } = this.context;
    state.change("shutdown");
    state.stopPassingOn();
    this.#ending.abort();
    this.wdp.close();
    await links.stopAll();
    this.#receipts.stop();
    // On a full disk it waits for a write, which only closing the store ends.
    await within(HOUSEKEEPING_MS, Promise.resolve(this.#housekeeping));
    await store.close();
    const left = store.outgoing.size + store.inbound.size + store.parts.size;
    if (left && isDurable(store)) log.info(`${left} messages stay in the store for the next start.`);
    else if (left) log.error(`${left} messages are lost, since no store-location is set.`);
    messages.close();
  }

  async #keepHouse(): Promise<void> {
    const { signal } = this.#ending, { messages, links, recorder, store } = this.context;
    for (let round = 1; !signal.aborted; round++) {
      for (const { traffic } of [messages, ...links.all]) traffic.sample(performance.now());
      try {
        await this.#sender.failExpired();
        await this.inbox.releaseOldParts();
        await this.#expireReports(round);
        if (!store.isFailing) await recorder.trim();
        if (round % ROUNDS_FOR_EXPIRY === 0) await store.orders.expire(ORDER_MEMORY_MS);
      } catch (error) {
        this.context.log.error(`Housekeeping failed: ${describeError(error)}`);
      }
      await sleep(HOUSEKEEPING_MS, signal);
    }
  }

  async #expireReports(round: number): Promise<void> {
    const { core, store, log } = this.context, seconds = core["dlr-expiry"];
    if (!seconds || round % Math.min(ROUNDS_FOR_EXPIRY, Math.ceil(seconds))) return;
    const count = await store.pending.expire(seconds * 1000);
    if (count) log.warn(`${count} sent messages got no final receipt within dlr-expiry, and are forgotten.`);
  }
}

async function waitWhile(condition: () => boolean | Promise<boolean>, ms: number, hurry: AbortSignal): Promise<void> {
  const end = performance.now() + ms;
  while (!hurry.aborted && performance.now() < end && await within(ms, Promise.resolve(condition()), hurry)) {
    await sleep(POLL_MS, hurry);
  }
}
