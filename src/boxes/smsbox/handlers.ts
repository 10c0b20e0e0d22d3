// The part of an smsbox that is made from one reading of the configuration, and that graceful-restart replaces whole.
import type { Config } from "../../config/config.ts";
import { httpClientOf } from "../../config/core-settings.ts";
import type { Context } from "./context.ts";
import { Accounts } from "./sendsms/accounts.ts";
import { SendsmsPort } from "./sendsms/port.ts";
import { Deliverer } from "./services/deliverer.ts";

export interface Handlers {
  readonly context: Context;
  readonly sendsms: SendsmsPort;
  readonly deliverer: Deliverer;
}

/** `config` has an smsbox group. Rejects, leaving nothing open, if a list or a character set cannot be had. */
export async function loadHandlers(
  config: Config,
  shared: Omit<Context, "settings" | "http" | "timeoutMs">,
): Promise<Handlers> {
  const settings = config.smsbox!, timeout = settings["http-timeout"] ?? config.core["http-timeout"];
  const http = httpClientOf(config.core, timeout, shared.ended);
  const context = { ...shared, settings, http, timeoutMs: timeout * 1000 || Infinity };
  try {
    const sendsms = new SendsmsPort(await Accounts.load(config["sendsms-user"], context), config, context);
    return { context, sendsms, deliverer: await Deliverer.load(config, context) };
  } catch (error) {
    http.close();
    throw error;
  }
}
