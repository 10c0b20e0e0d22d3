// The three forms in which a draft comes over HTTP: a query, a body with X-Kannel headers, and an XML document.
// sendsms requests and the answers of applications share them.
import { latin1Bytes, NO_BYTES } from "../../protocols/bytes.ts";
import { decodeLeniently } from "../../protocols/charset.ts";
import { type Query, urlDecodeBytes } from "../../protocols/url-encoding.ts";
import { elementsAt, parseXml } from "../../protocols/xml.ts";
import type { Draft } from "./draft.ts";

export interface Submission {
  username: string | undefined;
  password: string | undefined;
  draft: Draft;
}

/** Gives a parameter by its name in a query. */
type Lookup = (name: string) => string | undefined;

/** As in Kannel, -1 and what does not start with a number both mean "not set". */
function numberOf(text: string | undefined): number | undefined {
  const number = text ? parseInt(text, 10) : -1;
  return number === -1 || Number.isNaN(number) ? undefined : number;
}

function readDraft(get: Lookup, content: Uint8Array, udh: Uint8Array | undefined, to: string[] | undefined): Draft {
  return {
    content,
    udh,
    to,
    from: get("from"),
    smsc: get("smsc"),
    account: get("account"),
    binfo: get("binfo"),
    metaData: get("meta-data"),
    dlrUrl: get("dlr-url") ?? get("dlrurl"),
    dlrMask: numberOf(get("dlr-mask") ?? get("dlrmask")),
    coding: numberOf(get("coding")),
    mclass: numberOf(get("mclass")) ?? (numberOf(get("flash")) ? 0 : undefined),
    mwi: numberOf(get("mwi")),
    compress: numberOf(get("compress")),
    altDcs: numberOf(get("alt-dcs")),
    pid: numberOf(get("pid")),
    rpi: numberOf(get("rpi")),
    priority: numberOf(get("priority")),
    validity: numberOf(get("validity")),
    deferred: numberOf(get("deferred")),
    charset: get("charset"),
  };
}

function submissionOf(get: Lookup, draft: Draft): Submission {
  return { username: get("username") ?? get("user"), password: get("password") ?? get("pass"), draft };
}

export const receiversOf = (to: string | undefined): string[] | undefined =>
  to === undefined ? to : to.match(/\S+/g) ?? [];

const isHex = (text: string): boolean => text.length % 2 === 0 && /^[\da-f]*$/i.test(text);

function hexOrUrlDecoded(text: string | undefined): Uint8Array {
  if (!text) return NO_BYTES;
  return isHex(text) ? Uint8Array.fromHex(text) : urlDecodeBytes(text);
}

export function fromQuery(query: Query): Submission {
  const get: Lookup = (name) => query.text(name);
  return submissionOf(get, readDraft(get, query.bytes("text") ?? NO_BYTES, query.bytes("udh"), receiversOf(get("to"))));
}

/** Names are in lower case. */
export interface HeaderSource {
  get(name: string): string | undefined;
}

/** `Headers` gives one character for each byte. */
export function headersAsText(headers: Headers): HeaderSource {
  return {
    get(name) {
      const value = headers.get(name);
      return value === null ? undefined : decodeLeniently(latin1Bytes(value));
    },
  };
}

/** With no Content-Type, a body is data. */
export function contentTypeOf(headers: HeaderSource): { type: string; charset: string | undefined } {
  const value = headers.get("content-type") ?? "application/octet-stream";
  return {
    type: value.split(";")[0].trim().toLowerCase(),
    charset: /;\s*charset\s*=\s*"?([^\s";]+)/i.exec(value)?.[1],
  };
}

export const isMarkup = (type: string): boolean => type === "text/html" || type === "text/vnd.wap.wml";

/** By a parameter's name. Joining them anew for each message would cost more than looking them up. */
const headerNames: Record<string, string> = {};

/** Undefined if the body is neither text, markup nor data. Markup is left as it is. */
export function fromHeaders(headers: HeaderSource, body: Uint8Array): Submission | undefined {
  const { type, charset } = contentTypeOf(headers);
  const isText = type === "text/plain" || isMarkup(type);
  if (!isText && type !== "application/octet-stream") return undefined;
  const get: Lookup = (name) => headers.get(headerNames[name] ??= `x-kannel-${name}`);
  const draft = readDraft(get, body, hexOrUrlDecoded(get("udh")), receiversOf(get("to")));
  draft.charset = charset;
  draft.contentIs = isText ? "text" : "data";
  return submissionOf(get, draft);
}

/** Where a parameter is below `<submit>`, if not in an element of its own name. The first path that is there counts. */
const XML_PATHS: Record<string, string[]> = {
  "username": ["from/username", "from/user"],
  "password": ["from/password", "from/pass"],
  "account": ["from/account"],
  "binfo": ["from/binfo"],
  "from": ["oa/number"],
  "smsc": ["smsc", "to"],
  "coding": ["dcs/coding"],
  "mclass": ["dcs/mclass"],
  "mwi": ["dcs/mwi"],
  "compress": ["dcs/compress"],
  "alt-dcs": ["dcs/alt-dcs"],
  "dlr-mask": ["statusrequest/dlr-mask"],
  "dlr-url": ["statusrequest/dlr-url"],
  "validity": ["vp/delay"],
  "deferred": ["timing/delay"],
};

/** Rejects with DecodeError. */
export async function fromXml(body: Uint8Array, charset: string | undefined): Promise<Submission> {
  const { root, encoding } = await parseXml(body, charset);
  const at = (path: string) => root.name === "message" ? elementsAt(root, `submit/${path}`) : [];
  const get: Lookup = (name) => (XML_PATHS[name] ?? [name]).flatMap(at)[0]?.text.trim();

  const to = at("da/number").map((number) => number.text.trim()).filter(Boolean);
  const text = get("ud") ?? "", inHex = at("ud")[0]?.attributes.type?.toLowerCase() === "binary";
  const content = inHex ? hexOrUrlDecoded(text) : urlDecodeBytes(text);
  const draft = readDraft(get, content, hexOrUrlDecoded(get("udh")), to.length ? to : undefined);
  draft.contentIs = inHex && draft.coding !== undefined ? "data" : "text";
  // Percent escapes stand for bytes in the document's encoding. Other characters have become UTF-8 by now.
  const escapesOnly = !/\P{ASCII}/u.test(text);
  draft.charset = escapesOnly && !inHex && !/^(utf|ucs)/i.test(encoding) ? encoding : undefined;
  return submissionOf(get, draft);
}
