// PDUs over one connection. It logs them, and answers those that it cannot read.
import type { Connection } from "../../io/connection.ts";
import type { Log } from "../../io/log.ts";
import { DecodeError } from "../../protocols/bytes.ts";
import { dumpFrame, dumpPdu } from "../../protocols/smpp/dump.ts";
import { decodeHeader, decodePdu, encodePdu, type Pdu, SMPP_FRAMING } from "../../protocols/smpp/pdu.ts";
import { Status } from "../../protocols/smpp/status.ts";
import type { Settings } from "./settings.ts";

const PLACE = "bb.sms.smpp", ONE_LINE = 2;

export class Channel {
  constructor(
    private readonly connection: Connection,
    private readonly log: Log,
    private readonly settings: Settings,
  ) {}

  /** Resolves when the connection closes, and rejects if it fails or framing is lost. A promise from `handle` pauses. */
  async read(handle: (pdu: Pdu) => void | Promise<void>): Promise<void> {
    try {
      await this.connection.readFrames(SMPP_FRAMING, (frame) => {
        const pdu = this.#decode(frame);
        return pdu && handle(pdu);
      });
    } catch (error) {
      if (error instanceof DecodeError) this.nack(0, Status.invalidLength);
      throw error;
    }
  }

  write(pdu: Pdu): void {
    this.dump("Sending", pdu);
    this.connection.write(encodePdu(pdu));
  }

  nack(sequence: number, status: number): void {
    this.write({ command: "generic_nack", status, sequence, fields: {} });
  }

  warn(text: string): void {
    this.log.warn(`${this.settings.label}: ${text}`);
  }

  #decode(frame: Uint8Array): Pdu | undefined {
    try {
      const pdu = decodePdu(frame);
      this.dump("Got", pdu);
      return pdu;
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      this.log.error(`${this.settings.label}: Cannot read a PDU: ${error.message}: ${dumpFrame(frame)}`);
      const { sequence, isResponse, known } = decodeHeader(frame);
      if (!isResponse) this.nack(sequence, known ? Status.invalidLength : Status.invalidCommand);
      return undefined;
    }
  }

  dump(verb: "Sending" | "Got", pdu: Pdu): void {
    if (this.log.debugs(PLACE)) this.#dump(`${this.settings.label}: ${verb} ${pdu.command}:`, dumpPdu(pdu));
  }

  #dump(title: string, lines: string[]): void {
    const isOneLine = this.settings.config["log-format"] === ONE_LINE;
    if (isOneLine) return this.log.debug(PLACE, () => `${title} [${lines.join("] [")}]`);
    this.log.debug(PLACE, () => title);
    for (const line of lines) this.log.debug(PLACE, () => `  ${line}`);
  }
}
