// What a workload is given, and what it gives back.
import type { Side } from "./programs.ts";

export interface Size {
  scale: number;
  minutes: number;
}

/** By a name that has the unit. */
export type Figures = Record<string, number>;

export interface Outcome {
  figures: Figures;
  /** How some figures went over time. */
  series?: Figures[];
}

/** One round. It throws unless every message arrived. */
export type Workload = (side: Side, size: Size) => Promise<Outcome>;

export const scaled = (count: number, { scale }: Size, least = 1): number => Math.max(least, Math.round(count * scale));

/** `from` and `to` are of `performance.now()`. */
export const rate = (count: number, from: number, to: number): number => count * 1000 / (to - from);

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
