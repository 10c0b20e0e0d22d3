// Meta-data: groups of parameters for one kind of link, written `?smpp?name=value&other=value?group?...`.
import { Query, urlDecodeText, urlEncode } from "../url-encoding.ts";

/** As `format` would write it. */
const ONE_GROUP = /^\?(\w+)\?(?:[^?]*&)?$/;

/** The parameters of one group; none if it is not there. */
export function readMetaData(metaData: string | undefined, group: string): Query {
  return new Query(groupsOf(metaData).get(group) ?? "");
}

/** Adds parameters to a group, in place of any with the same names. The group is written even if it is empty. */
export function withMetaData(
  metaData: string | undefined,
  group: string,
  parameters: Iterable<readonly [name: string, value: string | Uint8Array]> = [],
): string {
  let added = `?${urlEncode(group)}?`;
  for (const [name, value] of parameters) added += `${urlEncode(name)}=${urlEncode(value)}&`;
  return mergeMetaData(metaData, added)!;
}

/** All the groups of both. Where both have a parameter, the later one counts. */
export function mergeMetaData(earlier: string | undefined, later: string | undefined): string | undefined {
  if (!earlier || !later) return earlier || later;
  const name = ONE_GROUP.exec(earlier)?.[1], laterName = ONE_GROUP.exec(later)?.[1];
  if (name && laterName && name !== laterName) return earlier + later;
  const groups = groupsOf(earlier);
  for (const [group, query] of groupsOf(later)) groups.set(group, mergeQueries(groups.get(group), query));
  return format(groups);
}

function groupsOf(metaData = ""): Map<string, string> {
  const pieces = metaData.split("?"), groups = new Map<string, string>();
  for (let i = 1; i < pieces.length; i += 2) groups.set(urlDecodeText(pieces[i]), pieces[i + 1] ?? "");
  return groups;
}

function mergeQueries(earlier: string | undefined, later: string): string {
  if (!earlier) return later;
  const pairs = `${earlier}&${later}`.split("&").filter(Boolean);
  return [...new Map(pairs.map((pair) => [pair.split("=")[0], pair])).values()].join("&");
}

function format(groups: Map<string, string>): string {
  // As in Kannel, the last parameter of a group ends in `&` too.
  const closed = (query: string): string => !query || query.endsWith("&") ? query : `${query}&`;
  return Array.from(groups, ([group, query]) => `?${urlEncode(group)}?${closed(query)}`).join("");
}
