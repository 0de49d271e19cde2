// How far back a chain's nodes keep state.
import { SetupError } from '../../../support/errors'
import { furthestWhere } from '../../nodes/heights'
import { isMissingBlock } from './errors'
import type { Nodes } from './nodes'

/** A block is read with the runtime in its parent's state. */
async function canRead(nodes: Nodes, height: number): Promise<boolean> {
  try {
    const parent = await nodes.peek('chain_getBlockHash', [Math.max(height - 1, 0)])
    if (parent === null) return false
    await nodes.peek('state_getRuntimeVersion', [parent])
    return true
  } catch (error) {
    if (!isMissingBlock(error)) throw error
    return false
  }
}

/** Finds the first readable block at or after `from`. The block at `finalized` is assumed to be readable. */
export async function oldestReadable(nodes: Nodes, from: number, finalized: number): Promise<number> {
  // Even a pruned node keeps the state of its genesis, so test block 2 in place of blocks 0 and 1.
  const first = Math.min(Math.max(from, 2), finalized)
  if (await canRead(nodes, first)) return from
  return furthestWhere(finalized, first, (height) => canRead(nodes, height))
}

/**
 * Resolves to undefined if the node has the state that the next block needs, which means that the error had another
 * cause.
 */
export async function prunedError(nodes: Nodes, next: number): Promise<SetupError | undefined> {
  const finalized = (await nodes.finalizedHead()).height
  const oldest = finalized < next ? next : await oldestReadable(nodes, next, finalized)
  if (oldest === next) return undefined
  return new SetupError(
    `${nodes.chain.id} needs an archive node from block ${next}: its node is pruned, and can serve only from block ${oldest}. ` +
      'Put an archive node in its rpc.',
  )
}
