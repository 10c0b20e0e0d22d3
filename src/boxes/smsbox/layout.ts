// Fits a body to the messages that a user or service may send: the alphabet, max-messages, header and footer.
import type { LayoutConfig } from "../../config/groups/smsbox.ts";
import { isGsm, toGsm } from "../../protocols/sms/gsm-alphabet.ts";
import { type Body, newIdentity, type Outgoing } from "../../protocols/sms/message.ts";
import { joinBodies, type Split, splitBody, type SplitOptions } from "../../protocols/sms/split.ts";
import type { Draft, Options } from "./draft.ts";

export class Layout {
  readonly #options: SplitOptions;
  readonly #trimmingsAreGsm: boolean;

  constructor(keys: Partial<LayoutConfig>, maxOctets: number) {
    this.#options = {
      concatenate: keys.concatenation ?? false,
      maxParts: keys["max-messages"] ?? 1,
      maxOctets,
      header: keys.header,
      footer: keys.footer,
      suffix: keys["split-suffix"],
      splitChars: keys["split-chars"],
    };
    this.#trimmingsAreGsm = isGsm([keys.header, keys.footer, keys["split-suffix"]].join(""));
  }

  get sendsNothing(): boolean {
    return this.#options.maxParts === 0;
  }

  /** Whether a text can go in the GSM alphabet, with the header, footer and suffix that it gets. */
  suitsGsm(text: string): boolean {
    return isGsm(text) && this.#trimmingsAreGsm;
  }

  /** Changes no character. `maxParts` takes the place of max-messages. */
  split(body: Body, maxParts = this.#options.maxParts): Split {
    return splitBody(body, { ...this.#options, maxParts });
  }

  /** One body for each SMS. `warn` hears of every change to what was written. */
  parts(body: Body, draft: Draft, warn: (what: string) => void): Body[] {
    const options = draft.udh?.length ? { ...this.#options, udhOctets: draft.udh.length } : this.#options;
    let split = splitBody(body, options);
    if (body.coding === "gsm" && !this.suitsGsm(body.text)) {
      const wide = draft.coding === undefined ? splitBody({ coding: "ucs2", text: body.text }, options) : undefined;
      if (wide && !wide.truncated) return wide.parts;
      const reason = wide ? "as UCS-2 it would not fit in max-messages" : "coding 0 was asked for";
      warn(`has "?" in place of characters outside the GSM alphabet: ${reason}`);
      const { parts, truncated } = splitBody(toGsmBody(body), options);
      split = { parts: parts.map(toGsmBody), truncated };
    }
    if (split.truncated) warn(`was cut to fit in ${split.parts.length} SMS (max-messages)`);
    return split.parts;
  }

  /** Parts that the phone is to join go as one message, which the bearerbox splits to suit its link. */
  messages(parts: readonly Body[], from: string, to: string, options: Options): Outgoing[] {
    const bodies = this.#options.concatenate ? [joinBodies(parts)] : parts;
    return bodies.map((body, index) => {
      const { id, time } = newIdentity();
      return { kind: "outgoing", id, time, from, to, body, ...(index ? withoutReports(options) : options) };
    });
  }
}

const toGsmBody = (body: Body): Body => body.coding === "gsm" ? { coding: "gsm", text: toGsm(body.text) } : body;

function withoutReports({ dlrMask: _mask, dlrUrl: _url, ...others }: Options): Options {
  return others;
}
