// The gateway on a disk whose every sync takes 50 ms, as an SD card's may: its speed, and whether it stays prompt.
import { sleep } from "../../src/io/timing.ts";
import { run } from "../compile/deno.ts";
import { adminRequest } from "./gateway.ts";
import { Client } from "./http.ts";
import { sendsms } from "./messages.ts";
import { CLIENTS, inScene, type Scene, startWithLink } from "./scene.ts";
import { inTime } from "./waiting.ts";
import { type Figures, median, rate, scaled, type Workload } from "./workload.ts";

const DELAY_MS = 50, LOAD_MS = 30_000, PROBE_GAP_MS = 20;
/** Sent one by one before the load, to see that the delay is there. */
const TRIALS = 5;

const SHIM = `
#include <errno.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

static int slowly(long call, int fd) {
  struct timespec left = { 0, ${DELAY_MS} * 1000000L };
  while (nanosleep(&left, &left) && errno == EINTR) {}
  return syscall(call, fd);
}
int fsync(int fd) { return slowly(SYS_fsync, fd); }
int fdatasync(int fd) { return slowly(SYS_fdatasync, fd); }
`;

export const slowDisk: Workload = (side, size) =>
  inScene(side, async (scene) => {
    const { operator, ports } = scene, request = sendsms();
    await startWithLink(scene, { LD_PRELOAD: await buildShim(scene.folder) });
    const lone = await requireDelay(scene);

    const began = performance.now(), end = began + scaled(LOAD_MS, size, 1000);
    let next = TRIALS;
    const runClient = async (): Promise<void> => {
      using client = await Client.connect(ports.sendsms);
      while (performance.now() < end) await inTime("an answer to sendsms", client.ask(request(next++), 202));
    };
    const probeAdmin = async (path: string): Promise<Figures> => {
      using client = await Client.connect(ports.admin);
      return await probe(path, end, () => client.ask(adminRequest(path), 200));
    };
    const [text, json, keepAlive] = await Promise.all([
      probeAdmin("/status.txt"),
      probeAdmin("/status.json"),
      probe("enquire_link", end, () => operator.enquireLink()),
      Promise.all(Array.from({ length: CLIENTS }, runClient)),
    ]);
    const ended = await operator.submitted.reaches(next), messages = next - TRIALS;
    const speed = { messages, "msg/s": rate(messages, began, ended), "lone sendsms, best ms": lone };
    return { figures: { ...speed, ...text, ...json, ...keepAlive } };
  });

async function buildShim(folder: string): Promise<string> {
  Deno.writeTextFileSync(`${folder}/slow.c`, SHIM);
  await run("cc", ["-shared", "-fPIC", "-o", "slow.so", "slow.c"], { cwd: folder }).catch((cause) => {
    throw new Error(`slowing the syncs takes a C compiler, cc: ${cause.message}`, { cause });
  });
  return `${folder}/slow.so`;
}

/** No message is accepted before a sync, so none can be in less than the delay. Gives the quickest. */
async function requireDelay({ ports }: Scene): Promise<number> {
  using client = await Client.connect(ports.sendsms);
  let best = Infinity;
  for (let index = 0; index < TRIALS; index++) {
    best = Math.min(best, await time("an answer to sendsms", () => client.ask(sendsms()(index), 202)));
  }
  if (best >= DELAY_MS) return best;
  throw new Error(
    `a message was accepted in ${best.toFixed(1)} ms, so the delay of ${DELAY_MS} ms is not in effect: ` +
      "LD_PRELOAD does not reach the gateway, or it does not wait for fsync or fdatasync",
  );
}

async function probe(what: string, end: number, ask: () => Promise<unknown>): Promise<Figures> {
  const times: number[] = [];
  do {
    times.push(await time(what, ask));
    await sleep(PROBE_GAP_MS);
  } while (performance.now() < end);
  return { [`${what}, median ms`]: median(times), [`${what}, worst ms`]: times.reduce((a, b) => Math.max(a, b)) };
}

async function time(what: string, ask: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await inTime(what, ask());
  return performance.now() - began;
}
