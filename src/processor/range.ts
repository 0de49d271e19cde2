// Settles which blocks to index, and refuses a node or a config that would corrupt what is stored.
import type { ChainConfig } from '../config'
import type { Queryable } from '../db/connection'
import { enableChain } from '../db/progress'
import { RefusalError } from '../support/errors'
import { paraIdOf } from '../xcm/chain'
import type { ChainNode } from './node'

interface StoredRange {
  id: string
  genesis: string | null
  from: number | null
  height: number | null
}

/** Resolves to the next block to index. */
export async function settleRange(db: Queryable, chain: ChainConfig, node: ChainNode): Promise<number> {
  const sql = 'SELECT id, genesis, from_block AS "from", height FROM indexed_range'
  const { rows } = await db.query<StoredRange>(sql)
  const head = await node.finalized()
  assertSameChain(chain, node, rows, await node.paraId(head.hash))

  const stored = rows.find(({ id }) => id === chain.id)
  const from = firstBlock(chain, stored, head.height)
  await enableChain(db, chain)
  await db.query('UPDATE indexed_range SET genesis = $2, from_block = $3 WHERE id = $1', [chain.id, node.genesis, from])
  return stored?.height == null ? from : stored.height + 1
}

function assertSameChain({ id }: ChainConfig, node: ChainNode, stored: StoredRange[], paraId?: number): void {
  const refuse = (cause: string) =>
    new RefusalError(`The node at ${node.url} is not ${id}: ${cause}. Correct the chain's rpc or id.`)
  const known = stored.find((range) => range.id === id)?.genesis
  if (known && known !== node.genesis) throw refuse(`its genesis is ${node.genesis}, and the database has ${known}`)
  if (paraId !== undefined && paraId !== paraIdOf(id)) throw refuse(`it is parachain ${paraId}`)
}

function firstBlock({ id, from, to }: ChainConfig, stored: StoredRange | undefined, head: number): number {
  if (stored?.height == null || stored.from === null) {
    const first = from ?? stored?.from ?? head
    if (to === undefined || to >= first) return first
    throw new RefusalError(`The to of ${id} (${to}) is below the block it would start at (${first}). Set its from.`)
  }
  // One unbroken range is what lets the correlator say that a message has not arrived.
  if (from !== undefined && (from < stored.from || from > stored.height + 1)) {
    throw new RefusalError(
      `The from of ${id} (${from}) is outside the stored blocks, ${stored.from} to ${stored.height}. ` +
        `Set it to ${stored.from}, or index into a new database.`,
    )
  }
  return stored.from
}
