// Finds the two gateways, and tells how each is started.
import { resolve } from "node:path";
import { exists } from "../../src/store/location.ts";
import { run } from "../compile/deno.ts";

export interface Side {
  version: string;
  /** The command lines of the boxes, each in a process of its own. */
  bearerbox: string[];
  smsbox: string[];
  /** That of both in one process, if the gateway can do that and the workload wants it. */
  whole?: string[];
}

export async function findOurs(given: string): Promise<Side> {
  const path = resolve(given);
  if (!exists(path)) throw new Error(`${path} is missing. Run \`deno task compile\`, or name it with --kannel.`);
  // This also has the executable unpack itself, which no workload should pay for.
  const version = (await run(path, ["--version"], {})).trim().replace(/^kannel/, "ours");
  return { version, bearerbox: [path, "bearerbox"], smsbox: [path, "smsbox"], whole: [path, "run"] };
}

export async function findKannel(): Promise<Side | undefined> {
  for (const folder of [...Deno.env.get("PATH")?.split(":") ?? [], "/usr/sbin"]) {
    const bearerbox = resolve(folder, "bearerbox"), smsbox = resolve(folder, "smsbox");
    if (!exists(bearerbox) || !exists(smsbox)) continue;
    // Our own package has programs of these names too, and those give their version in other words.
    const { stdout } = await new Deno.Command(bearerbox, { args: ["--version"] }).output();
    const version = /^Kannel \S+ version `(.+?)'/m.exec(new TextDecoder().decode(stdout))?.[1];
    if (version) return { version: `Kannel ${version}`, bearerbox: [bearerbox], smsbox: [smsbox] };
  }
}
