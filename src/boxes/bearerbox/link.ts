// One link to an operator: it keeps its driver connected, with back-off, until it is stopped.
import type { SmscConfig } from "../../config/groups/smsc.ts";
import { describeError, type Log } from "../../io/log.ts";
import { backOff, sleep, within } from "../../io/timing.ts";
import type { Incoming, Receipt } from "../../protocols/sms/message.ts";
import type { Driver, Intake, Session } from "../../smsc/driver.ts";
import { operatorOnNode } from "../../store/store.ts";
import { Traffic } from "./traffic.ts";
import { Transmitter } from "./transmitter.ts";

const LONGEST_DELAY_FACTOR = 6;
/** So that `reconnect-delay = 0` does not spin. */
const SHORTEST_DELAY_MS = 100;
/** How long a link that is stopping waits for the answers to what it has sent. */
const ANSWER_GRACE_MS = 5000;

export type LinkStatus = "connecting" | "online" | "re-connecting" | "dead";

/** What the rest of the bearerbox does for its links. */
export interface LinkHost {
  /** Its name, if it shares its store. */
  node?: string;
  receive(link: Link, message: Incoming): Promise<Intake>;
  receipt(link: Link, receipt: Receipt): Promise<Intake>;
  /** Some link has come up, gone down, or may have room. */
  onChange(): void;
}

export class Link {
  status: LinkStatus = "dead";
  /** When it came online, on the `performance` clock. */
  onlineSince = 0;
  /** Why it last went down, until it is online again. */
  lastError: string | undefined;
  details: Readonly<Record<string, string>> = {};
  readonly traffic = new Traffic();
  readonly transmitter: Transmitter;
  readonly log: Log;
  /** Whose message ids it gives. Links with one `smsc-id` are one operator, unless they are modems. */
  readonly operator: string;
  readonly #stopping = new AbortController();
  #running: Promise<void> | undefined;
  #stopped: Promise<void> | undefined;
  #failures = 0;

  constructor(readonly config: SmscConfig, readonly driver: Driver, private readonly host: LinkHost, log: Log) {
    this.log = log.withFile(config["log-file"], config["log-level"]);
    const operator = (driver.hasShortIds ? undefined : this.id?.toLowerCase()) ?? driver.account ?? driver.name;
    this.operator = operatorOnNode(operator, host.node);
    this.transmitter = new Transmitter(driver.window, config.throughput, () => host.onChange());
  }

  get id(): string | undefined {
    return this.config["smsc-id"] || undefined;
  }

  get adminId(): string | undefined {
    return this.config["smsc-admin-id"] || this.id;
  }

  get name(): string {
    return this.driver.name;
  }

  get shortName(): string {
    return this.id ?? this.name;
  }

  /** For log lines. */
  get label(): string {
    return this.id ? `Link ${this.id} (${this.name})` : `Link ${this.name}`;
  }

  /** A link runs once; to start it again, make another. */
  start(): void {
    this.status = "connecting";
    this.#running = this.#stayConnected();
  }

  stop(): Promise<void> {
    return this.#stopped ??= this.#stop();
  }

  async #stop(): Promise<void> {
    this.status = "dead";
    this.#offline();
    await within(ANSWER_GRACE_MS, this.transmitter.answered());
    this.#stopping.abort();
    await this.#running;
    await this.transmitter.answered();
  }

  async #stayConnected(): Promise<void> {
    const { signal } = this.#stopping, delayMs = Math.max(SHORTEST_DELAY_MS, this.config["reconnect-delay"] * 1000);
    while (this.status !== "dead") {
      const reason = await this.driver.run(this.#session()).then(() => "The connection ended", describeError);
      this.#offline();
      this.details = {};
      if (this.#stopped) return;
      this.status = "re-connecting";
      this.lastError = reason;
      const wait = backOff(++this.#failures, delayMs, delayMs * LONGEST_DELAY_FACTOR);
      this.log.error(`${this.label} is down, and will be tried again in ${wait / 1000} s: ${reason}`);
      await sleep(wait, signal);
    }
  }

  #session(): Session {
    return {
      log: this.log,
      stop: this.#stopping.signal,
      online: (send) => {
        if (this.status === "dead") return;
        this.status = "online";
        this.onlineSince = performance.now();
        this.#failures = 0;
        this.lastError = undefined;
        this.log.info(`${this.label} is online.`);
        if (send) this.transmitter.up(send);
      },
      describe: (details) => this.details = details,
      offline: () => this.#offline(),
      receive: (message) => this.host.receive(this, message),
      receipt: (receipt) => this.host.receipt(this, receipt),
    };
  }

  #offline(): void {
    if (this.status === "online") this.status = "re-connecting";
    this.transmitter.down();
    this.host.onChange();
  }
}
