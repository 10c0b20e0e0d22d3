// The life of a gateway process: read the configuration, start the boxes, obey signals, and stop or start again.
import { warnOfUnverifiedHosts } from "../config/core-settings.ts";
import type { Config } from "../config/config.ts";
import { ConfigError, loadConfig, type LoadedConfig } from "../config/load.ts";
import { BoxLog, type BoxLogKeys } from "../io/box-log.ts";
import { describeError, Log } from "../io/log.ts";
import type { Notifier } from "../io/systemd.ts";
import { sleep } from "../io/timing.ts";
import { VERSION } from "../version.ts";
import { FAILURE, READY, WRONG_CONFIGURATION } from "./copy.ts";
import { setProcessLog } from "./exit.ts";
import { type Flags, logOf } from "./flags.ts";
import { planReload } from "./reload.ts";
import { type EndReason, type Role, type Running, startRole } from "./roles.ts";

/** A signal to the name or the process group reaches us twice: directly, and through the parachute. */
const ECHO_MS = 500;
/** The runtime lets go of a closed port only on a later turn of the event loop. */
const PORT_RELEASE_MS = 50;

export interface ServeOptions {
  role: Role;
  flags: Flags;
  notifier: Notifier;
  /** Whether a parachute started us, and what became of its last child. */
  isWatched: boolean;
  lastCrash: string | undefined;
}

/** Gives the exit status. */
export function serve(options: ServeOptions): Promise<number> {
  return new Server(options).run();
}

/** One run of the boxes, from their start until somebody asks for their end. */
class Life {
  reason: EndReason | undefined;
  readonly ending = Promise.withResolvers<void>();
  readonly hurry = new AbortController();

  /** A second call cuts the draining short, and a shutdown overrules a restart. */
  end(reason: EndReason): void {
    if (this.reason) this.hurry.abort();
    if (this.reason !== "shutdown") this.reason = reason;
    this.ending.resolve();
  }
}

interface Started {
  /** What is in force. */
  config: Config;
  readonly boxes: Running;
  readonly ownLog: BoxLog;
}

class Server {
  /** What the flags ask for. Each box adds its own outputs. */
  readonly #flagLog: Log;
  /** For what concerns the whole process: it goes where the lines of its first box go. */
  #log: Log;
  #life = new Life();
  #started: Started | undefined;
  #latestReload: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: ServeOptions) {
    this.#log = this.#flagLog = logOf(options.flags);
    setProcessLog(this.#log);
  }

  async run(): Promise<number> {
    const { flags, notifier, lastCrash } = this.options;
    this.#obeySignals();
    notifier.feedWatchdog();
    try {
      let started = await this.#start(loadConfig(flags.file));
      if (lastCrash) this.#log.warn(lastCrash);
      while (await this.#live(started) === "restart") started = await this.#startAgain(started.config);
      return 0;
    } catch (error) {
      if (error instanceof ConfigError) notifier.notify(WRONG_CONFIGURATION);
      for (const reason of reasonsOf(error)) {
        this.#log.panic(reason);
        notifier.notify(FAILURE + reason);
      }
      return 1;
    }
  }

  #obeySignals(): void {
    let latest = -Infinity;
    const shutDown = (): void => {
      if (this.options.isWatched && performance.now() - latest < ECHO_MS) return;
      latest = performance.now();
      this.#life.end("shutdown");
    };
    for (const signal of ["SIGTERM", "SIGINT"] as const) Deno.addSignalListener(signal, shutDown);
  }

  async #start({ config, warnings }: LoadedConfig): Promise<Started> {
    const { role, flags } = this.options;
    useLogFormat(config);
    const ownLog = new BoxLog(this.#flagLog, role === "run" ? "bearerbox" : role, this.#logKeysOf(config));
    this.#log = ownLog.log;
    setProcessLog(this.#log);
    for (const warning of warnings) this.#log.warn(warning);
    warnOfUnverifiedHosts(config.core, this.#log);
    const boxes = await startRole(role, {
      config,
      flags,
      log: this.#flagLog,
      readConfig: () => loadConfig(flags.file).config,
      reload: () => this.#reloadInTurn(),
      end: (reason) => this.#life.end(reason),
    });
    return { config, boxes, ownLog };
  }

  async #live(started: Started): Promise<EndReason> {
    const { role, flags, notifier } = this.options, life = this.#life;
    this.#started = started;
    this.#log.info(`kannel ${VERSION} is running (${role}, ${flags.file}).`);
    notifier.notify(READY);
    await life.ending.promise;
    this.#started = undefined;
    this.#log.info(life.reason === "restart" ? "Restarting." : "Shutting down.");
    notifier.notify(life.reason === "restart" ? "RELOADING=1" : "STOPPING=1");
    await started.boxes.stop(life.reason!, life.hurry.signal);
    await sleep(PORT_RELEASE_MS);
    this.#log.info("Stopped.");
    this.#life = new Life();
    return life.reason!;
  }

  /** A gateway that runs as before is better than none. */
  async #startAgain(old: Config): Promise<Started> {
    const oldLog = this.#log;
    try {
      return await this.#start(loadConfig(this.options.flags.file));
    } catch (error) {
      oldLog.error(`The new configuration cannot start, so the old one goes on: ${reasonsOf(error).join("; ")}`);
      await sleep(PORT_RELEASE_MS);
      return await this.#start({ config: old, warnings: [] });
    }
  }

  #reloadInTurn(): Promise<void> {
    const result = this.#latestReload.then(() => this.#reload());
    this.#latestReload = result.catch(() => {/* its caller has the error */});
    return result;
  }

  /** All that can fail comes before the first change. */
  async #reload(): Promise<void> {
    const { role, flags, notifier } = this.options, started = this.#started;
    if (!started) throw new Error("the gateway is starting or stopping");
    notifier.notify("RELOADING=1");
    try {
      const { config: wanted, warnings } = loadConfig(flags.file);
      const { config, needRestart } = planReload(role, started.config, wanted);
      const changes = [started.ownLog.prepare(this.#logKeysOf(config)), ...await started.boxes.prepare(config)];
      if (started !== this.#started) throw new Error("the gateway is stopping");
      started.config = config;
      useLogFormat(config);
      await Promise.all(changes.map((change) => change()));

      for (const warning of warnings) this.#log.warn(warning);
      if (needRestart.length) this.#log.warn(`These changes wait for a restart: ${needRestart.join(", ")}.`);
      this.#log.info(`${flags.file} has been read again.`);
    } finally {
      if (started === this.#started) notifier.notify(READY);
    }
  }

  #logKeysOf(config: Config): BoxLogKeys {
    const { role } = this.options;
    return (role === "smsbox" || role === "wapbox") && config[role] || config.core;
  }
}

function useLogFormat({ core }: Config): void {
  Log.defaultFormat = core["log-format"] ?? "text";
}

function reasonsOf(error: unknown): string[] {
  return error instanceof ConfigError ? error.problems : [describeError(error)];
}
