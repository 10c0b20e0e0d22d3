// What a workload runs in: a fresh folder, and a gateway between an operator, an application and its clients.
import { sleep } from "../../src/io/timing.ts";
import { Application } from "./application.ts";
import { tempFolder } from "./cleanup.ts";
import { choosePorts, configuration, type Ports } from "./configuration.ts";
import { Gateway } from "./gateway.ts";
import { Client } from "./http.ts";
import { Operator } from "./operator.ts";
import type { Side } from "./programs.ts";
import { Tally } from "./tally.ts";

export const CLIENTS = 64;

export interface Scene {
  folder: string;
  ports: Ports;
  gateway: Gateway;
  operator: Operator;
  application: Application;
}

/** Nothing is started yet when `work` is called. `userKeys` are further lines for the sendsms user. */
export async function inScene<T>(side: Side, work: (scene: Scene) => Promise<T>, userKeys: string[] = []): Promise<T> {
  using folder = tempFolder();
  const ports = choosePorts();
  Deno.writeTextFileSync(`${folder.path}/kannel.conf`, configuration(folder.path, ports, userKeys));
  using operator = new Operator(ports.operator);
  using application = new Application(ports.application);
  await using gateway = new Gateway(side, folder.path, ports);
  try {
    return await Promise.race([work({ folder: folder.path, ports, gateway, operator, application }), gateway.died]);
  } catch (cause) {
    // The gateway's last words may still be on their way.
    await sleep(100);
    const said = gateway.output && `\nThe gateway said:\n${gateway.output.trimEnd()}`;
    throw new Error((cause as Error).message + said, { cause });
  }
}

export async function startWithLink({ gateway, operator }: Scene, env?: Record<string, string>): Promise<void> {
  operator.listen();
  await gateway.start(env);
  await operator.bound();
}

/** Sends `count` messages over keep-alive connections, one at a time on each. All must be accepted. */
export async function sendAll(
  { ports }: Scene,
  count: number,
  request: (index: number) => string,
  clients = CLIENTS,
): Promise<void> {
  const accepted = new Tally("answers to sendsms");
  let next = 0;
  const runClient = async (): Promise<void> => {
    using client = await Client.connect(ports.sendsms);
    for (let index; (index = next++) < count; accepted.add(index)) await client.ask(request(index), 202);
  };
  await Promise.all([accepted.reaches(count), ...Array.from({ length: clients }, runClient)]);
}
