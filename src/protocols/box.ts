// Kannel 1.4.5's box protocol. A frame is a length, a type and that type's fields. A number is 32 bits, signed, and -1
// when unset; a string is a length and bytes, or the length -1.
//
// Our own boxes say a little more, in ways that Kannel's ignore: a string after the last field, and `call` frames.
import { ByteReader, ByteWriter, DecodeError, utf16Text, utf8Bytes } from "./bytes.ts";
import { decodeLeniently } from "./charset.ts";
import { type Framing, leadingWord } from "./framing.ts";
import { type Body, bodyBytes, CODINGS, type Message, type ReportType } from "./sms/message.ts";
import type { Endpoint } from "./wap/datagram.ts";

export const BOX_FRAMING: Framing = {
  name: "A box frame",
  maxBytes: 1024 * 1024,
  measure(bytes) {
    const length = leadingWord(bytes);
    return length === undefined ? undefined : length + 4;
  },
};

const TYPES = ["heartbeat", "admin", "sms", "ack", "datagram"] as const;
const COMMANDS = ["shutdown", "suspend", "resume", "identify", "restart"] as const;
const ACK_STATUSES = ["success", "failed", "failedForNow", "buffered"] as const;
const SmsType = { incoming: 0, reply: 1, push: 2, report: 3 } as const;
const UNSET = -1;
/** A `call` is an admin frame with one of these commands. */
const CALL_PIECE = 1000, CALL_END = 1001;

export type AckStatus = typeof ACK_STATUSES[number];

export type BoxFrame =
  | { type: "heartbeat"; load: number }
  | { type: "admin"; command: typeof COMMANDS[number]; boxId?: string }
  /** `failures` is Kannel's `resend_try`, which its bearerbox leaves unset towards an smsbox. */
  | { type: "sms"; message: Message; failures?: number }
  | { type: "ack"; status: AckStatus; id: string; time: number; note?: string }
  | { type: "call"; piece: Uint8Array; isLast: boolean }
  | { type: "datagram"; source: Endpoint; destination: Endpoint; data: Uint8Array };

export function encodeBoxFrame(frame: BoxFrame): Uint8Array {
  const out = new FieldWriter();
  out.u32(0).u32(TYPES.indexOf(frame.type === "call" ? "admin" : frame.type));
  if (frame.type === "heartbeat") out.u32(frame.load);
  else if (frame.type === "call") out.u32(frame.isLast ? CALL_END : CALL_PIECE).string(frame.piece);
  else if (frame.type === "admin") out.u32(COMMANDS.indexOf(frame.command)).text(frame.boxId);
  else if (frame.type === "ack") out.u32(ACK_STATUSES.indexOf(frame.status)).u32(frame.time).text(frame.id);
  else if (frame.type === "datagram") out.endpoint(frame.source).endpoint(frame.destination).string(frame.data);
  else writeMessage(out, frame.message, frame.failures);
  const postscript = frame.type === "ack"
    ? frame.note
    : frame.type === "sms" && frame.message.kind === "outgoing" && frame.message.user;
  if (postscript) out.text(postscript);
  return out.setU32(0, out.length - 4).finish();
}

/** Undefined for a type or command that we have no use for. */
export function decodeBoxFrame(bytes: Uint8Array): BoxFrame | undefined {
  const fields = new FieldReader(bytes);
  fields.u32("length");
  const frame = readFrame(fields), postscript = fields.postscript();
  if (postscript && frame?.type === "ack") frame.note = postscript;
  if (postscript && frame?.type === "sms" && frame.message.kind === "outgoing") frame.message.user = postscript;
  return frame;
}

export type StoredFrame = Extract<BoxFrame, { type: "sms" | "ack" }>;

/** A record of Kannel's store: a frame without its length, and with nothing after it. Undefined for another type. */
export function decodeStoredFrame(bytes: Uint8Array): StoredFrame | undefined {
  const fields = new FieldReader(bytes), frame = readFrame(fields);
  if (frame?.type !== "sms" && frame?.type !== "ack") return undefined;
  if (fields.remaining) throw new DecodeError(`${fields.remaining} bytes follow the last field`);
  return frame;
}

function readFrame(fields: FieldReader): BoxFrame | undefined {
  const type: typeof TYPES[number] | undefined = TYPES[fields.i32("type")];
  switch (type) {
    case "heartbeat":
      return { type, load: fields.i32("load") };
    case "admin": {
      const number = fields.i32("command"), command = COMMANDS[number];
      if (number === CALL_PIECE || number === CALL_END) {
        return { type: "call", piece: fields.string("piece") ?? new Uint8Array(), isLast: number === CALL_END };
      }
      return command && { type, command, boxId: fields.text("boxc_id") };
    }
    case "ack":
      return {
        type,
        status: ACK_STATUSES[fields.i32("nack")] ?? "failed",
        time: fields.i32("time"),
        id: fields.uuid(),
      };
    case "datagram": {
      const source = fields.endpoint("source"), destination = fields.endpoint("destination");
      return { type, source, destination, data: fields.string("user_data") ?? new Uint8Array() };
    }
    case "sms":
      return { type, ...readMessage(fields) };
  }
}

