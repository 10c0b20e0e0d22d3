// Carries the journal's entries to the table, a batch at a time. A batch that is carried twice does no harm.
import { createHash } from "node:crypto";
import { FloodLog } from "../../io/flood-log.ts";
import type { Log } from "../../io/log.ts";
import { ReportType } from "../../protocols/sms/message.ts";
import type { Store } from "../store.ts";
import { type Entry, type Journal, keyOf, readEntry } from "./journal.ts";
import type { LinkNames } from "./link-names.ts";
import type { ReportRow, ReportTable } from "./table.ts";

const BATCH = 1000;
/** The note that lists the smsc values in use, for those that the configuration does not tell. */
const SMSCS_NOTE = "report-table-smscs";
const REMEMBERED_IDS = 20_000;
const INTERIM_TYPES = ReportType.accepted | ReportType.buffered;

export interface MoverParts {
  store: Store;
  journal: Journal;
  table: ReportTable;
  links: LinkNames;
  log: Log;
}

export class Mover {
  /** The entries up to here are done. Those that are still in the journal were refused, and are served from there. */
  #lastSeq = 0;
  /** The table has no column for a message's id, which is what keeps its reports in order. */
  readonly #messageIds = new Map<string, string>();
  readonly #refusals: FloodLog;

  constructor(private readonly parts: MoverParts) {
    this.#refusals = new FloodLog("reports that do not fit the table", (line) => parts.log.warn(line));
  }

  async recallSmscs(): Promise<void> {
    const { store, links } = this.parts;
    for (const smsc of JSON.parse(await store.notes.get(SMSCS_NOTE) ?? "[]")) links.learn(smsc);
  }

  /** The table has no column for it, so a digest may stand in. The key itself holds a URL, perhaps with a secret. */
  messageIdOf(key: string): string {
    return this.#messageIds.get(key) ?? createHash("sha1").update(key).digest("hex");
  }

  async nextBatch(): Promise<{ entries: Entry[]; isLast: boolean }> {
    const { journal, links } = this.parts, stored = await journal.after(this.#lastSeq, BATCH);
    return { entries: stored.map((each) => readEntry(each, links)), isLast: stored.length < BATCH };
  }

  /** Gives how many of the entries have left the journal. */
  async move(entries: Entry[]): Promise<number> {
    const { store, journal, links } = this.parts;
    if (!entries.length) return 0;
    if (entries.filter(({ row }) => links.learn(row.smsc)).length) {
      await store.commit([store.notes.set(SMSCS_NOTE, JSON.stringify(links.smscs))]);
    }
    const { add = [], remove = [], buffered = [] } = Object.groupBy(entries, ({ change }) => change);
    // A new row that is like a removed one is a later message, since a removal takes its own out of the journal.
    await this.#remove(remove);
    const refused = await this.#insert(add);
    await this.#markBuffered(buffered);

    const done = entries.filter(({ row }) => !refused.has(row));
    await store.record(done.map(({ stored }) => journal.remove(stored)));
    this.#lastSeq = entries.at(-1)!.stored.seq;
    return done.length;
  }

  async #remove(entries: Entry[]): Promise<void> {
    const rows = await this.#rowsOf(entries);
    for (const { key } of entries) this.#messageIds.delete(key);
    if (!rows.length) return;
    // The reports that take these rows' place must be on disk first.
    await this.parts.store.commit([]);
    await this.parts.table.remove(rows);
  }

  /** Gives the rows that the table cannot hold. */
  async #insert(entries: Entry[]): Promise<Set<ReportRow>> {
    const present = new Set((await this.#rowsOf(entries)).map(keyOf));
    const rows = entries.filter(({ key }) => !present.has(key)).map(({ row }) => row);
    const refusals = rows.length ? await this.parts.table.insert(rows) : [];
    for (const { row, reason } of refusals) {
      this.#refusals.write(
        `The pending report ${row.foreignId} does not fit the table, and stays in the store: ${reason}`,
      );
    }
    for (const { key, row, stored } of entries) {
      if (row.mask & INTERIM_TYPES) this.#messageIds.set(key, stored.subject.id);
    }
    for (const key of this.#messageIds.keys()) {
      if (this.#messageIds.size <= REMEMBERED_IDS) break;
      this.#messageIds.delete(key);
    }
    return new Set(refusals.map(({ row }) => row));
  }

  async #markBuffered(entries: Entry[]): Promise<void> {
    const rows = await this.#rowsOf(entries);
    if (rows.length) await this.parts.table.setStatus?.(rows, ReportType.buffered);
  }

  async #rowsOf(entries: Entry[]): Promise<ReportRow[]> {
    if (!entries.length) return [];
    const { table, links } = this.parts, keys = new Set(entries.map(({ key }) => key));
    const rows = await table.find([...new Set(entries.map(({ row }) => row.foreignId))], links.smscs);
    return rows.filter((row) => keys.has(keyOf(row)));
  }
}
