// The web console's part of the admin port: its files for anyone, and its actions for a page of its own origin.
import type { Call } from "../../../../io/http/server.ts";
import type { Gateway } from "../../gateway.ts";
import type { Controls } from "../commands.ts";
import type { Door } from "../door.ts";
import { ACTIONS } from "./actions.ts";
import { FILES } from "./files.ts";
import { Refusal } from "./refusal.ts";
import { isFromOwnPage, readFields } from "./request.ts";
import { Sessions } from "./sessions.ts";

interface Admin {
  gateway: Gateway;
  controls: Controls;
  door: Door;
}

const HEADERS = {
  "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; " +
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; " +
    "require-trusted-types-for 'script'; trusted-types 'none'",
  "cross-origin-resource-policy": "same-origin",
  "x-content-type-options": "nosniff",
  "referrer-policy": "same-origin",
  "cache-control": "no-store",
};

/** Not `Authorization`, which a reverse proxy may want for itself. */
const TOKEN_HEADER = "x-console-token";

const sessionsAt = new WeakMap<Door, Sessions>();

export async function answerConsole(call: Call, admin: Admin): Promise<Response> {
  // Relative, like every URL of the console, since a proxy may serve it under a prefix.
  if (call.path === "/console") {
    return new Response(null, { status: 302, headers: { ...HEADERS, location: "console/" } });
  }
  const path = call.path.slice("/console/".length);
  try {
    if (path.startsWith("api/")) return Response.json(await act(path.slice(4), call, admin), { headers: HEADERS });
    const file = FILES.get(path);
    if (!file) throw new Refusal(404, "The console has no such file.");
    requireMethod(call, ["GET", "HEAD"]);
    return new Response(file.text, { headers: { ...HEADERS, "content-type": `${file.type}; charset=utf-8` } });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return Response.json({ error: error.message }, { status: error.status, headers: { ...HEADERS, ...error.headers } });
  }
}

function requireMethod({ request }: Call, methods: string[]): void {
  if (!methods.includes(request.method)) throw new Refusal(405, `Use ${methods[0]}.`, { allow: methods.join(", ") });
}

/** Even reading is a POST, which keeps phone numbers out of a proxy's log. */
async function act(name: string, call: Call, admin: Admin): Promise<object> {
  const { gateway, controls, door } = admin, { address, request: { headers } } = call;
  requireMethod(call, ["POST"]);
  if (!isFromOwnPage(headers)) {
    door.denials.write(`A console request from ${address} is denied: it was made by another site.`);
    throw new Refusal(403, "This request came from another site. A reverse proxy must pass on the Host header.");
  }
  const sessions = sessionsAt.getOrInsertComputed(door, () => new Sessions(gateway.context.core));
  if (name === "sign-in") return await signIn(call, sessions, admin);

  const token = headers.get(TOKEN_HEADER) ?? "", role = sessions.roleOf(token);
  if (!role) throw new Refusal(401, "You are signed out. Sign in again.");
  if (name === "sign-out") {
    sessions.close(token);
    return {};
  }
  if (!Object.hasOwn(ACTIONS, name)) throw new Refusal(404, "The console has no such action.");
  const action = ACTIONS[name as keyof typeof ACTIONS];
  if (action.role === "admin" && role !== "admin") {
    door.denials.write(`The console's ${name} from ${address} is denied: it takes admin-password.`);
    throw new Refusal(403, "The status password only lets you look. Sign in with the admin password.");
  }
  return await action.run({ gateway, controls, address, role, field: await readFields(call) });
}

async function signIn(call: Call, sessions: Sessions, { gateway, door }: Admin): Promise<{ token: string }> {
  const password = (await readFields(call))("password"), { address } = call;
  const verdict = await door.judge({ address, password, need: "messages", what: "A sign-in to the console" });
  if (verdict === "busy") throw new Refusal(429, "Too many wrong passwords. Try again later.");
  if (verdict === "wrong") throw new Refusal(401, "That is not the admin or the status password.");
  const role = door.isAdmin(password) ? "admin" : "status";
  gateway.context.log.info(`Somebody at ${address} signed in to the console with the ${role} password.`);
  return { token: sessions.open(role, password) };
}
