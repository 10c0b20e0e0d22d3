// Where a request to the console came from, and what it holds.
import type { Call } from "../../../../io/http/server.ts";
import { utf8Text } from "../../../../protocols/bytes.ts";
import { Refusal } from "./refusal.ts";

/** Room for the longest message that can be sent, at three bytes a character. */
const MAX_BODY_BYTES = 128 * 1024;

/** Gives a member of the request's JSON object. All are strings, and one that is left out is empty. */
export type Field = (name: string) => string;

/** True also for a client that is no browser, and so cannot be a stranger's tool. */
export function isFromOwnPage(headers: Headers): boolean {
  const site = headers.get("sec-fetch-site"), origin = headers.get("origin");
  if (site) return site === "same-origin";
  // Browsers send Sec-Fetch-Site only over HTTPS and to loopback.
  if (!origin) return true;
  const host = URL.parse(origin)?.host;
  return !!host && (host === headers.get("host") || host === headers.get("x-forwarded-host"));
}

export async function readFields(call: Call): Promise<Field> {
  // No form can send this type, and no other site's script without a preflight, which is never granted.
  if (!/^application\/json\s*(;|$)/i.test(call.request.headers.get("content-type") ?? "")) {
    throw new Refusal(415, "The request's Content-Type must be application/json.");
  }
  const body = await call.body();
  if (body === "incomplete") throw new Refusal(400, "The request did not arrive whole.");
  if (body === "no room") throw new Refusal(503, "Too many long requests are arriving. Try again.");
  if (body === "too long" || body.length > MAX_BODY_BYTES) {
    throw new Refusal(413, `The request is longer than ${MAX_BODY_BYTES / 1024} KiB.`);
  }
  const fields = objectIn(utf8Text(body));
  return (name) => {
    const value = fields[name] ?? "";
    if (typeof value !== "string") throw new Refusal(400, `"${name}" must be a string.`);
    return value;
  };
}

function objectIn(json: string): Record<string, unknown> {
  try {
    const value = JSON.parse(json);
    if (value && typeof value === "object" && !Array.isArray(value)) return value;
  } catch { /* its message would quote the text, which may be a password */ }
  throw new Refusal(400, "The request must be a JSON object.");
}
