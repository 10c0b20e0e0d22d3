// Runs workloads on our gateway and on Kannel in turns, and prints medians and ratios. It needs Linux, for /proc.
// The gateways keep their files under TMPDIR, so that chooses the disk.
import { parseArgs } from "node:util";
import { cleanUpAtExit } from "./bench/cleanup.ts";
import { COMPARED } from "./bench/compared.ts";
import { describeHardware } from "./bench/hardware.ts";
import { millionPending, millionQueued } from "./bench/million.ts";
import { findKannel, findOurs, type Side } from "./bench/programs.ts";
import { inOneLine, markdown, type Report, type Result, summarize } from "./bench/report.ts";
import { slowDisk } from "./bench/slow-disk.ts";
import { soak } from "./bench/soak.ts";
import type { Outcome, Size, Workload } from "./bench/workload.ts";
import { ROOT } from "./compile/deno.ts";

const OURS_ALONE = { "million-queued": millionQueued, "million-pending": millionPending, soak, "slow-disk": slowDisk };
const WORKLOADS: Record<string, Workload> = { ...COMPARED, ...OURS_ALONE };

const USAGE = `Usage: deno task bench [WORKLOAD...] [flags]
  By default, beside Kannel: ${Object.keys(COMPARED).join(" ")}
  By name, ours alone:       ${Object.keys(OURS_ALONE).join(" ")}
  --rounds N     How many rounds each median is of (3). The soak runs once.
  --scale X      Multiplies the numbers of messages (1).
  --minutes X    The length of the soak (20).
  --kannel PATH  Our executable (dist/kannel).
  --alone        Leaves Kannel out.
  --json         Prints JSON in place of Markdown.`;

function readFlags() {
  const { values, positionals } = parseArgs({
    args: Deno.args,
    allowPositionals: true,
    options: {
      rounds: { type: "string", default: "3" },
      scale: { type: "string", default: "1" },
      minutes: { type: "string", default: "20" },
      kannel: { type: "string", default: `${ROOT}/dist/kannel` },
      alone: { type: "boolean" },
      json: { type: "boolean" },
      help: { type: "boolean" },
    },
  });
  const positive = (flag: "rounds" | "scale" | "minutes"): number => {
    const number = Number(values[flag]);
    if (number > 0 && Number.isFinite(number)) return number;
    throw new Error(`--${flag} takes a number above 0.`);
  };
  const unknown = positionals.find((name) => !Object.hasOwn(WORKLOADS, name));
  if (unknown !== undefined) throw new Error(`There is no workload "${unknown}".\n${USAGE}`);
  const names = positionals.length ? positionals : Object.keys(COMPARED);
  const size = { scale: positive("scale"), minutes: positive("minutes") };
  return { ...values, names, size, rounds: Math.ceil(positive("rounds")) };
}

async function takeTurns(name: string, sides: Side[], rounds: number, size: Size): Promise<Result> {
  const outcomes = sides.map((): Outcome[] => []);
  for (let round = 1; round <= rounds; round++) {
    for (const [index, side] of sides.entries()) {
      const title = `${name}, ${side.version}, round ${round}`;
      const outcome = await WORKLOADS[name](side, size).catch((cause) => {
        throw new Error(`${title}: ${cause.message}`, { cause });
      });
      console.error(`${title}: ${inOneLine(outcome.figures)}`);
      outcomes[index].push(outcome);
    }
  }
  return summarize(outcomes[0], outcomes[1]);
}

async function main(): Promise<void> {
  const { names, size, rounds, ...flags } = readFlags();
  if (flags.help) return console.log(USAGE);
  const ours = await findOurs(flags.kannel);
  const compares = !flags.alone && names.some((name) => name in COMPARED);
  const kannel = compares ? await findKannel() : undefined;
  if (compares && !kannel) console.error("Kannel's bearerbox and smsbox are not installed, so ours runs alone.");

  const report: Report = {
    hardware: describeHardware(),
    ours: ours.version,
    kannel: kannel?.version,
    scale: size.scale,
    workloads: {},
  };
  try {
    for (const name of names) {
      const sides = kannel && name in COMPARED ? [ours, kannel] : [ours];
      report.workloads[name] = await takeTurns(name, sides, name === "soak" ? 1 : rounds, size);
    }
  } finally {
    // A failure does not cost the workloads that came before it.
    if (Object.keys(report.workloads).length) console.log(flags.json ? JSON.stringify(report) : markdown(report));
  }
}

cleanUpAtExit();
await main().catch((error) => {
  console.error(`bench: ${error.message}`);
  Deno.exit(1);
});
Deno.exit(0);
