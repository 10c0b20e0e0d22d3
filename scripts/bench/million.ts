// Whether speed, memory and the time to start stay the same when the store holds ten times as much.
import { sleep } from "../../src/io/timing.ts";
import type { Gateway } from "./gateway.ts";
import { receipt, reportTo, sendsms, shuffled } from "./messages.ts";
import { SETTLE_MS } from "./meters.ts";
import { inScene, type Scene, sendAll, startWithLink } from "./scene.ts";
import { until } from "./waiting.ts";
import { type Figures, rate, scaled, type Workload } from "./workload.ts";

const SMALL = 100_000, LARGE = 1_000_000;

/** Does `work` at both sizes, each in a fresh store, and adds the ratio of each rate. */
const atBothSizes =
  (work: (scene: Scene, count: number, smallCount: number) => Promise<Figures>): Workload => async (side, size) => {
    const smallCount = scaled(SMALL, size), figures: Figures = {};
    const small = await inScene(side, (scene) => work(scene, smallCount, smallCount));
    const large = await inScene(side, (scene) => work(scene, scaled(LARGE, size), smallCount));
    for (const name of Object.keys(small)) {
      figures[`${name}, small`] = small[name];
      figures[`${name}, large`] = large[name];
      if (name.endsWith("/s")) figures[`${name}, large/small`] = large[name] / small[name];
    }
    return { figures };
  };

/** Draining is timed from the bind, since the start would weigh more on the smaller size. */
export const millionQueued = atBothSizes(async (scene, count) => {
  const { gateway, operator } = scene;
  await gateway.start();
  const began = performance.now();
  await sendAll(scene, count, sendsms());
  const accepting = rate(count, began, performance.now());
  await gateway.kill();
  operator.listen();
  const restart = await gateway.start();
  const draining = rate(count, await operator.bound(), await operator.submitted.reaches(count));
  return {
    "messages": operator.submitted.count,
    "accepting msg/s": accepting,
    "draining msg/s": draining,
    "peak MB": gateway.usage().peakMb,
    "restart ms": restart,
  };
});

/** The gateway is killed with all reports pending. Then come as many receipts at either size, drawn from them all. */
export const millionPending = atBothSizes(async (scene, count, receipts) => {
  const { gateway, operator, application } = scene, order = shuffled(count);
  await startWithLink(scene);
  const began = performance.now();
  await sendAll(scene, count, sendsms(reportTo(application.url)));
  const sending = rate(count, began, await operator.submitted.reaches(count));
  await hasPending(gateway, count);
  await sleep(SETTLE_MS);
  await gateway.kill();
  operator.dropLink();

  const restart = await gateway.start();
  await operator.bound();
  await hasPending(gateway, count);
  const firstReceipt = performance.now();
  operator.deliverAll(receipts, (turn) => receipt(order[turn]));
  const reporting = rate(receipts, firstReceipt, await application.reports.reaches(receipts));
  await hasPending(gateway, count - receipts);
  return {
    "messages": operator.submitted.count,
    "receipts": application.reports.count,
    "sending msg/s": sending,
    "receipts/s": reporting,
    "peak MB": gateway.usage().peakMb,
    "restart ms": restart,
  };
});

const hasPending = (gateway: Gateway, count: number): Promise<void> =>
  until(`${count} pending reports`, async () => {
    return JSON.parse(await gateway.admin("/status.json")).pending_reports === count;
  });
