// The gateway's figures in Prometheus's text format.
import type { Gateway } from "../gateway.ts";
import { Histogram, type Traffic } from "../traffic.ts";
import { LINK_STATES, type LinkOverview, type Overview, overviewOf } from "./overview.ts";

export const METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8";

const STATES: Overview["state"][] = ["running", "isolated", "suspended", "full", "shutdown"];

type Labels = Record<string, string>;

export async function metricsOf(gateway: Gateway): Promise<string> {
  const { links: { all: links }, messages } = gateway.context;
  const overview = await overviewOf(gateway, links), page = new Page();
  addGateway(page, overview);
  addTraffic(page, "kannel", {}, messages.traffic);
  const copies = new Map<string, number>();
  for (const [index, link] of overview.links.entries()) {
    const names = { link: link.id ?? link.name, name: link.name }, both = labelText(names);
    copies.set(both, (copies.get(both) ?? 0) + 1);
    const labels = { ...names, copy: String(copies.get(both)) };
    addLink(page, labels, link, overview.queues.counted);
    addTraffic(page, "kannel_link", labels, links[index].traffic);
  }
  addProcess(page);
  return page.toString();
}

function addGateway(page: Page, overview: Overview): void {
  const { version, node, state, queues, boxes, datagrams } = overview;
  page.gauge("kannel_build_info", "The version, and the node's name in a shared store.", 1, {
    version,
    node: node ?? "",
  });
  page.states("kannel_state", "1 for the state that the gateway is in.", STATES, state, {});
  page.gauge("kannel_uptime_seconds", "Time since the gateway last started or restarted.", overview.uptime_seconds);
  page.gauge("kannel_store_failing", "1 while the store cannot be written to.", overview.store.failing);
  for (const queue of ["outgoing", "incoming"] as const) {
    const { size, oldest_age_seconds: age } = queues[queue];
    page.gauge("kannel_queue_messages", "Messages in a queue, those under way included.", size, { queue });
    if (!queues.counted) continue;
    page.gauge("kannel_queue_oldest_age_seconds", "Age of a queue's oldest message, or 0.", age, { queue });
  }
  page.gauge("kannel_pending_reports", "Sent messages that wait for a receipt.", overview.pending_reports);
  for (const type of ["smsbox", "wapbox"]) {
    page.gauge("kannel_boxes", "Connected boxes.", boxes.filter((box) => box.type === type).length, { type });
  }
  page.counter("kannel_datagrams_received_total", "WAP datagrams from phones.", datagrams.received);
  page.counter("kannel_datagrams_sent_total", "WAP datagrams to phones.", datagrams.sent);
}

function addLink(page: Page, labels: Labels, link: LinkOverview, isCounted: boolean): void {
  const gauge = (name: string, help: string, value: number | boolean | null): void => {
    if (value !== null) page.gauge(`kannel_link_${name}`, help, value, labels);
  };
  const facts = { type: link.type, admin_id: link.admin_id ?? "" }, queue = isCounted ? link.queue : undefined;
  page.gauge("kannel_link_info", "A link's type and admin id.", 1, { ...labels, ...facts });
  page.states(
    "kannel_link_state",
    "1 for the state that a link is in.",
    Object.values(LINK_STATES),
    link.state,
    labels,
  );
  gauge("up", "1 while a link is online.", link.state === "online");
  gauge("can_send", "1 while a link is up for sending and the gateway is not suspended.", link.can_send);
  gauge("online_seconds", "Time since a link came online, or 0.", link.online_seconds ?? 0);
  gauge("queue_messages", "Queued messages that a link may carry.", queue?.size ?? null);
  gauge(
    "queue_oldest_age_seconds",
    "Age of the oldest that a link may carry, or 0.",
    queue?.oldest_age_seconds ?? null,
  );
  gauge("in_flight_messages", "Messages that await the operator's answer.", link.in_flight);
  gauge("signal_dbm", "A modem's signal strength.", link.signal_dbm);
}

function addTraffic(page: Page, prefix: string, labels: Labels, traffic: Traffic): void {
  const counter = (name: string, help: string, value: number, more?: Labels): void =>
    page.counter(`${prefix}_${name}_total`, help, value, { ...labels, ...more });
  counter("messages_sent", "Messages that an operator has taken.", traffic.sent.total);
  counter("messages_received", "Messages from phones.", traffic.received.total);
  counter("reports", "Delivery reports made for applications.", traffic.reports.total);
  for (const [reason, count] of Object.entries(traffic.failures)) {
    counter("failures", "Messages that will never be sent, or were not delivered.", count, { reason });
  }
  for (const [reason, count] of Object.entries(traffic.setbacks)) {
    counter("setbacks", "Attempts that must be made again.", count, { reason });
  }
  const { sendLatency, answerLatency } = traffic;
  page.histogram(
    `${prefix}_send_latency_seconds`,
    "From being accepted until an operator had it.",
    sendLatency,
    labels,
  );
  page.histogram(`${prefix}_answer_latency_seconds`, "From leaving the queue until the answer.", answerLatency, labels);
}

function addProcess(page: Page): void {
  const { rss, heapUsed } = Deno.memoryUsage();
  page.gauge("process_resident_memory_bytes", "Memory that the process has in RAM.", rss);
  page.gauge("process_start_time_seconds", "When the process started, in Unix time.", performance.timeOrigin / 1000);
  page.gauge("kannel_heap_used_bytes", "Memory that JavaScript objects take.", heapUsed);
}

/** Keeps the samples of each metric together, as the format demands. */
class Page {
  readonly #families = new Map<string, string[]>();

  gauge(name: string, help: string, value: number | boolean, labels: Labels = {}): void {
    this.#family(name, "gauge", help).push(sample(name, labels, Number(value)));
  }

  counter(name: string, help: string, value: number, labels: Labels = {}): void {
    this.#family(name, "counter", help).push(sample(name, labels, value));
  }

  states(name: string, help: string, states: readonly string[], present: string, labels: Labels): void {
    for (const state of states) this.gauge(name, help, state === present, { ...labels, state });
  }

  histogram(name: string, help: string, { counts, sum }: Histogram, labels: Labels): void {
    const lines = this.#family(name, "histogram", help);
    let total = 0;
    for (const [index, bound] of Histogram.BOUNDS.entries()) {
      total += counts[index];
      lines.push(sample(`${name}_bucket`, { ...labels, le: bound === Infinity ? "+Inf" : String(bound) }, total));
    }
    lines.push(sample(`${name}_sum`, labels, sum), sample(`${name}_count`, labels, total));
  }

  toString(): string {
    return [...this.#families.values()].flat().join("");
  }

  #family(name: string, type: string, help: string): string[] {
    return this.#families.getOrInsertComputed(name, () => [`# HELP ${name} ${help}\n# TYPE ${name} ${type}\n`]);
  }
}

function sample(name: string, labels: Labels, value: number): string {
  const text = labelText(labels);
  return `${name}${text && `{${text}}`} ${value}\n`;
}

function labelText(labels: Labels): string {
  const escape = (value: string): string => value.toWellFormed().replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n");
  return Object.entries(labels).filter(([, value]) => value).map(([name, value]) => `${name}="${escape(value)}"`).join(
    ",",
  );
}
