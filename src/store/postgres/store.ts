// The store that several nodes share, put together.
import type { Log } from "../../io/log.ts";
import type { Incoming, Report } from "../../protocols/sms/message.ts";
import type { EarlyReceipt, Edit, History, Notes, Orders, QueuedOutgoing, Store } from "../store.ts";
import { PostgresCluster } from "./cluster.ts";
import { Database, fromText, type Place, type Row, type Statement } from "./database.ts";
import { PostgresHistory } from "./history.ts";
import { READY_LANES, READY_WHAT_IS_DUE } from "./job-sql.ts";
import { Lease } from "./lease.ts";
import { Lookout } from "./lookout.ts";
import { postgresNotes } from "./notes.ts";
import { postgresOrders } from "./orders.ts";
import { PostgresPendingReports } from "./pending-reports.ts";
import { PostgresQueue, type QueueHost } from "./queue.ts";
import { Rounds } from "./rounds.ts";
import { migrate } from "./schema.ts";
import { PostgresWaitingParts } from "./waiting-parts.ts";

/** A smaller difference between the two clocks is the time that an answer takes. */
const JUMP_MS = 2000;

export class PostgresStore implements Store {
  readonly location = undefined;
  readonly outgoing: PostgresQueue<QueuedOutgoing>;
  readonly inbound: PostgresQueue<Incoming | Report>;
  readonly receipts: PostgresQueue<EarlyReceipt>;
  readonly pending: PostgresPendingReports;
  readonly parts: PostgresWaitingParts;
  readonly notes: Notes;
  readonly history: History;
  readonly orders: Orders;
  readonly cluster: PostgresCluster;
  onDamage = (): void => {};
  readonly #queues: PostgresQueue<object>[];
  readonly #lease: Lease;
  readonly #database: Database;
  readonly #rounds: Rounds;
  readonly #lookout: Lookout;

  constructor(place: Place, node: string, private readonly log: Log) {
    this.#lease = new Lease(node);
    this.#database = new Database(place, this.#lease.label);
    const rounds = this.#rounds = new Rounds(this.#database, this.#lease, {
      statements: (isUpkeep) => this.#statements(isUpkeep),
      inHand: () => this.#queues.flatMap((queue) => [...queue.inHand.keys()]),
      rejoined: (kept) => this.#queues.forEach((queue) => queue.rejoined(kept)),
      displaced: () => this.onDamage(),
    }, log);
    this.#lookout = new Lookout(place, {
      node,
      onReady: (queue, lane) => this.#noteReady(queue, lane),
      onCounts: (countOf) => this.#takeCounts(countOf),
    });

    const host: QueueHost = { node, rounds, onSurplus: (queue, lane) => this.#lookout.tell(queue, lane) };
    this.outgoing = new PostgresQueue("outgoing", host);
    this.inbound = new PostgresQueue("inbound", host);
    this.receipts = new PostgresQueue("receipts", host);
    this.#queues = [this.outgoing, this.inbound, this.receipts];
    this.pending = new PostgresPendingReports(rounds);
    this.parts = new PostgresWaitingParts(rounds);
    this.notes = postgresNotes(rounds);
    this.history = new PostgresHistory(rounds);
    this.orders = postgresOrders(rounds);
    this.cluster = new PostgresCluster(node, rounds);
  }

  /** If it rejects, nothing is left open. */
  async start(): Promise<void> {
    const waiting = (): void => this.log.warn(`Waiting for the lease of an earlier node ${this.#lease.node} to end.`);
    try {
      await migrate(this.#database);
      await this.#lease.claim(this.#database, waiting);
    } catch (error) {
      this.#database.close();
      throw error;
    }
    try {
      await this.#rounds.start();
      await this.#lookout.start();
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  get isFailing(): boolean {
    return !this.#rounds.isLive;
  }

  /** Deadlines are kept on the database's clock, so this is how far ours is ahead of it. */
  clockJumps(): number {
    const ahead = Math.round(Date.now() - this.cluster.now());
    return Math.abs(ahead) > JUMP_MS ? ahead : 0;
  }

  commit(edits: readonly Edit[]): Promise<void> {
    return this.#rounds.commit(edits);
  }

  record(edits: readonly Edit[]): Promise<void> {
    return this.#rounds.record(edits);
  }

  async close(): Promise<void> {
    this.#lookout.close();
    await this.#rounds.close();
  }

  #statements(isUpkeep: boolean): Statement[] {
    const fetches = this.#queues.flatMap((queue) => queue.fetches());
    if (!isUpkeep) return fetches;
    const poll = (lanes: Row[]): void => {
      for (const queue of this.#queues) queue.tidy();
      for (const { queue, lane } of lanes) this.#noteReady(queue, fromText(lane));
    };
    return [
      ...this.#lease.upkeep(),
      { text: READY_WHAT_IS_DUE, values: [] },
      ...fetches,
      { text: READY_LANES, values: [], onRows: poll },
      ...this.cluster.upkeep(),
    ];
  }

  #noteReady(queue: string, lane: string): void {
    this.#queues.find(({ name }) => name === queue)?.noteReady(lane);
  }

  #takeCounts(countOf: (name: string) => number): void {
    for (const queue of this.#queues) queue.size = countOf(queue.name);
    this.pending.size = countOf("pending");
    this.parts.size = countOf("parts");
  }
}
