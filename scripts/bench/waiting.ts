// Waiting for the gateway, but not for ever.
import { sleep, within } from "../../src/io/timing.ts";

export const PATIENCE_MS = 60_000;

export async function inTime<T>(what: string, work: Promise<T>): Promise<T> {
  const done = await within(PATIENCE_MS, work.then((value) => ({ value })));
  if (!done) throw new Error(`waited ${PATIENCE_MS / 1000} s in vain for ${what}`);
  return done.value;
}

/** Polls often enough to time a start. */
export async function until(what: string, probe: () => Promise<boolean>): Promise<void> {
  const poll = async (): Promise<void> => {
    while (!await probe()) await sleep(5);
  };
  await inTime(what, poll());
}
