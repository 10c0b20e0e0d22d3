// What `send`, `status`, `trace` and `route` share: their configuration, their common flags and their exit statuses.
import type { ParseArgsOptionsConfig } from "node:util";
import type { Config } from "../../config/config.ts";
import type { SendsmsUserConfig } from "../../config/groups/sendsms-user.ts";
import { loadConfig } from "../../config/load.ts";
import { printableJson } from "../../io/log-file.ts";
import { describeError } from "../../io/log.ts";
import { type Arguments, configFileOf, Misuse, print, runTool } from "../command-line.ts";
import { plain } from "./layout.ts";
import { adminPortOf, askJson } from "./port.ts";

const PACKAGED_FILE = "/etc/kannel/kannel.conf";

/** 2 is for a wrong command line. */
export const EXIT = { fine: 0, failed: 1, waiting: 3 } as const;

const COMMON_HELP = `  --json             print the gateway's answer as JSON
  --host NAME        ask this host, and not the interface that FILE names
  -c, --config FILE  another way to name FILE

FILE is the gateway's configuration: kannel.conf, or else ${PACKAGED_FILE}.`;

export interface Asking {
  config: Config;
  options: Arguments["options"];
  /** Those that the tool has named. */
  words: string[];
}

export interface Result {
  reply: object;
  lines: string[];
  status: number;
}

export interface RemoteTool {
  name: string;
  /** The arguments that come before FILE. */
  words: string[];
  /** The help text: what it does, its own flags, and its exit statuses. */
  about: string;
  flags?: string;
  statuses: string;
  options?: ParseArgsOptionsConfig;
  ask(asking: Asking): Promise<Result>;
}

export function runRemoteTool(tool: RemoteTool, args: string[]): Promise<number> {
  const usage = ["Usage: kannel", tool.name, "[OPTIONS]", ...tool.words, "[FILE]"].join(" ");
  const help = [usage, tool.about, [tool.flags, COMMON_HELP].filter(Boolean).join("\n"), tool.statuses].join("\n\n");
  const options = {
    ...tool.options,
    json: { type: "boolean" },
    host: { type: "string" },
    config: { type: "string", short: "c" },
  } as const;
  return runTool({ name: tool.name, help, options, run: (given) => run(tool, given) }, args);
}

async function run(tool: RemoteTool, { options, words: all }: Arguments): Promise<number> {
  const words = all.slice(0, tool.words.length), files = all.slice(words.length), missing = tool.words[words.length];
  if (missing) throw new Misuse(`${missing} is needed.`);
  if (options.host !== undefined && !/^([\w.-]+|[\da-f.]*:[\da-f.]*:[\da-f:.]*)$/i.test(options.host)) {
    throw new Misuse("--host takes a name or an IP address, with no port.");
  }
  const file = fileOf(options.config === undefined ? files : [options.config, ...files], tool.words.at(-1));
  const { reply, lines, status } = await tool.ask({ config: loadConfig(file).config, options, words }).catch(
    (cause) => {
      // It may quote whatever answered on the port.
      throw cause instanceof Misuse ? cause : new Error(plain(describeError(cause)), { cause });
    },
  );
  // The status counts even if nobody reads to the end.
  await print(`${options.json ? printableJson(reply) : lines.map(plain).join("\n")}\n`).catch((error) => {
    if (!(error instanceof Deno.errors.BrokenPipe)) throw error;
  });
  return status;
}

function fileOf(named: string[], lastWord: string | undefined): string {
  if (lastWord === "TEXT" && named.some(isMissing)) {
    throw new Misuse(
      `There is no configuration file "${plain(named.find(isMissing)!)}". A TEXT with spaces needs quotes.`,
    );
  }
  const file = configFileOf(named);
  if (named.length || !isMissing(file)) return file;
  if (!isMissing(PACKAGED_FILE)) return PACKAGED_FILE;
  throw new Error(`There is no ${file} here, and no ${PACKAGED_FILE}. Name the gateway's configuration with -c FILE.`);
}

function isMissing(path: string): boolean {
  try {
    Deno.statSync(path);
    return false;
  } catch (error) {
    return error instanceof Deno.errors.NotFound;
  }
}

/** It uses the least password that will do. */
export function askAdmin<Reply>(
  { config: { core }, options }: Asking,
  path: string,
  query: Record<string, string | undefined> = {},
): Promise<Reply> {
  const password = core["status-password"] || (path === "/messages.json" ? core["admin-password"] : undefined);
  const given = Object.entries(query).flatMap(([name, value]) => value === undefined ? [] : [[name, value]]);
  return askJson(adminPortOf(core, password, options.host), `${path}?${new URLSearchParams(given)}`);
}

/** The one that `--user` names, or else the first. */
export function userOf({ config, options: { user: name } }: Asking): SendsmsUserConfig | undefined {
  const users = config["sendsms-user"], user = users.find(({ username }) => name === undefined || username === name);
  if (!user && name !== undefined) throw new Misuse(`No sendsms-user has the username "${plain(name)}".`);
  return user;
}
