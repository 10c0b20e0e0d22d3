// What the queues say to the database. Rows are picked with `seq = ANY`, never by a join: a join that was planned while
// the table was empty goes on reading all of it when it is full.
import { Step, type Template } from "./draft.ts";

const PAGE = 500;
const COLUMNS = "job.seq::float8, job.lane, job.priority, job.failures, job.chain, job.item";
const READY = "owner IS NULL AND due IS NULL";
// A job that another node has taken over is that node's to change. `IS NOT DISTINCT FROM` keeps the planner on `seq`.
const OWN = "seq = ANY ($1::bigint[]) AND owner IS NOT DISTINCT FROM ($2::text[])[1]";

export const ADD: Template = {
  step: Step.add,
  text: `INSERT INTO {jobs} (queue, lane, priority, chain, expires, item)
    SELECT * FROM unnest($1::text[], $2::text[], $3::int[], $4::text[], $5::float8[], $6::text[])`,
};

export const REQUEUE: Template = {
  step: Step.change,
  text: `UPDATE {jobs} SET owner = NULL, (lane, priority, failures, item, due) = (
      SELECT ($3::text[])[n], ($4::int[])[n], ($5::int[])[n], ($6::text[])[n],
        now() + nullif(($7::float8[])[n], 0) * interval '1 ms'
      FROM array_position($1::bigint[], seq) AS n
    ) WHERE ${OWN}`,
};

export const GIVE_BACK: Template = {
  step: Step.change,
  text: `UPDATE {jobs} SET owner = NULL WHERE ${OWN}`,
};

/** Whoever has it now: what has been done need not be done again. */
export const REMOVE: Template = { step: Step.remove, text: "DELETE FROM {jobs} WHERE seq = ANY ($1::bigint[])" };

/** Ends the wait that FETCH gave the rest of a chain. */
export const ADVANCE_CHAIN: Template = {
  step: Step.follow,
  text: `UPDATE {jobs} SET due = NULL WHERE seq = ANY (ARRAY(
    SELECT next.seq FROM unnest($1::text[]) AS ended (chain), LATERAL (
      SELECT seq FROM {jobs} WHERE chain IS NOT NULL AND md5(queue || chain) = md5(ended.chain)
        AND coalesce(due, 'epoch') > now() FOR UPDATE SKIP LOCKED
    ) next))`,
};

export const CLAIM: Template = {
  step: Step.read,
  text: `UPDATE {jobs} SET owner = ($2::text[])[1], due = NULL WHERE seq = ANY (ARRAY(
      SELECT seq FROM {jobs} WHERE seq = ANY ($1::bigint[]) AND owner IS NULL FOR UPDATE SKIP LOCKED
    )) RETURNING array_position($1::bigint[], seq) AS n`,
};

export const LIST: Template = {
  step: Step.read,
  text: `SELECT n, ${COLUMNS} FROM unnest($1::text[], $2::bigint[]) WITH ORDINALITY AS page (queue, after, n), LATERAL (
      SELECT * FROM {jobs} WHERE queue = page.queue AND seq > page.after ORDER BY seq LIMIT ${PAGE}
    ) job ORDER BY job.seq`,
};

export const FIND: Template = {
  step: Step.read,
  text: `SELECT n, ${COLUMNS} FROM unnest($1::text[], $2::text[]) WITH ORDINALITY AS wanted (queue, mark, n), LATERAL (
      SELECT * FROM {jobs} WHERE queue = wanted.queue AND strpos(item, wanted.mark) > 0 LIMIT 1
    ) job`,
};

export const LANES: Template = {
  step: Step.read,
  text:
    `SELECT n, lanes.lane, lanes.size, job.item FROM unnest($1::text[]) WITH ORDINALITY AS wanted (queue, n), LATERAL (
      SELECT lane, count(*)::float8 AS size, min(seq) AS oldest FROM {jobs} WHERE queue = wanted.queue GROUP BY lane
    ) lanes JOIN {jobs} job ON job.seq = lanes.oldest`,
};

/**
 * Leases the front of a lane. A job that is behind another in its chain is postponed instead, and is not
 * `leased`. Since that is decided here, nodes need no lock on a chain to add to it.
 */
export const FETCH = `
  WITH front AS MATERIALIZED (
    SELECT seq, queue || chain AS chain FROM {jobs} WHERE line = md5($1)::uuid AND ${READY}
    ORDER BY priority DESC, seq LIMIT $2 FOR UPDATE SKIP LOCKED
  ), behind AS MATERIALIZED (
    SELECT front.seq, greatest(ahead.due, now() + interval '2 s') AS due FROM front, LATERAL (
      SELECT count(*), max(due) AS due FROM {jobs}
      WHERE chain IS NOT NULL AND md5(queue || chain) = md5(front.chain) AND seq + 0 < front.seq
    ) ahead WHERE ahead.count > 0
  )
  UPDATE {jobs} job SET (due, owner) = (
    SELECT max(due), CASE WHEN count(*) = 0 THEN $3 END FROM behind WHERE behind.seq = job.seq
  ) WHERE seq = ANY (ARRAY(SELECT seq FROM front)) RETURNING ${COLUMNS}, job.owner IS NOT NULL AS leased`;

export const FETCH_EXPIRED = `
  UPDATE {jobs} job SET owner = $3, due = NULL WHERE seq = ANY (ARRAY(
    SELECT seq FROM {jobs} WHERE expires < $2 AND queue = $1 AND owner IS NULL LIMIT ${PAGE} FOR UPDATE SKIP LOCKED
  )) RETURNING ${COLUMNS}`;

export const READY_WHAT_IS_DUE = `
  UPDATE {jobs} SET due = NULL WHERE seq = ANY (ARRAY(
    SELECT seq FROM {jobs} WHERE due <= now() ORDER BY due LIMIT 5000 FOR UPDATE SKIP LOCKED
  ))`;

/** Hops from lane to lane in the index, however long they are. */
export const READY_LANES = `
  WITH RECURSIVE lanes AS (
    (SELECT line, queue, lane FROM {jobs} WHERE ${READY} ORDER BY line LIMIT 1)
    UNION ALL SELECT next.* FROM lanes, LATERAL (
      SELECT line, queue, lane FROM {jobs} WHERE ${READY} AND line > lanes.line ORDER BY line LIMIT 1
    ) next
  ) SELECT queue, lane FROM lanes`;
