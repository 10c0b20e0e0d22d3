// @ts-check
// The gateway, its links and its queue, with the buttons that start and stop them.
/** @import { LinkOverview, Overview, QueueOverview, TrafficOverview } from "../../overview.ts" */
import { ask, explain } from "./api.js";
import { badge, byId, h, patch, say } from "./dom.js";
import { Graph } from "./graph.js";
import { TraceList } from "./traces.js";
import { capital, count, duration, number } from "./words.js";

const TOAST_MS = 6000;
const LINK_TONES = { online: "good", connecting: "wait", reconnecting: "bad", stopped: "off" };
const MODES = {
  running: "",
  suspended: "Nothing is sent or received. New messages wait in the queue.",
  isolated: "Nothing is received from operators.",
  full: "The incoming queue is full, so nothing is received from operators.",
  shutdown: "The gateway is shutting down.",
};
/** @type {Record<string, { verb: string, done: string, warning?: string }>} */
const COMMANDS = {
  "suspend": { verb: "Suspend", done: "Suspended", warning: MODES.suspended },
  "resume": { verb: "Resume", done: "Resumed" },
  "start-smsc": { verb: "Start", done: "Started" },
  "stop-smsc": {
    verb: "Stop",
    done: "Stopped",
    warning: "Every connection with this id closes. Its messages wait, or leave by another link.",
  },
};

const traffic = new Graph(), queue = new TraceList(byId("queue"));
/** @type {Map<string, Graph>} */
let graphs = new Map();
let toastTimer = 0;

/** Call with every overview, so that the graphs go on while another view is shown.
 * @param {Overview} overview @param {boolean} isAdmin */
export function showOverview(overview, isAdmin) {
  const before = graphs;
  graphs = new Map();
  const rows = overview.links.map((link) => {
    // Instances of one link have the same names.
    let key = `${link.admin_id} ${link.name}`;
    while (graphs.has(key)) key += "+";
    const graph = before.get(key) ?? new Graph();
    graphs.set(key, graph);
    graph.add(link);
    return h("li.link", linkCells(link, graph, isAdmin), { "data-key": key });
  });
  traffic.add(overview);
  patch(byId("gateway"), gatewayParts(overview, isAdmin));
  patch(byId("traffic"), traffic.large());
  patch(byId("links"), rows.length ? rows : h("li.quiet", "The configuration has no smsc group."));
  const { outgoing, incoming } = overview.queues;
  patch(byId("queue-heading"), [
    h("h2", "Queue"),
    h("p.quiet", `To send: ${backlog(outgoing)}`),
    h("p.quiet", `For applications: ${backlog(incoming)}`),
  ]);
}

export async function refreshQueue() {
  await queue.refresh(await ask("queue"));
}

/** @param {QueueOverview} queue */
const backlog = ({ size, oldest_age_seconds }) =>
  size ? `${count(size, "message")}, oldest ${duration(oldest_age_seconds)}` : "nothing";

/** @param {TrafficOverview} traffic */
const failed = ({ failures }) => Object.values(failures).reduce((sum, each) => sum + each, 0);

/** @param {Record<string, number>} values */
const figures = (values) =>
  h("dl.figures", Object.entries(values).map(([name, value]) => h("div", [h("dt", name), h("dd", number(value))])));

/** @param {string} link */
const targetOf = (link) => link ? `link ${link}` : "the gateway";

/** @param {string} name */
function commandButton(name, link = "") {
  const { verb } = COMMANDS[name];
  return h("button", verb, { "data-command": name, "data-link": link, "aria-label": `${verb} ${targetOf(link)}` });
}

/** @param {Overview} overview @param {boolean} isAdmin */
function gatewayParts(overview, isAdmin) {
  const { state, node, version, store, boxes } = overview;
  const warnings = [
    MODES[state],
    store.failing && "The store cannot be written to, so new messages are refused.",
    overview.queues.incoming.size > 0 && !boxes.some(({ type }) => type === "smsbox") &&
    "No smsbox is connected, so incoming messages and reports wait.",
  ];
  return [
    h("div.heading", [
      h("h2", node ? `Gateway ${node}` : "Gateway"),
      badge(capital(state), state === "running" ? "good" : "wait"),
      h("p.quiet", `Up ${duration(overview.uptime_seconds)}, version ${version}`),
      isAdmin && commandButton(state === "suspended" || state === "isolated" ? "resume" : "suspend"),
    ]),
    ...warnings.map((warning) => warning && h("p.banner", warning)),
    figures({
      "Sent": overview.sent.total,
      "Received": overview.received.total,
      "Failed": failed(overview),
      "Queued": overview.queues.outgoing.size,
      "Awaiting receipt": overview.pending_reports,
    }),
  ];
}

/** @param {LinkOverview} link @param {Graph} graph @param {boolean} isAdmin */
function linkCells(link, graph, isAdmin) {
  const { state, online_seconds, signal_dbm, admin_id, last_error } = link;
  const notes = [
    online_seconds !== null && `for ${duration(online_seconds)}`,
    link.receive_only && "receives only",
    ...Object.values(link.details),
  ];
  return [
    h("div.name", [h("b", link.id ?? link.type), h("p.quiet", link.name)]),
    h("div", [
      badge(capital(state), LINK_TONES[state]),
      signal_dbm !== null && signal(signal_dbm),
      h("p.quiet", notes.filter(Boolean).join(", ")),
    ]),
    figures({ Sent: link.sent.total, Received: link.received.total, Failed: failed(link), Queued: link.queue.size }),
    h("div.graph", graph.small()),
    isAdmin && admin_id && commandButton(state === "stopped" ? "start-smsc" : "stop-smsc", admin_id),
    state !== "stopped" && last_error && h("p.why", h("bdi", last_error)),
  ];
}

/** @param {number} dbm */
function signal(dbm) {
  const bars = [-109, -95, -85, -75].map((least) => h(dbm >= least ? "i.lit" : "i"));
  return h("span.signal", [...bars, `${dbm} dBm`], { role: "img", "aria-label": `Signal ${dbm} dBm` });
}

/** @param {string} verb @param {string} target @param {string} warning @returns {Promise<boolean>} */
function confirmed(verb, target, warning) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("confirm"));
  patch(byId("question"), `${verb} ${target}?`);
  patch(byId("consequence"), warning);
  patch(byId("agree"), verb);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.onclose = () => resolve(dialog.returnValue === "yes"));
}

/** @param {() => void} onDone */
export function watchCommands(onDone) {
  byId("overview-view").addEventListener("click", async ({ target }) => {
    const { command: name, link = "" } = target instanceof HTMLButtonElement ? target.dataset : {};
    if (!name) return;
    const { verb, done, warning } = COMMANDS[name], toast = byId("outcome");
    if (warning && !await confirmed(verb, targetOf(link), warning)) return;
    clearTimeout(toastTimer);
    try {
      await ask("command", { name, link });
      say(toast, `${done} ${targetOf(link)}.`);
      toastTimer = Number(setTimeout(() => say(toast, ""), TOAST_MS));
    } catch (error) {
      say(toast, explain(error), true);
    }
    onDone();
  });
}
