// The admin port: who may ask, which command is meant, and in what format to answer. As in Kannel, every answer to
// a command has the status 200, and the body says how it went.
import { isAddressAllowed } from "../../../io/address-list.ts";
import { type Call, type HttpServer, serveHttp } from "../../../io/http/server.ts";
import { utf8Bytes } from "../../../protocols/bytes.ts";
import { serverTlsOf } from "../../../config/core-settings.ts";
import type { Gateway } from "../gateway.ts";
import { COMMANDS, type Controls } from "./commands.ts";
import { Door } from "./door.ts";
import { chooseFormat, escapeFor, type Format, MEDIA_TYPES, PAGES } from "./format.ts";
import { passwordOf } from "./password.ts";
import { statusPage } from "./status-page.ts";
import { statusOf } from "./status.ts";
import { storePage } from "./store-page.ts";
import { answerStoreQuery } from "./store-socket.ts";

const MAX_CONNECTIONS = 256;
const MONITORING_PATHS = ["/metrics", "/status.json", "/messages.json", "/route.json"] as const;
export type MonitoringPath = typeof MONITORING_PATHS[number];

export function serveAdmin(gateway: Gateway, controls: Controls): HttpServer {
  const { core, log } = gateway.context;
  if (!core["admin-port"]) throw new Error("A bearerbox needs admin-port in the core group.");
  const tls = core["admin-port-ssl"] ? serverTlsOf(core, "admin-port-ssl") : undefined;
  const options = { name: "admin-port", host: core["admin-interface"], port: core["admin-port"], tls };
  const door = new Door(core, log);
  return serveHttp({ ...options, maxConnections: MAX_CONNECTIONS }, log, (call) => {
    if (isAddressAllowed(call.address, core["admin-allow-ip"], core["admin-deny-ip"])) {
      return route(call, door, gateway, controls);
    }
    door.denials.write(`A client at ${call.address} is denied by admin-deny-ip.`);
    return new Response("Denied", { status: 403 });
  });
}

async function route(call: Call, door: Door, gateway: Gateway, controls: Controls): Promise<Response> {
  const { path } = call, monitored = MONITORING_PATHS.find((each) => each === path);
  if (path === "/health") return health(gateway);
  if (monitored) return (await import("./monitoring.ts")).answerMonitoring(monitored, call, gateway, door);
  if (path === "/console" || path.startsWith("/console/")) {
    return (await import("./console/server.ts")).answerConsole(call, { gateway, controls, door });
  }
  const response = await answer(call, door, gateway, controls);
  // A browser moves on to the console, and a script has Kannel's status and body.
  if (path === "/") response.headers.set("refresh", "0; url=console/");
  return response;
}

function health({ context: { state, store } }: Gateway): Response {
  return state.mode === "shutdown" || store.isFailing ? respond("txt", "down\n", 503) : respond("txt", "up\n");
}

async function answer(call: Call, door: Door, gateway: Gateway, controls: Controls): Promise<Response> {
  const { log, state, store } = gateway.context;
  const [name, extension] = call.path.replace(/^(\/cgi-bin)?\//, "").split(".");
  const format = chooseFormat(extension, call.request.headers.get("accept")), { start, end } = PAGES[format];
  const say = (text: string): Response => respond(format, start + escapeFor(format, text) + end);
  const readsOnly = name === "status" || name === "store-status";

  if (!readsOnly && name !== "store" && !Object.hasOwn(COMMANDS, name)) {
    const names = ["status", "store-status", ...Object.keys(COMMANDS)];
    return say(`Unknown command \`${call.path}'.\nPossible commands are:\n${names.join("\n")}\n`);
  }
  const password = name === "store" ? passwordOf(call) : call.query.text("password") ?? "";
  const need = readsOnly ? "status" : "control";
  const verdict = await door.judge({ address: call.address, password, need, what: `The command ${name}` });
  if (verdict === "busy") return new Response("Too many wrong passwords, try again later.", { status: 503 });
  if (verdict === "wrong") return say("Denied");
  if (name === "status") return respond(format, start + statusPage(statusOf(gateway), format) + end);
  if (name === "store") return answerStoreQuery(gateway.context, (key) => call.query.text(key));
  if (name === "store-status") {
    return respond(format, ReadableStream.from(encoded(start, storePage(store, format), end)));
  }

  if (state.mode === "shutdown" && name !== "shutdown") return say("Already shutting down");
  log.info(`The command ${name} came from ${call.address}.`);
  return say(await COMMANDS[name]({ context: gateway.context, controls, query: call.query }));
}

function respond(format: Format, body: BodyInit, status = 200): Response {
  return new Response(body, { status, headers: { "content-type": MEDIA_TYPES[format], "cache-control": "no-store" } });
}

async function* encoded(start: string, pieces: AsyncIterable<string>, end: string): AsyncIterable<Uint8Array> {
  yield utf8Bytes(start);
  for await (const piece of pieces) yield utf8Bytes(piece);
  yield utf8Bytes(end);
}
