// Files that lines are appended to, the terminal among them. A full disk, or a pipe that nobody reads, costs lines
// and nothing else.
import { resolve } from "node:path";
import { LineWriter, type Target } from "./line-writer.ts";

export { LineWriter };

/** A pipe, socket or terminal can hold a write up for ever, so that is made on another thread. */
function writeAside(stream: Pick<Deno.FsFile, "write">): Target {
  return (bytes) =>
    stream.write(bytes).catch((error) => {
      if (error.code === "EAGAIN") return 0;
      throw error;
    });
}

export const terminal: LineWriter = new LineWriter("the terminal", writeAside(Deno.stderr));

/** These cannot be opened by name where they are sockets, as under systemd. */
const OWN_STREAMS = new Map([["/dev/stdout", writeAside(Deno.stdout)], ["/dev/stderr", writeAside(Deno.stderr)]]);

export class LogFile extends LineWriter {
  static readonly #byPath = new Map<string, LogFile>();

  /** Absent for our own streams, and while the disk has no room even for an empty file. */
  #file: Deno.FsFile | undefined;

  private constructor(private readonly path: string) {
    super(path, OWN_STREAMS.get(path) ?? ((bytes) => this.#open()(bytes)));
    try {
      if (!OWN_STREAMS.has(path)) this.#open();
    } catch (cause) {
      const { message } = cause as Error;
      if (/no space left|quota exceeded/i.test(message)) return;
      throw new Error(`Cannot open the log file ${path}: ${message}`, { cause });
    }
  }

  /** Everyone who names one path shares one file, which stays open until the process ends. */
  static open(path: string): LogFile {
    const absolute = resolve(path);
    const file = LogFile.#byPath.get(absolute) ?? new LogFile(absolute);
    LogFile.#byPath.set(absolute, file);
    return file;
  }

  /** For log rotation. A file that cannot be opened again keeps its old handle. */
  static reopenAll(): void {
    for (const file of LogFile.#byPath.values()) file.#reopen();
  }

  #open(): Target {
    const file = this.#file = Deno.openSync(this.path, { append: true, create: true, mode: 0o640 });
    return this.target = file.statSync().isFile ? (bytes) => file.writeSync(bytes) : writeAside(file);
  }

  #reopen(): void {
    const old = this.#file;
    try {
      // Opening a named pipe would wait for a reader.
      if (!old || old.statSync().isFifo) return;
      this.flush();
      this.#open();
      old.close();
    } catch (error) {
      LineWriter.tell(`Cannot reopen ${this.path}: ${(error as Error).message}`);
    }
  }
}

let latest = { second: NaN, utc: false, text: "" };

/** `YYYY-MM-DD HH:MM:SS`, in local time unless `utc`. */
export function timestamp(time: number = Date.now(), utc = false): string {
  const second = Math.floor(time / 1000);
  if (second !== latest.second || utc !== latest.utc) {
    const shifted = time - (utc ? 0 : new Date(time).getTimezoneOffset() * 60_000);
    latest = { second, utc, text: new Date(shifted).toISOString().slice(0, 19).replace("T", " ") };
  }
  return latest.text;
}

/** Puts `.` for each control character, so that nobody's text can forge a line or drive a terminal. */
export function printable(text: string): string {
  return text.replace(/[^ -~\u00a0-\u2027\u202a-\uffff]/g, ".");
}

/** JSON on one line, with an escape for each character that `printable` would not let through. */
export function printableJson(value: unknown): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value).replace(/[\x7f-\x9f\u2028\u2029]/g, escape);
}
