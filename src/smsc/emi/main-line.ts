// The connection that we make to the operator: login, alerts, the second host, and closing it while idle. The link
// stays online while it rests, and the next message or alert connects again.
import type { SmscConfig } from "../../config/groups/smsc.ts";
import { describeError } from "../../io/log.ts";
import { connect, type Endpoint } from "../../io/tcp.ts";
import { LONGEST_TIMER_MS, within } from "../../io/timing.ts";
import type { Dialect } from "../../protocols/emi/fields.ts";
import { Operation, reasonOf } from "../../protocols/emi/frame.ts";
import { alertFields, loginFields } from "../../protocols/emi/submit.ts";
import type { Outgoing } from "../../protocols/sms/message.ts";
import type { SendResult, Session } from "../driver.ts";
import { KeepAlive } from "../keep-alive.ts";
import { Dialogue } from "./dialogue.ts";
import { withDistinctStamps } from "./distinct-stamps.ts";

/** For an alert's result, where `wait-ack` sets no limit. */
const ALERT_MS = 60_000;

export class MainLine {
  /** The last one that was open. */
  #dialogue: Dialogue | undefined;
  /** Resolves once the next one is open, or with undefined if there will be none. */
  #opened = Promise.withResolvers<Dialogue | undefined>();
  /** Resolved by a message that finds no open connection. */
  #needed = Promise.withResolvers<void>();
  /** Set while an alert awaits its result. */
  #alerting: Promise<unknown> | undefined;
  readonly #ended = new AbortController();
  readonly #alertAddress: string;
  readonly #alertEveryMs: number;

  constructor(
    private readonly session: Session,
    private readonly config: SmscConfig<"emi">,
    private readonly dialect: Dialect,
  ) {
    this.#alertAddress = config["smsc-username"] || config["my-number"] || "";
    this.#alertEveryMs = this.#alertAddress ? config.keepalive * 1000 : 0;
  }

  /** As `Driver.run`. */
  async run(endpoints: Endpoint[]): Promise<void> {
    const { stop } = this.session, { "idle-timeout": idleSeconds } = this.config;
    const restMs = Math.min(this.#alertEveryMs ? this.#alertEveryMs - idleSeconds * 1000 : Infinity, LONGEST_TIMER_MS);
    try {
      while (!stop.aborted) {
        await this.#serveFirstOf(endpoints);
        await within(Math.max(restMs, 0), this.#needed.promise, stop);
      }
    } catch (error) {
      if (!stop.aborted) throw error;
    } finally {
      this.#ended.abort();
      this.#opened.resolve(undefined);
    }
  }

  async #serveFirstOf([endpoint, ...others]: Endpoint[]): Promise<void> {
    const before = this.#dialogue;
    try {
      await this.#serve(endpoint);
    } catch (error) {
      const wasOpen = this.#dialogue !== before;
      if (wasOpen || !others.length || this.session.stop.aborted) throw error;
      this.session.log.warn(`EMI: trying ${others[0].host}:${others[0].port} instead: ${describeError(error)}`);
      await this.#serveFirstOf(others);
    }
  }

  async #serve(endpoint: Endpoint): Promise<void> {
    const { session, config } = this, intervalMs = this.#alertEveryMs;
    const local = { localHost: config["our-host"], localPort: config["our-port"] || undefined };
    const connection = await connect({ ...endpoint, ...local, signal: session.stop });
    const dialogue = new Dialogue(connection, session, config, this.dialect);
    const waitsForEver = !config["wait-ack"] || config["wait-ack-expire"] === 2;
    using timers = new DisposableStack();
    await dialogue.conversation.run({
      read: () => dialogue.read(),
      logIn: () => this.#logIn(dialogue),
      keepAlive: { intervalMs, ping: () => this.#alert(dialogue) },
      silenceMs: intervalMs && !waitsForEver ? intervalMs + config["wait-ack"] * 1000 : 0,
      onOpen: () => {
        timers.use(this.#closeWhenIdle(dialogue, () => connection.lastRead));
        this.#onOpen(dialogue);
      },
    });
  }

  async #logIn(dialogue: Dialogue): Promise<void> {
    const { "smsc-username": username, "smsc-password": password } = this.config;
    if (username === undefined || password === undefined) return;
    const result = await dialogue.ask(Operation.logIn, loginFields(username, password));
    if (result.fields[0] !== "A") throw new Error(`the operator refused the login: ${reasonOf(result)}`);
  }

  #onOpen(dialogue: Dialogue): void {
    const isFirst = !this.#dialogue;
    this.#dialogue = dialogue;
    this.#alerting = undefined;
    // An alert also asks the operator for the messages that it has been keeping.
    if (this.#alertEveryMs) this.#alert(dialogue);
    this.#opened.resolve(dialogue);
    this.#opened = Promise.withResolvers();
    this.#needed = Promise.withResolvers();
    if (isFirst) this.session.online(withDistinctStamps((part) => this.#send(part), this.#ended.signal));
  }

  #closeWhenIdle(dialogue: Dialogue, lastRead: () => number): Disposable {
    return new KeepAlive({
      intervalMs: 0,
      ping: () => {},
      lastHeard: () => dialogue.awaitsResults || this.#alerting ? performance.now() : lastRead(),
      silenceMs: this.config["idle-timeout"] * 1000,
      onSilence: () => dialogue.conversation.end({}),
    });
  }

  #alert(dialogue: Dialogue): void {
    if (dialogue.awaitsResults || this.#alerting) return;
    const result = dialogue.ask(Operation.alert, alertFields(this.#alertAddress));
    this.#alerting = within(this.config["wait-ack"] * 1000 || ALERT_MS, result, this.#ended.signal)
      .then(() => this.#alerting = undefined);
  }

  async #send(part: Outgoing): Promise<SendResult> {
    let dialogue = this.#dialogue;
    if (!dialogue?.conversation.isOpen) {
      this.#needed.resolve();
      dialogue = await this.#opened.promise;
    }
    if (!dialogue) return { status: "interrupted", reason: "the link is closing" };
    if (this.config["flow-control"] && this.#alerting) await this.#alerting;
    return dialogue.submit(part);
  }
}
