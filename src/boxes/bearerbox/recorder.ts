// Writes the history. Each event is an edit, which goes into the transaction of the change that it tells of.
import type { CoreConfig } from "../../config/groups/core.ts";
import {
  type Incoming,
  type MessageFields,
  type Outgoing,
  type Receipt,
  type Report,
  ReportType,
} from "../../protocols/sms/message.ts";
import { encodeEvent, type HistoryEvent } from "../../store/history-lines.ts";
import type { Edit, History } from "../../store/store.ts";
import type { DeliveryResult } from "../link/box-link.ts";
import type { Link } from "./link.ts";

const MAX_DETAIL_LENGTH = 300;
const MEGABYTE = 1024 * 1024;
/** An SMPP receipt quotes the start of the message, which may be a one-time code. */
const QUOTED_TEXT = /te?xt\s*:.*/is;

const NOTHING: Edit = { write() {} };
const TYPE_NAMES = new Map<number, string>(Object.entries(ReportType).map(([name, type]) => [type, name]));

type About = Pick<MessageFields, "id">;

export class Recorder {
  constructor(private readonly core: CoreConfig, private readonly history: History) {}

  accepted(message: Outgoing): Edit {
    return this.#note(acceptanceOf(message, Date.now(), this.core));
  }

  received(message: Incoming, link: Link | undefined): Edit {
    const { id, from, to, body: { coding } } = message, text = keptText(message, this.core);
    return this.#note({ id, at: Date.now(), event: "received", from, to, coding, link: link?.shortName, text });
  }

  attempt({ id }: About, link: Link, { status, reason }: { status: string; reason: string }): Edit {
    return this.#note({ id, at: Date.now(), event: "attempt", link: link.shortName, status, detail: brief(reason) });
  }

  sent({ id }: About, link: Link, foreignId: string | undefined): Edit {
    return this.#note({ id, at: Date.now(), event: "sent", link: link.shortName, foreignId });
  }

  receipt({ id, to }: About & { to: string }, { type, text, foreignId }: Receipt, link: string): Edit {
    const detail = brief(this.core["history-text"] ? text : text.replace(QUOTED_TEXT, "").trimEnd());
    const status = TYPE_NAMES.get(type);
    return this.#note({ id, at: Date.now(), event: "receipt", link, foreignId, to, status, detail });
  }

  callback(message: Incoming | Report, result: DeliveryResult): Edit {
    const id = message.kind === "report" ? message.about : message.id;
    if (!id || result.status === "busy" || result.note === undefined) return NOTHING;
    const status = result.status === "done" && result.givenUp ? "given-up" : result.status;
    const detail = message.kind === "report" ? `report "${TYPE_NAMES.get(message.type)}": ${result.note}` : result.note;
    return this.#note({ id, at: Date.now(), event: "callback", status, detail: brief(detail) });
  }

  ended({ id }: About, event: "failed" | "expired" | "cancelled", reason: string, link?: Link): Edit {
    return this.#note({ id, at: Date.now(), event, link: link?.shortName, detail: brief(reason) });
  }

  /** With the history turned off, what there is of it goes. */
  trim(): Promise<void> {
    const { history, "history-max-age": seconds, "history-max-size": megabytes } = this.core;
    return this.history.trim({ ageMs: seconds * 1000, bytes: history ? megabytes * MEGABYTE : 0 });
  }

  #note(event: HistoryEvent): Edit {
    return this.core.history ? this.history.append(encodeEvent(event)) : NOTHING;
  }
}

export function acceptanceOf(message: Outgoing, at: number, core: CoreConfig): HistoryEvent {
  const { id, from, to, body: { coding }, smscId: smsc, deferredUntil } = message;
  const user = message.isReply ? undefined : (message.user ?? message.service) || undefined;
  return { id, at, event: "accepted", from, to, coding, user, smsc, text: keptText(message, core), deferredUntil };
}

function keptText({ body }: MessageFields, core: CoreConfig): string | undefined {
  if (core["history-text"]) return body.coding === "binary" ? body.data.toHex() : body.text;
}

const brief = (text: string): string =>
  text.length > MAX_DETAIL_LENGTH ? `${text.slice(0, MAX_DETAIL_LENGTH).toWellFormed()}…` : text;
