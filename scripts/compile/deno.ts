// How deno is called, while building and by what is built.
import { basename, join } from "node:path";
import project from "../../deno.json" with { type: "json" };

export const ROOT = join(import.meta.dirname!, "../..");

/** For both kinds of executable. */
const V8_FLAGS: readonly string[] = [
  // A configured regex meets strangers' text, and must not stall the gateway by backtracking.
  "--enable-experimental-regexp-engine-on-excessive-backtracks",
  // Less than this, and the messages under way are copied too often. More only takes memory.
  "--max-semi-space-size=8",
  // Left to itself, the heap fills up to four times what is alive before it is collected.
  "--heap-growing-percent=50",
  // A burst makes V8 think that messages live long, and it would then make all later ones in the old generation.
  "--no-allocation-site-pretenuring",
  // The top compiler takes a second of processor time and 7 MB, and makes this work no faster than the one below it.
  "--no-turbofan",
  // Collections are that short, so waking other threads for them costs more than it saves.
  "--no-parallel-scavenge",
];

export const RUNTIME_FLAGS: readonly string[] = [
  "--allow-all",
  ...project.unstable.map((feature) => `--unstable-${feature}`),
  ...(V8_FLAGS.length ? [`--v8-flags=${V8_FLAGS.join(",")}`] : []),
];

/** Long enough for a download on a slow line; a network that drops packets must not hang the build. */
const TIME_LIMIT_MS = 180_000;

/** Runs a deno subcommand with the project's imports and lock file. */
export function deno(subcommand: string, args: string[]): Promise<string> {
  const options = { cwd: ROOT, env: { NO_COLOR: "1" } };
  return run(Deno.execPath(), [subcommand, "--quiet", "--config", join(ROOT, "deno.json"), ...args], options);
}

/** Gives the program's output, or throws its complaint. */
export async function run(program: string, args: string[], options: Deno.CommandOptions): Promise<string> {
  const signal = AbortSignal.timeout(TIME_LIMIT_MS);
  const { success, code, stdout, stderr } = await new Deno.Command(program, { ...options, args, signal }).output();
  const decoder = new TextDecoder();
  if (success) return decoder.decode(stdout);
  const silence = `${basename(program)} ${args[0]} ${signal.aborted ? "took too long" : `ended with status ${code}`}`;
  throw new Error(decoder.decode(stderr).trim() || silence);
}
