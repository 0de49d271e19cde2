// Writes and deletes the observations and faults of one chain's blocks.
import type { HashAndHeight } from '@subsquid/util-internal-processor-tools'
import type { Queryable } from '../../db/connection'
import { selectColumn, withoutNul } from '../../db/rows'
import { Block, Fault, Observation as StoredObservation } from '../../model'
import { type Observation, observationId } from '../../observations'
import { log } from '../../support/log'
import type { ChainId } from '../../xcm/chain'
import type { Hex } from '../../xcm/value'
import type { Transaction } from './transaction'

/** The result of reading one block. */
export interface Reading {
  observations: Observation[]
  /** The reasons why parts of the block could not be read. */
  faults: string[]
  /** Whether the block ends the move to Asset Hub. */
  isEndOfMigration?: boolean
}

export type BlockReading = HashAndHeight & Reading

/**
 * Within a chain, ids sort by block under any collation. The test of the prefix excludes other chains under any
 * collation too.
 */
export const IN_BLOCKS = 'id >= $2 AND id < $3 AND starts_with(id, $1)'

/**
 * A fault about a runtime is stored under the first block that used the runtime. The fault stays even if a fork removes
 * that block.
 */
export const IS_RUNTIME_FAULT = "starts_with(id, chain || '-runtime-')"

export function boundsOf(chain: ChainId, from: number, to: number): string[] {
  // Skip block 0. The profiles of runtimes are stored under it, but belong to no block.
  return [`${chain}-`, observationId(chain, Math.max(from, 1), 0), observationId(chain, to + 1, 0)]
}

export interface FinalizedBlocks {
  first: number
  /** The last block that may be read again. The processor may still replace later blocks. */
  last: number
  /** The block at which the state is read in full. */
  fullStateBlock: number | null
  readsBack: boolean
}

const FINALIZED = `
  SELECT coalesce(first_block, from_block) AS first, final_height AS last, reads_back IS TRUE AS "readsBack",
         coalesce(range.surveyed_block, checkpoint.surveyed_block) AS "fullStateBlock"
  FROM indexed_range range JOIN checkpoint USING (id) WHERE id = $1 AND final_height IS NOT NULL`

export async function readFinalized(db: Queryable, chain: ChainId): Promise<FinalizedBlocks | undefined> {
  return (await db.query<FinalizedBlocks>(FINALIZED, [chain])).rows[0]
}

export async function insertReadings(
  { store, db }: Transaction,
  chain: ChainId,
  readings: BlockReading[],
): Promise<void> {
  const observations = withoutNul(readings.flatMap((reading) => reading.observations))
  await store.insert(observations.map((body) => new StoredObservation({ id: body.id, body })))

  const faults = readings.flatMap(({ height: block, faults: messages }) =>
    messages.map((message, index) => ({ id: observationId(chain, block, index), chain, block, message })),
  )
  for (const { block, message } of faults) log.warn(`Block ${block}: ${message}.`)
  await store.insert(withoutNul(faults).map((fault) => new Fault(fault)))

  const eventful = readings.filter((reading) => reading.observations.length > 0)
  await store.insert(eventful.map(({ height, hash }) => new Block({ id: `${chain}-${hash}`, chain, height })))

  const migration = readings.find(({ isEndOfMigration }) => isEndOfMigration)
  if (migration) await db.query('UPDATE indexed_range SET census_block = $2 WHERE id = $1', [chain, migration.height])
}

/**
 * Deletes the observations of blocks that are read again. The correlator is notified, and removes what it derived from
 * them.
 */
export async function deleteReadings(db: Queryable, chain: ChainId, from: number, to: number): Promise<void> {
  await db.query(`DELETE FROM observation WHERE ${IN_BLOCKS}`, boundsOf(chain, from, to))
  await db.query('DELETE FROM block WHERE chain = $1 AND height BETWEEN $2 AND $3', [chain, from, to])
  await db.query('DELETE FROM fault WHERE chain = $1 AND block BETWEEN $2 AND $3', [chain, from, to])
}

export function knownDelegators(db: Queryable, chain: ChainId, before: number): Promise<Hex[]> {
  const sql = `SELECT DISTINCT body ->> 'delegator' FROM observation WHERE ${IN_BLOCKS} AND body ->> 'delegator' IS NOT NULL`
  return selectColumn(db, sql, boundsOf(chain, 0, before - 1))
}
