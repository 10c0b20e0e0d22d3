// Everything that the gateway must not lose: queued messages, pending reports, and parts that wait to be joined.
// The backlog is on disk; only a capped working set is in memory. Changes are described as Edits, and a list of them
// happens whole or not at all.
import type { Incoming, MessageFields, Outgoing, Receipt, Report } from "../protocols/sms/message.ts";

export interface Store {
  /** The database file, or undefined for a store in memory or one that is shared. */
  readonly location: string | undefined;
  readonly outgoing: Queue<QueuedOutgoing>;
  /** What is owed to applications. */
  readonly inbound: Queue<Incoming | Report>;
  /** Receipts that came before their message's id was known. */
  readonly receipts: Queue<EarlyReceipt>;
  readonly pending: PendingReports;
  readonly parts: WaitingParts;
  readonly notes: Notes;
  readonly history: History;
  readonly orders: Orders;
  /** Whether the last try at writing failed. */
  readonly isFailing: boolean;
  /** Set if several nodes may share the store. Sizes are then approximate, and `take` may lag behind `onReady`. */
  readonly cluster?: Cluster;
  /** Called if damage comes to light. From then on the store takes and gives nothing; opening it again mends it. */
  onDamage: () => void;

  /** How far the wall clock has jumped in all, in the store's life. A deadline is kept with this taken off. */
  clockJumps(): number;

  /** For what is about to be acknowledged: resolves after the sync to disk, and rejects if that cannot be done. */
  commit(edits: readonly Edit[]): Promise<void>;
  /** For what has happened already: resolves once written, trying until it is. The sync follows shortly. */
  record(edits: readonly Edit[]): Promise<void>;
  close(): Promise<void>;
}

/** Whether what is in it outlasts the process. */
export const isDurable = (store: Store): boolean => Boolean(store.location || store.cluster);

/** The nodes that share a store, as one of them sees it. */
export interface Cluster {
  readonly node: string;
  /** The other nodes that have told of themselves, dead ones included. */
  readonly peers: readonly Peer[];
  /** Gives what the others are to know of this node, as JSON. With undefined they keep what they knew. */
  profile: () => unknown;
  /** Called whenever `peers` has been read again. */
  onPeers: () => void;
  /** The time on a clock that all nodes share. It may be a little behind, and is never ahead. */
  now(): number;
  /** Keeps other nodes from locking `key` until the edit that it gives is committed, or the store fails. */
  lock(key: string): Promise<Edit>;
}

export interface Peer {
  isAlive: boolean;
  profile: unknown;
}

/** An operator that is known by a device's path is another one on each node. */
export function operatorOnNode(operator: string, node: string | undefined): string {
  return node && operator.startsWith("/") ? `${operator}@${node}` : operator;
}

/** Another process has the store open. */
export class StoreInUse extends Error {}

/** A change that has not been made yet. Only the store that gave it looks inside. */
export interface Edit {
  /** Runs inside a transaction, and again if that fails. */
  write(): void;
  /** Brings memory into line, once the transaction has committed. */
  written?(): void;
}

/** No change, but something to do only if the edits beside it are written. */
export const whenWritten = (written: () => void): Edit => ({ write() {}, written });

/** A queued item. From `take` until it is removed, postponed, moved or put back, nobody else is given it. */
export interface Job<Item> {
  /** Rises in order of arrival. */
  readonly seq: number;
  readonly lane: string;
  readonly priority: number;
  readonly failures: number;
  readonly chain: string | undefined;
  readonly item: Item;
}

export interface Placement {
  /** Items in one lane wait for the same consumers, so a stuck lane holds up no other. */
  lane: string;
  /** 0 to 3; the highest is taken first. */
  priority?: number;
  /** Of the items with one chain, each is offered only after the one before it has been removed. */
  chain?: string;
  /** When `takeExpired` is to give it. */
  expires?: number;
}

export interface LaneSummary<Item> {
  lane: string;
  size: number;
  oldest: Item;
}

