// Mixed traffic at a steady rate, with monitoring and a link that drops, to see whether memory stays flat.
import { sleep } from "../../src/io/timing.ts";
import { phoneOf } from "./messages.ts";
import { inOneLine } from "./report.ts";
import { inScene, startWithLink } from "./scene.ts";
import { MIX, Traffic, USER_KEYS } from "./soak-traffic.ts";
import { type Figures, median, rate, scaled, type Workload } from "./workload.ts";

const MESSAGES_A_SECOND = 200;
/** In seconds. A short soak has them closer together, so that each still happens. */
const POLL_EVERY = 5, SEARCH_EVERY = 30, DROP_EVERY = 180;

export const soak: Workload = (side, size) =>
  inScene(side, async (scene) => {
    const { gateway, operator } = scene, traffic = new Traffic(scene), samples: Figures[] = [];
    const seconds = Math.max(4, Math.round(size.minutes * 60));
    const gapMs = 1000 * MIX.length / scaled(MESSAGES_A_SECOND, size, MIX.length);
    await startWithLink(scene);

    const began = performance.now();
    /** Counts from 1, `ms` apart. A turn that comes late does not shift those after it. */
    async function* turns(ms: number): AsyncGenerator<number> {
      for (let turn = 1; turn * ms <= seconds * 1000; turn++) {
        await sleep(Math.max(0, began + turn * ms - performance.now()));
        yield turn;
      }
    }
    const every = async (period: number, act: () => unknown): Promise<void> => {
      for await (const _ of turns(1000 * Math.min(period, seconds * 0.4))) await act();
    };
    const sample = (): void => {
      const figures = {
        "minute": (samples.length + 1) / 60,
        "resident MB": gateway.usage().residentMb,
        "store MB": gateway.bytesIn("store") / 2 ** 20,
      };
      if (samples.push(figures) % 60 === 0) console.error(`soak: ${inOneLine(figures)}`);
    };
    await Promise.all([
      ...MIX.map((kind) => traffic.run(kind, turns(gapMs))),
      every(POLL_EVERY, () => Promise.all([gateway.admin("/metrics"), gateway.admin("/status.json")])),
      every(SEARCH_EVERY, () => gateway.admin("/messages.json", `&q=${phoneOf(traffic.messages >> 1)}`)),
      every(DROP_EVERY, () => operator.dropLink()),
      every(1, sample),
    ]);
    const speed = rate(traffic.messages, began, performance.now());
    const counts = await traffic.cameThrough();
    return {
      figures: { ...counts, "msg/s": speed, "peak MB": gateway.usage().peakMb, ...quarters(samples) },
      series: samples.filter((_, index) => (index + 1) % 60 === 0 || index + 1 === samples.length),
    };
  }, USER_KEYS);

/** The medians of the second quarter, by when the gateway has warmed up, and of the last. */
export function quarters(samples: Figures[]): Figures {
  const figures: Figures = {}, quarter = samples.length / 4;
  for (const name of ["resident MB", "store MB"]) {
    const values = samples.map((sample) => sample[name]);
    figures[`${name}, second quarter`] = median(values.slice(quarter, 2 * quarter));
    figures[`${name}, last quarter`] = median(values.slice(3 * quarter));
  }
  return figures;
}
