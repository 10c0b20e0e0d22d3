// Finds the message that an operator's receipt is about. An exact id wins. An id that differs in case or leading zeros
// counts only if it fits one message alone, and only once no message that is being sent can still claim it exactly.
import { sleep, within } from "../../io/timing.ts";
import { type Receipt, ReportType } from "../../protocols/sms/message.ts";
import { urlEncode } from "../../protocols/url-encoding.ts";
import type { Intake } from "../../smsc/driver.ts";
import type { EarlyReceipt, Edit, Job, StoredPendingReport } from "../../store/store.ts";
import { type Context, tryCommit } from "./context.ts";
import type { Link } from "./link.ts";
import type { Reporter } from "./reporter.ts";

const LANE = "early";
/** How many early receipts are in memory, and how often each looks for its message. */
const MAX_WATCHED = 1000, LOOK_EVERY_MS = 200;
/** National and international forms of one number agree in this many last digits. */
const SIGNIFICANT_DIGITS = 7;

interface Match {
  pending: StoredPendingReport;
  /** Whether no message that is still being sent could fit better. */
  sure: boolean;
  /** Older messages with the same short id, for which no receipt can be told apart any more. */
  superseded?: StoredPendingReport[];
}

export class ReceiptMatcher {
  #watched = 0;
  #stopped = false;

  constructor(private readonly context: Context, private readonly reporter: Reporter) {
    context.store.receipts.onReady = () => this.watchEarlyOnes();
  }

  async take(link: Link, receipt: Receipt): Promise<Intake> {
    const { store, state, links, peers } = this.context;
    if (!state.takesIn) return "later";
    const operators = [...new Set([...links.operatorsOf(link), ...peers.operatorsOf(link.driver.account)])];
    const sending = this.#sendingFor(operators).length > 0 || peers.unsettled(operators)();
    const placed = { ...receipt, operators, link: link.name, linkId: link.id, hasShortIds: link.driver.hasShortIds };
    const match = bestMatch(await store.pending.find(receipt.foreignId), placed);
    // An early receipt is stored and acknowledged, since the operator may hold back its other answer until then.
    const edits = match?.sure || !sending
      ? this.#conclude(placed, match, link)
      : [store.receipts.add(placed, { lane: LANE, chain: urlEncode(receipt.foreignId) })];
    return await tryCommit(store, edits) ? "stored" : "later";
  }

  watchEarlyOnes(): void {
    const { receipts } = this.context.store;
    for (let job; !this.#stopped && this.#watched < MAX_WATCHED && (job = receipts.take(LANE));) {
      this.#watched++;
      const watched = job;
      this.#watch(watched).catch(async () => {
        // The receipt has been acknowledged, so it must wait for the store or the database to be back.
        await sleep(LOOK_EVERY_MS);
        if (!this.#stopped) receipts.putBack(watched);
      }).then(() => {
        this.#watched--;
        this.watchEarlyOnes();
      });
    }
  }

  /** Early receipts that are still unmatched stay in the store. */
  stop(): void {
    this.#stopped = true;
  }

  async #watch(job: Job<EarlyReceipt>): Promise<void> {
    const { store, links, peers } = this.context, receipt = job.item;
    const answered = Promise.all(this.#sendingFor(receipt.operators).map((link) => link.transmitter.answered()));
    const isUnsettledElsewhere = peers.unsettled(receipt.operators);
    const waitForAnswers = async (): Promise<boolean> => {
      if (!isUnsettledElsewhere()) return await within(LOOK_EVERY_MS, answered) !== undefined;
      await sleep(LOOK_EVERY_MS);
      return false;
    };
    for (let last = false; !this.#stopped; last = await waitForAnswers()) {
      const match = bestMatch(await store.pending.find(receipt.foreignId), receipt);
      if (!match?.sure && !last) continue;
      const binds = links.all.filter((each) => each.operator === receipt.operators[0]);
      const link = binds.find((each) => each.name === receipt.link) ?? binds[0];
      return await store.record([store.receipts.remove(job), ...this.#conclude(receipt, match, link)]);
    }
  }

  /** The links that await an answer from one of these operators. */
  #sendingFor(operators: string[]): Link[] {
    return this.context.links.all.filter((link) => link.transmitter.messages && operators.includes(link.operator));
  }

  #conclude(receipt: EarlyReceipt, match: Match | undefined, link: Link | undefined): Edit[] {
    const { store, log, messages, recorder } = this.context, { type, text, account, binfo, metaData } = receipt;
    if (!match) {
      (link?.log ?? log).warn(
        `A receipt with the id ${receipt.foreignId} fits no pending message, or several: ${text}`,
      );
      return [];
    }
    const { subject, foreignId } = match.pending;
    const about = { ...subject, account: account ?? subject.account, smscId: receipt.linkId ?? subject.smscId };
    const edits = this.reporter.report(about, { type, text, foreignId, binfo, metaData }, link);
    const isFinal = type !== ReportType.buffered && type !== ReportType.accepted;
    const finished = isFinal ? [match.pending, ...match.superseded ?? []] : [];
    if (isFinal && type !== ReportType.delivered) messages.countFailure("undelivered", link);
    const event = recorder.receipt(subject, { ...receipt, foreignId }, receipt.linkId ?? receipt.link);
    return finished.map((pending) => store.pending.remove(pending)).concat(event, edits);
  }
}

/** `found` is newest first: where an operator has used an id again, the older message is past hope. */
function bestMatch(found: StoredPendingReport[], receipt: EarlyReceipt): Match | undefined {
  const candidates = found.filter((pending) => receipt.operators.includes(pending.operator));
  const exact = candidates.filter((pending) => pending.foreignId === receipt.foreignId);
  const fitsPhone = (pending: StoredPendingReport): boolean =>
    !receipt.phone || samePhone(pending.subject.to, receipt.phone);

  const [best, ...superseded] = exact.filter(fitsPhone);
  if (receipt.hasShortIds) return best && { pending: best, sure: false, superseded };
  if (best) return { pending: best, sure: true };
  if (exact.length) return { pending: exact[0], sure: false };
  return candidates.length === 1 ? { pending: candidates[0], sure: false } : undefined;
}

function samePhone(a: string, b: string): boolean {
  const ending = (number: string): string => number.replace(/\D/g, "").slice(-SIGNIFICANT_DIGITS);
  return a === b || ending(a) === ending(b);
}