export interface Queue<Item> {
  /** All its items: ready, taken and postponed. */
  readonly size: number;
  /** Called when there may be something new to take. */
  onReady: () => void;

  /** The lanes that may have something to take. */
  readyLanes(): string[];
  /** The next job of a lane, left in place. */
  peek(lane: string): Job<Item> | undefined;
  take(lane: string): Job<Item> | undefined;
  /** Takes some of the jobs whose time has run out, ready or postponed. */
  takeExpired(now: number): Job<Item>[];
  /** Takes a job that `list` gave. False if somebody has it, or it is gone. */
  claim(job: Job<Item>): boolean | Promise<boolean>;
  /** Returns a job to its place. */
  putBack(job: Job<Item>): void;
  /** Every job, oldest first, a page at a time. */
  list(): AsyncIterable<Job<Item>[]>;
  /** The job whose item has this `id`. It reads through the queue, as does `lanes`. */
  find(id: string): Promise<Job<Item> | undefined>;
  /** The lanes that have any items. */
  lanes(): Promise<LaneSummary<Item>[]>;

  add(item: Item, placement: Placement): Edit;
  remove(job: Job<Item>): Edit;
  /** Stores a job as given, perhaps with another lane or item, and offers it again after `afterMs`. */
  requeue(job: Job<Item>, afterMs?: number): Edit;
}

export interface QueuedOutgoing extends Outgoing {
  /** Set if an operator has taken some of its parts. */
  progress?: { operator: string; sentParts: number[]; foreignId?: string };
}

export interface EarlyReceipt extends Receipt {
  /** The operators whose messages it may be about. */
  operators: string[];
  /** The name of the link that it came on. */
  link: string;
  /** That link's `smsc-id`, for a node that lacks the link. */
  linkId?: string;
  /** As the link's driver has it. */
  hasShortIds?: boolean;
}

/** What a report repeats of the message that it is about. */
export type ReportSubject = Pick<
  MessageFields,
  "id" | "from" | "to" | "smscId" | "service" | "account" | "boxId" | "dlrMask" | "dlrUrl"
>;

export interface PendingReport {
  operator: string;
  foreignId: string;
  subject: ReportSubject;
}

export interface StoredPendingReport extends PendingReport {
  seq: number;
}

/** Sent messages that wait for a receipt. */
export interface PendingReports {
  readonly size: number;
  /** Those whose id is `foreignId` but for case and leading zeros, newest first. It sees all edits given so far. */
  find(foreignId: string): Promise<StoredPendingReport[]>;
  add(report: PendingReport): Edit;
  remove(report: StoredPendingReport): Edit;
  /** Forgets those older than `ageMs`, and tells how many. */
  expire(ageMs: number): Promise<number>;
}

/** The parts of long incoming messages. Those of one message share a key. */
export interface WaitingParts {
  readonly size: number;
  /** By part number, in order. It sees all edits given so far. */
  find(key: string): Promise<Map<number, Incoming>>;
  /** Some of the keys that have a part older than `ageMs`. */
  olderThan(ageMs: number): Promise<string[]>;
  add(key: string, number: number, part: Incoming): Edit;
  removeAll(key: string): Edit;
}

/** Small facts that must change together with the messages, such as how far an import has come. */
export interface Notes {
  /** It sees all edits given so far. */
  get(name: string): Promise<string | undefined>;
  set(name: string, value: string): Edit;
}

export interface HistoryLimits {
  ageMs: number;
  bytes: number;
}

/** Lines that tell what happened to messages: see history-lines.ts. */
export interface History {
  append(line: string): Edit;
  /** The lines that hold `text`, newest first. It sees all edits given so far. */
  search(text: string): AsyncIterable<string>;
  /** Drops the oldest lines. Call it every second or so. */
  trim(limits: HistoryLimits): Promise<void>;
}

/** What was answered to requests that may come again. Keys are ASCII, and values are JSON. */
export interface Orders {
  /** It sees all edits given so far. */
  get(key: string): Promise<string | undefined>;
  add(key: string, value: string): Edit;
  expire(ageMs: number): Promise<void>;
}
