// The work that the correlator has yet to do: the inbox of changed observations, and the list of those that wait.
import type { Queryable } from '../../db/connection'
import { insertRows, selectColumn } from '../../db/rows'
import { distinct } from '../../support/collections'
import { log } from '../../support/log'
import type { Coverage, IndexedRange, Wait } from '../matching/coverage'

/**
 * Why an observation is in the inbox. The correlator takes the kinds in this order.
 * - `urgent`: an upgrade must derive it again before any new block, or the new block would not find it.
 * - `new`: a processor added, changed or deleted it while reading forwards. The oldest go first.
 * - `history`: a backfill added it. The newest go first.
 * - `rederive`: a rebuild or an upgrade asks for it to be derived again. The newest go first.
 */
type InboxKind = 'urgent' | 'new' | 'history' | 'rederive'

const IS_OF_HEAD = "kind <= 'new'"

/** The condition on the inbox's rows that a rebuild or an upgrade has queued. */
export const IS_REDERIVED = "kind IN ('urgent', 'rederive')"

/**
 * The range of each chain that the correlator has taken in. It ends before the oldest new observation in the inbox, and
 * begins after the newest one of history. An optional chain may have stopped for good, so it counts as finished until
 * it has stored a block.
 */
const RANGES = `
  SELECT id AS chain, configured_name AS name, final_height, is_growing AS reads_back,
         greatest((extract(epoch FROM first_time) * 1000)::bigint, unread_history + 1) AS first_time,
         least((extract(epoch FROM time) * 1000)::bigint, unread - 1) AS time,
         unread IS NULL AND NOT is_growing
           AND (NOT enabled OR coalesce(height >= to_block, optional AND height IS NULL, false)) AS finished,
         enabled AND unread IS NULL AND coalesce(stopped_at_block = height AND head <= height, false) AS has_stopped
  FROM indexed_range LEFT JOIN heartbeat USING (id),
    LATERAL (SELECT min(time) AS unread FROM correlator.inbox WHERE chain = indexed_range.id AND kind = 'new') inbox,
    LATERAL (
      SELECT max(time) AS unread_history FROM correlator.inbox WHERE chain = indexed_range.id AND kind = 'history'
    ) history,
    LATERAL (SELECT unread_history IS NOT NULL OR enabled AND reads_back IS TRUE AS is_growing) growth`

/**
 * The ranges that have changed since the waiting observations were judged. A change of `first_time` during a backfill
 * is ignored, because the transfers near the unread blocks have waits of their own.
 */
const RESHAPED = `
  SELECT chain, CASE WHEN reads_back AND first_time IS NOT NULL THEN -1 ELSE first_time END, finished, has_stopped, name
  FROM (${RANGES}) range EXCEPT TABLE correlator.extent`

const DUE = `
  SELECT observation FROM (${RANGES}) range,
  LATERAL ((
    SELECT observation FROM correlator.waiting
    WHERE chain = range.chain AND kind = 'time' AND due <= greatest(range.time, 0) ORDER BY due LIMIT $1
    ) UNION ALL (
    SELECT observation FROM correlator.waiting
    WHERE chain = range.chain AND kind = 'finality' AND due <= range.final_height ORDER BY due LIMIT $1
    ) UNION ALL (
    SELECT observation FROM correlator.waiting
    WHERE chain = range.chain AND kind = 'history' AND reads_back AND due >= range.first_time ORDER BY due DESC LIMIT $1
    ) UNION ALL (
    SELECT observation FROM correlator.waiting
    WHERE chain = range.chain AND kind = 'history' AND NOT reads_back ORDER BY due DESC LIMIT $1)
  ) due`

/** A new block waits for the current batch to end. While a chain follows its head, other batches are therefore smaller. */
const SMALLER_BY = 10

/** A batch grows up to this many times its size, so that it ends with a whole block. */
const MOST_GROWTH = 20

/**
 * A batch has rows of one kind, in the order of time, so that the two sides of a message tend to be taken together. It
 * does not split a block: messages that share a topic are derived together, so each part would derive them all.
 */
