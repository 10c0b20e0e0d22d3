// Waiting, in ways that end when a signal says so.

/** A timer that is set for longer fires at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Resolves after `ms`, or as soon as `signal` aborts. It never rejects. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, Math.min(ms, LONGEST_TIMER_MS));
    signal?.addEventListener("abort", wake);
  });
}

/** The value of `work`, or undefined if `ms` pass or `signal` aborts first. The work itself goes on. */
export async function within<T>(ms: number, work: Promise<T>, signal?: AbortSignal): Promise<T | undefined> {
  const finished = new AbortController();
  using _ = onAbort(signal, () => finished.abort());
  try {
    return await Promise.race([work, sleep(ms, finished.signal).then(() => undefined)]);
  } finally {
    finished.abort();
  }
}

/** Runs `action` when `signal` aborts, or now if it has. Dispose of the result, since signals live for years. */
export function onAbort(signal: AbortSignal | undefined, action: () => void): Disposable {
  if (signal?.aborted) action();
  else signal?.addEventListener("abort", action, { once: true });
  return { [Symbol.dispose]: () => signal?.removeEventListener("abort", action) };
}

/** The pause after `failures` failures in a row: `first`, doubling up to `longest`. */
export function backOff(failures: number, first: number, longest: number): number {
  return Math.min(first * 2 ** Math.min(failures - 1, 30), Math.max(first, longest));
}

let turn: Promise<void> | undefined;

/** Resolves once all that the event loop has ready now has been handled. Everybody who waits goes on together. */
export function endOfTurn(): Promise<void> {
  return turn ??= new Promise((resolve) =>
    setImmediate(() => {
      turn = undefined;
      resolve();
    })
  );
}
