// Settles which blocks to index, and refuses a node or a config that would corrupt what is stored.
import type { ChainConfig } from '../../config'
import type { Queryable } from '../../db/connection'
import { enableChain } from '../../db/progress'
import { RefusalError } from '../../support/errors'
import { paraIdOf } from '../../xcm/chain'
import { Nodes } from '../substrate/nodes/nodes'

export interface StoredRange {
  genesis: string | null
  from: number | null
  height: number | null
}

/** Resolves to the first block of the range. */
export async function settleRange(db: Queryable, chain: ChainConfig, node: Nodes): Promise<number> {
  const stored = await readRange(db, chain)
  const from = await vet(chain, node, stored)
  await enableChain(db, chain)
  await db.query('UPDATE indexed_range SET genesis = $2, from_block = $3 WHERE id = $1', [chain.id, node.genesis, from])
  return from
}

/** Throws what the chain's processor would refuse about stored data, and writes nothing. */
export async function assertContinuable(db: Queryable, chain: ChainConfig): Promise<void> {
  const stored = await readRange(db, chain)
  if (!stored?.genesis) return
  try {
    const node = await Nodes.connect(chain)
    await vet(chain, node, stored).finally(() => node.close())
  } catch (error) {
    // A node that is down is no reason to stop the other chains. Its processor reports it, and tries again.
    if (error instanceof RefusalError) throw error
  }
}

export async function assertStoredChain(db: Queryable, nodes: Nodes): Promise<void> {
  assertSameChain(nodes.chain, nodes, (await readRange(db, nodes.chain))?.genesis ?? null)
}

export async function readRange(db: Queryable, { id }: ChainConfig): Promise<StoredRange | undefined> {
  const sql = 'SELECT genesis, from_block AS "from", height FROM indexed_range WHERE id = $1'
  return (await db.query<StoredRange>(sql, [id])).rows[0]
}

async function vet(chain: ChainConfig, node: Nodes, stored: StoredRange | undefined): Promise<number> {
  const head = await node.finalizedHead()
  assertSameChain(chain, node, stored?.genesis ?? null, await node.paraId(head.hash))
  return firstBlock(chain, stored, head.height)
}

function assertSameChain({ id }: ChainConfig, node: Nodes, known: string | null, paraId?: number): void {
  const refuse = (cause: string) =>
    new RefusalError(`Node ${node.pool.lead.place} of its rpc is not ${id}: ${cause}. Correct the chain's rpc or id.`)
  if (known && known !== node.genesis) throw refuse(`its genesis is ${node.genesis}, and the database has ${known}`)
  if (paraId !== undefined && paraId !== paraIdOf(id)) throw refuse(`it is parachain ${paraId}`)
}

export function firstBlock({ id, from, to }: ChainConfig, stored: StoredRange | undefined, head: number): number {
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
