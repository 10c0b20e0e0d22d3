// The messages that pass through the gateway. An option that is not set is absent; wire forms stay in the codecs.
import { utf16Bytes, utf8Bytes } from "../bytes.ts";

/** What a message says. Text is Unicode whichever way it travels; `coding` tells how it goes over the air. */
export type Body =
  | { coding: "gsm" | "ucs2"; text: string }
  | { coding: "binary"; data: Uint8Array };

/** In the order of the `coding` parameter's numbers. */
export const CODINGS = ["gsm", "binary", "ucs2"] as const;

/** The bits of `dlr-mask`, and the values of `%d`. */
export const ReportType = { delivered: 1, failed: 2, buffered: 4, accepted: 8, rejected: 16 } as const;
export type ReportType = typeof ReportType[keyof typeof ReportType];

export interface MessageFields {
  /** A UUID. */
  id: string;
  /** When it entered the gateway. All times are milliseconds since 1970. */
  time: number;
  from: string;
  to: string;
  body: Body;
  /** The user data header, with its length octet. */
  udh?: Uint8Array;
  /** The link that it came from, or the routing label of an outgoing message. */
  smscId?: string;
  /** The number of the message centre that it came through. */
  smscNumber?: string;
  /** The operator's id for it. */
  foreignId?: string;
  /** The sendsms user or sms-service. */
  service?: string;
  account?: string;
  /** Billing information. */
  binfo?: string;
  /** The `smsbox-id` that it came from or must go to. */
  boxId?: string;
  /** See meta-data.ts. */
  metaData?: string;
  /** Message class, 0 to 3. */
  mclass?: number;
  /** Message waiting indicator: 0 to 3 set one, 4 to 7 clear it. */
  mwi?: number;
  compress?: boolean;
  /** Whether the data coding scheme takes its `Fx` form. */
  altDcs?: boolean;
  /** Protocol identifier. */
  pid?: number;
  /** Reply path indicator. */
  rpi?: boolean;
  /** 0 to 3, the highest first. */
  priority?: number;
  validUntil?: number;
  deferredUntil?: number;
  /** A sum of ReportType values. */
  dlrMask?: number;
  dlrUrl?: string;
}

/** From an application to a phone. */
export interface Outgoing extends MessageFields {
  kind: "outgoing";
  /** Set if it answers an incoming message. */
  isReply?: boolean;
  /** The sendsms user's `username`, where `service` is another name. */
  user?: string;
}

/** From a phone to an application. */
export interface Incoming extends MessageFields {
  kind: "incoming";
}

/** News of an outgoing message, whose `from` and `to` it keeps. The body holds the operator's words. */
export interface Report extends MessageFields {
  kind: "report";
  type: ReportType;
  /** That message's id. It stays in the bearerbox. */
  about?: string;
}

export type Message = Outgoing | Incoming | Report;

/** What an operator says of a message that it took earlier. Matched with that message, it becomes a Report. */
export interface Receipt {
  /** In the same notation as the id that the link gave when the message was sent. */
  foreignId: string;
  type: ReportType;
  /** The phone that the message went to, where the operator names it. */
  phone?: string;
  /** The operator's words. */
  text: string;
  account?: string;
  binfo?: string;
  metaData?: string;
}

/** The `id` and `time` of a new message. */
export function newIdentity(): { id: string; time: number } {
  return { id: crypto.randomUUID(), time: Date.now() };
}

/** A box with no battery starts in 1970, and stays there until it has asked the network. */
export const isClockSet = (time: number): boolean => time > Date.UTC(2020, 0);

export function wantsReport(message: Pick<MessageFields, "dlrMask">, types: number): boolean {
  return ((message.dlrMask ?? 0) & types) !== 0;
}

/** The report types that only a receipt from the operator can bring. */
export const RECEIPT_TYPES: number = ReportType.delivered | ReportType.failed | ReportType.buffered;

/** The body as applications, logs and other boxes see it: UTF-8 for GSM text, UTF-16BE for UCS-2. */
export function bodyBytes(body: Body): Uint8Array {
  if (body.coding === "binary") return body.data;
  return body.coding === "ucs2" ? utf16Bytes(body.text) : utf8Bytes(body.text);
}