function writeMessage(out: FieldWriter, message: Message, failures: number | undefined): void {
  out.text(message.from).text(message.to).string(message.udh).string(bodyBytes(message.body)).time(message.time)
    .text(message.smscId).text(message.smscNumber).text(message.foreignId).text(message.service).text(message.account)
    .text(message.id).number(smsTypeOf(message)).number(message.mclass).number(message.mwi)
    .number(CODINGS.indexOf(message.body.coding)).number(message.compress)
    .time(message.validUntil).time(message.deferredUntil)
    .number(message.kind === "report" ? message.type : message.dlrMask).text(message.dlrUrl)
    .number(message.pid).number(message.altDcs).number(message.rpi).text(undefined /* charset */)
    .text(message.boxId).text(message.binfo).number(undefined /* msg_left */).number(message.priority)
    .number(failures).number(undefined /* resend_time */).text(message.metaData);
}

function smsTypeOf(message: Message): number {
  if (message.kind !== "outgoing") return SmsType[message.kind];
  return message.isReply ? SmsType.reply : SmsType.push;
}

function readMessage(fields: FieldReader): { message: Message; failures?: number } {
  // In the order of the wire.
  const { data, smsType, coding, charset: _charset, left: _left, failures, resendTime: _resendTime, ...rest } = {
    from: fields.text("sender") ?? "",
    to: fields.text("receiver") ?? "",
    udh: fields.string("udhdata"),
    data: fields.string("msgdata") ?? new Uint8Array(),
    time: fields.time("time") ?? 0,
    smscId: fields.text("smsc_id"),
    smscNumber: fields.text("smsc_number"),
    foreignId: fields.text("foreign_id"),
    service: fields.text("service"),
    account: fields.text("account"),
    id: fields.uuid(),
    smsType: fields.number("sms_type"),
    mclass: fields.number("mclass", 3),
    mwi: fields.number("mwi", 7),
    coding: fields.number("coding", 2),
    compress: fields.flag("compress"),
    validUntil: fields.time("validity"),
    deferredUntil: fields.time("deferred"),
    dlrMask: fields.number("dlr_mask"),
    dlrUrl: fields.text("dlr_url"),
    pid: fields.number("pid", 255),
    altDcs: fields.flag("alt_dcs"),
    rpi: fields.flag("rpi"),
    charset: fields.string("charset"),
    boxId: fields.text("boxc_id"),
    binfo: fields.text("binfo"),
    left: fields.number("msg_left"),
    priority: fields.number("priority", 3),
    failures: fields.number("resend_try"),
    resendTime: fields.number("resend_time"),
    metaData: fields.text("meta_data"),
  };
  const common = withoutUnset({ ...rest, body: bodyOf(data, CODINGS[coding ?? (rest.udh ? 1 : 0)]) });
  if (smsType === SmsType.incoming) return { message: { ...common, kind: "incoming" }, failures };
  if (smsType === SmsType.report) {
    const { dlrMask, ...report } = common;
    return { message: { ...report, kind: "report", type: dlrMask as ReportType }, failures };
  }
  return { message: { ...common, kind: "outgoing", ...(smsType === SmsType.reply && { isReply: true }) }, failures };
}

function bodyOf(data: Uint8Array, coding: Body["coding"]): Body {
  if (coding === "gsm") return { coding, text: decodeLeniently(data) };
  return coding === "ucs2" && data.length % 2 === 0 ? { coding, text: utf16Text(data) } : { coding: "binary", data };
}

function withoutUnset<T extends object>(fields: T): T {
  const set: Partial<T> = {};
  for (const name in fields) if (fields[name] !== undefined) set[name] = fields[name];
  return set as T;
}

class FieldWriter extends ByteWriter {
  number(value: number | boolean | undefined): this {
    return this.u32(Number(value ?? UNSET));
  }

  time(ms: number | undefined): this {
    return this.number(ms === undefined ? undefined : Math.floor(ms / 1000));
  }

  string(bytes: Uint8Array | undefined): this {
    return bytes ? this.u32(bytes.length).bytes(bytes) : this.u32(UNSET);
  }

  endpoint({ address, port }: Endpoint): this {
    return this.text(address).u32(port);
  }

  text(text: string | undefined): this {
    return this.string(text === undefined ? undefined : utf8Bytes(text));
  }
}

class FieldReader extends ByteReader {
  /** A value out of range reads as unset. */
  number(field: string, max = Infinity): number | undefined {
    const value = this.i32(field);
    return value >= 0 && value <= max ? value : undefined;
  }

  flag(field: string): boolean | undefined {
    const value = this.number(field);
    return value === undefined ? undefined : value > 0;
  }

  /** Read as unsigned, which is good until 2106. */
  time(field: string): number | undefined {
    const seconds = this.u32(field);
    return seconds === 0 || seconds === UNSET >>> 0 ? undefined : seconds * 1000;
  }

  /** An empty string reads as unset. */
  string(field: string): Uint8Array | undefined {
    const length = this.i32(field);
    return length === UNSET || length === 0 ? undefined : this.bytes(length, field);
  }

  text(field: string): string | undefined {
    const bytes = this.string(field);
    return bytes && decodeLeniently(bytes);
  }

  /** Undefined unless what is left is one string. */
  postscript(): string | undefined {
    if (this.remaining < 4 || this.i32("postscript") !== this.remaining) return undefined;
    return decodeLeniently(this.bytes(this.remaining, "postscript"));
  }

  endpoint(end: string): Endpoint {
    return { address: this.text(`${end}_address`) ?? "", port: this.number(`${end}_port`, 0xffff) ?? 0 };
  }

  uuid(): string {
    const id = this.text("id");
    if (!id || !/^[\da-f-]{36}$/i.test(id)) throw new DecodeError("the id is not a UUID");
    return id.toLowerCase();
  }
}
