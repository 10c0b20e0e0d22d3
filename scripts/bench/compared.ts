// The workloads that both gateways run. Speed and CPU are of the part that is timed; bytes on disk are of the whole.
import { sleep } from "../../src/io/timing.ts";
import { askOnce } from "./http.ts";
import { incoming, receipt, reportTo, sendsms, shuffled } from "./messages.ts";
import { diskMeter, SETTLE_MS, speedMeter } from "./meters.ts";
import { CLIENTS, inScene, type Scene, sendAll, startWithLink } from "./scene.ts";
import { inTime } from "./waiting.ts";
import { type Figures, scaled, type Workload } from "./workload.ts";

const TRICKLE_GAP_MS = 300, IDLE_MS = 10_000;

/** A workload that begins with the link up. */
const online = (fullCount: number, work: (scene: Scene, count: number) => Promise<Figures>): Workload => (side, size) =>
  inScene(side, async (scene) => {
    await startWithLink(scene);
    const count = scaled(fullCount, size), disk = diskMeter(scene.gateway);
    return { figures: { ...await work(scene, count), ...await disk(count) } };
  });

/** From sendsms to submit_sm. */
const sending = (clients: number) => async (scene: Scene, count: number): Promise<Figures> => {
  const speed = speedMeter(scene.gateway);
  await sendAll(scene, count, sendsms(), clients);
  return speed(scene.operator.submitted, count);
};

const send = online(60_000, sending(CLIENTS));
const single = online(2000, sending(1));
const split: Workload = (side, size) => send({ ...side, whole: undefined }, size);

/** From sendsms, by submit_sm and an immediate receipt, to the call of `dlr-url`. */
const reports = online(20_000, async (scene, count) => {
  scene.operator.sendsReceipts = true;
  const speed = speedMeter(scene.gateway);
  await sendAll(scene, count, sendsms(reportTo(scene.application.url)));
  return speed(scene.application.reports, count);
});

/** From deliver_sm, by `get-url`, to the reply's submit_sm. */
const receive = online(20_000, ({ gateway, operator }, count) => {
  const speed = speedMeter(gateway);
  operator.deliverAll(count, incoming);
  return speed(operator.submitted, count);
});

/** All are sent first. What is timed is their receipts, in a shuffled order, up to the calls of `dlr-url`. */
const campaign = online(30_000, async (scene, count) => {
  const { gateway, operator, application } = scene, order = shuffled(count);
  await sendAll(scene, count, sendsms(reportTo(application.url)));
  await operator.submitted.reaches(count);
  const speed = speedMeter(gateway);
  operator.deliverAll(count, (turn) => receipt(order[turn]));
  return speed(application.reports, count);
});

/** Messages queue with the link down, and the gateway is killed. What is timed is its start and the draining. */
const backlog: Workload = (side, size) =>
  inScene(side, async (scene) => {
    const { gateway, operator } = scene, count = scaled(100_000, size);
    await gateway.start();
    await sleep(500);
    const idle = gateway.usage().residentMb, disk = diskMeter(gateway);
    await sendAll(scene, count, sendsms());
    await gateway.kill();
    operator.listen();
    const speed = speedMeter(gateway), restart = await gateway.start();
    const draining = await speed(operator.submitted, count);
    return { figures: { ...draining, "idle MB": idle, "restart ms": restart, ...await disk(count) } };
  });

/** What a quiet gateway writes, where messages cannot share a sync, and then what it writes with nothing to do. */
const trickle: Workload = (side, size) =>
  inScene(side, async (scene) => {
    const { gateway, operator, ports } = scene, count = scaled(50, size, 2), request = sendsms();
    await startWithLink(scene);
    await sleep(SETTLE_MS);
    const disk = diskMeter(gateway);
    for (let index = 0; index < count; index++) {
      await inTime("an answer to sendsms", askOnce(ports.sendsms, request(index), 202));
      await sleep(TRICKLE_GAP_MS);
    }
    await operator.submitted.reaches(count);
    const writing = await disk(count), before = gateway.usage().diskBytes, idleMs = scaled(IDLE_MS, size, 500);
    await sleep(idleMs);
    const idleBytes = Math.max(0, gateway.usage().diskBytes - before);
    return { figures: { messages: operator.submitted.count, ...writing, "idle disk B/s": idleBytes * 1000 / idleMs } };
  });

export const COMPARED: Record<string, Workload> = { send, reports, receive, campaign, single, backlog, split, trickle };
