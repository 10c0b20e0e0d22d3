// The stored form of a message or receipt: its fields as JSON, with bytes in base64. JSON keeps half a surrogate pair.
import { DecodeError } from "../protocols/bytes.ts";
import type { MessageFields } from "../protocols/sms/message.ts";

export function encodeItem(item: object): string {
  const { udh, body } = item as Partial<MessageFields>;
  if (!udh && body?.coding !== "binary") return JSON.stringify(item);
  const storedBody = body?.coding === "binary" ? { coding: "binary", data: body.data.toBase64() } : body;
  return JSON.stringify({ ...item, udh: udh?.toBase64(), body: storedBody });
}

/** Throws DecodeError. */
export function decodeItem<Item>(text: string): Item {
  try {
    const item = JSON.parse(text);
    if (item.udh !== undefined) item.udh = Uint8Array.fromBase64(item.udh);
    if (item.body?.coding === "binary") item.body.data = Uint8Array.fromBase64(item.body.data);
    return item;
  } catch (cause) {
    throw new DecodeError("a stored message cannot be read", { cause });
  }
}

/** Is in the stored form of the item with this id alone, since quotes inside a text are escaped. */
export const idMark = (id: string): string => `"id":${JSON.stringify(id)}`;
