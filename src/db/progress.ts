import type { Limit } from '../rpc'
import type { ChainId } from '../xcm/chain'
import type { Queryable } from './connection'
import { CORRELATOR, DYING } from './parts'

/** A processor sends a notification on this channel after each commit. */
export const INDEXED_CHANNEL = 'waybill_indexed'

export interface Progress {
  chain: ChainId
  from: number | null
  to: number | null
  height: number | null
  head: number | null
  /** Whether the chain has reached its `to`, or was recently at its node's head. */
  isAtHead: boolean
  /** Whether the chain is at its head, and has no history left to read. */
  isCaughtUp: boolean
  /** The first block stored, and its time. */
  firstBlock: number | null
  firstTime: Date | null
  /** How many blocks of history are left, and how long they will take. The time is null until the speed is measured. */
  historyBlocks: number
  historySeconds: number | null
  /** Whether `/ready` ignores this chain. */
  isOptional: boolean
  lastError: string | null
}

interface IndexedChain {
  id: ChainId
  from?: number
  since?: number
  to?: number
  optional?: boolean
  name?: string
}

/** Tells the correlator and the API to expect a chain, and any more history, before its processor has begun. */
export async function enableChain(db: Queryable, chain: IndexedChain): Promise<void> {
  const { id, from, since, to, optional, name } = chain
  await db.query(
    `INSERT INTO indexed_range AS stored (id, to_block, optional, configured_name, enabled) VALUES ($1, $2, $3, $6, true)
     ON CONFLICT (id) DO UPDATE SET to_block = $2, optional = $3, configured_name = $6, enabled = true,
       reads_back = stored.reads_back OR stored.height IS NOT NULL AND (
         $4 < coalesce(stored.first_block, stored.from_block) OR $5 < least(stored.from_time, stored.first_time))`,
    [id, to ?? null, optional ?? null, from ?? null, since === undefined ? null : new Date(since), name ?? null],
  )
}

/** Enables these chains, and disables all others. A disabled chain keeps its data, but nothing waits for it. */
export async function enableOnly(db: Queryable, chains: IndexedChain[]): Promise<void> {
  for (const chain of chains) await enableChain(db, chain)
  await db.query('UPDATE indexed_range SET enabled = false WHERE id <> ALL($1)', [chains.map(({ id }) => id)])
  await db.query('UPDATE heartbeat SET caught_up_at = NULL, last_error = NULL')
  await db.query('UPDATE part_health SET unsettled_starts = 0, cause = NULL')
}

export async function readProgress(db: Queryable): Promise<Progress[]> {
  return (await db.query<Progress>(PROGRESS)).rows
}

export const IS_AT_HEAD = "coalesce(height >= to_block OR caught_up_at > now() - interval '30 seconds', false)"

const IS_WORKING = '(last_error IS NULL AND dying.error IS NULL)'

/** A head that no node has confirmed lately may be far behind the chain's real head. */
const KNOWS_HEAD = `(${IS_WORKING} AND head_read_at > now() - interval '1 minute')`

const BLOCKS_LEFT = 'greatest(least(head, to_block) - coalesce(height, coalesce(first_block, from_block) - 1), 0)'

// The processor records the head less often than it stores blocks, so the recorded head may be lower than the last
// stored block.
const COLUMNS = `
  id AS chain, from_block AS "from", to_block AS "to", height,
  coalesce(dying.error, last_error, (SELECT error FROM (${DYING}) part WHERE id = '${CORRELATOR}')) AS "lastError",
  CASE WHEN height >= to_block OR head IS NOT NULL THEN greatest(head, height) END AS head,
  ${IS_AT_HEAD} AS "isAtHead", ${IS_AT_HEAD} AND reads_back IS NOT TRUE AS "isCaughtUp",
  CASE WHEN height IS NOT NULL THEN coalesce(first_block, from_block) END AS "firstBlock", first_time AS "firstTime",
  coalesce(first_block - from_block, 0) AS "historyBlocks",
  CASE WHEN reads_back IS NOT TRUE THEN 0 WHEN ${IS_WORKING} THEN (first_block - from_block) / nullif(history_speed, 0) END::float8 AS "historySeconds",
  coalesce(optional, false) AS "isOptional"`

const SOURCE = `
  FROM indexed_range LEFT JOIN heartbeat USING (id) LEFT JOIN (${DYING}) dying USING (id) WHERE enabled
  ORDER BY split_part(id, ':', 1), split_part(id, ':', 2)::bigint`

const PROGRESS = `SELECT ${COLUMNS} ${SOURCE}`

export interface Status extends Progress {
  name: string | null
  time: Date | null
  finalizedHeight: number | null
  lagBlocks: number | null
  lagSeconds: number | null
  catchUpSeconds: number | null
  faults: number
  node: number | null
  errors: number
  failovers: number
  trouble: string | null
  troubleAt: Date | null
  limits: Limit[]
}

export const STATUS = `
  SELECT ${COLUMNS}, time, final_height AS "finalizedHeight", node, trouble, trouble_at AS "troubleAt",
    CASE WHEN height >= to_block THEN 0 WHEN head IS NOT NULL AND (${KNOWS_HEAD} OR ${BLOCKS_LEFT} > 0)
      THEN ${BLOCKS_LEFT} END AS "lagBlocks",
    CASE WHEN NOT ${IS_WORKING} THEN NULL WHEN ${IS_AT_HEAD} THEN 0
      WHEN ${KNOWS_HEAD} AND speed > 0 THEN ${BLOCKS_LEFT} / speed END::float8 AS "catchUpSeconds",
    extract(epoch FROM now() - time)::float8 AS "lagSeconds",
    coalesce(errors, 0) AS errors, coalesce(failovers, 0) AS failovers, coalesce(limits, '[]') AS limits,
    coalesce(configured_name, (SELECT name FROM chain WHERE chain.id = indexed_range.id)) AS name,
    (SELECT count(*)::int FROM fault WHERE chain = indexed_range.id) AS faults
  ${SOURCE}`
