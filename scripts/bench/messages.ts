// What the workloads send. A message's index is in its phone number, so it can be told wherever it turns up.
import { latin1Bytes } from "../../src/protocols/bytes.ts";
import { EsmClass, type Fields } from "../../src/protocols/smpp/pdu.ts";
import { PASSWORD, USER } from "./configuration.ts";
import { get } from "./http.ts";

export type ShortMessage = Fields<"deliver_sm">;

export const SHORT_CODE = "4444";
export const TEXT = "Your code is 482913. It expires in ten minutes. Do not share it with anyone.";

const FIRST_PHONE = 15_551_000_000;
const SENDSMS = `/cgi-bin/sendsms?username=${USER}&password=${PASSWORD}&from=${SHORT_CODE}`;

export const phoneOf = (index: number): string => String(FIRST_PHONE + index);
export const indexOf = (phone: string): number => Number(phone) - FIRST_PHONE;

/** Gives the request for each index. */
export function sendsms(parameters: Record<string, string> = {}): (index: number) => string {
  const query = new URLSearchParams({ text: TEXT, ...parameters }).toString();
  return (index) => get(`${SENDSMS}&to=${phoneOf(index)}&${query}`);
}

/** The parameters that ask for a final report. */
export const reportTo = (url: string) => ({ "dlr-mask": "3", "dlr-url": `${url}/report?type=%d&id=%F` });

/** The id under which the operator first takes a message. */
export const operatorIdOf = (index: number): string => `m${index}`;

export const incoming = (index: number): ShortMessage => fromPhone(index, 0, "weather helsinki");

export function receipt(index: number, id = operatorIdOf(index)): ShortMessage {
  const text = `id:${id} sub:001 dlvrd:001 submit date:2601011200 done date:2601011201 stat:DELIVRD err:000 text:`;
  return fromPhone(index, EsmClass.receipt, text);
}

const fromPhone = (index: number, esm_class: number, text: string): ShortMessage => ({
  service_type: "",
  source_addr_ton: 0,
  source_addr_npi: 1,
  source_addr: phoneOf(index),
  dest_addr_ton: 0,
  dest_addr_npi: 1,
  destination_addr: SHORT_CODE,
  esm_class,
  protocol_id: 0,
  priority_flag: 0,
  schedule_delivery_time: "",
  validity_period: "",
  registered_delivery: 0,
  replace_if_present_flag: 0,
  data_coding: 0,
  sm_default_msg_id: 0,
  short_message: latin1Bytes(text),
});

/** The indexes below `count`, in a random order that is the same in every run. */
export function shuffled(count: number): Uint32Array {
  const order = new Uint32Array(count);
  for (let index = 0, seed = 1; index < count; index++) {
    seed = seed * 48_271 % 0x7fff_ffff;
    const place = seed % (index + 1);
    order[index] = order[place];
    order[place] = index;
  }
  return order;
}
