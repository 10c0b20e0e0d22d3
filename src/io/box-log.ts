// A box's event log: the process's outputs, and the file and syslog that its group names, which may change as it runs.
import { LogFile } from "./log-file.ts";
import type { Log, LogFormat, LogOutput, LogSource } from "./log.ts";
import { type Facility, syslogSink } from "./syslog.ts";

export interface BoxLogKeys {
  "log-file": string | undefined;
  "log-level": number;
  "log-format": LogFormat | undefined;
  "syslog-level": number | undefined;
  "syslog-facility": Facility;
}

const UNUSED: LogOutput = { level: Infinity, sink: { write() {} } };

export class BoxLog {
  readonly log: Log;
  readonly #file = { ...UNUSED };
  readonly #syslog = { ...UNUSED, isTextOnly: true };
  readonly #source: LogSource;

  /** Throws if the file cannot be opened. */
  constructor(processLog: Log, private readonly box: string, keys: BoxLogKeys) {
    this.#source = { box };
    this.log = processLog.from(this.#source).with(this.#file, this.#syslog);
    this.prepare(keys)();
  }

  /** Throws if the file cannot be opened. Nothing changes until the result is called. */
  prepare(keys: BoxLogKeys): () => void {
    const { "log-file": path, "syslog-level": level } = keys;
    const file = path ? { level: keys["log-level"], sink: LogFile.open(path) } : UNUSED;
    const syslog = level === undefined ? UNUSED : { level, sink: syslogSink(this.box, keys["syslog-facility"]) };
    return () => {
      this.#source.format = keys["log-format"];
      Object.assign(this.#file, file);
      Object.assign(this.#syslog, syslog);
    };
  }
}
