// The ports that a configuration listens on.
import type { Inspection } from "./load.ts";

export interface Listener {
  group: object;
  key: string;
  port: number;
  /** Undefined for every address. */
  host: string | undefined;
  /** Whether `KEY-ssl` is set. */
  usesTls: boolean;
}

export function listenersOf({ core, smsbox, smsc, ppg }: Inspection["config"]): Listener[] {
  return [
    listener(core, "admin-port", core?.["admin-port"], core?.["admin-interface"], core?.["admin-port-ssl"]),
    listener(core, "smsbox-port", core?.["smsbox-port"], core?.["smsbox-interface"], core?.["smsbox-port-ssl"]),
    listener(core, "wapbox-port", core?.["wapbox-port"], core?.["wapbox-interface"], core?.["wapbox-port-ssl"]),
    listener(
      smsbox,
      "sendsms-port",
      smsbox?.["sendsms-port"],
      smsbox?.["sendsms-interface"],
      smsbox?.["sendsms-port-ssl"],
    ),
    listener(ppg, "ppg-port", ppg?.["ppg-port"], ppg?.["ppg-interface"]),
    listener(ppg, "ppg-ssl-port", ppg?.["ppg-ssl-port"], ppg?.["ppg-interface"]),
    ...smsc.filter((link) => link.smsc === "fake").map((link) => listener(link, "port", link.port, link["our-host"])),
    ...smsc.filter((link) => link.smsc === "emi")
      .map((link) => listener(link, "receive-port", link["receive-port"], link["our-host"])),
    ...smsc.filter((link) => link.smsc === "http")
      .map((link) => listener(link, "port", link.port, link["our-host"], link["use-ssl"])),
    ...smsc.filter((link) => link.smsc === "ois")
      .map((link) => listener(link, "receive-port", link["receive-port"], link["our-host"])),
  ].flat();
}

function listener(group: object | undefined, key: string, port?: number, address = "", usesTls = false): Listener[] {
  const host = ["", "*", "0.0.0.0", "::"].includes(address) ? undefined : address.replace(/^localhost$/i, "127.0.0.1");
  return group && port ? [{ group, key, port, host, usesTls }] : [];
}

export const isLoopback = ({ host = "" }: Pick<Listener, "host">): boolean => /^(127\.|::1$)/.test(host);
