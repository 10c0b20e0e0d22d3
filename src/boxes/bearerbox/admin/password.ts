// Where a request to one of our own routes may have its password.
import type { Call } from "../../../io/http/server.ts";
import { latin1Bytes } from "../../../protocols/bytes.ts";
import { decodeLeniently } from "../../../protocols/charset.ts";

/** From `?password=`, or else from Bearer or Basic authorization with any user name. Empty if there is none. */
export function passwordOf({ query, request }: Call): string {
  const [, scheme, credentials] = /^(basic|bearer) +(.+)/i.exec(request.headers.get("authorization") ?? "") ?? [];
  const inQuery = query.text("password");
  if (inQuery !== undefined || !scheme) return inQuery ?? "";
  if (scheme.toLowerCase() === "bearer") return decodeLeniently(latin1Bytes(credentials));
  try {
    return /:(.*)/s.exec(decodeLeniently(Uint8Array.fromBase64(credentials)))?.[1] ?? "";
  } catch {
    // It is not base64.
    return "";
  }
}
