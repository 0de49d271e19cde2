// Writes and removes what one chain's blocks showed.
import type { Queryable } from '../db/connection'
import { insertRows, selectColumn } from '../db/rows'
import { gapsIn } from '../mappings'
import { observationId } from '../observations'
import { shapeOf } from '../scale/shape'
import { log } from '../support/log'
import { hashOf, toBytes } from '../xcm/bytes'
import type { ChainId } from '../xcm/chain'
import { type Hex, hexOf } from '../xcm/value'
import type { Head, Nodes } from './nodes'
import type { Reading } from './reader'
import { versionAt } from './runtimes'
import type { BlockRef } from './storage'
import { readProfile } from './survey'

const LAST_BLOCK = 2 ** 31

/** Ids sort by block within a chain under any collation; the prefix keeps other chains out under all of them. */
const IN_BLOCKS = 'id >= $2 AND id < $3 AND starts_with(id, $1)'

const FAULTS_IN_BLOCKS = 'chain = $1 AND block >= $2 AND block <= $3::bigint'

/** What a runtime lacks is filed under the first block that ran it. A fork that takes the block leaves the fault. */
export const IS_RUNTIME_FAULT = "starts_with(id, chain || '-runtime-')"

function boundsOf(chain: ChainId, from: number, to: number): string[] {
  // The profiles of runtimes are filed under block 0, but belong to no block.
  return [`${chain}-`, observationId(chain, Math.max(from, 1), 0), observationId(chain, to + 1, 0)]
}

export async function insertReadings(
  db: Queryable,
  chain: ChainId,
  readings: (readonly [Head, Reading])[],
): Promise<void> {
  const observations = readings.flatMap(([, reading]) => reading.observations.map((body) => ({ id: body.id, body })))
  const faults = readings.flatMap(([{ height: block }, reading]) =>
    reading.faults.map((message, index) => ({ id: observationId(chain, block, index), chain, block, message })),
  )
  for (const { block, message } of faults) log.warn(`Block ${block}: ${message}.`)
  await insertRows(db, 'observation', observations)
  await insertRows(db, 'fault', faults)
  const seen = readings.filter(([, reading]) => reading.observations.length > 0)
  await insertRows(
    db,
    'block',
    seen.map(([{ height, hash }]) => ({ id: `${chain}-${hash}`, chain, height })),
  )
}

/** The correlator hears of it, and takes back what it derived. */
export async function deleteReadings(db: Queryable, chain: ChainId, from: number, to = LAST_BLOCK): Promise<void> {
  await db.query(`DELETE FROM observation WHERE ${IN_BLOCKS}`, boundsOf(chain, from, to))
  await db.query('DELETE FROM block WHERE chain = $1 AND height >= $2 AND height <= $3::bigint', [chain, from, to])
  await db.query(`DELETE FROM fault WHERE ${FAULTS_IN_BLOCKS} AND NOT ${IS_RUNTIME_FAULT}`, [chain, from, to])
}

/** For blocks that are read again, perhaps by a Waybill that knows their runtime better. */
export async function deleteRuntimeFaults(db: Queryable, chain: ChainId, from: number, to: number): Promise<void> {
  await db.query(`DELETE FROM fault WHERE ${FAULTS_IN_BLOCKS} AND ${IS_RUNTIME_FAULT}`, [chain, from, to])
}

export function knownDelegators(db: Queryable, chain: ChainId, before: number): Promise<Hex[]> {
  const sql = `SELECT DISTINCT body ->> 'delegator' FROM observation WHERE ${IN_BLOCKS} AND body ->> 'delegator' IS NOT NULL`
  return selectColumn(db, sql, boundsOf(chain, 0, before - 1))
}

async function insertRuntimeFaults(db: Queryable, { chain, height, runtime }: BlockRef): Promise<void> {
  const sql = 'INSERT INTO fault (id, chain, block, message) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING'
  for (const gap of gapsIn(shapeOf(runtime), chain)) {
    const id = `${chain}-runtime-${runtime.specVersion}-${hashOf(Buffer.from(gap)).slice(2, 10)}`
    const message = `runtime ${runtime.specVersion} ${gap}`
    const { rowCount } = await db.query(sql, [id, chain, height, message])
    if (rowCount)
      log.warn(`From block ${height}, ${message}. Upgrade Waybill, then run \`waybill retry\` on these blocks.`)
  }
}

/** Keeps a runtime's metadata, its profile and what it lacks, unless they are stored. */
export async function storeRuntime(db: Queryable, nodes: Nodes, block: BlockRef, parentHash?: Hex): Promise<void> {
  const { specName, specVersion } = block.runtime
  const id = `${block.chain}-${specVersion}`
  await insertRuntimeFaults(db, block)
  if ((await selectColumn(db, 'SELECT id FROM runtime WHERE id = $1', [id])).length > 0) return
  const state = parentHash ?? (await versionAt(nodes, block.height)).state
  const metadata = toBytes(hexOf(await nodes.call('state_getMetadata', [state])) ?? '0x')
  const sql = 'INSERT INTO runtime (id, spec_name, metadata) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING'
  await db.query(sql, [id, specName, metadata])
  const body = await readProfile(block)
  await insertRows(db, 'observation', [{ id: body.id, body }], 'ON CONFLICT DO NOTHING')
}
