// An HTTP client that does as little as it can, since it shares the cores with the gateway.
import { Buffer } from "node:buffer";
import { HOST } from "./configuration.ts";

export interface Answer {
  status: number;
  /** The head and the body as they came, one character for each byte. */
  text: string;
}

export const get = (target: string): string => `GET ${target} HTTP/1.1\r\nHost: ${HOST}\r\n\r\n`;

export function post(target: string, headers: string[], body: string): string {
  const head = [`POST ${target} HTTP/1.1`, `Host: ${HOST}`, ...headers, `Content-Length: ${Buffer.byteLength(body)}`];
  return `${head.join("\r\n")}\r\n\r\n${body}`;
}

export const bodyOf = ({ text }: Answer): string => text.slice(text.indexOf("\r\n\r\n") + 4);

export function isWholeResponse(text: string): boolean {
  const headEnd = text.indexOf("\r\n\r\n");
  if (headEnd < 0) return false;
  const length = /\ncontent-length: *(\d+)/i.exec(text);
  if (length && length.index < headEnd) return text.length >= headEnd + 4 + Number(length[1]);
  return text.endsWith("\r\n0\r\n\r\n");
}

export async function writeAll(socket: Deno.Conn, bytes: Uint8Array): Promise<void> {
  for (let at = 0; at < bytes.length;) at += await socket.write(at ? bytes.subarray(at) : bytes);
}

/** A keep-alive connection, for one request at a time. */
export class Client implements Disposable {
  readonly #buffer = Buffer.alloc(4096);

  private constructor(private readonly socket: Deno.TcpConn) {
    socket.setNoDelay(true);
  }

  static async connect(port: number): Promise<Client> {
    return new Client(await Deno.connect({ hostname: HOST, port }));
  }

  /** Throws if a `status` is given and another one comes. */
  async ask(request: string, status?: number): Promise<Answer> {
    await writeAll(this.socket, Buffer.from(request));
    let text = "";
    do {
      const length = await this.socket.read(this.#buffer);
      if (length === null) throw new Error("the gateway closed a connection without an answer");
      text += this.#buffer.toString("latin1", 0, length);
    } while (!isWholeResponse(text));
    const answer = { status: Number(text.slice(9, 12)), text };
    if (status === undefined || answer.status === status) return answer;
    throw new Error(`${request.split(/\?| HTTP/)[0]} got ${answer.status}: ${bodyOf(answer).slice(0, 300)}`);
  }

  [Symbol.dispose](): void {
    this.socket.close();
  }
}

export async function askOnce(port: number, request: string, status?: number): Promise<Answer> {
  using client = await Client.connect(port);
  return await client.ask(request, status);
}
