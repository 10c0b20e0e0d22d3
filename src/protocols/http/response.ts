// Reads one HTTP/1.x response (RFC 9112), however it was chunked. Interim 1xx responses are skipped, and a line may end
// in a bare line feed. The head, with any trailers, may have 64 KiB, and the body what the caller allows.
import { ByteWriter, DecodeError, isAscii, latin1Bytes, latin1Text, utf8Text } from "../bytes.ts";
import { decodeLeniently } from "../charset.ts";
import { Framer } from "../framing.ts";

export interface HttpResponse {
  status: number;
  /** By name in lower case. Of two with one name, the first counts. */
  headers: ReadonlyMap<string, string>;
  /** The header lines as they were written: one character for each byte. `allHeaders` reads them. */
  headerLines: readonly string[];
  body: Uint8Array;
}

export const MAX_HEAD_BYTES = 64 * 1024;

const LINE_FEED = 0x0a, RETURN = 0x0d;
const STATUS_LINE = /^HTTP\/1\.(\d) +([1-9]\d\d)(?:\s|$)/;
const CHUNK_SIZE = /^([\da-f]{1,16})[ \t]*(?:;|$)/i;
/** These decide where the response ends, so no repeat of them may be overlooked. */
const FRAMING_HEADERS = new Set(["connection", "content-length", "transfer-encoding"]);

type State = "status" | "header" | "body" | "chunk size" | "chunk" | "chunk end" | "trailer" | "done";

export class ResponseParser {
  /** Whether any of the response has come. */
  started = false;
  /** Whether the connection can carry another request, once the response is whole. */
  reusable = false;

