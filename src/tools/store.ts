// `kannel store`: lists, counts and purges what is queued. It asks the gateway if that has the store locked, and
// otherwise opens the store itself. It also moves a store into PostgreSQL.
import process from "node:process";
import { FILTER_NAMES, parseStoreQuery, runStoreQuery, type StoreQuery } from "../boxes/bearerbox/admin/store-query.ts";
import { RESULT_TYPE, socketOf } from "../boxes/bearerbox/admin/store-socket.ts";
import type { CoreConfig } from "../config/groups/core.ts";
import { loadConfig } from "../config/load.ts";
import { terminal } from "../io/log-file.ts";
import { describeError, Level, Log } from "../io/log.ts";
import { storeLocation } from "../store/location.ts";
import { openSqliteStore } from "../store/sqlite/open.ts";
import { type Store, StoreInUse } from "../store/store.ts";
import { type Arguments, configFileOf, Misuse, print, runTool } from "./command-line.ts";
import { adminPortOf, type Port } from "./remote/port.ts";

const HELP = `Usage: kannel store list|count|purge [FILTERS] [FILE]
       kannel store move [--from STORE] [FILE]

Shows or removes what is queued, while the gateway runs or is stopped. FILE is its configuration.

move takes a stopped gateway's SQLite store into the PostgreSQL that FILE names. STORE is
the SQLite file, if it is not where store-location says.

A message must fit every filter:
  --kind KIND         outgoing, incoming or report
  --id ID             the message's id
  --receiver NUMBER   the whole number, or its start and a *
  --sender NUMBER     likewise
  --smsc ID           the smsc that it was sent with, or the link that it came from
  --older-than AGE    such as 90s, 15m, 2h or 7d
  --newer-than AGE
  --all               lets purge go without a filter`;

export function runStore(args: string[]): Promise<number> {
  const filters = Object.fromEntries(FILTER_NAMES.map((name) => [name, { type: "string" } as const]));
  const options = { ...filters, all: { type: "boolean" }, from: { type: "string" } } as const;
  return runTool({ name: "store", help: HELP, options, run }, args);
}

async function run({ options, words: [action, ...words] }: Arguments): Promise<number> {
  if (action === "move") return await move(options, words);
  if (options.from !== undefined) throw new Misuse("--from is for move.");
  const parameters: Record<string, string> = { ...options, action }, query = queryOf(parameters);
  const { config } = loadConfig(configFileOf(words)), { core } = config, location = storeLocation(core);
  if (core["store-type"] === "pgsql") {
    const { openPostgresStore } = await import("../store/postgres/open.ts");
    await workOn(await openPostgresStore(config, errorLog(), `kannel store ${crypto.randomUUID()}`), query);
    return 0;
  }
  if (core["store-type"] === "redis") {
    await askAdminPort(core, parameters, "A store in Redis is read through its gateway");
    return 0;
  }
  if (!location) {
    await askAdminPort(core, parameters, "No store-location is set, so only a running gateway has messages");
    return 0;
  }
  const owner = ownerOf(location);
  if (await isListening(socketOf(location))) {
    await ask("http://localhost", parameters, { proxy: { transport: "unix", path: socketOf(location) } });
    return 0;
  }
  try {
    becomeOwner(owner);
    await workOn(openSqliteStore(location, errorLog()), query);
  } catch (error) {
    if (!(error instanceof StoreInUse)) throw error;
    await askAdminPort(core, parameters, `Another process has the store ${location}`);
  }
  return 0;
}

async function move({ from, ...filters }: Arguments["options"], words: string[]): Promise<number> {
  if (Object.keys(filters).length) throw new Misuse("move takes the whole store, and no filter.");
  const { config } = loadConfig(configFileOf(words)), location = from ?? storeLocation(config.core);
  if (config.core["store-type"] !== "pgsql") throw new Error("move needs a configuration with store-type = pgsql.");
  if (!location) throw new Misuse("No store-location is set, so name the SQLite store with --from.");
  const { nodeNameOf, placeOf } = await import("../store/postgres/open.ts");
  const { moveIntoPostgres } = await import("../store/postgres/move.ts");
  for await (const line of moveIntoPostgres(location, placeOf(config), nodeNameOf(config), errorLog())) {
    await print(line);
  }
  return 0;
}

function queryOf(parameters: Record<string, string>): StoreQuery {
  try {
    return parseStoreQuery((name) => parameters[name]);
  } catch (cause) {
    throw new Misuse(describeError(cause), { cause });
  }
}

function ownerOf(location: string): Deno.FileInfo {
  try {
    return Deno.statSync(location);
  } catch (cause) {
    if (!(cause instanceof Deno.errors.NotFound)) throw cause;
    throw new Error(`There is no store at ${location}. The gateway makes it when it first starts.`, { cause });
  }
}

/** Opening a store makes files beside it, which the gateway's user must be able to open after us. */
function becomeOwner({ uid, gid }: Deno.FileInfo): void {
  if (Deno.uid() !== 0 || !uid) return;
  process.setgid!(gid!);
  process.setuid!(uid);
}

const errorLog = (): Log => new Log([{ level: Level.error, sink: terminal }]);

async function workOn(store: Store, query: StoreQuery): Promise<void> {
  try {
    for await (const lines of runStoreQuery(store, query, errorLog())) await print(lines);
  } finally {
    await store.close();
  }
}

async function isListening(path: string): Promise<boolean> {
  try {
    (await Deno.connect({ transport: "unix", path })).close();
    return true;
  } catch {
    return false;
  }
}

async function askAdminPort(core: CoreConfig, parameters: Record<string, string>, why: string): Promise<void> {
  try {
    const { origin, headers, tls } = adminPortOf(core, core["admin-password"]);
    // The password must not go to a proxy that the environment names.
    Deno.env.set("NO_PROXY", "*");
    await ask(origin, parameters, { ...tls }, headers);
  } catch (cause) {
    if (cause instanceof Deno.errors.BrokenPipe) throw cause;
    throw new Error(`${why}, and admin-port cannot be asked: ${describeError(cause)}`, { cause });
  }
}

/** With `fetch`, which can stream a list of any length. */
async function ask(
  origin: string,
  parameters: Record<string, string>,
  route: Deno.CreateHttpClientOptions,
  headers: Port["headers"] = {},
): Promise<void> {
  using client = Deno.createHttpClient(route);
  const url = `${origin}/store?${new URLSearchParams(parameters)}`;
  const response = await fetch(url, { client, headers, redirect: "manual" }).catch((error) => {
    // Its own words are only "fetch failed".
    throw error.cause ?? error;
  });
  if (response.headers.get("content-type") !== RESULT_TYPE) {
    const answer = (await response.text()).replace(/<[^>]*>/g, "").trim();
    throw new Error(`the answer is "${answer.split("\n")[0]}"`);
  }
  for await (const bytes of response.body!) await print(bytes);
}
