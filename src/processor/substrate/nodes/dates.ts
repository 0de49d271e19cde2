// Finds the block at which a date begins.
import { SetupError } from '../../../support/errors'
import { toBytes } from '../../../xcm/bytes'
import { hexOf } from '../../../xcm/value'
import type { ChainNodes } from '../../nodes/chain-nodes'
import { furthestWhere } from '../../nodes/heights'
import { isMissingBlock } from './errors'

interface Asker extends Pick<ChainNodes, 'chain'> {
  call(method: string, params: unknown[]): Promise<unknown>
  peek(method: string, params: unknown[]): Promise<unknown>
}

/** The storage key of `Timestamp.Now`, which is a `u64` of milliseconds in every runtime. */
const NOW = '0xf0c365c3cf59d671eb72da0e7a4113c49f1f0515f462cdcf84e0f1d6045dfcbb'

/** A genesis block has no time, and counts as the earliest. */
async function timeAt(nodes: Asker, height: number): Promise<number | 'pruned'> {
  try {
    const hash = await nodes.call('chain_getBlockHash', [height])
    if (!hash) return 'pruned'
    const stored = toBytes(hexOf(await nodes.peek('state_getStorage', [NOW, hash])) ?? '0x')
    return stored.length === 8 ? Number(stored.readBigUInt64LE()) : 0
  } catch (error) {
    if (!isMissingBlock(error)) throw error
    return 'pruned'
  }
}

/** Finds the first block whose time is at or after `time`. Returns `head` if there is no such block yet. */
export async function firstBlockSince(nodes: Asker, time: number, head: number): Promise<number> {
  let isPrunedBefore = false
  const first = await furthestWhere(head, 0, async (height) => {
    const found = await timeAt(nodes, height)
    if (found !== 'pruned' && found >= time) return true
    isPrunedBefore = found === 'pruned'
    return false
  })
  if (!isPrunedBefore) return first
  throw new SetupError(
    `${nodes.chain.id} needs an archive node to begin at ${new Date(time).toISOString()}: its node is pruned, and can serve only ` +
      `from block ${first + 1}. Put an archive node in its rpc, or give a later date.`,
  )
}
