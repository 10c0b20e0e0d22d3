// @ts-check
// Messages a second over the last minutes, from the totals that this page has seen.
/** @import { TrafficOverview } from "../../overview.ts" */
import { h } from "./dom.js";
import { duration, number } from "./words.js";

const SHORTEST_S = 60, LONGEST_S = 600;
/** Rates are taken over at least this long, so that one message is no spike. */
const SMOOTHING_S = 5;
const FLOWS = /** @type {const} */ (["sent", "received"]);

export class Graph {
  /** @type {{ time: number, sent: number, received: number }[]} */
  #samples = [];

  /** @param {TrafficOverview} traffic */
  add({ sent, received }) {
    const time = performance.now() / 1000, last = this.#samples.at(-1);
    // A link that is started again counts from nothing.
    const isReset = last && (sent.total < last.sent || received.total < last.received);
    this.#samples = isReset ? [] : this.#samples.filter((sample) => time - sample.time <= LONGEST_S);
    this.#samples.push({ time, sent: sent.total, received: received.total });
  }

  #plot() {
    const samples = this.#samples, now = samples.at(-1)?.time ?? 0;
    const span = Math.max(SHORTEST_S, Math.ceil((now - (samples[0]?.time ?? now)) / 60) * 60);
    let from = 0;
    const points = samples.slice(1).map((sample) => {
      while (sample.time - samples[from + 1].time >= SMOOTHING_S) from++;
      const start = samples[from], seconds = Math.max(1, sample.time - start.time);
      const rates = FLOWS.map((flow) => (sample[flow] - start[flow]) / seconds);
      return { x: 100 - (now - sample.time) / span * 100, rates };
    });
    const peak = Math.max(0, ...points.flatMap(({ rates }) => rates));
    const unit = 10 ** Math.floor(Math.log10(Math.max(1, peak))), top = Math.max(1, Math.ceil(peak / unit)) * unit;
    const paths = FLOWS.map((flow, i) => {
      const line = points.map(({ x, rates }) => `${x.toFixed(2)} ${(100 - rates[i] / top * 100).toFixed(1)}`);
      return h(`path.${flow}`, [], { d: line.length ? `M${line.join("L")}` : "" });
    });
    const label = `Traffic in the last ${duration(span)}: at most ${number(peak)} messages a second`;
    const svg = h("svg", paths, {
      viewBox: "0 0 100 100",
      preserveAspectRatio: "none",
      role: "img",
      "aria-label": label,
    });
    return { svg, span, top };
  }

  small() {
    return this.#plot().svg;
  }

  large() {
    const { svg, span, top } = this.#plot();
    const legend = h("span", [h("span.key.sent", "Sent"), h("span.key.received", "Received")]);
    return [
      h("p.quiet", [h("span", `${number(top)} a second`), legend]),
      svg,
      h("p.quiet", [h("span", `${duration(span)} ago`), h("span", "now")]),
    ];
  }
}
