// The files of the console's page. They are imported as text, so that every kind of build carries them.
import api from "./page/api.js" with { type: "text" };
import dom from "./page/dom.js" with { type: "text" };
import graph from "./page/graph.js" with { type: "text" };
import icon from "./page/icon.svg" with { type: "text" };
import index from "./page/index.html" with { type: "text" };
import main from "./page/main.js" with { type: "text" };
import overview from "./page/overview.js" with { type: "text" };
import search from "./page/search.js" with { type: "text" };
import send from "./page/send.js" with { type: "text" };
import style from "./page/style.css" with { type: "text" };
import traces from "./page/traces.js" with { type: "text" };
import words from "./page/words.js" with { type: "text" };

const SCRIPTS = { api, dom, graph, main, overview, search, send, traces, words };

/** By their paths below /console/. */
export const FILES: ReadonlyMap<string, { type: string; text: string }> = new Map([
  ["", { type: "text/html", text: index }],
  ["style.css", { type: "text/css", text: style }],
  ["icon.svg", { type: "image/svg+xml", text: icon }],
  ...Object.entries(SCRIPTS).map(([name, text]) => [`${name}.js`, { type: "text/javascript", text }] as const),
]);
