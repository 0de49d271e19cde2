// The work that the correlator has yet to do.
import type { Queryable } from '../../db/connection'
import { insertRows, selectColumn } from '../../db/rows'
import { distinct } from '../../support/collections'
import { log } from '../../support/log'
import type { Coverage, IndexedRange, Wait } from '../matching/coverage'

/** The inbox's times order it: new blocks by their time, then history from the newest, then what is derived again. */
const FIRST_OF_HISTORY = '1000000000000000'
const HISTORY_AT_1970 = '2000000000000000'

/**
 * A chain counts as indexed only up to its oldest new observation that the correlator has not taken in, and back to its
 * newest such one of history. An optional one may have stopped for good, so nothing waits for it until it has stored a block.
 */
const RANGES = `
  SELECT id AS chain, final_height, is_growing AS reads_back,
         greatest((extract(epoch FROM first_time) * 1000)::bigint, ${HISTORY_AT_1970} - unread_history + 1) AS first_time,
         least((extract(epoch FROM time) * 1000)::bigint, unread - 1) AS time,
         unread IS NULL AND NOT is_growing
           AND (NOT enabled OR coalesce(height >= to_block, optional AND height IS NULL, false)) AS finished
  FROM indexed_range,
    LATERAL (SELECT min(time) AS unread FROM correlator.inbox WHERE chain = indexed_range.id) inbox,
    LATERAL (SELECT min(time) AS unread_history FROM correlator.inbox WHERE chain = 'history ' || indexed_range.id) history,
    LATERAL (SELECT unread_history IS NOT NULL OR enabled AND reads_back IS TRUE AS is_growing) growth`

/** While a range grows backwards, those that it concerns have waits of their own. */
const RESHAPED = `
  SELECT chain, CASE WHEN reads_back AND first_time IS NOT NULL THEN -1 ELSE first_time END, finished
  FROM (${RANGES}) range EXCEPT TABLE correlator.extent`

const DUE = `
  SELECT observation FROM (${RANGES}) range,
  LATERAL ((
    SELECT observation FROM correlator.waiting
    WHERE chain = range.chain AND due <= greatest(range.time, 0) ORDER BY due LIMIT $1
    ) UNION ALL (
    SELECT observation FROM correlator.waiting
    WHERE chain = 'final ' || range.chain AND due <= range.final_height ORDER BY due LIMIT $1
    ) UNION ALL (
    SELECT observation FROM correlator.waiting
    WHERE chain = 'history ' || range.chain AND due >= CASE WHEN reads_back THEN range.first_time ELSE -${FIRST_OF_HISTORY} END
    ORDER BY due DESC LIMIT $1)
  ) due`

/** A new block waits for the batch before it, so while a head is followed, other work comes in smaller batches. */
const SMALLER_BY = 10

/** A batch grows up to this many times its size, so that it ends with a whole block. */
const MOST_GROWTH = 20

/**
 * New blocks go alone, oldest first, so that the two sides of a message tend to be taken together. A batch does not
 * split a block: messages that share a topic are derived together, so each part of the block would derive them all.
 */
const TAKE = `
  WITH fresh AS MATERIALIZED (
    SELECT id FROM (
      SELECT id FROM correlator.inbox WHERE time < ${FIRST_OF_HISTORY} ORDER BY time FETCH FIRST ($1::int) ROWS WITH TIES
    ) blocks LIMIT $1 * ${MOST_GROWTH}
  ), older AS (
    SELECT id FROM (
      SELECT id FROM correlator.inbox WHERE NOT EXISTS (TABLE fresh) ORDER BY time
      FETCH FIRST (CASE WHEN EXISTS (SELECT FROM heartbeat WHERE caught_up_at > now() - interval '30 seconds')
                        THEN greatest($1 / ${SMALLER_BY}, 1) ELSE $1 END) ROWS WITH TIES
    ) blocks LIMIT $1 * ${MOST_GROWTH}
  )
  DELETE FROM correlator.inbox WHERE id = ANY (ARRAY(TABLE fresh UNION ALL TABLE older)) RETURNING observation, chain`

export interface Work {
  /** Observations that were added, changed or removed, and those whose wait is over. */
  changed: string[]
  due: string[]
  /** A rebuild asked for it, so rows are written again even if they seem right. */
  isForced: boolean
}

export async function takeInbox(db: Queryable, limit: number): Promise<Omit<Work, 'due'>> {
  const { rows } = await db.query<{ observation: string; chain: string }>(TAKE, [limit])
  return {
    changed: distinct(rows.map(({ observation }) => observation)),
    isForced: rows.some(({ chain }) => chain === ''),
  }
}

/** Makes a fault of an observation, and keeps it from the others, until its block is read or derived again. */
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

/** The id of a fault that the correlator finds in an observation. */
export function faultIdOf(observation: string): string {
  return `${observation}-derived`
}

export async function readCoverage(db: Queryable): Promise<Coverage> {
  const { rows } = await db.query<IndexedRange & { chain: string }>(
    `SELECT chain, first_time::float8 AS "firstTime", time::float8, finished, reads_back AS "readsBack",
       final_height AS "finalHeight" FROM (${RANGES}) range`,
  )
  return new Map(rows.map(({ chain, ...range }) => [chain, range]))
}

/** Resolves to the chains that are new, or have started, stopped or resumed. All that wait on them become due. */
export async function recordRanges(db: Queryable): Promise<string[]> {
  const reshaped = await selectColumn(
    db,
    `INSERT INTO correlator.extent ${RESHAPED}
     ON CONFLICT (chain) DO UPDATE SET first_time = excluded.first_time, finished = excluded.finished
     RETURNING chain`,
    [],
  )
  if (reshaped.length > 0) await db.query('UPDATE correlator.waiting SET due = 0 WHERE chain = ANY($1)', [reshaped])
  return reshaped
}

/** The observations whose wait is over. */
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

/** Whether they reflect the newest blocks, whatever history is left. */
export async function isHeadCorrelated(db: Queryable): Promise<boolean> {
  return (await db.query(`SELECT 1 FROM correlator.inbox WHERE time < ${FIRST_OF_HISTORY} LIMIT 1`)).rows.length === 0
}

export async function countUnread(db: Queryable): Promise<number> {
  return Number(await selectColumn(db, 'SELECT count(*) FROM correlator.inbox', []))
}
