// SMPP's PDUs (SMPP 3.4, chapter 4). Each is declared once, below; its type, encoder and decoder follow from that.
// Strings have one character for each byte.
import { ByteReader, ByteWriter, DecodeError, latin1Text, NO_BYTES } from "../bytes.ts";
import { type Framing, leadingWord } from "../framing.ts";

/** `octets` has its length in the byte before it. */
interface FieldTypes {
  u8: number;
  string: string;
  octets: Uint8Array;
}
type Layout = Readonly<Record<string, keyof FieldTypes>>;

const BIND = {
  system_id: "string",
  password: "string",
  system_type: "string",
  interface_version: "u8",
  addr_ton: "u8",
  addr_npi: "u8",
  address_range: "string",
} as const;

const ENVELOPE = {
  service_type: "string",
  source_addr_ton: "u8",
  source_addr_npi: "u8",
  source_addr: "string",
  dest_addr_ton: "u8",
  dest_addr_npi: "u8",
  destination_addr: "string",
  esm_class: "u8",
} as const;

const SHORT_MESSAGE = {
  ...ENVELOPE,
  protocol_id: "u8",
  priority_flag: "u8",
  schedule_delivery_time: "string",
  validity_period: "string",
  registered_delivery: "u8",
  replace_if_present_flag: "u8",
  data_coding: "u8",
  sm_default_msg_id: "u8",
  short_message: "octets",
} as const;

const COMMANDS = {
  bind_receiver: [0x00000001, BIND],
  bind_receiver_resp: [0x80000001, { system_id: "string" }],
  bind_transmitter: [0x00000002, BIND],
  bind_transmitter_resp: [0x80000002, { system_id: "string" }],
  submit_sm: [0x00000004, SHORT_MESSAGE],
  submit_sm_resp: [0x80000004, { message_id: "string" }],
  deliver_sm: [0x00000005, SHORT_MESSAGE],
  deliver_sm_resp: [0x80000005, { message_id: "string" }],
  unbind: [0x00000006, {}],
  unbind_resp: [0x80000006, {}],
  bind_transceiver: [0x00000009, BIND],
  bind_transceiver_resp: [0x80000009, { system_id: "string" }],
  enquire_link: [0x00000015, {}],
  enquire_link_resp: [0x80000015, {}],
  alert_notification: [0x00000102, {}],
  data_sm: [0x00000103, { ...ENVELOPE, registered_delivery: "u8", data_coding: "u8" }],
  data_sm_resp: [0x80000103, { message_id: "string" }],
  generic_nack: [0x80000000, {}],
} as const satisfies Record<string, readonly [id: number, layout: Layout]>;

export type Command = keyof typeof COMMANDS;
type ValuesOf<L> = { [Name in keyof L]: FieldTypes[L[Name] & keyof FieldTypes] };
export type Fields<C extends Command> = ValuesOf<typeof COMMANDS[C][1]>;

/** Optional parameters, by tag. */
export type Tlvs = ReadonlyMap<number, Uint8Array>;

export type Pdu<C extends Command = Command> = {
  [Name in C]: { command: Name; status: number; sequence: number; fields: Fields<Name>; tlvs?: Tlvs };
}[C];

export const Tag = {
  receipted_message_id: 0x001e,
  sar_msg_ref_num: 0x020c,
  sar_total_segments: 0x020e,
  sar_segment_seqnum: 0x020f,
  network_error_code: 0x0423,
  message_payload: 0x0424,
  more_messages_to_send: 0x0426,
  message_state: 0x0427,
  billing_identification: 0x060b,
} as const;

export const EsmClass = { receipt: 0x04, acknowledgement: 0x08, intermediate: 0x20, udh: 0x40, replyPath: 0x80 };

export const HEADER_BYTES = 16;
const RESPONSE = 0x80000000, LAST_SEQUENCE = 0x7fffffff;

export const SMPP_FRAMING: Framing = {
  name: "SMPP PDU",
  maxBytes: 128 * 1024,
  measure(bytes) {
    const length = leadingWord(bytes);
    if (length !== undefined && length < HEADER_BYTES) throw new DecodeError(`SMPP PDU claims to have ${length} bytes`);
    return length;
  },
};

const CODECS = Object.entries(COMMANDS).map(([command, [id, layout]]) => ({
  command: command as Command,
  id: id as number,
  layout: Object.entries(layout as Layout).map(([name, type]) => ({ name, type })),
}));
const BY_ID = new Map(CODECS.map((codec) => [codec.id, codec]));
const BY_COMMAND = new Map(CODECS.map((codec) => [codec.command, codec]));

export const sequenceAfter = (sequence: number): number => sequence % LAST_SEQUENCE + 1;

export function encodePdu({ command, status, sequence, fields, tlvs }: Pdu): Uint8Array {
  const { id, layout } = BY_COMMAND.get(command)!;
  const writer = new ByteWriter().u32(0).u32(id).u32(status).u32(sequence);
  layout.forEach(({ name }) => {
    const value = (fields as ValuesOf<Layout>)[name];
    if (typeof value === "number") writer.u8(value);
    else if (typeof value === "string") writer.cString(value);
    else writer.u8(value.length).bytes(value);
  });
  tlvs?.forEach((value, tag) => writer.u16(tag).u16(value.length).bytes(value));
  return writer.setU32(0, writer.length).finish();
}

/** What can be told of any frame, even one that `decodePdu` cannot read. */
export function decodeHeader(frame: Uint8Array): { id: number; sequence: number; isResponse: boolean; known: boolean } {
  const id = leadingWord(frame.subarray(4))!;
  return { id, sequence: leadingWord(frame.subarray(12))!, isResponse: id >= RESPONSE, known: BY_ID.has(id) };
}

/** Throws DecodeError. Strings may be longer than the standard allows, and a known response is always readable. */
export function decodePdu(frame: Uint8Array): Pdu {
  const reader = new ByteReader(frame);
  reader.u32("command_length");
  const id = reader.u32("command_id"), status = reader.u32("command_status"), sequence = reader.u32("sequence_number");
  const codec = BY_ID.get(id);
  if (!codec) throw new DecodeError(`command 0x${id.toString(16).padStart(8, "0")} is not supported`);
  // A response has one string at most, which operators send without its NUL or leave out.
  const unterminated = id >= RESPONSE && !frame.includes(0, HEADER_BYTES);
  const fields: Record<string, FieldTypes[keyof FieldTypes]> = {};
  codec.layout.forEach(({ name, type }) => {
    if (unterminated) fields[name] = latin1Text(reader.bytes(reader.remaining, name));
    else if (type === "u8") fields[name] = reader.u8(name);
    else if (type === "string") fields[name] = reader.cString(name);
    else fields[name] = reader.bytes(reader.u8("sm_length"), name);
  });
  const tlvs = reader.remaining ? readTlvs(reader, id < RESPONSE) : undefined;
  return { command: codec.command, status, sequence, fields, tlvs } as Pdu;
}

/** Padding and a broken last parameter are passed over, unless that parameter is the message itself. */
function readTlvs(reader: ByteReader, mayHoldMessage: boolean): Tlvs {
  const tlvs = new Map<number, Uint8Array>();
  while (reader.remaining >= 4) {
    const tag = reader.u16("TLV tag"), length = reader.u16("TLV length");
    if (length > reader.remaining && !(mayHoldMessage && tag === Tag.message_payload)) break;
    tlvs.set(tag, length ? reader.bytes(length, "message_payload") : NO_BYTES);
  }
  return tlvs;
}
