// A message as an application asks for it, by whatever interface, and the checks that make it fit to send.
// The words of each Rejection are Kannel's, since clients match on them.
import { DecodeError, utf8Bytes } from "../../protocols/bytes.ts";
import { type Charset, decodeLeniently, findCharset, UTF16BE, UTF8 } from "../../protocols/charset.ts";
import { type Body, CODINGS, type Outgoing } from "../../protocols/sms/message.ts";
import { SMS_OCTETS } from "../../protocols/sms/split.ts";

export const MAX_ACCOUNT_LENGTH = 64;
/** Nearly ten years. */
export const MAX_MINUTES = 5_000_000;

/** Nothing in it has been checked. */
export interface Draft {
  from?: string;
  to?: readonly string[];
  content: string | Uint8Array;
  /** What `content` is, where the interface tells. Otherwise a UDH means data. */
  contentIs?: "text" | "data";
  /** The character set of `content`, if that is bytes. */
  charset?: string;
  udh?: Uint8Array;
  smsc?: string;
  account?: string;
  binfo?: string;
  metaData?: string;
  dlrUrl?: string;
  dlrMask?: number;
  coding?: number;
  mclass?: number;
  mwi?: number;
  compress?: number;
  altDcs?: number;
  pid?: number;
  rpi?: number;
  priority?: number;
  /** In minutes from now, as is `deferred`. */
  validity?: number;
  deferred?: number;
}

/** A draft that cannot be sent. The message is for the application. */
export class Rejection extends Error {}

export type Options = Partial<Omit<Outgoing, "kind" | "id" | "time" | "from" | "to" | "body">>;

const misformed = (field: string): Rejection => new Rejection(`${field} field misformed, rejected`);

function upTo(max: number, field: string, value: number): number {
  if (Number.isInteger(value) && value >= 0 && value <= max) return value;
  throw misformed(field);
}

const fromNow = (field: string, minutes: number): number => Date.now() + upTo(MAX_MINUTES, field, minutes) * 60_000;

/** Throws Rejection. */
export function optionsOf(draft: Draft): Options {
  const options: Options = {};
  if (draft.udh?.length) options.udh = checkedUdh(draft.udh);
  if (draft.from && /\p{Cc}/u.test(draft.from)) throw misformed("Sender");
  if (draft.account) options.account = checkedAccount(draft.account);
  if (draft.binfo) options.binfo = draft.binfo;
  if (draft.metaData) options.metaData = draft.metaData;
  if (draft.dlrUrl) {
    if (!/^https?:\/\/./i.test(draft.dlrUrl)) throw misformed("DLR-URL");
    options.dlrUrl = draft.dlrUrl;
  }
  // 64 asks for a receipt on failure only, and may come with 2.
  if (draft.dlrMask !== undefined) options.dlrMask = upTo(66, "DLR-Mask", draft.dlrMask);
  if (draft.mclass !== undefined) options.mclass = upTo(3, "MClass", draft.mclass);
  if (draft.pid !== undefined) options.pid = upTo(255, "PID", draft.pid);
  if (draft.rpi !== undefined) options.rpi = upTo(2, "RPI", draft.rpi) > 0;
  if (draft.altDcs !== undefined) options.altDcs = upTo(1, "Alt-DCS", draft.altDcs) > 0;
  if (draft.mwi !== undefined) options.mwi = upTo(7, "MWI", draft.mwi);
  if (draft.compress !== undefined) options.compress = upTo(1, "Compress", draft.compress) > 0;
  if (draft.validity !== undefined) options.validUntil = fromNow("Validity", draft.validity);
  if (draft.deferred !== undefined) options.deferredUntil = fromNow("Deferred", draft.deferred);
  if (draft.priority !== undefined) options.priority = upTo(3, "Priority", draft.priority);
  return options;
}

function checkedUdh(udh: Uint8Array): Uint8Array {
  if (udh.length !== udh[0] + 1) throw misformed("UDH");
  if (udh.length > SMS_OCTETS) throw new Rejection("UDH field is too long, rejected");
  return udh;
}

function checkedAccount(account: string): string {
  if (account.length <= MAX_ACCOUNT_LENGTH && !/[[\]\r\n]/.test(account)) return account;
  throw new Rejection("Account field misformed or too long, rejected");
}

/** Throws Rejection. */
function codingOf({ coding, contentIs, udh }: Draft): Body["coding"] {
  if (coding !== undefined) return CODINGS[upTo(2, "Coding", coding)];
  const isData = contentIs ? contentIs === "data" : udh?.length;
  return isData ? "binary" : "gsm";
}

const badText = (): Rejection => new Rejection("Charset or body misformed, rejected");

/** The set that a draft's text is in, if it names one. Rejects with Rejection. */
export async function charsetOf(draft: Draft): Promise<Charset | undefined> {
  if (!draft.charset || codingOf(draft) === "binary") return undefined;
  // Clients say "ascii" whatever they send, and Kannel lets UTF-8 through under that name.
  const charset = /^(us-)?ascii$/i.test(draft.charset) ? UTF8 : await findCharset(draft.charset);
  if (!charset) throw badText();
  return charset;
}

/** Bytes that are not text in a named `charset` throw Rejection. With none named, a guess is told to `warn`. */
export function bodyOf(draft: Draft, charset: Charset | undefined, warn: (what: string) => void): Body {
  const coding = codingOf(draft), { content } = draft;
  if (coding === "binary") return { coding, data: typeof content === "string" ? utf8Bytes(content) : content };
  if (typeof content === "string") return { coding, text: content };
  const known = charset ?? (coding === "ucs2" && draft.contentIs !== "text" ? UTF16BE : undefined);
  try {
    return { coding, text: (known ?? UTF8).decode(content) };
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    if (known) throw badText();
    warn("is not UTF-8 and names no charset, so it was read as ISO-8859-1");
    return { coding, text: decodeLeniently(content) };
  }
}
