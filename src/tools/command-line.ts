// What the tools share: reading their arguments, and writing their output.
import { parseArgs, type ParseArgsOptionsConfig } from "node:util";
import { terminal } from "../io/log-file.ts";
import { describeError } from "../io/log.ts";
import { utf8Bytes } from "../protocols/bytes.ts";

/** The command line is wrong. */
export class Misuse extends Error {}

export interface Arguments {
  /** Those that were given. A flag's value is "true". */
  options: Record<string, string>;
  words: string[];
}

export interface Tool {
  name: string;
  help: string;
  options?: ParseArgsOptionsConfig;
  /** Gives the exit status. */
  run(given: Arguments): Promise<number>;
}

export async function runTool(tool: Tool, args: string[]): Promise<number> {
  try {
    const given = readArguments(tool, args);
    if (!given.options.help) return await tool.run(given);
    console.log(tool.help);
    return 0;
  } catch (error) {
    // The reader has seen enough, as with `| head`.
    if (error instanceof Deno.errors.BrokenPipe) return 0;
    if (!(error instanceof Misuse)) throw error;
    terminal.write(`kannel ${tool.name}: ${error.message}\nSee kannel ${tool.name} --help.`);
    return 2;
  }
}

function readArguments(tool: Tool, args: string[]): Arguments {
  try {
    const known = { ...tool.options, help: { type: "boolean", short: "h" } } as const;
    const { tokens, positionals } = parseArgs({ args, options: known, allowPositionals: true, tokens: true });
    const options: Record<string, string> = {};
    for (const token of tokens) {
      if (token.kind !== "option") continue;
      if (token.name in options) throw new Error(`--${token.name} is given twice.`);
      options[token.name] = token.value ?? "true";
    }
    return { options, words: positionals };
  } catch (cause) {
    throw new Misuse(describeError(cause).replace(/\. To specify.*/s, "."), { cause });
  }
}

export function configFileOf(words: string[]): string {
  if (words.length > 1) throw new Misuse(`One configuration file is expected, not ${words.join(" and ")}.`);
  return words[0] ?? "kannel.conf";
}

/** Waits for a slow reader, so that long output does not gather in memory. */
export async function print(output: string | Uint8Array): Promise<void> {
  let bytes = typeof output === "string" ? utf8Bytes(output) : output;
  while (bytes.length) bytes = bytes.subarray(await Deno.stdout.write(bytes));
}
