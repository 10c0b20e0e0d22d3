// `kannel trace`: what happened to a message, or to the latest ones of a number.
import type { Step, Trace } from "../../boxes/link/trace.ts";
import { timestamp } from "../../io/log-file.ts";
import { Misuse } from "../command-line.ts";
import { table } from "./layout.ts";
import { askAdmin, type Asking, EXIT, type Result, runRemoteTool } from "./remote-tool.ts";

export function runTrace(args: string[]): Promise<number> {
  return runRemoteTool({
    name: "trace",
    words: ["ID-OR-NUMBER"],
    about: `Shows what happened to a message, or to the latest messages from and to a number.
The last digits of a number are enough.`,
    flags: "  -n, --limit COUNT  show at most so many messages; 20 by default, and up to 200",
    statuses: "The exit status is 0 if a message is found, and otherwise 1.",
    options: { limit: { type: "string", short: "n" } },
    ask,
  }, args);
}

async function ask(asking: Asking): Promise<Result> {
  const [q] = asking.words, { limit } = asking.options;
  if (limit !== undefined && !/^[1-9]\d*$/.test(limit)) throw new Misuse("--limit takes a whole number from 1.");
  const reply = await askAdmin<{ messages: Trace[] }>(asking, "/messages.json", { q, limit });
  const lines = reply.messages.flatMap((trace) => ["", ...traceLines(trace)]).slice(1);
  if (lines.length) return { reply, lines, status: EXIT.fine };
  const hint = asking.config.core.history
    ? "The history keeps messages for a limited time."
    : "The history is turned off.";
  return { reply, lines: [`No message is known for ${q}. ${hint}`], status: EXIT.failed };
}

export function traceLines({ id, state, waiting, from, to, user, smsc, encoding, text, timeline }: Trace): string[] {
  const facts = [`From ${from} to ${to}`, user && `user ${user}`, smsc && `smsc ${smsc}`, encoding];
  return [
    `${id}  ${state}`,
    `  ${facts.filter(Boolean).join(", ")}`,
    ...text === undefined ? [] : [`  Text: ${text}`],
    ...table(timeline.map((step) => [timestamp(Date.parse(step.at)), step.event, particularsOf(step)]), "  "),
    ...waiting ? [`  ${waiting}`] : [],
  ];
}

function particularsOf({ status, link, operator_id: operatorId, detail }: Step): string {
  return [status, link && `link ${link}`, operatorId && `operator's id ${operatorId}`, detail].filter(Boolean).join(
    ", ",
  );
}
