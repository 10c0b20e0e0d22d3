// One attempt to send a queued message over a link, and what follows from its result. The message leaves the store in
// the same transaction that records its pending report, so a crash can repeat it but not lose it.
import { RECEIPT_TYPES, ReportType, wantsReport } from "../../protocols/sms/message.ts";
import { mergeMetaData } from "../../protocols/sms/meta-data.ts";
import type { SendResult } from "../../smsc/driver.ts";
import type { Edit, Job, QueuedOutgoing } from "../../store/store.ts";
import type { Context } from "./context.ts";
import { fromStore, storeTime } from "./deadlines.ts";
import type { Link } from "./link.ts";
import { partsForLink } from "./parts-for-link.ts";
import { type Rejection, type Reporter, subjectOf } from "./reporter.ts";

type OutgoingJob = Job<QueuedOutgoing>;

interface Attempt {
  /** The receiver as the link was given it. */
  to: string;
  /** One for each part. */
  results: SendResult[];
  answerMs: number;
}

/** Where the parts of one message fare differently, the first of these that occurs decides. */
const GRAVITY: SendResult["status"][] = ["refused", "failed", "throttled", "interrupted", "sent"];

/** The store's clock stands still while the gateway is stopped, so a held message's time is looked at again. */
const LONGEST_HOLD_MS = 60_000;

export class Sender {
  constructor(private readonly context: Context, private readonly reporter: Reporter) {}

  /** Call only if the link has room. */
  send(job: OutgoingJob, link: Link): void {
    const { store } = this.context, message = fromStore(job.item, store);
    if (message.validUntil !== undefined && message.validUntil < Date.now()) {
      return void store.record(this.#expire(job));
    }
    const early = message.deferredUntil === undefined || link.driver.canDefer ? 0 : message.deferredUntil - Date.now();
    if (early > 0) return void store.record([store.outgoing.requeue(job, Math.min(early, LONGEST_HOLD_MS))]);
    // A resend has the same reference, so that the phone joins parts from both attempts.
    const parts = partsForLink(message, link.config, job.seq & 0xff);
    if (typeof parts === "string") return void store.record(this.#fail(job, "too_long", parts, link));

    const sentBefore = progressOn(link, job.item)?.sentParts;
    link.transmitter.transmit(parts, sentBefore, (results, answerMs) => {
      store.record(this.#conclude(job, link, { to: parts[0].to, results, answerMs }));
    });
  }

  /** Fails the messages whose validity ran out while they waited. */
  async failExpired(): Promise<void> {
    const { store } = this.context;
    for (let jobs; (jobs = store.outgoing.takeExpired(storeTime(store))).length;) {
      await store.record(jobs.flatMap((job) => this.#expire(job)));
    }
  }

  #conclude(job: OutgoingJob, link: Link, { to, results, answerMs }: Attempt): Edit[] {
    const { store, messages, recorder } = this.context, message = job.item;
    const newId = results[0].status === "sent" ? results[0].foreignId : undefined;
    const foreignId = newId ?? progressOn(link, message)?.foreignId;
    const edits: Edit[] = [];
    if (newId && wantsReport(message, RECEIPT_TYPES)) {
      edits.push(store.pending.add({ operator: link.operator, foreignId: newId, subject: subjectOf(message) }));
    }

    const result = results.reduce(graver);
    if (result.status === "sent") {
      const metaData = mergeMetaData(message.metaData, result.metaData);
      messages.sent({ ...message, to, foreignId, metaData }, link, answerMs);
      edits.push(store.outgoing.remove(job), recorder.sent(message, link, foreignId));
      if (!wantsReport(message, ReportType.accepted)) return edits;
      return edits.concat(
        this.reporter.report(message, { type: ReportType.accepted, text: "ACK/", foreignId, metaData }, link),
      );
    }

    if (result.status !== "refused") {
      messages.countSetback(result.status, link);
      edits.push(recorder.attempt(message, link, result));
    }
    const sentParts = [...results.keys()].filter((index) => results[index].status === "sent");
    const item = sentParts.length
      ? { ...message, progress: { operator: link.operator, sentParts, foreignId } }
      : message;
    return edits.concat(this.#followUp({ ...job, item }, result, link, item !== message));
  }

  #followUp(
    job: OutgoingJob,
    result: Exclude<SendResult, { status: "sent" }>,
    link: Link,
    progressed: boolean,
  ): Edit[] {
    const { core, store: { outgoing } } = this.context, { id, metaData } = job.item;
    if (result.status === "refused") {
      const item = { ...job.item, metaData: mergeMetaData(metaData, result.metaData) };
      return this.#fail({ ...job, item }, "refused", result.reason, link);
    }
    if (result.status === "failed") {
      const limit = core["sms-resend-retry"], wait = core["sms-resend-freq"];
      if (limit >= 0 && job.failures >= limit) return this.#fail(job, "retries", "Retries Exceeded", link);
      link.log.warn(`${link.label} could not send message ${id}, and will try again in ${wait} s: ${result.reason}`);
      return [outgoing.requeue({ ...job, failures: job.failures + 1 }, wait * 1000)];
    }
    link.log.info(`${link.label} will send message ${id} again: ${result.reason}`);
    if (progressed) return [outgoing.requeue(job)];
    outgoing.putBack(job);
    return [];
  }

  #expire(job: OutgoingJob): Edit[] {
    return this.#fail(job, "expired", "validity expired");
  }

  #fail(job: OutgoingJob, why: Rejection, reason: string, link?: Link): Edit[] {
    return [this.context.store.outgoing.remove(job), ...this.reporter.reject(job.item, why, reason, link)];
  }
}

/** Parts that one operator has taken are of no use with another's. */
function progressOn(link: Link, { progress }: QueuedOutgoing): QueuedOutgoing["progress"] {
  return progress?.operator === link.operator ? progress : undefined;
}

function graver(a: SendResult, b: SendResult): SendResult {
  return GRAVITY.indexOf(b.status) < GRAVITY.indexOf(a.status) ? b : a;
}
