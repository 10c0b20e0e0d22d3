// Keys that more than one group has.
import { FACILITIES, type Facility } from "../../io/syslog.ts";
import { choice, custom, flag, integer, path, splitList } from "../keys.ts";
import { ValueError } from "../problems.ts";

export const logKeys = {
  "log-file": path("A file for the event log, besides the terminal."),
  "log-level": integer("The lowest level in `log-file`: 0 debug, 1 info, 2 warning, 3 error, 4 panic.", 0, 5).default(
    0,
  ),
};

/** A link has none of these. Its `log-format` is Kannel's, and means something else. */
export const boxLogKeys = {
  "log-format": choice(
    ["text", "json"],
    "The form of the event log's lines, on the terminal too. If not set, the `core` group's, or else `text`.",
  ),
  "syslog-level": custom(
    "number or `none`",
    "The lowest level that also goes to syslog. None, if not set.",
    (value) => {
      if (/^none$/i.test(value)) return undefined;
      if (/^[0-5]$/.test(value)) return Number(value);
      throw new ValueError("must be none, or a level from 0 (debug) to 4 (panic)");
    },
  ),
  "syslog-facility": choice(Object.keys(FACILITIES) as Facility[], "The facility of those lines.").default("daemon"),
};

export const accessLogKeys = {
  "access-log": path("A file with one line for each message."),
  "access-log-time": choice(["local", "gmt"], "The time zone of the access log.").default("local"),
  "access-log-clean": flag("Leaves out the time before each line, and the `Log begins` and `Log ends` marks."),
  "access-log-json": flag("Writes the access log as one JSON object a line; see [Logs](logs.md#json)."),
};

/** Each rule is the unified prefix, then the prefixes that it replaces. */
export const unifiedPrefix = custom(
  "prefix rules",
  "Rewrites the start of incoming senders and outgoing receivers. In `+358,00358,0;+,00`, each rule has the unified " +
    "prefix (`-` for none) and then those that it replaces. The first that matches counts.",
  (value) => splitList(value).map((rule) => splitList(rule, ",")),
);
