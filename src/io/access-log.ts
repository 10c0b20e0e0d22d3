// An access log: one line for each message, with a time in front and marks at start and end unless it is "clean"
// or JSON.
import { LogFile, printable, printableJson, timestamp } from "./log-file.ts";

export interface AccessLogKeys {
  "access-log": string | undefined;
  "access-log-time": "local" | "gmt";
  "access-log-clean": boolean;
  "access-log-json": boolean;
}

export class AccessLog {
  readonly #file: LogFile | undefined;

  constructor(private readonly keys: AccessLogKeys) {
    this.#file = keys["access-log"] ? LogFile.open(keys["access-log"]) : undefined;
    this.#mark("Log begins");
  }

  /** These are functions so that nothing is formatted when there is no access log. `members` is for JSON. */
  write(line: () => string, members?: () => object): void {
    if (!this.#file) return;
    if (this.keys["access-log-json"]) {
      return this.#file.write(printableJson({ time: new Date().toISOString(), ...members?.() ?? { message: line() } }));
    }
    const time = this.keys["access-log-clean"]
      ? ""
      : timestamp(Date.now(), this.keys["access-log-time"] === "gmt") + " ";
    this.#file.write(time + printable(line()));
  }

  close(): void {
    this.#mark("Log ends");
  }

  #mark(text: string): void {
    if (!this.keys["access-log-clean"] && !this.keys["access-log-json"]) this.write(() => text);
  }
}
