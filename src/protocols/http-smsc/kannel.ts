// `system-type = kannel`: another gateway's sendsms port, or its own HTTP link.
import { CODINGS, type Outgoing, RECEIPT_TYPES, ReportType, wantsReport } from "../sms/message.ts";
import { type Parameters, payload, withQuery } from "./outgoing.ts";
import { SendsmsCallback } from "./sendsms-callback.ts";
import { type Account, CannotCarry, isOk, type System } from "./system.ts";

export interface KannelOptions {
  /** Where the other gateway reaches us. Without it, that one calls the application's `dlr-url` itself. */
  dlrUrl?: string;
  noSender?: boolean;
  noCoding?: boolean;
  inHex?: boolean;
}

const TAKEN = /^(0: Accepted for delivery|3: Queued for later delivery|Sent\.|Ok\.|Result: OK)/i;

export function kannel(account: Account, { dlrUrl, noSender, noCoding, inHex }: KannelOptions = {}): System {
  const written = (bytes?: Uint8Array): Uint8Array | string | undefined => inHex ? bytes?.toHex() : bytes;
  const charsets = { gsm: account.altCharset?.name ?? "UTF-8", ucs2: "UTF-16BE", binary: undefined };
  return {
    request(part, now) {
      const { coding } = part.body, udh = part.udh?.length ? part.udh : undefined;
      if (noCoding && coding !== (udh ? "binary" : "gsm")) {
        throw new CannotCarry("with no-coding, only text without a UDH and data with one can be sent");
      }
      return withQuery(account.url, {
        username: account.username,
        password: account.password,
        to: part.to,
        text: written(payload(part, account)),
        udh: written(udh),
        from: noSender ? undefined : part.from,
        mclass: part.mclass,
        coding: noCoding ? undefined : CODINGS.indexOf(coding),
        charset: charsets[coding],
        mwi: part.mwi,
        account: part.account && `${part.service ?? ""}:${part.account}`,
        binfo: part.binfo,
        smsc: part.smscId,
        ...reportParameters(part, dlrUrl),
        validity: part.validUntil && Math.max(1, Math.round((part.validUntil - now) / 60_000)),
      });
    },
    readAnswer(answer, part) {
      if (isOk(answer) && TAKEN.test(answer.text)) return { status: "sent", foreignId: dlrUrl && part.id };
    },
    login: { username: "username", password: "password" },
    readCallback: (query, identity) => new SendsmsCallback(query).read(identity, account, query.text("charset")),
    stored: () => ({ status: 202, text: "Sent." }),
    turnedAway: (why, reason) => ({ status: 202, text: why === "login" ? "Authorization failed for sendsms" : reason }),
  };
}

function reportParameters(part: Outgoing, ourUrl: string | undefined): Parameters {
  // We make the report of acceptance ourselves, and it must not come twice.
  const mask = (part.dlrMask ?? 0) & ~ReportType.accepted;
  // The other gateway would refuse a message with what is no URL, such as a callback of the JSON API.
  if (!ourUrl) {
    return mask && /^(https?:|$)/i.test(part.dlrUrl ?? "") ? { "dlr-url": part.dlrUrl, "dlr-mask": mask } : {};
  }
  if (!wantsReport(part, RECEIPT_TYPES)) return {};
  return { "dlr-url": `${withQuery(ourUrl, { "dlr-mid": part.id })}&dlr-mask=%d`, "dlr-mask": mask };
}
