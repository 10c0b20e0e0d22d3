// The orders that may be given again, in PostgreSQL.
import type { Orders } from "../store.ts";
import { Step, type Template } from "./draft.ts";
import type { Rounds } from "./rounds.ts";

// With no ON CONFLICT: if a node has lost its lock with its lease, its round fails, and no message is doubled.
const ADD: Template = {
  step: Step.add,
  text: "INSERT INTO {orders} (key, value) SELECT * FROM unnest($1::text[], $2::text[])",
};
const GET: Template = {
  step: Step.read,
  text: "SELECT n, value FROM unnest($1::text[]) WITH ORDINALITY AS wanted (key, n) JOIN {orders} USING (key)",
};
const EXPIRE: Template = {
  step: Step.read,
  text: `DELETE FROM {orders} WHERE key = ANY (ARRAY(
      SELECT key FROM {orders} WHERE created <= now() - ($1::float8[])[1] * interval '1 ms'
      LIMIT 1000 FOR UPDATE SKIP LOCKED
    )) RETURNING 1 AS n`,
};

export function postgresOrders(rounds: Rounds): Orders {
  return {
    get: (key) => rounds.ask(GET, key).then(([row]) => row?.value),
    add: (key, value) => ({ write: () => rounds.write(ADD, key, value) }),
    async expire(ageMs) {
      while ((await rounds.ask(EXPIRE, ageMs)).length);
    },
  };
}
