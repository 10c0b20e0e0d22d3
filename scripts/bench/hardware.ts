// Says what the figures were measured on.
import { cpus, tmpdir, totalmem } from "node:os";

export function describeHardware(): string {
  const fileSystem = fileSystemOf(Deno.realPathSync(tmpdir()), Deno.readTextFileSync("/proc/mounts"));
  const remark = fileSystem === "tmpfs" ? " (no disk: syncs are free and no bytes count; set TMPDIR)" : "";
  const cores = navigator.hardwareConcurrency, gigabytes = (totalmem() / 2 ** 30).toFixed(1);
  const processor = cpus()[0]?.model.trim() || Deno.build.arch;
  return `${processor}, ${cores} ${cores === 1 ? "core" : "cores"}, ${gigabytes} GB, ${fileSystem}${remark}`;
}

/** The type of the deepest mount that holds `path`. Of two in one place, the later one hides the earlier. */
export function fileSystemOf(path: string, mounts: string): string {
  const holders = mounts.trim().split("\n").map((line) => line.split(" "))
    .map(([, place, type]) => ({ place: place.replaceAll("\\040", " ").replace(/\/?$/, "/"), type }))
    .filter(({ place }) => `${path}/`.startsWith(place));
  return holders.sort((a, b) => a.place.length - b.place.length).at(-1)?.type ?? "an unknown file system";
}