  readonly #framer = new Framer({
    name: "a line of the response",
    maxBytes: MAX_HEAD_BYTES,
    measure: (bytes) => this.#measure(bytes),
  });
  #state: State = "status";
  #status = 0;
  #isOldVersion = false;
  #headers = new Map<string, string>();
  #headerLines: string[] = [];
  /** The name that a folded line would continue. */
  #latestHeader: string | undefined;
  #headBytes = 0;
  /** Copied, since a view of each tiny piece would keep the whole chunk that it came in. */
  readonly #body = new ByteWriter();
  /** Of the body or chunk. Infinity if it lasts until the connection closes. */
  #bytesLeft = 0;

  /** `headOnly` is for the answers to HEAD and CONNECT, which have no body whatever their heads say. */
  constructor(private readonly options: { maxBodyBytes: number; headOnly?: boolean }) {}

  /** Gives the response once it is whole. It may keep a view of `chunk`. Throws DecodeError. */
  push(chunk: Uint8Array): HttpResponse | undefined {
    this.started = true;
    for (const frame of this.#framer.push(chunk)) {
      if (this.#state === "done") this.reusable = false;
      else if (this.#state === "body" || this.#state === "chunk") this.#takeData(frame);
      else this.#takeLines(frame);
    }
    return this.#state === "done" ? this.#response() : undefined;
  }

  /** The connection has closed. Gives the response if that is how it ends, and undefined if it was cut short. */
  end(): HttpResponse | undefined {
    return this.#bytesLeft === Infinity ? this.#response() : undefined;
  }

  #response(): HttpResponse {
    return { status: this.#status, headers: this.#headers, headerLines: this.#headerLines, body: this.#body.finish() };
  }

  #measure(bytes: Uint8Array): number | undefined {
    const available = Math.min(bytes.length, MAX_HEAD_BYTES);
    if (this.#state === "done") return available;
    if (this.#state === "body" || this.#state === "chunk") return Math.min(available, this.#bytesLeft);
    // The lines of a head are decoded together, which is much quicker.
    const isInHead = this.#state === "status" || this.#state === "header";
    return isInHead && linesLength(bytes) || bytes.indexOf(LINE_FEED) + 1 || undefined;
  }

  #takeData(data: Uint8Array): void {
    this.#checkRoomFor(data.length);
    this.#body.bytes(data);
    this.#bytesLeft -= data.length;
    if (!this.#bytesLeft) this.#state = this.#state === "chunk" ? "chunk end" : "done";
  }

  #checkRoomFor(count: number): void {
    const limit = this.options.maxBodyBytes;
    if (this.#body.length + count > limit) throw new DecodeError(`the body is over the limit of ${limit} bytes`);
  }

  #takeLines(bytes: Uint8Array): void {
    const utf8 = utf8Text(bytes), text = isAscii(utf8) ? utf8 : latin1Text(bytes);
    for (let start = 0, end; (end = text.indexOf("\n", start)) >= 0; start = end + 1) {
      const line = text.slice(start, text[end - 1] === "\r" ? end - 1 : end);
      this.#takeLine(text === utf8 ? line : decodeLeniently(latin1Bytes(line)), line, end + 1 - start);
    }
  }

  /** `written` has one character for each byte. */
  #takeLine(line: string, written: string, size: number): void {
    if (this.#state === "chunk size") return this.#startChunk(line);
    if (this.#state === "chunk end") {
      if (line) throw new DecodeError("a chunk is longer than it says");
      this.#state = "chunk size";
      return;
    }
    this.#headBytes += size;
    if (this.#headBytes > MAX_HEAD_BYTES) {
      throw new DecodeError(`the head is over the limit of ${MAX_HEAD_BYTES} bytes`);
    }
    if (this.#state === "status") {
      if (line) this.#takeStatus(line);
    } else if (this.#state === "trailer") {
      if (!line) this.#state = "done";
    } else if (line) {
      this.#takeHeader(line);
      this.#headerLines.push(written);
    } else this.#state = this.#endHead();
  }

  #takeStatus(line: string): void {
    const match = STATUS_LINE.exec(line);
    if (!match) throw new DecodeError(`${quoted(line)} is not an HTTP/1 status line`);
    this.#isOldVersion = match[1] === "0";
    this.#status = Number(match[2]);
    this.#state = "header";
  }

  #takeHeader(line: string): void {
    if (isFolded(line)) {
      const name = this.#latestHeader;
      if (name) this.#headers.set(name, `${this.#headers.get(name)} ${line.trim()}`.trim());
      return;
    }
    this.#latestHeader = undefined;
    const colon = line.indexOf(":");
    // Browsers pass over a line that is no header, so applications get away with writing them.
    if (colon < 1) return;
    const name = line.slice(0, colon).trimEnd().toLowerCase(), value = line.slice(colon + 1).trim();
    const earlier = this.#headers.get(name);
    if (earlier !== undefined && !FRAMING_HEADERS.has(name)) return;
    this.#headers.set(name, earlier === undefined ? value : `${earlier}, ${value}`);
    this.#latestHeader = name;
  }

  /** RFC 9112, clause 6.3. */
  #endHead(): State {
    if (this.#status < 200) {
      this.#headers = new Map();
      this.#headerLines = [];
      this.#latestHeader = undefined;
      return "status";
    }
    const connection = this.#headers.get("connection") ?? "";
    this.reusable = !/\bclose\b/i.test(connection) && (!this.#isOldVersion || /\bkeep-alive\b/i.test(connection));
    if (this.options.headOnly || this.#status === 204 || this.#status === 304) return "done";

    const coding = this.#headers.get("transfer-encoding"), length = this.#headers.get("content-length");
    if (coding !== undefined && coding.toLowerCase() !== "identity") {
      if (coding.toLowerCase() !== "chunked") throw new DecodeError(`the transfer coding ${quoted(coding)} is unknown`);
      if (length !== undefined) this.reusable = false;
      return "chunk size";
    }
    if (length === undefined) {
      this.reusable = false;
      this.#bytesLeft = Infinity;
      return "body";
    }
    if (!/^(\d{1,16})(?:\s*,\s*\1)*$/.test(length)) throw new DecodeError(`${quoted(length)} is not a Content-Length`);
    this.#bytesLeft = parseInt(length, 10);
    this.#checkRoomFor(this.#bytesLeft);
    return this.#bytesLeft ? "body" : "done";
  }

  #startChunk(line: string): void {
    const match = CHUNK_SIZE.exec(line);
    if (!match) throw new DecodeError(`${quoted(line)} is not a chunk size`);
    this.#bytesLeft = parseInt(match[1], 16);
    this.#checkRoomFor(this.#bytesLeft);
    this.#state = this.#bytesLeft ? "chunk" : "trailer";
  }
}

/** Every header in its order. */
export function allHeaders({ headerLines }: HttpResponse): [name: string, value: string][] {
  const headers: [string, string][] = [];
  let latest: [string, string] | undefined;
  for (const line of headerLines) {
    if (isFolded(line)) {
      if (latest) latest[1] += (latest[1] && " ") + trimBytes(line);
      continue;
    }
    const colon = line.indexOf(":");
    latest = colon < 1 ? undefined : [line.slice(0, colon).trimEnd(), trimBytes(line.slice(colon + 1))];
    if (latest) headers.push(latest);
  }
  return headers;
}

const isFolded = (line: string): boolean => line[0] === " " || line[0] === "\t";

/** The length of the whole lines at the start, up to and with the first empty one. */
function linesLength(bytes: Uint8Array): number {
  let start = 0;
  for (let end; (end = bytes.indexOf(LINE_FEED, start) + 1) && end <= MAX_HEAD_BYTES; start = end) {
    if (end - start === (bytes[start] === RETURN ? 2 : 1)) return end;
  }
  return start;
}

/** `trim` would also take the byte A0, in which a UTF-8 character may end. */
function trimBytes(text: string): string {
  let start = 0, end = text.length;
  while (start < end && text[start] <= " ") start++;
  while (start < end && text[end - 1] <= " ") end--;
  return text.slice(start, end);
}

const quoted = (text: string): string => JSON.stringify(text.slice(0, 40));
