// Keeps the backings and their findings up to date with the figures that processors have read, and with the transfers.
import type { AssetList } from '../../assets'
import type { Queryable } from '../../db/connection'
import { insertRows, selectColumn } from '../../db/rows'
import { distinct, groupBy } from '../../support/collections'
import { type BackingId, partsOfBacking } from '../../xcm/backings'
import type { ChainAudit } from '../audit/balance'
import { insertAssets, insertChains } from '../store/catalogue'
import { updateBacking } from './figures'
import { deriveFindings, storeFindings } from './findings'
import { queueFindings } from './webhooks'

const BLOCKS_A_BATCH = 500

/** The chains that have blocks to compare. A block must wait until the correlator has processed its observations. */
const BEHIND = `
  SELECT chain, done + 1 AS "from", least(cursor.height, unread - 1) AS "to"
  FROM audit.cursor LEFT JOIN audit.progress USING (chain), LATERAL (SELECT coalesce(progress.height, start - 1) AS done) own,
    LATERAL (
      SELECT min(split_part(observation, '-', 2)::int) AS unread FROM (
        SELECT observation FROM correlator.inbox WHERE inbox.chain = cursor.chain AND kind = 'new'
        ORDER BY time FETCH FIRST ROW WITH TIES
      ) oldest
    ) inbox
  WHERE least(cursor.height, unread - 1) > done`

const BUSY_BLOCKS = `
  (SELECT height FROM block WHERE chain = $1 AND height BETWEEN $2 AND $3 ORDER BY 1 LIMIT ${BLOCKS_A_BATCH})
  UNION (SELECT DISTINCT block FROM audit.figure WHERE chain = $1 AND block BETWEEN $2 AND $3 ORDER BY 1 LIMIT ${BLOCKS_A_BATCH})
  ORDER BY 1 LIMIT ${BLOCKS_A_BATCH}`

const ADVANCE = `
  INSERT INTO audit.progress
  SELECT chain, $2, CASE WHEN height = $2 THEN time
    ELSE (SELECT time FROM audit.figure WHERE chain = $1 AND block <= $2 ORDER BY block DESC LIMIT 1) END
  FROM audit.cursor WHERE chain = $1
  ON CONFLICT (chain) DO UPDATE SET height = excluded.height, time = greatest(excluded.time, progress.time)`

/** A trigger lists the compared blocks whose legs have changed since. */
const TAKE_STALE = `
  DELETE FROM audit.stale WHERE ctid = ANY (ARRAY(SELECT ctid FROM audit.stale LIMIT ${BLOCKS_A_BATCH * 4}))
  RETURNING chain, block, backing, block > (SELECT start FROM audit.cursor WHERE cursor.chain = stale.chain) AS "isAudited"`

/** This query hashes the settings and states that affect every backing. A new hash makes the correlator update them all. */
const SETUP = `
  SELECT md5(concat((SELECT count(*) FROM audit.gauge), string_agg(
    concat(id, enabled, is_on, problem, start_time, progress.time IS NULL, reads_back, first_time IS NULL), ' ' ORDER BY id))) AS digest
  FROM indexed_range LEFT JOIN audit.cursor ON chain = id LEFT JOIN audit.progress USING (chain)`

const NEW_SETUP = `${SETUP} HAVING EXISTS (TABLE audit.cursor) OR EXISTS (TABLE backing) EXCEPT TABLE audit.setup`

const AUDITS = `
  SELECT id AS chain, coalesce(is_on, false) AS "isOn", problem, start, start_time AS "startTime", progress.height AS block, progress.time
  FROM indexed_range LEFT JOIN audit.cursor ON chain = id LEFT JOIN audit.progress USING (chain) WHERE enabled`

