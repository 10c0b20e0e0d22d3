// The event log: Kannel's line format or JSON, to the terminal and to any number of files, each with its own level.
import { LogFile, printable, printableJson, timestamp } from "./log-file.ts";

export const Level = { debug: 0, info: 1, warning: 2, error: 3, panic: 4 } as const;
const LABELS = ["DEBUG", "INFO", "WARNING", "ERROR", "PANIC"];

export interface LogOutput {
  /** The lowest level that is written. */
  level: number;
  sink: { write(line: string, level: number): void };
  /** It takes Kannel's line, whatever the format. */
  isTextOnly?: boolean;
}

export type LogFormat = "text" | "json";

/** Whose lines they are. The format may change as the box runs. */
export interface LogSource {
  readonly box?: string;
  format?: LogFormat;
}

export class Log {
  /** For a source that has no format of its own. */
  static defaultFormat: LogFormat = "text";

  /** `debugPlaces` is the value of `-D`: names such as `bb.sms.*`, where a leading `-` leaves a place out. */
  constructor(
    private readonly outputs: readonly LogOutput[] = [],
    private readonly debugPlaces: string[] = [],
    private readonly source: LogSource = {},
  ) {}

  /** A log that also writes to `path`, if there is one. Throws if the file cannot be opened. */
  withFile(path: string | undefined, level: number = Level.debug): Log {
    return path ? this.with({ level, sink: LogFile.open(path) }) : this;
  }

  with(...outputs: LogOutput[]): Log {
    return new Log([...this.outputs, ...outputs], this.debugPlaces, this.source);
  }

  from(source: LogSource): Log {
    return new Log(this.outputs, this.debugPlaces, source);
  }

  setFileLevel(level: number): void {
    for (const output of this.outputs) if (output.sink instanceof LogFile) output.level = level;
  }

  /** `text` is a function so that a line that nobody reads costs nothing. */
  debug(place: string, text: () => string): void {
    if (this.debugs(place)) this.#write(Level.debug, text());
  }

  /** Whether anybody reads the debug lines of `place`. */
  debugs(place: string): boolean {
    return this.outputs.some(takesDebug) && this.#shows(place);
  }

  info(text: string): void {
    this.#write(Level.info, text);
  }

  warn(text: string): void {
    this.#write(Level.warning, text);
  }

  error(text: string): void {
    this.#write(Level.error, text);
  }

  /** The reason that the process ends. */
  panic(text: string): void {
    this.#write(Level.panic, text);
  }

  #write(level: number, text: string): void {
    const wantsJson = (this.source.format ?? Log.defaultFormat) === "json";
    let line: string | undefined, json: string | undefined;
    for (const output of this.outputs) {
      if (level < output.level) continue;
      if (wantsJson && !output.isTextOnly) output.sink.write(json ??= this.#asJson(level, text), level);
      else output.sink.write(line ??= `${timestamp()} [${Deno.pid}] [0] ${LABELS[level]}: ${printable(text)}`, level);
    }
  }

  #asJson(level: number, message: string): string {
    const time = new Date().toISOString(), { box } = this.source;
    return printableJson({ time, level: LABELS[level].toLowerCase(), box, pid: Deno.pid, message });
  }

  #shows(place: string): boolean {
    const matches = (name: string): boolean =>
      name.endsWith("*") ? place.startsWith(name.slice(0, -1)) : place === name;
    const wanted = this.debugPlaces.filter((name) => !name.startsWith("-"));
    const unwanted = this.debugPlaces.filter((name) => name.startsWith("-")).map((name) => name.slice(1));
    return (!wanted.length || wanted.some(matches)) && !unwanted.some(matches);
  }
}

const takesDebug = (output: LogOutput): boolean => output.level <= Level.debug;

/** An error's own words, without a stack trace. */
export function describeError(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
