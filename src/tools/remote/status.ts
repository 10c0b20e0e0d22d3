// `kannel status`: the state of a running gateway, its queues and its links.
import type { LinkOverview, Overview, QueueOverview } from "../../boxes/bearerbox/admin/overview.ts";
import { duration, table } from "./layout.ts";
import { askAdmin, type Asking, EXIT, type Result, runRemoteTool } from "./remote-tool.ts";

export function runStatus(args: string[]): Promise<number> {
  return runRemoteTool({
    name: "status",
    words: [],
    about: "Shows a running gateway's state, queues and links.",
    statuses: `The exit status is 0 if all is well, and 1 if the gateway cannot be asked. It is 3 if the state is not
"running", the store is failing, or a link that has not been stopped is down.`,
    ask,
  }, args);
}

async function ask(asking: Asking): Promise<Result> {
  const reply = await askAdmin<Overview>(asking, "/status.json"), { state, store, links } = reply;
  const isWell = state === "running" && !store.failing &&
    links.every((link) => ["online", "stopped"].includes(link.state));
  return { reply, lines: [...gatewayLines(reply), "", ...linkLines(links)], status: isWell ? EXIT.fine : EXIT.waiting };
}

function gatewayLines(overview: Overview): string[] {
  const { version, node, state, store, sent, received, queues, boxes } = overview;
  const failures = Object.entries(overview.failures).filter(([, count]) => count);
  const storeState = store.failing ? "cannot be written to" : store.durable ? "working" : "in memory only";
  return [
    `kannel ${version}${node ? ` on ${node}` : ""}: ${state}, up ${duration(overview.uptime_seconds)}`,
    "",
    ...table([
      ["Outgoing", `${sent.total} sent (${sent.per_second.last_minute.toFixed(1)}/s), ${waiting(queues.outgoing)}`],
      [
        "Incoming",
        `${received.total} received (${received.per_second.last_minute.toFixed(1)}/s), ${waiting(queues.incoming)}`,
      ],
      ["Reports", `${overview.reports.total} made, ${overview.pending_reports} awaited`],
      ["Failures", failures.map(([reason, count]) => `${count} ${reason.replace("_", " ")}`).join(", ") || "none"],
      [
        "Store",
        storeState + (queues.counted ? "" : "; it is slow to answer, so ages and the links' queues are missing"),
      ],
      ["Boxes", boxes.map(({ type, id }) => id ? `${type} ${id}` : type).join(", ") || "none"],
    ]),
  ];
}

function waiting({ size, oldest_age_seconds: age }: QueueOverview): string {
  return `${size} queued${size ? `, the oldest for ${duration(age)}` : ""}`;
}

function linkLines(links: LinkOverview[]): string[] {
  if (!links.length) return ["There are no links."];
  const rows = links.map((link) => [
    link.id ?? link.name,
    link.type,
    link.online_seconds === null ? link.state : `online ${duration(link.online_seconds)}`,
    link.sent.total,
    link.received.total,
    Object.values(link.failures).reduce((a, b) => a + b),
    link.queue.size,
    [
      link.receive_only && "receives only",
      link.signal_dbm !== null && `signal ${link.signal_dbm} dBm`,
      ...Object.entries(link.details).map(([name, value]) => `${name} ${value}`),
      link.state !== "stopped" && link.last_error,
    ].filter(Boolean).join(", "),
  ]);
  return table([["LINK", "TYPE", "STATE", "SENT", "RECEIVED", "FAILED", "QUEUED", ""], ...rows]);
}
