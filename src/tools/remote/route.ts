// `kannel route`: which link would carry a message now, and why the others would not.
import type { RouteExplanation } from "../../boxes/bearerbox/admin/route-explanation.ts";
import { Misuse } from "../command-line.ts";
import { table } from "./layout.ts";
import { askAdmin, type Asking, EXIT, type Result, runRemoteTool, userOf } from "./remote-tool.ts";

const STATUSES = { send: EXIT.fine, wait: EXIT.waiting, later: EXIT.waiting, refuse: EXIT.failed };

export function runRoute(args: string[]): Promise<number> {
  return runRemoteTool({
    name: "route",
    words: ["NUMBER"],
    about:
      "Asks a running gateway which link would carry a message to NUMBER, and why the others would not.\nNothing is sent.",
    flags: `  --smsc ID          the message's smsc
  --from SENDER      its sender, for the white and black lists
  --user NAME        the sendsms-user whose smsc and sender apply; the first by default`,
    statuses: "The exit status is 0 if it would be sent now, 3 if it would have to wait, and 1 if it would be refused.",
    options: { smsc: { type: "string" }, from: { type: "string" }, user: { type: "string" } },
    ask,
  }, args);
}

async function ask(asking: Asking): Promise<Result> {
  const { config, options, words: [to] } = asking, user = userOf(asking);
  if (!to) throw new Misuse("NUMBER is empty.");
  const smsc = user?.["forced-smsc"] ?? (options.smsc || user?.["default-smsc"]);
  const from = user?.["faked-sender"] ??
    (options.from || (user?.["default-sender"] ?? config.smsbox?.["global-sender"]));
  const reply = await askAdmin<RouteExplanation>(asking, "/route.json", { to, smsc, from });

  const facts = [
    `To ${reply.to}${reply.to === to ? "" : ` (unified-prefix rewrites ${to})`}`,
    from && `from ${from}`,
    smsc && `smsc ${smsc}${smsc === options.smsc ? "" : ` (set for the user ${user!.username})`}`,
  ];
  const rows = rowsOf(reply), lines = [facts.filter(Boolean).join(", "), reply.summary];
  return { reply, lines: rows.length ? [...lines, "", ...table(rows)] : lines, status: STATUSES[reply.outcome] };
}

function rowsOf({ to, links, other_nodes: elsewhere }: RouteExplanation): string[][] {
  const words = (verdict: string): string => verdict.replace("_", " ");
  return [
    ...links.map(({ id, name, verdict, reason, sends_to: rewritten }) => {
      const isRewritten = rewritten !== to && !["ruled_out", "receive_only"].includes(verdict);
      return [id ?? name, words(verdict), isRewritten ? `${reason} Its unified-prefix makes it ${rewritten}.` : reason];
    }),
    ...elsewhere.map(({ verdict, reason }) => ["(another node)", words(verdict), reason]),
  ];
}
