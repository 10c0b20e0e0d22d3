// @ts-check
// Calls to the gateway. The tab keeps the session's token, and never the password.
/** @typedef {typeof import("../actions.ts").ACTIONS} Actions */
/** @typedef {{ [N in keyof Actions]: Awaited<ReturnType<Actions[N]["run"]>> }} Results */
/** @typedef {Results & { "sign-in": { token: string }, "sign-out": object }} Answers */

const PATIENCE_MS = 15_000;
/** By path, since a proxy may put several gateways on one origin. */
const KEY = `token ${location.pathname}`;

export const token = {
  get: () => sessionStorage.getItem(KEY),
  set: (/** @type {string} */ value) => sessionStorage.setItem(KEY, value),
  forget: () => sessionStorage.removeItem(KEY),
};

export class Failure extends Error {
  /** @param {string} message @param {number} status 0 if the gateway gave no answer. */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/**
 * @template {keyof Answers} Name
 * @param {Name} name
 * @param {object} fields
 * @returns {Promise<Answers[Name]>}
 */
export async function ask(name, fields = {}) {
  const response = await fetch(`api/${name}`, {
    method: "POST",
    headers: { "content-type": "application/json", "x-console-token": token.get() ?? "" },
    body: JSON.stringify(fields),
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch(() => undefined);
  const answer = await response?.json().catch(() => undefined);
  if (!response) throw new Failure("The gateway cannot be reached.", 0);
  if (!answer) throw new Failure(`The gateway cannot be reached (HTTP ${response.status}).`, 0);
  if (!response.ok) throw new Failure(answer.error, response.status);
  return answer;
}

/** For an action, which may have been carried out though its answer was lost. @param {unknown} error */
export function explain(error) {
  if (!(error instanceof Failure)) throw error;
  return error.status ? error.message : `${error.message} Check whether this was done before you try again.`;
}
