// Reads an application's HTTP response as the draft of a reply.
import type { HttpResponse } from "../../../io/http/client.ts";
import { contentTypeOf, fromHeaders, fromXml, isMarkup } from "../draft-forms.ts";
import { type Draft, Rejection } from "../draft.ts";
import { withoutMarkup } from "../markup.ts";
import type { Service } from "./directory.ts";

/** Receivers of webhooks commonly answer with nothing or with some JSON, and mean no reply by it. */
export function isMereAcknowledgement({ status, headers, body }: HttpResponse): boolean {
  return status >= 200 && status < 300 && (!body.length || contentTypeOf(headers).type === "application/json");
}

/** Rejects with Rejection or DecodeError if it cannot be a message. */
export async function readAnswer(
  response: HttpResponse,
  service: Service,
  warn: (what: string) => void,
): Promise<Draft> {
  const { headers, body } = response, { keys } = service, { type, charset } = contentTypeOf(headers);
  let draft = (type === "text/xml" ? await fromXml(body, charset) : fromHeaders(headers, body))?.draft;
  if (!draft) throw new Rejection(`its type is "${type}"`);
  // An XML answer's <da> is most likely our own number, copied from the request.
  if (type === "text/xml") draft.to = undefined;
  else draft.charset ??= keys["alt-charset"];
  if (keys["assume-plain-text"] && type === "application/octet-stream") draft.contentIs = "text";
  if (!keys["accept-x-kannel-headers"]) draft = withoutOptions(draft, warn);
  return isMarkup(type) ? withoutMarkup(draft, warn, keys) : draft;
}

const NOT_OPTIONS = new Set(["content", "contentIs", "charset", "udh"]);

function withoutOptions(draft: Draft, warn: (what: string) => void): Draft {
  const { content, contentIs, charset, udh } = draft;
  let hasOptions = !!udh?.length;
  for (const name in draft) hasOptions ||= draft[name as keyof Draft] !== undefined && !NOT_OPTIONS.has(name);
  if (hasOptions) warn("has options that were ignored, since accept-x-kannel-headers is not set");
  return { content, contentIs, charset };
}
