// Who is signed in to the console. The page keeps a random token, and so need not keep the password.
import type { CoreConfig } from "../../../../config/groups/core.ts";

/** Which password was given. */
export type Role = "admin" | "status";

export const LIFETIME_MS = 12 * 3600_000;
/** For each role, so that readers cannot push an administrator out. */
export const MAX_SESSIONS = 64;

interface Session {
  role: Role;
  password: string;
  ends: number;
}

export class Sessions {
  /** By token, the oldest first. */
  readonly #open = new Map<string, Session>();

  /** `core` is changed in place by graceful-restart. */
  constructor(
    private readonly core: Pick<CoreConfig, `${Role}-password`>,
    private readonly now: () => number = () => performance.now(),
  ) {}

  open(role: Role, password: string): string {
    const alike = [...this.#open.keys()].filter((token) => this.roleOf(token) === role);
    if (alike.length >= MAX_SESSIONS) this.close(alike[0]);
    const token = crypto.getRandomValues(new Uint8Array(32)).toHex();
    this.#open.set(token, { role, password, ends: this.now() + LIFETIME_MS });
    return token;
  }

  /** Undefined if the token is unknown or too old, or its password has been changed. */
  roleOf(token: string): Role | undefined {
    const session = this.#open.get(token);
    if (!session) return undefined;
    if (this.now() < session.ends && this.core[`${session.role}-password`] === session.password) return session.role;
    this.close(token);
    return undefined;
  }

  close(token: string): void {
    this.#open.delete(token);
  }
}