/** Resolves to the blocks to derive again, by chain, and to the backings that are known to need an update. */
async function takeWork(db: Queryable) {
  const stale = (
    await db.query<{ chain: string; block: number; backing: string | null; isAudited: boolean }>(TAKE_STALE)
  ).rows
  const blocks = stale.filter(({ isAudited }) => isAudited).map(({ chain, block }) => ({ chain, block }))
  const { rows: behind } = await db.query<{ chain: string; from: number; to: number }>(BEHIND)
  for (const { chain, from, to } of behind) {
    const busy = (await selectColumn(db, BUSY_BLOCKS, [chain, from, to])).map(Number)
    blocks.push(...busy.map((block) => ({ chain, block })))
    await db.query(ADVANCE, [chain, busy.length === BLOCKS_A_BATCH ? busy.at(-1) : to])
  }
  const backings = stale.map(({ backing }) => backing)
  if (behind.length + stale.length > 0) backings.push(...(await selectColumn(db, 'TABLE audit.held_back', [])))
  const [digest] = await selectColumn(db, NEW_SETUP, [])
  if (digest) {
    await db.query('WITH old AS (DELETE FROM audit.setup) INSERT INTO audit.setup VALUES ($1)', [digest])
    backings.push(...(await selectColumn(db, 'SELECT backing FROM audit.gauge UNION SELECT id FROM backing', [])))
  }
  return {
    blocks: groupBy(blocks, ({ chain }) => chain),
    backings,
    hasWork: behind.length + stale.length > 0 || Boolean(digest),
  }
}

/** Of these ids, only those that some chain has a gauge for are backings. Resolves to those, and makes sure of their rows. */
async function insertBackings(db: Queryable, ids: (BackingId | null)[], list: AssetList): Promise<BackingId[]> {
  const sql = 'SELECT backing FROM audit.gauge WHERE backing = ANY($1) UNION SELECT id FROM backing WHERE id = ANY($1)'
  const real = await selectColumn(db, sql, [distinct(ids)])
  const parts = real.map((id) => ({ id, ...partsOfBacking(id) }))
  await insertAssets(db, distinct(parts.map(({ asset }) => asset)), list)
  await insertChains(db, distinct(parts.map(({ holder }) => holder)))
  const empty = { issued: 0, in_flight: 0, trapped: 0, findings_total: 0, state: 'UNKNOWN' }
  const rows = parts.map(({ id, holder, asset }) => ({ id, chain_id: holder, asset_id: asset, ...empty }))
  await insertRows(db, 'backing', rows, 'ON CONFLICT DO NOTHING')
  return real
}

/** Does one batch of the audit's work. Resolves to whether there was any. */
export async function updateBackings(db: Queryable, list: AssetList): Promise<boolean> {
  const { blocks, backings, hasWork } = await takeWork(db)
  if (!hasWork) return queueFindings(db)
  const touched = new Set(await insertBackings(db, backings, list))
  for (const [chain, own] of blocks) {
    const heights = distinct(own.map(({ block }) => block))
    const derived = await deriveFindings(db, chain, heights)
    const real = await insertBackings(db, derived.backings, list)
    const findings = derived.findings.filter(({ backing }) => real.includes(backing))
    await storeFindings(db, chain, heights, { ...derived, findings })
    for (const id of real) touched.add(id)
  }
  const { rows: audits } = await db.query<ChainAudit>(AUDITS)
  for (const id of touched) await updateBacking(db, id, audits)
  await queueFindings(db)
  return true
}

/** Whether the backings reflect every finalized block that is stored, on each chain that readiness waits for. */
export async function isAudited(db: Queryable): Promise<boolean> {
  const unread = `
    SELECT FROM audit.cursor JOIN indexed_range ON id = chain WHERE enabled AND is_on AND optional IS NOT TRUE
      AND (checked < final_height OR cursor.height < to_block AND final_height >= to_block)`
  const sql = `SELECT WHERE EXISTS (${unread}) OR EXISTS (${BEHIND}) OR EXISTS (TABLE audit.stale) OR EXISTS (${NEW_SETUP})`
  return (await db.query(sql)).rowCount === 0
}

/** Makes the correlator derive every finding and backing again. */
export const AUDIT_AGAIN = `
  INSERT INTO audit.stale (chain, block) SELECT chain, block FROM (
    SELECT chain, block FROM audit.figure UNION SELECT chain, height FROM block UNION SELECT chain_id, block FROM finding
  ) blocks JOIN audit.progress USING (chain) JOIN audit.cursor USING (chain) WHERE block > start AND block <= progress.height;
  DELETE FROM audit.setup`

export const AUDIT_LEFT = `
  SELECT (SELECT count(*) FROM audit.stale) + (SELECT count(*) FROM (${NEW_SETUP}) setup)
    + (SELECT coalesce(sum("to" - "from" + 1), 0) FROM (${BEHIND}) behind)`
