// What a process has used, as /proc tells it.

export interface Usage {
  cpuSeconds: number;
  residentMb: number;
  peakMb: number;
  /** Of the pages that it made dirty, less those that were deleted before they reached the disk. */
  diskBytes: number;
}

const TICKS_A_SECOND = 100;

/** The process must be alive. */
export function usageOf(pid: number): Usage {
  const read = (file: string): string => Deno.readTextFileSync(`/proc/${pid}/${file}`);
  return parseUsage(read("stat"), read("status") + read("io"));
}

export function parseUsage(stat: string, namedValues: string): Usage {
  const value = (name: string): number => {
    const match = new RegExp(`^${name}:\\s*(\\d+)`, "m").exec(namedValues);
    if (!match) throw new Error(`/proc has no ${name} for the process`);
    return Number(match[1]);
  };
  // After the name, which may hold anything, come 11 fields, and then its own times and those of its past children.
  const ticks = stat.slice(stat.lastIndexOf(")") + 2).split(" ").slice(11, 15).map(Number);
  return {
    cpuSeconds: sum(ticks) / TICKS_A_SECOND,
    residentMb: value("VmRSS") / 1024,
    peakMb: value("VmHWM") / 1024,
    diskBytes: value("write_bytes") - value("cancelled_write_bytes"),
  };
}

export const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);
