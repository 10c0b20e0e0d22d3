// Delivery receipts: the optional parameters where there are any, and otherwise the text (SMPP 3.4, appendix B), which
// every operator writes a little differently.
import { utf16Text } from "../bytes.ts";
import { decodeLeniently } from "../charset.ts";
import { type Receipt, ReportType } from "../sms/message.ts";
import { withMetaData } from "../sms/meta-data.ts";
import { decodeAddress } from "./address.ts";
import { type Delivery, userDataOf } from "./deliver.ts";
import type { Dialect } from "./dialect.ts";
import { normaliseId } from "./message-id.ts";
import { EsmClass, Tag } from "./pdu.ts";
import { decodeTlvs, integerTlv, stringTlv } from "./tlv.ts";

/** In the order of message_state's values. */
const STATES = "SCHEDULED ENROUTE DELIVRD EXPIRED DELETED UNDELIV ACCEPTD UNKNOWN REJECTD SKIPPED".split(" ");
const DELIVERED = /^DELIVE?RE?D$/i;
const UNDER_WAY = /^(SCHEDULED|EN_?ROUTE|ACCEPTE?D|ACKED|BUFFE?RE?D)$/i;
/** Its groups are in the order of LABELLED. The dates and `sub` only end the value before them. */
const LABEL =
  /(?:((?<![a-z_])(?:msg_?|message_?)?id)|(dlvrd)|(stat(?:us)?)|(err(?:or)?)|(te?xt)|sub|(?:submit|done)[ _]?date)\s*:/gi;
const LABELLED = ["id", "dlvrd", "stat", "err", "text"] as const;
const GSM_NETWORK = 3;

export function isReceipt({ fields }: Delivery): boolean {
  return (fields.esm_class & (EsmClass.receipt | EsmClass.acknowledgement | EsmClass.intermediate)) !== 0;
}

/** Its `foreignId` is empty if it names no message. */
export function toReceipt(pdu: Delivery, dialect: Dialect): Receipt {
  const { fields, tlvs } = pdu;
  const text = receiptText(userDataOf(pdu)), written = readFields(text);
  const state = integerTlv(tlvs, Tag.message_state)?.toString() ?? written.get("stat");
  const error = tlvs?.get(Tag.network_error_code) ?? networkError(written.get("err"));
  const parameters = decodeTlvs(tlvs, dialect.tlvs);
  if (error) parameters.push(["dlr_err", error]);
  const receipt: Receipt = {
    foreignId: normaliseId(stringTlv(tlvs, Tag.receipted_message_id) ?? written.get("id") ?? "", "receipt", dialect),
    type: state ? typeOfState(state) : typeWithoutState(fields.esm_class, written.get("dlvrd")),
    text,
    metaData: withMetaData(undefined, "smpp", parameters),
  };
  if (fields.source_addr) receipt.phone = decodeAddress(fields.source_addr, fields.source_addr_ton, dialect);
  if (written.has("err")) receipt.binfo = written.get("err");
  return receipt;
}

/** A receipt's data_coding is often that of the message that it is about, so the bytes must tell. */
function receiptText(data: Uint8Array): string {
  const wide = data.length % 2 === 0 && data[0] === 0 && data[2] === 0;
  return wide ? utf16Text(data) : decodeLeniently(data);
}

/** The first word after each label. What follows `text:` is a person's writing, and is not looked at. */
function readFields(text: string): Map<string, string> {
  const fields = new Map<string, string>();
  LABEL.lastIndex = 0;
  for (let label = LABEL.exec(text), next; label; label = next) {
    const groups = label, name = LABELLED.find((_, i) => groups[i + 1]), start = LABEL.lastIndex;
    if (name === "text") break;
    next = LABEL.exec(text);
    const word = name && /[^\s\0,;]+/.exec(text.slice(start, next?.index))?.[0];
    if (word && !fields.has(name)) fields.set(name, word);
  }
  return fields;
}

/** `state` is a word or a number. */
function typeOfState(state: string): ReportType {
  const word = STATES[Number(state)] ?? state;
  if (DELIVERED.test(word)) return ReportType.delivered;
  return UNDER_WAY.test(word) ? ReportType.buffered : ReportType.failed;
}

function typeWithoutState(esmClass: number, deliveredCount: string | undefined): ReportType {
  if (esmClass & EsmClass.intermediate) return ReportType.buffered;
  return Number(deliveredCount) > 0 ? ReportType.delivered : ReportType.failed;
}

/** `err:` in the form of network_error_code. */
function networkError(written: string | undefined): Uint8Array | undefined {
  if (written === undefined) return undefined;
  const code = parseInt(written, 10) || 0;
  return Uint8Array.of(GSM_NETWORK, code >> 8, code);
}
