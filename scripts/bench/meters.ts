// Meters for a gateway's speed and writing. Each begins when it is made, and is read by calling it.
import { cpuUsage } from "node:process";
import { sleep } from "../../src/io/timing.ts";
import type { Gateway } from "./gateway.ts";
import type { Tally } from "./tally.ts";
import { type Figures, rate } from "./workload.ts";

/** For what a gateway still writes after the last message has left it. */
export const SETTLE_MS = 300;

/** Reading it waits until `count` messages are in the tally. */
export function speedMeter(gateway: Gateway): (tally: Tally, count: number) => Promise<Figures> {
  const cpuBefore = gateway.usage().cpuSeconds, ownBefore = cpuUsage(), began = performance.now();
  return async (tally, count) => {
    const ended = await tally.reaches(count);
    const { cpuSeconds, peakMb } = gateway.usage(), own = cpuUsage(ownBefore);
    return {
      "messages": tally.count,
      "msg/s": rate(count, began, ended),
      "CPU µs/msg": (cpuSeconds - cpuBefore) * 1e6 / count,
      "bench's own CPU µs/msg": (own.user + own.system) / count,
      "peak MB": peakMb,
    };
  };
}

export function diskMeter(gateway: Gateway): (count: number) => Promise<Figures> {
  const diskBefore = gateway.usage().diskBytes, logBefore = gateway.bytesIn("access.log");
  return async (count) => {
    await sleep(SETTLE_MS);
    const log = gateway.bytesIn("access.log") - logBefore;
    // Writes count in whole pages, so a few lines of the log can be more than was counted for them.
    const rest = Math.max(0, gateway.usage().diskBytes - diskBefore - log);
    return { "disk B/msg": rest / count, "access log B/msg": log / count };
  };
}
