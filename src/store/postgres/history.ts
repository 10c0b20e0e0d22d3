// The history, in PostgreSQL.
import { type HistoryRow, LINES_IN_A_ROW, ROWS_IN_A_PAGE, searchBackwards, TRIMMED_SHARE } from "../history-search.ts";
import type { Edit, History, HistoryLimits } from "../store.ts";
import { Step, type Template } from "./draft.ts";
import type { Rounds } from "./rounds.ts";

const STRETCH_ROWS = 2000;
/** Trimming adds up all the rows, so it waits until this node has written much, or this long. */
const TRIM_EVERY_MS = 60_000;

const APPEND: Template = {
  step: Step.add,
  text: `INSERT INTO {history} (lines) SELECT string_agg(line, E'\\n' ORDER BY n)
    FROM unnest($1::text[]) WITH ORDINALITY AS new (line, n) GROUP BY n / ${LINES_IN_A_ROW} ORDER BY min(n)`,
};
const BOUNDS: Template = {
  step: Step.read,
  text: `SELECT n, bounds.* FROM unnest($1::int[]) WITH ORDINALITY AS asked (nothing, n),
    (SELECT min(position)::float8 AS first, max(position)::float8 AS last FROM {history}) bounds`,
};
const PAGE: Template = {
  step: Step.read,
  text: `SELECT n, page.position::float8, page.lines
    FROM unnest($1::text[], $2::bigint[], $3::bigint[]) WITH ORDINALITY AS wanted (text, lowest, highest, n), LATERAL (
      SELECT * FROM {history} WHERE position BETWEEN lowest AND highest AND strpos(lines, wanted.text) > 0
      ORDER BY position DESC LIMIT ${ROWS_IN_A_PAGE}
    ) page ORDER BY page.position DESC`,
};
const TRIM: Template = {
  step: Step.read,
  text: `WITH gone AS (DELETE FROM {history} WHERE position = ANY (ARRAY(
      SELECT position FROM {history} WHERE position <= (
        SELECT max(position) FROM (
          SELECT position, created, sum(octet_length(lines)) OVER (ORDER BY position DESC) AS bytes FROM {history}
        ) weighed WHERE created <= now() - ($1::float8[])[1] * interval '1 ms' OR bytes > ($2::float8[])[1]
      ) ORDER BY position LIMIT 20000 FOR UPDATE SKIP LOCKED
    )) RETURNING 1) SELECT 1 AS n FROM gone LIMIT 1`,
};

export class PostgresHistory implements History {
  #sinceTrim = { limits: "", time: 0, bytes: 0 };

  constructor(private readonly rounds: Rounds) {}

  append(line: string): Edit {
    this.#sinceTrim.bytes += line.length;
    return { write: () => this.rounds.write(APPEND, line) };
  }

  search(text: string): AsyncIterable<string> {
    const { rounds } = this;
    return searchBackwards({
      stretch: STRETCH_ROWS,
      bounds: () => rounds.ask(BOUNDS, 0).then(([{ first, last }]) => ({ first, last })),
      page: (...values) => rounds.ask(PAGE, ...values) as Promise<HistoryRow[]>,
    }, text);
  }

  async trim({ ageMs, bytes }: HistoryLimits): Promise<void> {
    const since = this.#sinceTrim, limits = `${ageMs} ${bytes}`, time = performance.now();
    const isRecent = time - since.time < Math.min(TRIM_EVERY_MS, ageMs || Infinity);
    if (limits === since.limits && isRecent && since.bytes <= bytes * (1 - TRIMMED_SHARE)) return;
    this.#sinceTrim = { limits, time, bytes: 0 };
    while ((await this.rounds.ask(TRIM, ageMs, bytes * TRIMMED_SHARE)).length);
  }
}
