// Stores the data that belongs to a runtime and not to a block. It is written by SQL, so that a fork does not remove
// it.
import type { Queryable } from '../../db/connection'
import { insertRows, selectColumn } from '../../db/rows'
import { missingItemsOf } from '../../mappings'
import { shapeOf } from '../../scale/shape'
import { log } from '../../support/log'
import { hashOf, toBytes } from '../../xcm/bytes'
import { type Hex, hexOf } from '../../xcm/value'
import type { Nodes } from './nodes/nodes'
import { versionAt } from './nodes/runtime-ranges'
import type { BlockRef } from './state/storage'
import { readProfile } from './state/read-state'

async function insertRuntimeFaults(db: Queryable, { chain, height, runtime }: BlockRef): Promise<void> {
  // A backfill reaches a runtime's first block last, so the stored block may have to be lowered.
  const sql = `
    WITH lowered AS (UPDATE fault SET block = $3 WHERE id = $1 AND block > $3)
    INSERT INTO fault (id, chain, block, message) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING`
  for (const missing of missingItemsOf(shapeOf(runtime), chain)) {
    const id = `${chain}-runtime-${runtime.specVersion}-${hashOf(Buffer.from(missing)).slice(2, 10)}`
    const message = `runtime ${runtime.specVersion} ${missing}`
    const { rowCount } = await db.query(sql, [id, chain, height, message])
    if (rowCount) {
      log.warn(`From block ${height}, ${message}. Upgrade Waybill, then run \`waybill retry\` on these blocks.`)
    }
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
