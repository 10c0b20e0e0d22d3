// Who may do what on the admin port.
import type { CoreConfig } from "../../../config/groups/core.ts";
import { FloodLog } from "../../../io/flood-log.ts";
import type { Log } from "../../../io/log.ts";
import { PasswordGuard, type Verdict } from "../../../io/password-guard.ts";
import { isSameSecret } from "../../../io/secrets.ts";

/**
 * What a request is for. `status` is open to all if there is no `status-password`. `messages` always takes a
 * password, either one. `control` takes `admin-password`.
 */
export type Need = "status" | "messages" | "control";

export interface Knock {
  address: string;
  password: string;
  need: Need;
  /** Names the request in the log, as in "The command resume". */
  what: string;
}

export class Door {
  readonly denials: FloodLog;
  readonly #guard = new PasswordGuard();

  constructor(private readonly core: CoreConfig, log: Log) {
    this.denials = new FloodLog("denied commands", (line) => log.warn(line));
  }

  /** Logs a denial, and slows down whoever guesses. */
  async judge({ address, password, need, what }: Knock): Promise<Verdict> {
    const { core } = this, statusPassword = core["status-password"];
    if (need === "status" && !statusPassword) return "right";
    const isReader = need !== "control" && !!statusPassword && isSameSecret(password, statusPassword);
    // One account for both, since the status pages test a guess against both.
    const isRight = this.isAdmin(password) || isReader;
    const verdict = await this.#guard.judge({ address, account: core, password, isRight });
    const reason = verdict === "busy" ? "too many wrong passwords came from there" : "the password is wrong or missing";
    if (verdict !== "right") this.denials.write(`${what} from ${address} is denied: ${reason}.`);
    return verdict;
  }

  /** Only for a password that `judge` has let in, since this slows nobody down. */
  isAdmin(password: string): boolean {
    return isSameSecret(password, this.core["admin-password"]!);
  }
}
