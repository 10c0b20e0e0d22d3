// What the console's page can ask for, and which password each takes.
import { Query, urlEncode } from "../../../../protocols/url-encoding.ts";
import type { Trace } from "../../../link/trace.ts";
import type { Gateway } from "../../gateway.ts";
import { COMMANDS, type Controls } from "../commands.ts";
import { overviewOf } from "../overview.ts";
import { Refusal } from "./refusal.ts";
import type { Field } from "./request.ts";
import type { Role } from "./sessions.ts";
import { previewTest, sendTest } from "./test-send.ts";

const LISTED = 20;
const MAX_QUERY_LENGTH = 64;
const GATEWAY_COMMANDS = ["suspend", "resume"], LINK_COMMANDS = ["start-smsc", "stop-smsc"];

interface Asking {
  gateway: Gateway;
  controls: Controls;
  address: string;
  role: Role;
  field: Field;
}

export const ACTIONS = {
  session: { role: "status", run: describeSession },
  overview: { role: "status", run: ({ gateway }) => overviewOf(gateway) },
  queue: { role: "status", run: ({ gateway }) => gateway.tracer.queued(LISTED) },
  search: { role: "status", run: search },
  preview: { role: "admin", run: ({ gateway, field }) => previewTest(gateway, field) },
  send: { role: "admin", run: ({ gateway, field, address }) => sendTest(gateway, field, address) },
  command: { role: "admin", run: command },
} satisfies Record<string, { role: Role; run(asking: Asking): object }>;

function describeSession({ gateway, controls, role }: Asking): { role: Role; history: boolean; sender: string } {
  return { role, history: gateway.context.core.history, sender: role === "admin" ? globalSender(controls) : "" };
}

/** From the file, since the smsbox may be another process. */
function globalSender(controls: Controls): string {
  try {
    return controls.readConfig().smsbox?.["global-sender"] ?? "";
  } catch {
    // A file that is being edited must not lock anybody out.
    return "";
  }
}

function search({ gateway, field }: Asking): Promise<Trace[]> {
  const query = field("query").trim();
  if (query.length > MAX_QUERY_LENGTH) throw new Refusal(400, `A search has at most ${MAX_QUERY_LENGTH} characters.`);
  return gateway.tracer.search(query, LISTED);
}

async function command({ gateway: { context }, controls, address, field }: Asking): Promise<{ answer: string }> {
  const name = field("name"), link = field("link"), isForLink = LINK_COMMANDS.includes(name);
  if (!isForLink && !GATEWAY_COMMANDS.includes(name)) throw new Refusal(400, "The console has no such command.");
  if (isForLink && !context.links.all.some(({ adminId }) => adminId === link)) {
    throw new Refusal(404, "There is no such link.");
  }
  if (context.state.mode === "shutdown") throw new Refusal(409, "The gateway is shutting down.");
  context.log.info(`The command ${name}${isForLink ? ` for ${link}` : ""} came from ${address}, by the console.`);
  const answer = await COMMANDS[name]({ context, controls, query: new Query(`smsc=${urlEncode(link)}`) });
  // As in Kannel, only a command's words tell that it failed.
  if (answer.startsWith("Could not")) throw new Refusal(409, answer);
  return { answer };
}
