// The command line: which subcommand is meant.
import { setProcessName } from "../ffi/process.ts";
import { LogFile, terminal } from "../io/log-file.ts";
import { describeError } from "../io/log.ts";
import { VERSION } from "../version.ts";
import { exit, watchForFaults } from "./exit.ts";
import { startedAs } from "./invocation.ts";
import type { Role } from "./roles.ts";
import { HELP, UsageError } from "./usage.ts";

/** Takes the arguments after its name, and gives the exit status. */
type Subcommand = (args: string[]) => Promise<number>;

const serve = (role: Role): Subcommand => async (args) => {
  // Before all else, and before killall can find us by name: unheeded, these signals would end the process.
  for (const signal of ["SIGHUP", "SIGUSR2"] as const) Deno.addSignalListener(signal, LogFile.reopenAll);
  // Past a limit on file size, a write is to fail as on a full disk.
  Deno.addSignalListener("SIGXFSZ", () => {});
  const name = role === "run" ? "kannel" : role;
  setProcessName(name);
  return (await import("./launch.ts")).launch(role, name, args);
};

/** Each is loaded only when asked for, which keeps the others out of memory. */
const SUBCOMMANDS: Record<string, Subcommand> = {
  run: serve("run"),
  bearerbox: serve("bearerbox"),
  smsbox: serve("smsbox"),
  wapbox: serve("wapbox"),
  send: async (args) => (await import("../tools/remote/send.ts")).runSend(args),
  status: async (args) => (await import("../tools/remote/status.ts")).runStatus(args),
  trace: async (args) => (await import("../tools/remote/trace.ts")).runTrace(args),
  route: async (args) => (await import("../tools/remote/route.ts")).runRoute(args),
  check: async (args) => (await import("../tools/check/main.ts")).runCheck(args),
  convert: async (args) => (await import("../tools/convert.ts")).runConvert(args),
  schema: async (args) => (await import("../tools/schema.ts")).runSchema(args),
  store: async (args) => (await import("../tools/store.ts")).runStore(args),
  modem: async (args) => (await import("../tools/modem.ts")).runModem(args),
  fakemodem: async (args) => (await import("../tools/fakemodem/main.ts")).runFakemodem(args),
  fakesmsc: async (args) => (await import("../tools/fakesmsc.ts")).runFakesmsc(args),
  fakewap: async (args) => (await import("../tools/fakewap/main.ts")).runFakewap(args),
  push: async (args) => (await import("../tools/push/main.ts")).runPush(args),
  wmlsc: async (args) => (await import("../tools/wmlsc.ts")).runWmlsc(args),
  wmlc: async (args) => (await import("../tools/wmlc.ts")).runWmlc(args),
};

/** Started under one of these names, as through a symbolic link, the program is that subcommand. */
const KANNEL_PROGRAMS = ["bearerbox", "smsbox", "wapbox", "fakesmsc"];

export async function main(given: string[]): Promise<never> {
  watchForFaults();
  const args = KANNEL_PROGRAMS.includes(startedAs) ? [startedAs, ...given] : given;
  if (args[0] === "fakesmsc") setProcessName("fakesmsc");
  const status = await dispatch(args).catch((error) => {
    const misuse = error instanceof UsageError;
    terminal.write(`kannel: ${describeError(error)}${misuse ? "\nSee kannel --help." : ""}`);
    return misuse ? 2 : 1;
  });
  return exit(status);
}

async function dispatch([name = "", ...args]: string[]): Promise<number> {
  if (Object.hasOwn(SUBCOMMANDS, name)) return await SUBCOMMANDS[name](args);
  if (name === "--version") console.log(`kannel ${VERSION}`);
  else if (["--help", "-h", "help"].includes(name)) console.log(HELP);
  else if (["--generate", "-g"].includes(name)) return await SUBCOMMANDS.run([name]);
  else {
    const problem = name ? `There is no command "${name}".` : "A command is needed.";
    throw new UsageError(`${problem} The commands are ${Object.keys(SUBCOMMANDS).join(", ")}.`);
  }
  return 0;
}
