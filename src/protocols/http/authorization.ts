// The Authorization header of a request that comes to us.
import { decodeLeniently } from "../charset.ts";

/** Undefined unless it is Basic (RFC 7617). */
export function basicCredentials(header: string | null): { username: string; password: string } | undefined {
  try {
    const text = decodeLeniently(Uint8Array.fromBase64(/^basic +(.*)/i.exec(header ?? "")?.[1] ?? ""));
    const colon = text.indexOf(":");
    return colon < 0 ? undefined : { username: text.slice(0, colon), password: text.slice(colon + 1) };
  } catch {
    // It is not base64.
    return undefined;
  }
}
