// Why a queued message has not left, in a sentence.
import type { Context } from "./context.ts";
import type { Link } from "./link.ts";
import { isUp } from "./outbox.ts";
import { carriersOf } from "./routing.ts";

export interface Waiter {
  to: string;
  smscId?: string;
  deferredUntil?: number;
  /** Whether its last attempt failed. */
  hasFailed: boolean;
}

export function whyWaiting({ core, state, links, peers }: Context, waiter: Waiter): string {
  const route = links.router.routeOf(waiter),
    { preferred, others, rules, exists } = route,
    fitting = [...preferred, ...others];
  if (waiter.deferredUntil !== undefined && waiter.deferredUntil > Date.now()) {
    if (!fitting.some((link) => link.driver.canDefer)) {
      return `It is deferred until ${new Date(waiter.deferredUntil).toISOString()}.`;
    }
  }
  if (!exists) return "No link fits it any more. It stays queued until one is added.";

  const isUpElsewhere = peers.isUp(rules.preferred) || peers.isUp(rules.others);
  const carriers = carriersOf(route, isUp, peers);
  if (!isUpElsewhere) {
    if (!state.passesOn) return `The gateway is ${state.mode === "shutdown" ? "shutting down" : "suspended"}.`;
    if (!fitting.length) return "The links that may carry it are on other nodes, and down.";
    if (!carriers.length) return [...new Set(fitting.map(whyDown))].join(" ");
  }
  if (waiter.hasFailed) return `An attempt failed. It is tried again every ${core["sms-resend-freq"]} s.`;
  const names = [...new Set(carriers.map((link) => link.shortName))].join(" or ");
  return names ? `It waits for its turn on link ${names}.` : "It waits for its turn on another node.";
}

function whyDown({ shortName, status, lastError }: Link): string {
  if (status === "dead") return `Link ${shortName} is stopped.`;
  if (lastError) return `Link ${shortName} is down: ${lastError.replace(/\.$/, "")}.`;
  return `Link ${shortName} is ${status === "online" ? "not able to send" : "not connected yet"}.`;
}
