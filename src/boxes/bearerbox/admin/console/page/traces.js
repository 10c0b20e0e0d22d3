// @ts-check
// A list of messages, each of which opens to show its timeline.
/** @import { Step, Trace } from "../../../../link/trace.ts" */
import { ask } from "./api.js";
import { badge, h, patch } from "./dom.js";
import { capital, clock, ENCODINGS } from "./words.js";

/** @typedef {Omit<Trace, "state"> & { state: keyof typeof TONES }} Row */

const TONES = {
  queued: "wait",
  sent: "good",
  delivered: "good",
  received: "good",
  failed: "bad",
  expired: "bad",
  cancelled: "off",
  gone: "off",
};
/** @type {Record<string, string>} */
const EVENTS = { attempt: "Attempt failed", callback: "Call to the application" };
const MAX_HELD = 5;
export const GONE = "It has left the queue, and the history does not have it.";

export class TraceList {
  /** @type {Row[]} */
  #shown = [];

  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element;
  }

  /** @param {Row[]} traces */
  show(traces, isOpen = false) {
    this.#shown = traces;
    patch(this.element, traces.map((trace) => traceRow(trace, isOpen)));
  }

  /** Like `show`, but a message that is being read stays, though it has dropped off the list.
   * @param {Row[]} traces */
  async refresh(traces, isOpen = false) {
    const before = this.#shown, rows = [...this.element.children];
    const held = before.filter(({ id }, i) => isInUse(rows[i]) && !traces.some((trace) => trace.id === id));
    const merged = [...traces];
    for (const old of held.slice(0, MAX_HELD)) {
      const [found] = await ask("search", { query: old.id });
      const trace = found ?? { ...old, state: "gone", waiting: GONE };
      // Above what followed it before, so that no row has to move.
      const next = before.slice(before.indexOf(old)).map(({ id }) => merged.findIndex((each) => each.id === id));
      merged.splice(next.find((place) => place >= 0) ?? merged.length, 0, trace);
    }
    if (this.#shown === before) this.show(merged, isOpen);
  }
}

/** @param {Element} row */
function isInUse(row) {
  const selection = getSelection();
  return row.matches("[open], :focus-within") || selection?.type === "Range" && selection.containsNode(row, true);
}

/** @param {Row} trace @param {boolean} isOpen */
function traceRow({ id, state, waiting, from, to, text, user, smsc, encoding, timeline }, isOpen) {
  const facts = { "Id": id, "Encoding": ENCODINGS[encoding], "User": user, "Routed as": smsc, "Text": text };
  return h("details", [
    h("summary", [
      badge(capital(state), TONES[state]),
      h("span.route", [h("bdi", from), " \u2192 ", h("bdi", to)]),
      h("bdi.excerpt.quiet", text?.slice(0, 160)),
      h("span.quiet", clock(timeline[0].at)),
      waiting && h("span.why", waiting),
    ]),
    h("div.opened", [
      h("ol.timeline", timeline.map(stepRow), { "aria-label": "Timeline" }),
      h("dl", Object.entries(facts).flatMap(([name, value]) => value ? [h("dt", name), h("dd", h("bdi", value))] : [])),
    ]),
  ], { "data-key": id, ...isOpen && { open: "" } });
}

/** @param {Step} step */
function stepRow({ at, event, link, status, operator_id, detail }) {
  const notes = [link && `link ${link}`, operator_id && `operator's id ${operator_id}`, detail];
  return h("li", [
    h("time.quiet", clock(at), { datetime: at, title: at }),
    h("div", [
      h("b", (EVENTS[event] ?? capital(event)) + (status ? `: ${status}` : "")),
      ...notes.map((note) => note && h("bdi.quiet", note)),
    ]),
  ]);
}
