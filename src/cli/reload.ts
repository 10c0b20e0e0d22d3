// graceful-restart: which part of a changed configuration the running boxes can take.
import { fingerprint } from "../config/change.ts";
import type { Config } from "../config/config.ts";
import type { Role } from "./roles.ts";

/** The core keys that are looked at each time they are needed, or that a box's `prepare` takes anew. */
const LIVE_CORE_KEYS = [
  /^(admin|status)-password$/,
  /^(admin|box|udp)-(allow|deny)-ip$/,
  /^(white|black)-list/,
  /^history/,
  /^(log|syslog|sms|http)-/,
  /^(unified-prefix|dlr-expiry|smsbox-max-pending|maximum-queue-length)$/,
];
/** The other boxes are made anew, all but their ports, their links to the bearerbox and their access logs. */
const FIXED_BOX_KEYS = /^(sendsms-(port|interface)|smsbox-id|bearerbox-|access-log)/;
const FIXED_PPG_KEYS = /^(ppg-(port|ssl-port|interface)$|ssl-)/;
const DATABASE_GROUPS = /-(db|connection)$/;
/** The groups that each takes anew. */
const GROUPS_OF = {
  smsbox: ["smsbox", "sendsms-user", "sms-service", "ota-setting", "ota-bookmark"],
  wapbox: ["wapbox", "wap-url-map", "wap-user-map", "ppg", "wap-push-user"],
} as const;

export interface Reload {
  /** The new configuration, with the old value for whatever cannot change. */
  config: Config;
  /** The names of those. */
  needRestart: string[];
}

export function planReload(role: Role, old: Config, wanted: Config): Reload {
  const needRestart: string[] = [];

  function merge<Group extends object>(before: Group, after: Group, isLive: (key: string) => boolean, of = ""): Group {
    const merged = { ...after };
    for (const key of Object.keys({ ...before, ...after }) as (keyof Group & string)[]) {
      if (isLive(key) || fingerprint(before[key]) === fingerprint(after[key])) continue;
      merged[key] = before[key];
      needRestart.push(of ? `${key} (${of})` : `the ${key} group`);
    }
    return merged;
  }

  const core = merge(old.core, wanted.core, (key) => LIVE_CORE_KEYS.some((keys) => keys.test(key)), "core");
  const taken: Record<string, unknown> = { ...wanted, core }, fixed = new Set<string>(["radius-acct"]);
  for (const group of Object.keys(wanted)) if (DATABASE_GROUPS.test(group)) fixed.add(group);
  for (const box of ["smsbox", "wapbox"] as const) {
    const before = old[box], after = wanted[box];
    if (role === "run" && before && after) taken[box] = merge(before, after, (key) => !FIXED_BOX_KEYS.test(key), box);
    // The box is another process, or would have to be started or stopped.
    else for (const group of GROUPS_OF[box]) fixed.add(group);
  }
  if (!old.ppg || !wanted.ppg) fixed.add("ppg").add("wap-push-user");
  else if (!fixed.has("ppg")) taken.ppg = merge(old.ppg, wanted.ppg, (key) => !FIXED_PPG_KEYS.test(key), "ppg");
  return { config: merge(old, taken as unknown as Config, (group) => !fixed.has(group)), needRestart };
}
