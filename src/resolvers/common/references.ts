// Finds the transfers that a hash, an id, a block or an extrinsic's place names.
import { chainsCalled } from '../../input/chains'
import type { BlockReference } from '../../input/references'
import { InputError, quoted } from '../../input/text'
import { observationId } from '../../observations'
import type { ChainId } from '../../xcm/chain'
import { nameOf } from '../../xcm/known-chains'
import type { RequestContext } from './context'

/** The extrinsic that claimed a trap, by a call or by sending a message, also names the transfer that left the trap. */
export const BY_HASH = `
  SELECT id FROM transfer WHERE extrinsic_hash = $ids OR evm_transaction_hash = $ids
  UNION SELECT transfer_id FROM hop WHERE message_hash = $ids OR topic = $ids OR sent_id = $ids OR reported_id = $ids
  UNION SELECT transfer_id FROM trap WHERE transfer_id IS NOT NULL AND (claim_extrinsic_hash = $ids OR claim_execution_id = ANY (ARRAY(
    SELECT execution_id FROM hop WHERE transfer_id = ANY (ARRAY(SELECT id FROM transfer WHERE extrinsic_hash = $ids)))))`

/**
 * A transfer that was first seen on a later chain gets its origin's id once the origin is indexed. The old id still
 * finds it.
 */
export const BY_ID = `
  SELECT id FROM transfer WHERE id = $ids::text
  UNION SELECT transfer_id FROM hop WHERE send_id = $ids OR execution_id = $ids`

export interface Block {
  chain: ChainId
  height: number
}

const BOUNDS = 'unnest($1::text[], $2::text[], $3::text[]) bounds (prefix, low, high)'

const IN_BLOCKS = `
  SELECT DISTINCT found.id FROM ${BOUNDS}, LATERAL (
    SELECT id FROM transfer WHERE id >= low AND id < high AND starts_with(id, prefix)
    UNION SELECT transfer_id FROM hop WHERE send_id >= low AND send_id < high AND starts_with(send_id, prefix)
    UNION SELECT transfer_id FROM hop WHERE execution_id >= low AND execution_id < high AND starts_with(execution_id, prefix)
  ) found`

/** Transfers that were stored without an extrinsic index also match, because the user may mean one of them. */
const OF_EXTRINSIC = `
  SELECT id, extrinsic_index IS NOT NULL AS "isSure" FROM ${BOUNDS}, transfer
  WHERE id >= low AND id < high AND starts_with(id, prefix)
    AND (extrinsic_index = $4 OR extrinsic_index IS NULL AND extrinsic_hash IS NOT NULL)
  UNION SELECT transfer_id, true FROM ${BOUNDS}, trap
  WHERE claim_id >= low AND claim_id < high AND starts_with(claim_id, prefix) AND claim_extrinsic_index = $4 AND transfer_id IS NOT NULL`

function boundsOf(blocks: Block[]): string[][] {
  const starts = (later: number) => blocks.map(({ chain, height }) => observationId(chain, height + later, 0))
  return [blocks.map(({ chain }) => `${chain}-`), starts(0), starts(1)]
}

/** Returns the block at that height on each indexed chain that the reference may mean. */
export async function blocksAt(reference: BlockReference, context: RequestContext): Promise<Block[]> {
  const { kind, chain, height } = reference
  const indexed = (await context.openreader.rows<{ id: ChainId }>('SELECT id FROM indexed_range')).map(({ id }) => id)
  if (chain === undefined) return indexed.map((id) => ({ chain: id, height }))

  const named = chainsCalled(chain, await context.catalogue.chainScope())
  const meant = named.filter((id) => indexed.includes(id))
  // Words and a number that name no chain may be an asset's name.
  if (meant.length === 0 && (named.length > 0 || kind === 'extrinsic')) {
    const name = named[0] ? nameOf(named[0]) : quoted(chain)
    throw new InputError(`${name} is not indexed here, so its blocks are not known. Try the message's hash or topic.`)
  }
  return meant.map((id) => ({ chain: id, height }))
}

export async function transfersIn(blocks: Block[], { openreader }: RequestContext): Promise<string[]> {
  if (blocks.length === 0) return []
  return (await openreader.rows<{ id: string }>(IN_BLOCKS, boundsOf(blocks))).map(({ id }) => id)
}

export async function transfersOfExtrinsic(reference: BlockReference, context: RequestContext): Promise<string[]> {
  const values = [...boundsOf(await blocksAt(reference, context)), reference.index]
  const found = await context.openreader.rows<{ id: string; isSure: boolean }>(OF_EXTRINSIC, values)
  const sure = found.filter(({ isSure }) => isSure)
  if (sure.length === 0 && found.length > 0) {
    throw new InputError(
      `The transfers of block ${reference.height} were stored without their extrinsic's index. Give the extrinsic's hash, or search for the block.`,
    )
  }
  return sure.map(({ id }) => id)
}
