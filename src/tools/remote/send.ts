// `kannel send`: one message, through the JSON API of a running gateway.
import type { Trace } from "../../boxes/link/trace.ts";
import { describeError } from "../../io/log.ts";
import { sleep } from "../../io/timing.ts";
import { ByteWriter } from "../../protocols/bytes.ts";
import { Misuse } from "../command-line.ts";
import { askJson, type Port, sendsmsPortOf } from "./port.ts";
import { type Asking, EXIT, type Result, runRemoteTool, userOf } from "./remote-tool.ts";
import { traceLines } from "./trace.ts";

/** More than 255 parts can hold. */
const MAX_INPUT_BYTES = 128 * 1024;
const POLL_MS = 250;

interface Accepted {
  id: string;
  encoding: string;
  parts: number;
}

export function runSend(args: string[]): Promise<number> {
  return runRemoteTool({
    name: "send",
    words: ["NUMBER", "TEXT"],
    about: "Gives a message to a running gateway, and prints its id. A TEXT of - is read from standard input.",
    flags: `  --from SENDER      the sender, if not the user's or the smsbox's
  --smsc ID          the message's smsc, for routing
  --user NAME        the sendsms-user; the first by default
  --wait SECONDS     wait so long at most for an operator to take it, and show what happened`,
    statuses: `The exit status is 0 if the gateway has taken it, and otherwise 1. With --wait it is 0 if an operator
has taken it, 1 if it has failed, and 3 if it is still queued.`,
    options: { from: { type: "string" }, smsc: { type: "string" }, user: { type: "string" }, wait: { type: "string" } },
    ask,
  }, args);
}

async function ask(asking: Asking): Promise<Result> {
  const { config, options: { from, smsc, wait, host }, words: [to, given] } = asking, user = userOf(asking);
  if (wait !== undefined && !/^\d{1,6}(\.\d+)?$/.test(wait)) throw new Misuse("--wait takes seconds, such as 30.");
  if (!user) throw new Error("The configuration has no sendsms-user.");
  const port = sendsmsPortOf(config, user, host), text = given === "-" ? await readInput() : given;
  const accepted = await askJson<Accepted>(port, "/v1/messages", { to, text, from, smsc });
  const { id, encoding, parts } = accepted;
  const line = `Accepted ${id} (${encoding}, ${parts} ${parts === 1 ? "part" : "parts"})`;
  if (wait === undefined) return { reply: accepted, lines: [line], status: EXIT.fine };

  const trace = await follow(port, id, Number(wait) * 1000).catch((cause) => {
    throw new Error(`${line}, but it cannot be followed. ${describeError(cause)}`, { cause });
  });
  const status = trace.state === "queued"
    ? EXIT.waiting
    : ["sent", "delivered"].includes(trace.state)
    ? EXIT.fine
    : EXIT.failed;
  return { reply: { ...accepted, ...trace }, lines: [line, "", ...traceLines(trace)], status };
}

/** Until it has left the queue, or the time is up. */
async function follow(port: Port, id: string, ms: number): Promise<Trace> {
  for (const end = performance.now() + ms;; await sleep(POLL_MS)) {
    const trace = await askJson<Trace>(port, `/v1/messages/${encodeURIComponent(id)}`);
    if (trace.state !== "queued" || performance.now() >= end) return trace;
  }
}

/** Without the line end that `echo` and editors add. */
async function readInput(): Promise<string> {
  const input = new ByteWriter();
  let size = 0;
  for await (const bytes of Deno.stdin.readable) {
    if ((size += bytes.length) > MAX_INPUT_BYTES) throw new Error(`The input is longer than ${MAX_INPUT_BYTES} bytes.`);
    input.bytes(bytes);
  }
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(input.finish()).replace(/\r?\n$/, "");
  } catch (cause) {
    throw new Error("The input is not UTF-8.", { cause });
  }
}
