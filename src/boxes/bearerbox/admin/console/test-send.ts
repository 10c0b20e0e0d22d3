// The console's test message: how it would travel, and the sending of it.
import { isGsm } from "../../../../protocols/sms/gsm-alphabet.ts";
import { newIdentity, type Outgoing, RECEIPT_TYPES } from "../../../../protocols/sms/message.ts";
import { MAX_PARTS, splitBody } from "../../../../protocols/sms/split.ts";
import { unify } from "../../../unify.ts";
import type { Gateway } from "../../gateway.ts";
import { Refusal } from "./refusal.ts";
import type { Field } from "./request.ts";

const NAMED_CHARACTERS = 5;
const RECEIVER = /^\+?\d{1,20}$/, SENDER = /^[ -~]{1,20}$/;

export interface Preview {
  encoding: "gsm" | "ucs2";
  characters: number;
  parts: number;
  isTooLong: boolean;
  /** The first few characters that the GSM alphabet lacks. */
  notGsm: string[];
  /** The links that the routing rules choose from, once there is a receiver. Other nodes' are not named. */
  route?: { exists: boolean; preferred: string[]; others: string[] };
}

function messageOf(field: Field): Outgoing & { body: { coding: "gsm" | "ucs2"; text: string } } {
  const text = field("text").toWellFormed();
  return {
    kind: "outgoing",
    ...newIdentity(),
    from: field("from").trim(),
    to: field("to").replace(/[\s().-]/g, ""),
    // The link cuts it into concatenated parts.
    body: { coding: isGsm(text) ? "gsm" : "ucs2", text },
    smscId: field("link") || undefined,
    service: "console",
    // So that no sendsms user owns it, not even one called "console".
    user: "",
    dlrMask: RECEIPT_TYPES,
  };
}

export function previewTest({ context: { core, links } }: Gateway, field: Field): Preview {
  const message = messageOf(field), { body } = message, characters = [...body.text];
  const { parts, truncated } = splitBody(body, { concatenate: true });
  const preview = {
    encoding: body.coding,
    characters: characters.length,
    parts: parts.length,
    isTooLong: truncated,
    notGsm: [...new Set(characters)].filter((character) => !isGsm(character)).slice(0, NAMED_CHARACTERS),
  };
  if (!RECEIVER.test(message.to)) return preview;
  const route = links.router.routeOf({ ...message, to: unify(message.to, core["unified-prefix"]) });
  const [preferred, others] = [route.preferred, route.others]
    .map((some) => [...new Set(some.map((link) => link.shortName))]);
  return { ...preview, route: { exists: route.exists, preferred, others } };
}

export async function sendTest({ context, desk }: Gateway, field: Field, address: string): Promise<{ id: string }> {
  const message = messageOf(field), { id, from, to, body, smscId } = message;
  if (!RECEIVER.test(to)) throw new Refusal(400, "The receiver must be a number of at most 20 digits.");
  if (!SENDER.test(from)) throw new Refusal(400, "The sender must be a number or name of 1 to 20 ASCII characters.");
  if (smscId && !context.links.all.some((link) => link.id === smscId)) throw new Refusal(400, "There is no such link.");
  if (!body.text) throw new Refusal(400, "The text is empty.");
  if (splitBody(body, { concatenate: true }).truncated) {
    throw new Refusal(400, `The text does not fit in ${MAX_PARTS} parts.`);
  }
  const result = await desk.order({ messages: [message] });
  if (result.status === "refused") throw new Refusal(422, `Not sent: ${result.objections[0].reason}`);
  if (result.status !== "taken") {
    throw new Refusal(503, "Not sent: the queue is full, the store is failing, or the gateway is shutting down.");
  }
  context.log.info(`Message ${id} to ${to} came from ${address}, by the console.`);
  return { id };
}
