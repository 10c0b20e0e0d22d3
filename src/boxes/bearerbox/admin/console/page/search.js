// @ts-check
// Finding messages by id or number.
import { ask } from "./api.js";
import { byId, inputById, patch } from "./dom.js";
import { TraceList } from "./traces.js";
import { count } from "./words.js";

const found = new TraceList(byId("found"));
let query = "";

export async function refreshSearch() {
  const asked = query, traces = await ask("search", { query });
  if (asked !== query) return;
  const summary = !query
    ? (traces.length ? "The latest messages." : "No messages to show.")
    : traces.length
    ? `${count(traces.length, "message")}, newest first.`
    : "No message has this id, or a number that ends in these digits.";
  patch(byId("search-summary"), summary);
  await found.refresh(traces, !!query && traces.length === 1);
}

/** @param {() => void} onChange */
export function watchSearch(onChange) {
  const input = inputById("query");
  const search = () => {
    query = input.value.trim();
    found.show([]);
    patch(byId("search-summary"), "Searching\u2026");
    onChange();
  };
  input.addEventListener("input", () => query && !input.value && search());
  byId("search").addEventListener("submit", (event) => (event.preventDefault(), search()));
}
