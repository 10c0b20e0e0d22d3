import assert from "node:assert/strict";
import { fileSystemOf } from "../scripts/bench/hardware.ts";
import { isWholeResponse } from "../scripts/bench/http.ts";
import { shuffled } from "../scripts/bench/messages.ts";
import { markdown, summarize } from "../scripts/bench/report.ts";
import { quarters } from "../scripts/bench/soak.ts";
import { Tally } from "../scripts/bench/tally.ts";
import { parseUsage } from "../scripts/bench/usage.ts";
import { tempFolder, until } from "./support/basics.ts";
import { KANNEL, launch, ROOT } from "./support/gateway.ts";
import { childOf, gone, nameOf } from "./support/processes.ts";
import { findProgram } from "./support/programs.ts";

/** Runs the benchmark on the gateway's source, with all its files in `folder`. */
function bench(folder, args) {
  Deno.writeTextFileSync(`${folder}/kannel`, `#!/bin/sh\nexec '${KANNEL.join("' '")}' "$@"\n`, { mode: 0o755 });
  const command = [Deno.execPath(), "run", "-A", "scripts/bench.ts", "--kannel", `${folder}/kannel`, ...args];
  return launch(command, { cwd: ROOT, env: { TMPDIR: folder } });
}

const leftIn = (folder) => [...Deno.readDirSync(folder)].filter(({ name }) => name.startsWith("kannel-bench-"));

Deno.test("a tiny run of the benchmark gives counts and figures, and leaves nothing behind", async () => {
  using folder = tempFolder();
  const counts = { reports: 40, receive: 40, campaign: 60, backlog: 200, split: 120 };
  await using run = bench(folder.path, ["--json", "--rounds", "1", "--scale", "0.002", ...Object.keys(counts)]);
  assert.equal(await run.exit, 0, run.output);

  const { hardware, kannel, workloads } = JSON.parse(/^\{.*/m.exec(run.output)[0]);
  assert.match(hardware, /\d cores?, /);
  assert.equal(Boolean(kannel), Boolean(findProgram("bearerbox")));
  for (const side of kannel ? ["ours", "kannel"] : ["ours"]) {
    for (const [name, count] of Object.entries(counts)) {
      const figure = (title) => workloads[name].figures[title][side];
      assert.equal(figure("messages"), count);
      for (const title of ["msg/s", "peak MB", "access log B/msg"]) assert.ok(figure(title) > 0, `${name}: ${title}`);
      for (const title of ["CPU µs/msg", "disk B/msg"]) assert.ok(Number.isFinite(figure(title)), `${name}: ${title}`);
    }
    assert.ok(workloads.backlog.figures["restart ms"][side] > 0);
  }
  assert.deepEqual(leftIn(folder.path), []);
});

Deno.test("an interrupted benchmark ends its gateway and removes its folder", async () => {
  using folder = tempFolder();
  await using run = bench(folder.path, ["soak", "--scale", "0.01", "--minutes", "0.5"]);
  const gateway = await until(() => leftIn(folder.path).length && nameOf(childOf(run.pid)) && childOf(run.pid));
  run.signal("SIGINT");
  assert.equal(await run.exit, 130, run.output);
  await gone(gateway);
  assert.deepEqual(leftIn(folder.path), []);
});

Deno.test("without an executable, the benchmark says how to make one", async () => {
  using folder = tempFolder();
  await using run = bench(folder.path, ["--kannel", `${folder.path}/absent`]);
  assert.equal(await run.exit, 1);
  assert.match(run.output, /absent is missing\. Run `deno task compile`/);
});

Deno.test("in a tally, a repeat does not make up for a loss", async () => {
  const tally = new Tally("messages", 10);
  assert.deepEqual([0, 5000, 0, 5000].map((index) => tally.add(index)), [true, true, false, false]);
  await assert.rejects(tally.reaches(3), /2 of 3 messages arrived/);
  const reached = tally.reaches(3);
  tally.add(1);
  assert.ok(await reached <= performance.now());
});

Deno.test("the benchmark's shuffle has every index once", () => {
  const order = shuffled(1000), sorted = Uint32Array.from(order.keys());
  assert.notDeepEqual(order, sorted);
  assert.deepEqual(order.toSorted(), sorted);
});

Deno.test("the benchmark's client knows where a response ends", () => {
  for (const rest of ["Content-Length: 2\r\n\r\nok", "transfer-encoding: chunked\r\n\r\n2\r\nok\r\n0\r\n\r\n"]) {
    const response = `HTTP/1.1 202 Accepted\r\n${rest}`;
    for (let end = 0; end <= response.length; end++) {
      assert.equal(isWholeResponse(response.slice(0, end)), end === response.length);
    }
  }
});

Deno.test("the benchmark reads a process's usage and a folder's file system", () => {
  const stat = "7 (a) b) S 1 7 7 0 -1 4194304 90 0 0 0 120 25 4 1 20 0 9";
  const values = "VmHWM:\t 4096 kB\nVmRSS:\t 2048 kB\ncancelled_write_bytes: 4096\nwrite_bytes: 12288\n";
  assert.deepEqual(parseUsage(stat, values), { cpuSeconds: 1.5, residentMb: 2, peakMb: 4, diskBytes: 8192 });

  const mounts = "a /tmp xfs rw 0 0\nb / ext4 rw 0 0\nc /tmp tmpfs rw 0 0\n";
  assert.deepEqual(["/tmp", "/tmp/a", "/tmpx"].map((path) => fileSystemOf(path, mounts)), ["tmpfs", "tmpfs", "ext4"]);
});

Deno.test("the benchmark reports medians and ratios", () => {
  const rounds = (...rates) => rates.map((rate) => ({ figures: { "msg/s": rate } }));
  const workloads = { send: summarize(rounds(9000, 100, 3000), rounds(1000, 2000, 1200)) };
  const text = markdown({ hardware: "A machine", ours: "ours", kannel: "Kannel", scale: 1, workloads });
  assert.match(text, /^\| send +\| 3 +\| msg\/s +\| +1,200 \| +3,000 \| +2\.5 \|$/m);

  const figures = quarters([1, 2, 3, 4, 5, 6, 7, 8].map((mb) => ({ "resident MB": mb, "store MB": 0 })));
  assert.deepEqual([figures["resident MB, second quarter"], figures["resident MB, last quarter"]], [3.5, 7.5]);
});