const TAKE = `
  WITH next AS MATERIALIZED (SELECT min(kind) AS kind FROM correlator.inbox),
  forwards AS (
    SELECT id FROM correlator.inbox WHERE kind = (SELECT kind FROM next WHERE ${IS_OF_HEAD})
    ORDER BY time FETCH FIRST ($1::int) ROWS WITH TIES
  ), backwards AS (
    SELECT id FROM correlator.inbox WHERE kind = (SELECT kind FROM next WHERE NOT ${IS_OF_HEAD})
    ORDER BY time DESC
    FETCH FIRST (CASE WHEN EXISTS (SELECT FROM heartbeat WHERE caught_up_at > now() - interval '30 seconds')
                      THEN greatest($1 / ${SMALLER_BY}, 1) ELSE $1 END) ROWS WITH TIES
  )
  DELETE FROM correlator.inbox WHERE id = ANY (ARRAY(TABLE forwards UNION ALL TABLE backwards LIMIT $1 * ${MOST_GROWTH}))
  RETURNING observation, kind`

export interface Work {
  /** The ids of the observations that were added, changed or removed. `due` has those whose wait is over. */
  changed: string[]
  due: string[]
  /** True if a rebuild or an upgrade asked for the work. Rows are then written again even if they seem unchanged. */
  isForced: boolean
}

export async function takeInbox(db: Queryable, limit: number): Promise<Omit<Work, 'due'>> {
  const { rows } = await db.query<{ observation: string; kind: InboxKind }>(TAKE, [limit])
  return {
    changed: distinct(rows.map(({ observation }) => observation)),
    isForced: rows.some(({ kind }) => kind === 'urgent' || kind === 'rederive'),
  }
}

/** Records a fault for an observation, and excludes it from matching until its block is read or derived again. */
export async function setAside(db: Queryable, id: string, cause: string): Promise<void> {
  const [chain, block] = id.split('-')
  const message = `observation ${id} can't be correlated: ${cause.slice(0, 300)}`
  log.warn(`${message}.`)
  for (const table of ['link', 'twin', 'waiting']) {
    await db.query(`DELETE FROM correlator.${table} WHERE observation = $1`, [id])
  }
  await insertRows(
    db,
    'fault',
    [{ id: faultIdOf(id), chain, block: Number(block) || 0, message }],
    'ON CONFLICT DO NOTHING',
  )
}

/** Returns the id of the fault that the correlator records for an observation. */
export function faultIdOf(observation: string): string {
  return `${observation}-derived`
}

export async function readCoverage(db: Queryable): Promise<Coverage> {
  const { rows } = await db.query<IndexedRange & { chain: string }>(
    `SELECT chain, first_time::float8 AS "firstTime", time::float8, finished, reads_back AS "readsBack",
       final_height AS "finalHeight", has_stopped AS "hasStopped" FROM (${RANGES}) range`,
  )
  return new Map(rows.map(({ chain, ...range }) => [chain, range]))
}

/**
 * Resolves to the chains that are new, or have started, stopped or resumed. The observations that wait on them become
 * due.
 */
export async function recordRanges(db: Queryable): Promise<string[]> {
  const reshaped = await selectColumn(
    db,
    `INSERT INTO correlator.extent ${RESHAPED}
     ON CONFLICT (chain) DO UPDATE SET first_time = excluded.first_time, finished = excluded.finished,
       has_stopped = excluded.has_stopped, name = excluded.name
     RETURNING chain`,
    [],
  )
  const wake = "UPDATE correlator.waiting SET due = 0 WHERE chain = ANY($1) AND kind = 'time'"
  if (reshaped.length > 0) await db.query(wake, [reshaped])
  return reshaped
}

/** Resolves to the observations whose wait is over. */
export function readDue(db: Queryable, limit: number): Promise<string[]> {
  return selectColumn(db, DUE, [limit])
}

export async function replaceWaits(db: Queryable, observations: string[], waits: Wait[]): Promise<void> {
  await db.query('DELETE FROM correlator.waiting WHERE observation = ANY($1)', [observations])
  await insertRows(db, 'correlator.waiting', waits, 'ON CONFLICT DO NOTHING')
}

/** Whether the transfers reflect all that is indexed. */
export async function isCorrelated(db: Queryable): Promise<boolean> {
  const sql = `SELECT 1 WHERE EXISTS (TABLE correlator.inbox) OR EXISTS (${RESHAPED}) OR EXISTS (${DUE})`
  return (await db.query(sql, [1])).rows.length === 0
}

/** Whether the transfers reflect the newest blocks, even if history is left to correlate. */
export async function isHeadCorrelated(db: Queryable): Promise<boolean> {
  return (await db.query(`SELECT 1 FROM correlator.inbox WHERE ${IS_OF_HEAD} LIMIT 1`)).rows.length === 0
}

export async function countUnread(db: Queryable): Promise<number> {
  return Number(await selectColumn(db, 'SELECT count(*) FROM correlator.inbox', []))
}
