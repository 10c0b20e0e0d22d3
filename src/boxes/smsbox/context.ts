// What the parts of a running smsbox share.
import type { SmsboxConfig } from "../../config/groups/smsbox.ts";
import type { AccessLog } from "../../io/access-log.ts";
import type { HttpClient } from "../../io/http/client.ts";
import type { Log } from "../../io/log.ts";
import type { BoxLink } from "../link/box-link.ts";
import type { Desk } from "../link/desk.ts";

export interface Context {
  readonly settings: SmsboxConfig;
  readonly log: Log;
  readonly accessLog: AccessLog;
  readonly http: HttpClient;
  /** The time that a call or a command may take. */
  readonly timeoutMs: number;
  readonly submit: BoxLink["submit"];
  desk(): Desk;
  /** Aborts when the work under way must be given up. */
  readonly ended: AbortSignal;
}
