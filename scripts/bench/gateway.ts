// Starts and kills one side's processes, and keeps account of what they use.
import { atTheLatest } from "./cleanup.ts";
import { ADMIN_PASSWORD, HOST, type Ports } from "./configuration.ts";
import { askOnce, bodyOf, get } from "./http.ts";
import type { Side } from "./programs.ts";
import { sum, type Usage, usageOf } from "./usage.ts";
import { inTime, until } from "./waiting.ts";

const OUTPUT_KEPT = 2000;

export const adminRequest = (path: string, query = ""): string => get(`${path}?password=${ADMIN_PASSWORD}${query}`);

export class Gateway implements AsyncDisposable {
  /** The end of what the processes have printed. */
  output = "";
  readonly #death = Promise.withResolvers<never>();
  /** Rejects if a process ends by itself. */
  readonly died = this.#death.promise;
  readonly #running = new Map<Deno.ChildProcess, Disposable>();
  /** What the processes had used by the time that they were killed. */
  #past = { cpuSeconds: 0, peakMb: 0, diskBytes: 0 };

  constructor(private readonly side: Side, private readonly folder: string, private readonly ports: Ports) {}

  /** Gives the milliseconds until the admin port and the sendsms port both answered. */
  async start(env: Record<string, string> = {}): Promise<number> {
    const began = performance.now(), { whole, bearerbox, smsbox } = this.side;
    this.#launch(whole ?? bearerbox, env);
    if (!whole) {
      // Kannel's smsbox gives up if it finds no bearerbox.
      await until("the bearerbox", () => isOpen(this.ports.box));
      this.#launch(smsbox, env);
    }
    for (const port of ["admin", "sendsms"] as const) await until(`the ${port} port`, () => answers(this.ports[port]));
    const ms = performance.now() - began;
    // An smsbox may answer before it has reached its bearerbox.
    if (!whole) await until("the smsbox to connect", async () => /smsbox:/.test(await this.admin("/status.txt")));
    return ms;
  }

  async admin(path: string, query?: string): Promise<string> {
    return bodyOf(await inTime(path, askOnce(this.ports.admin, adminRequest(path, query), 200)));
  }

  /** Summed over the processes. All but the resident memory take in those that were killed earlier. */
  usage(): Usage {
    const now = [...this.#running.keys()].map(({ pid }) => usageOf(pid));
    const total = (key: keyof Usage): number => sum(now.map((usage) => usage[key]));
    return {
      cpuSeconds: this.#past.cpuSeconds + total("cpuSeconds"),
      residentMb: total("residentMb"),
      peakMb: Math.max(this.#past.peakMb, total("peakMb")),
      diskBytes: this.#past.diskBytes + total("diskBytes"),
    };
  }

  /** The size of the files whose names begin so. */
  bytesIn(prefix: "store" | "access.log"): number {
    const files = [...Deno.readDirSync(this.folder)].filter(({ name }) => name.startsWith(prefix));
    return sum(files.map(({ name }) => Deno.statSync(`${this.folder}/${name}`).size));
  }

  /** With SIGKILL. It can be started again. */
  async kill(): Promise<void> {
    this.#past = this.usage();
    await this[Symbol.asyncDispose]();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const running = [...this.#running];
    this.#running.clear();
    for (const [, killing] of running) killing[Symbol.dispose]();
    await Promise.all(running.map(([child]) => child.status));
  }

  #launch([program, ...args]: string[], env: Record<string, string>): void {
    const child = new Deno.Command(program, {
      args: [...args, "-v", "3", "kannel.conf"],
      cwd: this.folder,
      env,
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    let hasEnded = false;
    this.#running.set(child, atTheLatest(() => hasEnded || child.kill("SIGKILL")));
    void this.#gather(child.stdout);
    void this.#gather(child.stderr);
    void child.status.then(({ code, signal }) => {
      hasEnded = true;
      if (this.#running.has(child)) this.#death.reject(new Error(`${program} ended with ${signal ?? code}`));
    });
  }

  async #gather(stream: ReadableStream<Uint8Array<ArrayBuffer>>): Promise<void> {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) {
      this.output = (this.output + text).slice(-OUTPUT_KEPT);
    }
  }
}

async function isOpen(port: number): Promise<boolean> {
  using socket = await Deno.connect({ hostname: HOST, port }).catch(() => undefined);
  return socket !== undefined;
}

/** "No such page" is an answer too, but "try again" is not. */
const answers = (port: number): Promise<boolean> =>
  askOnce(port, get("/health")).then(({ status }) => status < 500, () => false);
