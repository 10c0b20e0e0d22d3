// Makes the delivery reports that a message has asked for.
import {
  type MessageFields,
  newIdentity,
  type Outgoing,
  type Report,
  ReportType,
  wantsReport,
} from "../../protocols/sms/message.ts";
import { mergeMetaData } from "../../protocols/sms/meta-data.ts";
import { type Edit, type ReportSubject, whenWritten } from "../../store/store.ts";
import type { Context } from "./context.ts";
import type { Link } from "./link.ts";
import type { Failure } from "./traffic.ts";

export type Rejection = Exclude<Failure, "undelivered">;

/** As the access log has them. */
const REJECTION_EVENTS: Record<Rejection, string> = {
  no_route: "DISCARDED SMS",
  retries: "DISCARDED SMS",
  listed: "REJECTED Send SMS",
  too_long: "REJECTED Send SMS",
  refused: "REJECTED Send SMS",
  expired: "EXPIRED SMS",
};

/** After one of these, another report of the same message may follow. */
const INTERIM_TYPES = ReportType.accepted | ReportType.buffered;

export interface News extends Pick<MessageFields, "foreignId" | "binfo" | "metaData"> {
  type: ReportType;
  text: string;
}

/** Gives the edits that queue a report. Reports with one `chain` reach the application in order. */
export type Forward = (report: Report, link: Link | undefined, chain: string | undefined) => Edit[];

export function subjectOf(
  { id, from, to, smscId, service, account, boxId, dlrMask, dlrUrl }: ReportSubject,
): ReportSubject {
  return { id, from, to, smscId, service, account, boxId, dlrMask, dlrUrl };
}

export class Reporter {
  constructor(private readonly context: Context, private readonly forward: Forward) {}

  /** No edits if the message does not want this type. */
  report(about: ReportSubject, { type, text, foreignId, binfo, metaData }: News, link?: Link): Edit[] {
    if (!wantsReport(about, type)) return [];
    const { id, from, to, smscId, service, account, boxId, dlrMask, dlrUrl } = about;
    const report: Report = {
      kind: "report",
      about: id,
      type,
      from,
      to,
      body: { coding: "gsm", text },
      smscId: link?.id ?? smscId,
      service,
      account,
      boxId,
      dlrUrl,
      foreignId,
      binfo,
      metaData: mergeMetaData(`?orig_msg?dlr_mask=${dlrMask}&`, metaData),
      ...newIdentity(),
    };
    const logging = whenWritten(() => this.context.messages.received(report, link));
    return [logging, ...this.forward(report, link, wantsReport(about, INTERIM_TYPES) ? id : undefined)];
  }

  /** Logs that a message will never be sent, and gives the edits that queue its report 16. */
  reject(message: Outgoing, why: Rejection, reason: string, link?: Link): Edit[] {
    const { log, messages, recorder } = this.context;
    (link?.log ?? log).warn(`Message ${message.id} to ${message.to} will not be sent: ${reason}`);
    if (link) link.traffic.failed++;
    messages.countFailure(why, link);
    messages.note(REJECTION_EVENTS[why], message, link);
    const news = { type: ReportType.rejected, text: `NACK/${reason}`, metaData: message.metaData };
    const ending = recorder.ended(message, why === "expired" ? why : "failed", reason, link);
    return [ending, ...this.report(message, news, link)];
  }
}
