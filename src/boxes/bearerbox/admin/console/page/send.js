// @ts-check
// The test message. The gateway works out its encoding, parts and route, so the page cannot disagree with it.
/** @import { Overview } from "../../overview.ts" */
/** @import { Preview } from "../test-send.ts" */
import { ask, explain, Failure } from "./api.js";
import { byId, h, onSubmit, patch, say } from "./dom.js";
import { GONE, TraceList } from "./traces.js";
import { count, ENCODINGS } from "./words.js";

const form = /** @type {HTMLFormElement} */ (byId("test")), sent = new TraceList(byId("sent"));
const fields = () => Object.fromEntries(new FormData(form));
let sentId = "", isPreviewing = false;

/** @param {Overview} overview */
export async function refreshSend({ links }) {
  const ids = new Set(links.flatMap(({ id, receive_only }) => id && !receive_only ? [id] : []));
  const options = ["", ...ids].map((id) => h("option", id || "Any", { value: id, "data-key": id }));
  patch(byId("link"), options);
  if (!sentId) return;
  const traces = await ask("search", { query: sentId });
  sent.show(traces, true);
  patch(byId("untraced"), !traces.length && GONE);
  byId("sent-card").hidden = false;
}

/** One request at a time, and another if the form has changed meanwhile. */
async function preview() {
  if (isPreviewing) return;
  isPreviewing = true;
  const asked = fields();
  try {
    const answer = await ask("preview", asked);
    say(byId("size"), sizeOf(answer), answer.isTooLong);
    say(byId("route"), routeOf(answer, String(asked.link ?? "")), answer.route?.exists === false);
  } catch (error) {
    say(byId("size"), error instanceof Failure ? error.message : String(error), true);
  }
  isPreviewing = false;
  if (JSON.stringify(asked) !== JSON.stringify(fields())) await preview();
}

/** @param {Preview} preview */
function sizeOf({ encoding, characters, parts, isTooLong, notGsm }) {
  if (!characters) return "";
  const size = isTooLong ? `too long for ${parts} parts` : count(parts, "part");
  const named = notGsm.map((each) => /[\p{C}\p{M}\p{Z}]/u.test(each) ? codePoint(each) : `\u2068${each}\u2069`);
  return `${ENCODINGS[encoding]}, ${count(characters, "character")}, ${size}.` +
    (named.length ? ` The GSM alphabet lacks ${named.join(" ")}` : "");
}

/** @param {string} character */
const codePoint = (character) => `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`;

/** @param {Preview} preview @param {string} chosen */
function routeOf({ route }, chosen) {
  if (!route) return "";
  if (!route.exists) return "The routing rules let no link carry this.";
  const { preferred, others } = route, first = preferred.length ? preferred : others;
  if (!first.length) return "It leaves by another node.";
  const fallback = preferred.length && others.length ? `, or failing that by ${others.join(" or ")}` : "";
  const isObeyed = !chosen || first.join() === chosen;
  return `It leaves by ${first.join(" or ")}${fallback}.` +
    (isObeyed ? "" : " Choosing a link works only through allowed-smsc-id and preferred-smsc-id.");
}

/** @param {() => void} onSent */
export function watchSend(onSent) {
  form.addEventListener("input", preview);
  onSubmit("test", async () => {
    const outcome = byId("send-outcome");
    say(outcome, "");
    try {
      sentId = (await ask("send", fields())).id;
      say(outcome, `Accepted as ${sentId}.`);
    } catch (error) {
      say(outcome, explain(error), true);
    }
    onSent();
  });
}
