// Group commit. A node has one transaction under way at a time, a round, which renews its lease, writes the edits that
// have gathered, answers the questions, and fetches jobs. After a failure it finds out whether that round committed.
import { describeError, type Log } from "../../io/log.ts";
import { endOfTurn, sleep } from "../../io/timing.ts";
import type { Edit } from "../store.ts";
import type { Database, Row, Statement } from "./database.ts";
import { Draft, type Template } from "./draft.ts";
import { type Lease, NAME_TAKEN } from "./lease.ts";

const UPKEEP_MS = 500, RETRY_MS = 250;

/** Edits with one outcome. */
class Batch {
  readonly edits: Edit[] = [];
  readonly outcome = Promise.withResolvers<void>();
}

interface Question extends PromiseWithResolvers<Row[]> {
  template: Template;
  values: unknown[];
}

interface Round {
  /** Set once it has been sent. */
  number?: number;
  commits?: Batch;
  records: Batch[];
  questions: Question[];
}

/** What the rest of the store adds to the rounds. */
export interface RoundsHost {
  /** To follow a round's edits. */
  statements(isUpkeep: boolean): Statement[];
  /** The `seq` of every job that has been taken and not settled. */
  inHand(): number[];
  /** The node now holds only the jobs `kept`. */
  rejoined(kept: Set<number>): void;
  /** Another process has the node's name, and this one can do no more. */
  displaced(): void;
}

export class Rounds {
  #next: Round = { records: [], questions: [] };
  /** The round that failed, until it is known whether it committed. */
  #inDoubt: Round | undefined = { records: [], questions: [] };
  #draft = new Draft();
  #fault: { error: unknown } | undefined;
  #wanted = false;
  #working: Promise<void> | undefined;
  #upkeepIsDue = true;
  #timer: ReturnType<typeof setInterval> | undefined;
  #closed = false;

  constructor(
    private readonly database: Database,
    private readonly lease: Lease,
    private readonly host: RoundsHost,
    private readonly log: Log,
  ) {}

  /** Whether jobs may be handed out. */
  get isLive(): boolean {
    return !this.#fault && !this.#closed && this.lease.isUsable;
  }

  /** Resolves after the first round. */
  start(): Promise<void> {
    this.#timer = setInterval(() => {
      this.#upkeepIsDue = true;
      this.hurry();
    }, UPKEEP_MS);
    return this.commit([]);
  }

  /** For an edit's `write`. */
  write(template: Template, ...values: unknown[]): void {
    this.#draft.add(template, values);
  }

  commit(edits: readonly Edit[]): Promise<void> {
    if (this.#closed || this.#fault) return Promise.reject(this.#refusal);
    return this.#gather(this.#next.commits ??= new Batch(), edits);
  }

  record(edits: readonly Edit[]): Promise<void> {
    if (this.#closed) return Promise.resolve();
    const { records } = this.#next;
    if (!records.length) records.push(new Batch());
    return this.#gather(records.at(-1)!, edits);
  }

  /** Runs after the edits given so far. */
  ask(template: Template, ...values: unknown[]): Promise<Row[]> {
    if (this.#closed || this.#fault) return Promise.reject(this.#refusal);
    const question = { template, values, ...Promise.withResolvers<Row[]>() };
    this.#next.questions.push(question);
    this.hurry();
    return question.promise;
  }

  hurry(): void {
    if (this.#closed) return;
    this.#wanted = true;
    this.#working ??= this.#work();
  }

  /** Writes what is waiting, if it can. Jobs whose edits are dropped are still there, and will be done again. */
  async close(): Promise<void> {
    this.hurry();
    this.#closed = true;
    clearInterval(this.#timer);
    await this.#working;
    if (!this.#inDoubt) await this.lease.leave(this.database).catch(() => {/* the lease runs out instead */});
    for (const { outcome } of [...this.#inDoubt?.records ?? [], ...this.#next.records]) outcome.resolve();
    this.database.close();
  }

  get #refusal(): unknown {
    return this.#fault?.error ?? new Error("the store is closed");
  }

  #gather(batch: Batch, edits: readonly Edit[]): Promise<void> {
    for (const edit of edits) batch.edits.push(edit);
    this.hurry();
    return batch.outcome.promise;
  }

  async #work(): Promise<void> {
    while (this.#wanted) {
      await (this.#fault ? sleep(RETRY_MS) : endOfTurn());
      this.#wanted = false;
      try {
        if (this.#inDoubt) await this.#rejoin(this.#inDoubt);
        await this.#run();
      } catch (error) {
        this.#fail(error);
      }
    }
    this.#working = undefined;
  }

  async #run(): Promise<void> {
    const round = this.#inDoubt = this.#next, draft = this.#draft = new Draft(), isUpkeep = this.#upkeepIsDue;
    this.#next = { records: [], questions: [] };
    this.#upkeepIsDue = false;
    for (const { edits } of batchesOf(round)) for (const edit of edits) edit.write();
    for (const { template, values, resolve } of round.questions) draft.add(template, values, resolve);
    const statements = [this.lease.renewal(), ...draft.statements(), ...this.host.statements(isUpkeep)];
    round.number = this.lease.number;
    const results = await this.database.run(statements);

    this.#inDoubt = undefined;
    if (this.#fault) this.log.warn("The store can be written to again.");
    this.#fault = undefined;
    finish(round);
    statements.forEach(({ onRows }, i) => onRows?.(results[i]));
  }

  async #rejoin(failed: Round): Promise<void> {
    const { written, kept } = await this.lease.rejoin(this.database, this.host.inHand());
    this.#inDoubt = undefined;
    this.host.rejoined(kept);
    if (written === failed.number) finish(failed);
    else this.#next.records.unshift(...failed.records);
    this.#upkeepIsDue = true;
  }

  #fail(error: unknown): void {
    if (!this.#fault) this.log.error(`Cannot write to the store, so new messages are refused: ${describeError(error)}`);
    this.#fault = { error };
    for (const round of [this.#inDoubt, this.#next]) {
      round?.commits?.outcome.reject(error);
      for (const { reject } of round?.questions ?? []) reject(error);
    }
    this.#next = { records: this.#next.records, questions: [] };
    this.#inDoubt ??= { records: [], questions: [] };
    if (error instanceof Error && error.message === NAME_TAKEN) this.host.displaced();
    else this.hurry();
  }
}

const batchesOf = ({ records, commits }: Round): Batch[] => commits ? [...records, commits] : records;

function finish(round: Round): void {
  for (const { edits, outcome } of batchesOf(round)) {
    for (const edit of edits) edit.written?.();
    outcome.resolve();
  }
}
