// Plain text for a terminal.
import { printable } from "../../io/log-file.ts";

/** Without control characters, and without those that turn the direction of the line round. */
export function plain(text: string): string {
  return printable(text).replace(/[\u202a-\u202e\u2066-\u2069]/g, ".");
}

/** Lines with the cells in columns. */
export function table(rows: (string | number)[][], indent = ""): string[] {
  const cells = rows.map((row) => row.map(String));
  const widthOf = (column: number): number => Math.max(...cells.map((row) => row[column]?.length ?? 0));
  const widths = cells[0]?.map((_, column) => widthOf(column)) ?? [];
  return cells.map((row) => (indent + row.map((cell, column) => cell.padEnd(widths[column])).join("  ")).trimEnd());
}

/** In its two largest units, such as `3h 20m`. */
export function duration(seconds: number): string {
  const whole = (unit: number): number => Math.floor(seconds / unit);
  const parts = [`${whole(86400)}d`, `${whole(3600) % 24}h`, `${whole(60) % 60}m`, `${whole(1) % 60}s`];
  const first = parts.findIndex((part) => !part.startsWith("0"));
  return first < 0 ? "0s" : parts.slice(first, first + 2).join(" ");
}
