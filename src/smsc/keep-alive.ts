// Keeps a connection from idling, and notices a peer that has gone silent. For any kind of link.
import { LONGEST_TIMER_MS } from "../io/timing.ts";

export interface KeepAliveOptions {
  /** The time between calls of `ping`. 0 for none. */
  intervalMs: number;
  ping(): void;
  /** When the peer last sent something, on the `performance` clock. */
  lastHeard(): number;
  /** How long the peer may be silent before `onSilence` is called, once. 0 for ever. */
  silenceMs: number;
  onSilence(): void;
}

export class KeepAlive implements Disposable {
  #pinger: ReturnType<typeof setInterval> | undefined;
  #watcher: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly options: KeepAliveOptions) {
    if (options.intervalMs) this.#pinger = setInterval(options.ping, Math.min(options.intervalMs, LONGEST_TIMER_MS));
    if (options.silenceMs) this.#watch();
  }

  [Symbol.dispose](): void {
    clearInterval(this.#pinger);
    clearTimeout(this.#watcher);
  }

  #watch(): void {
    const left = this.options.lastHeard() + this.options.silenceMs - performance.now();
    if (left <= 0) this.options.onSilence();
    else this.#watcher = setTimeout(() => this.#watch(), Math.min(left, LONGEST_TIMER_MS));
  }
}
