// @ts-check
// Signing in, choosing the view, and keeping it fresh while the tab can be seen.
/** @import { Answers } from "./api.js" */
import { ask, Failure, token } from "./api.js";
import { byId, inputById, onSubmit, patch } from "./dom.js";
import { refreshQueue, showOverview, watchCommands } from "./overview.js";
import { refreshSearch, watchSearch } from "./search.js";
import { refreshSend, watchSend } from "./send.js";
import { capital, clock } from "./words.js";

const POLL_MS = 2000;
/** A search may read the whole history, so it is repeated only after this many times as long as it took. */
const REST_FACTOR = 10;
const VIEWS = { overview: refreshQueue, messages: refreshSearch, send: refreshSend };
/** Carries the reason for a sign-out over the reload. */
const FAREWELL = "farewell";

/** @type {Answers["session"] | undefined} */
let session;
let timer = 0, heardAt = 0, viewDueAt = 0, isPolling = false, isWanted = false;

function currentView() {
  const name = location.hash.slice(1);
  return name === "messages" || name === "send" && session?.role === "admin" ? name : "overview";
}

/** @param {string} selector @param {boolean} isShown */
function reveal(selector, isShown) {
  for (const element of document.querySelectorAll(selector)) element.toggleAttribute("hidden", !isShown);
}

function layOut() {
  const view = currentView();
  reveal("#sign-in", !token.get());
  reveal(".inside", !!session);
  reveal(".admin", session?.role === "admin");
  reveal("#read-only", session?.role !== "admin");
  reveal("#no-history", !session?.history);
  for (const name of Object.keys(VIEWS)) reveal(`#${name}-view`, !!session && name === view);
  for (const link of document.links) link.ariaCurrent = link.hash === `#${view}` ? "page" : null;
  document.title = `${session ? capital(view) : "Sign in"} - Kannel`;
}

async function refresh() {
  const overview = await ask("overview");
  if (!session) {
    session = await ask("session");
    inputById("from").defaultValue = session.sender;
    layOut();
  }
  showOverview(overview, session.role === "admin");
  const began = performance.now();
  if (began < viewDueAt) return;
  await VIEWS[currentView()](overview);
  if (!isWanted) viewDueAt = began + (performance.now() - began) * REST_FACTOR;
}

/** For when the user has done something. */
function hurry() {
  viewDueAt = 0;
  poll();
}

/** Refreshes now, or as soon as the round under way has ended. */
async function poll() {
  clearTimeout(timer);
  if (document.hidden || !token.get()) return;
  isWanted = isPolling;
  if (isPolling) return;
  isPolling = true;
  let trouble = "";
  try {
    await refresh();
    heardAt = Date.now();
  } catch (error) {
    if (error instanceof Failure && error.status === 401) {
      return leave("Your session has ended: it ran out, the password changed, or the gateway restarted.");
    }
    const age = heardAt ? ` What you see is from ${clock(heardAt)}.` : "";
    trouble = `${error instanceof Failure ? error.message : error}${age} Trying again\u2026`;
  }
  patch(byId("trouble"), trouble);
  isPolling = false;
  timer = Number(setTimeout(poll, isWanted ? 0 : POLL_MS));
}

/** Loads the page anew, so that no message stays in it. @param {string} reason */
function leave(reason) {
  token.forget();
  sessionStorage.setItem(FAREWELL, reason);
  document.body.replaceChildren();
  location.reload();
}

onSubmit("sign-in", async () => {
  const password = inputById("password");
  patch(byId("sign-in-error"), "");
  try {
    token.set((await ask("sign-in", { password: password.value })).token);
  } catch (error) {
    patch(byId("sign-in-error"), error instanceof Failure ? error.message : String(error));
    return password.select();
  }
  password.value = "";
  await poll();
  /** @type {HTMLElement | null} */ (document.querySelector("[aria-current]"))?.focus();
});
byId("sign-out").addEventListener("click", () => ask("sign-out").catch(() => {}).then(() => leave("")));
addEventListener("hashchange", () => (layOut(), hurry()));
document.addEventListener("visibilitychange", poll);
for (const watch of [watchCommands, watchSearch, watchSend]) watch(hurry);

patch(byId("sign-in-error"), sessionStorage.getItem(FAREWELL));
sessionStorage.removeItem(FAREWELL);
layOut();
byId("password").focus();
poll();
