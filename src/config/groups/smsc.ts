// The `smsc` group: the keys that every link has, and those of each type.
import { custom, decimal, flag, integer, type Key, list, seconds, splitList, text, type Values } from "../keys.ts";
import { compilePosixRegex } from "../posix-regex.ts";
import { logKeys, unifiedPrefix } from "./shared.ts";
import { atKeys } from "./smsc-at.ts";
import { cimd2Keys, cimdKeys } from "./smsc-cimd.ts";
import { semaKeys } from "./smsc-sema.ts";
import { emiKeys, emiX25Keys } from "./smsc-emi.ts";
import { httpKeys } from "./smsc-http.ts";
import { oisdKeys, oisKeys } from "./smsc-ois.ts";
import { fakeKeys, loopbackKeys } from "./smsc-simulated.ts";
import { smasiKeys } from "./smsc-smasi.ts";
import { smppKeys } from "./smsc-smpp.ts";

/** It remembers how it was `written`, for explaining a route. */
const regex = (about: string): Key<RegExp | undefined> =>
  custom("regex", about, (value) => Object.defineProperty(compilePosixRegex(value), "written", { value }));

export const commonSmscKeys = {
  "smsc-id": text("Names the link in routing, logs and reports. Links may share one. Case does not matter."),
  "smsc-admin-id": text("Names the link in administration commands. The default is `smsc-id`."),
  "instances": integer("How many links to make from this group.", 1, 1000).default(1),
  "dead-start": flag("Leaves the link stopped until `start-smsc`."),
  "reconnect-delay": seconds("The wait before connecting again. It doubles with each failure, up to six times this.")
    .default(10),
  "throughput": decimal("The most SMS to send in a second, counting each part. No limit if 0 or not set."),
  "max-sms-octets": integer("The size of one SMS. A longer message goes in concatenated parts.", 16, 65000).default(
    140,
  ),
  "alt-dcs": flag("Uses the `Fx` form of the data coding scheme, unless a message has an `alt-dcs` of its own."),
  ...logKeys,

  "allowed-smsc-id": list("Takes only messages whose `smsc` is one of these."),
  "allowed-smsc-id-regex": regex("Further ids for `allowed-smsc-id`."),
  "denied-smsc-id": list("Takes no message whose `smsc` is one of these."),
  "denied-smsc-id-regex": regex("Further ids for `denied-smsc-id`."),
  "preferred-smsc-id": list(
    "While this link is up, messages with one of these as `smsc` go here rather than elsewhere.",
  ),
  "preferred-smsc-id-regex": regex("Further ids for `preferred-smsc-id`."),
  "allowed-prefix": list(
    "Takes only receivers that start with one of these; with `denied-prefix`, the exceptions to it.",
  ),
  "allowed-prefix-regex": regex("Further receivers for `allowed-prefix`."),
  "denied-prefix": list("Takes no receiver that starts with one of these."),
  "denied-prefix-regex": regex("Further receivers for `denied-prefix`."),
  "preferred-prefix": list(
    "While this link is up, receivers that start with one of these go here rather than elsewhere.",
  ),
  "preferred-prefix-regex": regex("Further receivers for `preferred-prefix`."),
  "unified-prefix": unifiedPrefix,

  "reroute": flag("Sends what this link receives out again, by the usual routing, and not to an smsbox."),
  "reroute-smsc-id": text("As `reroute`, with this as the messages' `smsc`. On a `loopback` link: their `smsc-id`."),
  "reroute-receiver": custom(
    "routes",
    "As `reroute-smsc-id`, by receiver: `A,111,222;B,333` sends 111 and 222 to A, and 333 to B.",
    (value) =>
      new Map(
        splitList(value).flatMap((route) => {
          const [smscId, ...receivers] = splitList(route, ",");
          return receivers.map((receiver) => [receiver, smscId]);
        }),
      ),
  ),
  "reroute-dlr": flag("Reroutes this link's reports too: each goes out as a text message."),
};

/** By the value of the `smsc` key. */
export const smscTypes = {
  smpp: smppKeys,
  at: atKeys,
  emi: emiKeys,
  emi_x25: emiX25Keys,
  cimd2: cimd2Keys,
  cimd: cimdKeys,
  sema: semaKeys,
  http: httpKeys,
  ois: oisKeys,
  oisd: oisdKeys,
  smasi: smasiKeys,
  fake: fakeKeys,
  loopback: loopbackKeys,
};

export type SmscType = keyof typeof smscTypes;
export type SmscConfig<Type extends SmscType = SmscType> = {
  [T in Type]: { readonly smsc: T } & Values<typeof commonSmscKeys> & Values<typeof smscTypes[T]>;
}[Type];
