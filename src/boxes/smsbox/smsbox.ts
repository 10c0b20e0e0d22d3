// The smsbox: takes messages from applications on the sendsms port, and gives them incoming messages and reports.
import type { Change } from "../../config/change.ts";
import type { Config } from "../../config/config.ts";
import { AccessLog } from "../../io/access-log.ts";
import { BoxLog } from "../../io/box-log.ts";
import { ChurningSet } from "../../io/churning-map.ts";
import { type Call, type HttpServer, serveHttp } from "../../io/http/server.ts";
import { describeError, type Log } from "../../io/log.ts";
import { sleep, within } from "../../io/timing.ts";
import type { Outgoing } from "../../protocols/sms/message.ts";
import { serverTlsOf } from "../../config/core-settings.ts";
import type { BoxLink, DeliveryResult, OpenBoxLink } from "../link/box-link.ts";
import type { Context } from "./context.ts";
import { type Handlers, loadHandlers } from "./handlers.ts";

const FINISHING_MS = 3000;
const ABORTING_MS = 1000;

export interface SmsboxOptions {
  config: Config;
  log: Log;
  openLink: OpenBoxLink;
  /** Go on without the sendsms port if it cannot be opened. */
  tryHttp?: boolean;
  onDismissed(reason: "shutdown" | "restart"): void;
}

export interface Smsbox {
  /** Does all that can fail in taking a changed configuration. Work under way will finish by the old one. */
  prepare(config: Config): Promise<Change[]>;
  /** Lets the work under way finish for a few seconds. What is left goes back to the bearerbox's store. */
  stop(): Promise<void>;
}

/** Rejects, leaving nothing open, if it cannot start. */
export async function startSmsbox(options: SmsboxOptions): Promise<Smsbox> {
  const { config } = options, { smsbox: settings } = config;
  if (!settings) throw new Error("The configuration has no smsbox group");
  const boxLog = new BoxLog(options.log, "smsbox", settings), ending = new AbortController();
  const underWay = new ChurningSet<Promise<DeliveryResult>>();
  let link: BoxLink | undefined, server: HttpServer | undefined, stopping: Promise<void> | undefined;

  let handlers: Handlers;

  const shared = {
    log: boxLog.log,
    accessLog: new AccessLog(settings),
    submit: (message: Outgoing) => link!.submit(message),
    desk: () => link!.desk,
    ended: ending.signal,
  };

  async function stop(): Promise<void> {
    await Promise.all([server?.close(), within(FINISHING_MS, Promise.all(underWay.keys()))]);
    ending.abort();
    await within(ABORTING_MS, Promise.all(underWay.keys()));
    // The link must hear the last results before it closes.
    await sleep(0);
    await link?.close();
    handlers?.context.http.close();
    shared.accessLog.close();
  }

  async function prepare(next: Config): Promise<Change[]> {
    const changeLog = boxLog.prepare(next.smsbox!), fresh = await loadHandlers(next, shared);
    return [changeLog, () => {
      handlers.context.http.close();
      handlers = fresh;
    }];
  }

  try {
    handlers = await loadHandlers(config, shared);
    link = options.openLink({
      id: settings["smsbox-id"],
      dismiss: (reason) => options.onDismissed(reason),
      deliver(message, failures) {
        if (stopping) return Promise.resolve({ status: "busy" });
        const delivery = handlers.deliverer.deliver(message, failures);
        underWay.add(delivery);
        delivery.then(() => underWay.delete(delivery));
        return delivery;
      },
    });
    server = openPort((call) => handlers.sendsms.handle(call), handlers.context, options);
  } catch (error) {
    await (stopping = stop());
    throw error;
  }
  return { prepare, stop: () => stopping ??= stop() };
}

function openPort(
  handle: (call: Call) => Promise<Response>,
  { settings, log }: Context,
  options: SmsboxOptions,
): HttpServer | undefined {
  const { "sendsms-port": port, "sendsms-interface": host } = settings;
  if (!port) return undefined;
  const tls = settings["sendsms-port-ssl"] ? serverTlsOf(options.config.core, "sendsms-port-ssl") : undefined;
  try {
    const server = serveHttp({ name: "sendsms-port", host, port, tls }, log, handle);
    log.info(`Set up send sms service at port ${port}`);
    return server;
  } catch (error) {
    if (!options.tryHttp) throw error;
    log.error(`Going on without sendsms: ${describeError(error)}`);
  }
}
