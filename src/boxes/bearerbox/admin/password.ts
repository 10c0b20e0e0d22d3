// Where a request to one of our own routes may have its password.
import type { Call } from "../../../io/http/server.ts";
import { latin1Bytes } from "../../../protocols/bytes.ts";
import { decodeLeniently } from "../../../protocols/charset.ts";
import { basicCredentials } from "../../../protocols/http/authorization.ts";

/** From `?password=`, or else from Bearer or Basic authorization with any user name. Empty if there is none. */
export function passwordOf({ query, request }: Call): string {
  const header = request.headers.get("authorization"), token = /^bearer +(.+)/i.exec(header ?? "")?.[1];
  const inHeader = token ? decodeLeniently(latin1Bytes(token)) : basicCredentials(header)?.password;
  return query.text("password") ?? inHeader ?? "";
}
