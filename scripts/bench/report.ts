// Takes the medians of the rounds, and lays them out.
import { type Figures, median, type Outcome } from "./workload.ts";

export interface Result {
  rounds: number;
  /** The ratio is ours to Kannel's. */
  figures: Record<string, { ours: number; kannel?: number; ratio?: number }>;
  series?: Figures[];
}

export interface Report {
  hardware: string;
  ours: string;
  kannel?: string;
  scale: number;
  workloads: Record<string, Result>;
}

export function summarize(ourRounds: Outcome[], kannelRounds?: Outcome[]): Result {
  const result: Result = { rounds: ourRounds.length, figures: {}, series: ourRounds[0].series };
  for (const name of Object.keys(ourRounds[0].figures)) {
    const medianOf = (rounds: Outcome[]): number => median(rounds.map(({ figures }) => figures[name]));
    const ours = medianOf(ourRounds), kannel = kannelRounds && medianOf(kannelRounds);
    result.figures[name] = { ours, kannel, ratio: kannel && name !== "messages" ? ours / kannel : undefined };
  }
  return result;
}

export function markdown({ hardware, ours, kannel, scale, workloads }: Report): string {
  const results = Object.entries(workloads);
  const rows = results.flatMap(([workload, { rounds, figures }]) =>
    Object.entries(figures).map(([name, figure], index) => [
      ...index ? ["", ""] : [workload, String(rounds)],
      name,
      ...(kannel ? [figure.kannel, figure.ours, figure.ratio] : [figure.ours]).map(format),
    ])
  );
  const tables = [table(["Workload", "Rounds", "Figure", ...kannel ? [kannel, ours, "Ratio"] : [ours]], rows, 3)];
  for (const [, { series }] of results) {
    if (series) tables.push(table(Object.keys(series[0]), series.map((row) => Object.values(row).map(format)), 0));
  }
  return [`${hardware}. Medians, at scale ${scale}.`, ...tables].join("\n\n");
}

export const inOneLine = (figures: Figures): string =>
  Object.entries(figures).map(([name, value]) => `${name} ${format(value)}`).join("; ");

/** Three digits, or all that stand before the point. */
function format(value: number | undefined): string {
  if (value === undefined) return "";
  return value.toLocaleString("en", value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });
}

/** The first `textColumns` are set to the left, and the others to the right. */
function table(head: string[], rows: string[][], textColumns: number): string {
  const widths = head.map((title, column) => Math.max(3, title.length, ...rows.map((row) => row[column].length)));
  const rule = widths.map((width, column) => (column < textColumns ? "" : ":").padStart(width, "-"));
  const pad = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return [head, rule, ...rows].map((row) => `| ${row.map(pad).join(" | ")} |`).join("\n");
}
