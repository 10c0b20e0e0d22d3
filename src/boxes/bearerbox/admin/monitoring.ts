// The admin port's routes for programs that watch the gateway. Unlike Kannel's commands, they use HTTP's statuses.
import type { Call } from "../../../io/http/server.ts";
import { describeError } from "../../../io/log.ts";
import { within } from "../../../io/timing.ts";
import type { Query } from "../../../protocols/url-encoding.ts";
import type { Gateway } from "../gateway.ts";
import type { Door, Need } from "./door.ts";
import { METRICS_TYPE, metricsOf } from "./metrics.ts";
import { overviewOf } from "./overview.ts";
import { passwordOf } from "./password.ts";
import { explainRoute } from "./route-explanation.ts";
import type { MonitoringPath } from "./server.ts";

const MAX_PARAMETER_LENGTH = 256;
const MESSAGES = { usual: 20, most: 200 };
const SEARCH_MS = 20_000;
const HEADERS = { "cache-control": "no-store", "x-content-type-options": "nosniff" };
const TITLES = { 400: "Bad Request", 401: "Unauthorized", 405: "Method Not Allowed", 503: "Service Unavailable" };

/** The query is wrong. */
class BadQuery extends Error {}

const ROUTES: Record<
  MonitoringPath,
  { need: Need; answer(gateway: Gateway, query: Query): Response | Promise<Response> }
> = {
  "/metrics": { need: "status", answer: async (gateway) => reply(METRICS_TYPE, await metricsOf(gateway)) },
  "/status.json": { need: "status", answer: async (gateway) => json(await overviewOf(gateway)) },
  "/messages.json": { need: "messages", answer: findMessages },
  "/route.json": { need: "status", answer: tellRoute },
};

export async function answerMonitoring(
  path: MonitoringPath,
  call: Call,
  gateway: Gateway,
  door: Door,
): Promise<Response> {
  if (!["GET", "HEAD"].includes(call.request.method)) return problem(405, `${path} takes GET.`, { allow: "GET, HEAD" });
  const { need, answer } = ROUTES[path];
  const knock = { address: call.address, password: passwordOf(call), need, what: `The request for ${path}` };
  const verdict = await door.judge(knock);
  if (verdict === "busy") return problem(503, "Too many wrong passwords, try again later.", { "retry-after": "10" });
  // Not Basic: a browser would ask for the password, and then add it to requests that other sites make.
  const challenge = { "www-authenticate": 'Bearer realm="kannel"' };
  if (verdict === "wrong") return problem(401, "The password is wrong or missing.", challenge);
  try {
    return await answer(gateway, call.query);
  } catch (error) {
    if (error instanceof BadQuery) return problem(400, error.message);
    throw error;
  }
}

async function findMessages({ tracer }: Gateway, query: Query): Promise<Response> {
  const sought = parameter(query, "q") ?? "", limit = parameter(query, "limit") ?? String(MESSAGES.usual);
  if (!/^[1-9]\d*$/.test(limit) || Number(limit) > MESSAGES.most) {
    throw new BadQuery(`limit must be a whole number from 1 to ${MESSAGES.most}.`);
  }
  try {
    const messages = await within(SEARCH_MS, tracer.search(sought, Number(limit)));
    return messages ? json({ messages }) : problem(503, `The store has not answered within ${SEARCH_MS / 1000} s.`);
  } catch (error) {
    return problem(503, `The store cannot be read: ${describeError(error)}`);
  }
}

function tellRoute({ context }: Gateway, query: Query): Response {
  const [to, from, smsc] = ["to", "from", "smsc"].map((name) => parameter(query, name));
  if (!to) throw new BadQuery("to, the receiver's number, is needed.");
  if (!context.links.areKnown) return problem(503, "The gateway is still starting.");
  return json(explainRoute(context, { to, from, smsc }));
}

/** An empty one counts as not given. */
function parameter(query: Query, name: string): string | undefined {
  const value = query.text(name) ?? "";
  if (value.length > MAX_PARAMETER_LENGTH) {
    throw new BadQuery(`${name} is longer than ${MAX_PARAMETER_LENGTH} characters.`);
  }
  // The `+` of a number that is typed into a URL arrives as a space.
  return value.replace(/^ (?=\d)/, "+") || undefined;
}

const json = (body: object): Response => reply("application/json", `${JSON.stringify(body)}\n`);

/** As in RFC 9457. */
function problem(status: keyof typeof TITLES, detail: string, headers?: Record<string, string>): Response {
  const body = `${JSON.stringify({ title: TITLES[status], status, detail })}\n`;
  return reply("application/problem+json", body, status, headers);
}

function reply(type: string, body: string, status = 200, headers?: Record<string, string>): Response {
  return new Response(body, { status, headers: { "content-type": type, ...HEADERS, ...headers } });
}
