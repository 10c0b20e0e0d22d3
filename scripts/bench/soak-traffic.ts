// The soak's mix of messages, and the check that all of them came through.
import { EsmClass } from "../../src/protocols/smpp/pdu.ts";
import { PASSWORD, USER } from "./configuration.ts";
import { Client, post } from "./http.ts";
import { incoming, phoneOf, reportTo, sendsms, SHORT_CODE, TEXT } from "./messages.ts";
import type { Scene } from "./scene.ts";
import { Tally } from "./tally.ts";
import { inTime } from "./waiting.ts";
import type { Figures } from "./workload.ts";

/** Each entry is one sender, and all go at the same pace. "keyed" is JSON with an Idempotency-Key. */
export const MIX = [
  "plain",
  "plain",
  "plain",
  "report",
  "report",
  "long",
  "json",
  "keyed",
  "incoming",
  "incoming",
] as const;
type Kind = typeof MIX[number];

/** What the sendsms user needs for the long text. */
export const USER_KEYS = ["max-messages = 3", "concatenation = true"];

const LONG_TEXT = "Ваш заказ отправлен и прибудет завтра 📦 ".repeat(4), LONG_PARTS = 3;
const JSON_HEADERS = [`Authorization: Basic ${btoa(`${USER}:${PASSWORD}`)}`, "Content-Type: application/json"];
const REQUESTS_A_CONNECTION = 100;

export class Traffic {
  /** Also the index of the next one. */
  messages = 0;
  #reports = 0;
  #longTexts = 0;
  readonly #parts = new Tally("parts of long texts");

  constructor(private readonly scene: Scene) {
    scene.operator.sendsReceipts = true;
    scene.operator.onSubmit = (index, { esm_class, short_message }) => {
      // The header's last byte numbers the part, from 1.
      if (esm_class & EsmClass.udh) this.#parts.add(index * LONG_PARTS + short_message[short_message[0]] - 1);
    };
  }

  /** Sends a message of one kind at each of `turns`, over a connection that is renewed now and then. */
  async run(kind: Kind, turns: AsyncIterable<number>): Promise<void> {
    let client: Client | undefined;
    for await (const turn of turns) {
      const index = this.messages++;
      if (kind === "incoming") {
        this.scene.operator.deliver(incoming(index));
        continue;
      }
      if (!client || turn % REQUESTS_A_CONNECTION === 0) {
        client?.[Symbol.dispose]();
        client = await Client.connect(this.scene.ports.sendsms);
      }
      await inTime(`an answer to a ${kind} message`, client.ask(this.#request(kind, index), 202));
    }
    client?.[Symbol.dispose]();
  }

  /** An incoming message has come through when its reply has. */
  async cameThrough(): Promise<Figures> {
    const { operator: { submitted }, application: { reports } } = this.scene;
    await submitted.reaches(this.messages);
    await this.#parts.reaches(this.#longTexts * LONG_PARTS);
    await reports.reaches(this.#reports);
    return { "messages": submitted.count, "reports": reports.count, "parts of long texts": this.#parts.count };
  }

  #request(kind: Exclude<Kind, "incoming">, index: number): string {
    const { application } = this.scene;
    if (kind === "plain") return sendsms()(index);
    if (kind === "long") {
      this.#longTexts++;
      return sendsms({ text: LONG_TEXT, coding: "2", charset: "UTF-8" })(index);
    }
    this.#reports++;
    if (kind === "report") return sendsms(reportTo(application.url))(index);
    const message = { from: SHORT_CODE, to: phoneOf(index), text: TEXT, callback_url: application.callbackUrl(index) };
    const key = kind === "keyed" ? [`Idempotency-Key: ${crypto.randomUUID()}`] : [];
    return post("/v1/messages", [...JSON_HEADERS, ...key], JSON.stringify(message));
  }
}
