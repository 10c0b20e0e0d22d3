// The groups of the WAP gateway: `wapbox`, `wap-url-map`, `wap-user-map` and `wtls`.
import {
  custom,
  flag,
  integer,
  type Key,
  noEffect,
  optionalFlag,
  seconds,
  secret,
  splitList,
  text,
  ValueError,
  type Values,
} from "../keys.ts";
import { accessLogKeys, boxLogKeys, logKeys } from "./shared.ts";

export interface UrlPair {
  from: string;
  to: string;
}

function urlPair(about: string): Key<UrlPair | undefined> {
  return custom("URL pair", about, (value) => {
    const [from, to, ...rest] = splitList(value, /\s+/);
    if (!to || rest.length) throw new ValueError("must be two URLs with a space between them");
    return { from, to };
  });
}

function matching(pattern: RegExp, fault: string, about: string): Key<string | undefined> {
  return custom("text", about, (value) => {
    if (!pattern.test(value)) throw new ValueError(fault);
    return value;
  });
}

export const MSISDN_HEADER = "X-WAP-Network-Client-MSISDN";
export const MAP_NUMBERS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9] as const;

const numberedMaps = Object.fromEntries(
  MAP_NUMBERS.map((number) => [`map-url-${number}`, urlPair("A further `map-url`.")]),
) as Record<`map-url-${typeof MAP_NUMBERS[number]}`, Key<UrlPair | undefined>>;

export const wapboxKeys = {
  "bearerbox-host": text("Where the bearerbox runs. `kannel run` needs no connection.").default("localhost"),
  "timer-freq": seconds("How often the timers of transactions and sessions are checked.").default(1),
  "http-interface-name": text("The address that requests to web servers come from."),
  "http-timeout": seconds("The time that a request to a web server may take. The core group's, if not set or 0."),
  "smart-errors": flag("Answers with a deck that explains, when a page cannot be fetched or compiled."),
  "wml-strict": optionalFlag("Refuses WML that is not well-formed. Otherwise what can be is repaired.").default("yes"),

  "device-home": text("The URL that `DEVICE:home` leads to, and where a `smart-errors` deck may return to."),
  "map-url": urlPair("Rewrites a phone's URL, as in `http://old/* http://new/*`; see [WAP](wap.md#rewriting-urls)."),
  "map-url-max": integer("The highest N of the `map-url-N` keys that count.").default(9),
  ...numberedMaps,
  "url-map": noEffect("Use `map-url`, or a `wap-url-map` group."),

  "concatenation": optionalFlag("Lets a [push](push.md) take several SMS, which the phone joins.").default("yes"),
  "max-messages": integer("How many SMS a push may take, up to 255. A longer one is refused.").default(10),

  ...logKeys,
  ...boxLogKeys,
  ...accessLogKeys,
};
export type WapboxConfig = Values<typeof wapboxKeys>;

export const wapUrlMapKeys = {
  "name": text("Names the group in the debug log."),
  "url": text("The URL that the group is for. With `*` at its end, all that begin so.").required(),
  "map-url": text("The URL to fetch in its place. A `*` at its end stands for what the `*` of `url` matched."),
  "send-msisdn-header": matching(
    /^[\w.-]*$/,
    "must be the name of a header, such as X-MSISDN",
    "The header for the phone's number. If it is empty, there is none.",
  ).default(MSISDN_HEADER),
  "send-msisdn-query": matching(
    /^[\w.-]*$/,
    "must be the name of a parameter, such as msisdn",
    "A query parameter that is added for the phone's number.",
  ),
  "send-msisdn-format": text("How the number is written: `%s` stands for it. Without `%s`, it goes as it is."),
  "accept-cookies": optionalFlag("Keeps cookies for the phone's session.").default("yes"),
};
export type WapUrlMapConfig = Values<typeof wapUrlMapKeys>;

export const wapUserMapKeys = {
  "name": text("Names the group in the debug log."),
  "user": text("The user name that the phone gives to the gateway, in `Proxy-Authorization`.").required(),
  "pass": secret("Its password.").required(),
  "msisdn": text("The phone's number, where RADIUS gives none.").required(),
};
export type WapUserMapConfig = Values<typeof wapUserMapKeys>;

const NO_WTLS = noEffect("WTLS is not supported: phones must use ports 9200 and 9201, which are not encrypted.");

export const wtlsKeys = { "certificate-file": NO_WTLS, "privatekey-file": NO_WTLS, "privatekey-password": NO_WTLS };
export type WtlsConfig = Values<typeof wtlsKeys>;
