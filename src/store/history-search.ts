// The history has no index, which would cost a page of flash for each message. The lines of one transaction are one
// row, and a search reads the rows from the newest back, a stretch at a time so that other work goes on meanwhile.

/** A longer row would be a burden to read back. */
export const LINES_IN_A_ROW = 500;
export const ROWS_IN_A_PAGE = 20;

export interface HistoryRow {
  /** Rises from row to row. */
  position: number;
  lines: string;
}

export interface HistoryRows {
  /** How many positions one step covers. */
  stretch: number;
  bounds(): Promise<{ first: number | null; last: number | null }>;
  /** Up to ROWS_IN_A_PAGE rows that hold `text`, with positions from `lowest` to `highest`, newest first. */
  page(text: string, lowest: number, highest: number): Promise<HistoryRow[]>;
}

export async function* searchBackwards(rows: HistoryRows, text: string): AsyncIterable<string> {
  const { first, last } = await rows.bounds();
  if (first === null || last === null) return;
  for (let highest = last; highest >= first;) {
    const lowest = highest - rows.stretch, page = await rows.page(text, lowest, highest);
    for (const { lines } of page) yield* lines.split("\n").filter((line) => line.includes(text)).reverse();
    highest = (page.length < ROWS_IN_A_PAGE ? lowest : page.at(-1)!.position) - 1;
  }
}

/** Trimming goes this far below a limit, so that it is not needed again with each message. */
export const TRIMMED_SHARE = 15 / 16;
