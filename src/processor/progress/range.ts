// Decides which blocks to index, and refuses a node or a config that would corrupt the stored data.
import type { ChainConfig } from '../../config'
import type { Queryable } from '../../db/connection'
import { enableChain } from '../../db/progress'
import { RefusalError } from '../../support/errors'
import type { ChainNodes, Head } from '../nodes/chain-nodes'
import { connectTo } from './nodes'

export interface StoredRange {
  genesis: string | null
  from: number | null
  /** The lowest block stored. */
  first: number | null
  height: number | null
  readsBack: boolean
  /** The time from which the range is complete, or will be once its history is read. */
  since: Date | null
  /** The last finalized block stored. Only `doctor` reads it here. */
  lastFinal?: Head
}

export interface Range {
  from: number
  /** Subsquid's processor reads on from here. The blocks before it are history, which is read behind it. */
  first: number
}

/** A chain that begins further behind than this follows its head first. */
const FAR_BLOCKS = 100

/**
 * The processor begins this far below the head. Otherwise a message at the head would wait, in case an identical
 * message is in the unread blocks.
 */
const MARGIN_BLOCKS = 32

const STORED = `
  SELECT genesis, from_block AS "from", coalesce(first_block, from_block) AS first, height,
         reads_back IS TRUE AS "readsBack", least(from_time, first_time) AS since
  FROM indexed_range WHERE id = $1`

const SETTLE = `
  UPDATE indexed_range SET genesis = coalesce($2, genesis), from_block = $3, first_block = $4,
    reads_back = $3::int < $4::int OR height IS NOT NULL AND reads_back IS TRUE,
    from_time = coalesce($5, CASE WHEN from_block = $3 THEN from_time END)
  WHERE id = $1 RETURNING reads_back AS "readsBack"`

export async function settleRange(db: Queryable, chain: ChainConfig, node: ChainNodes) {
  const stored = await readRange(db, chain)
  const head = await verify(chain, node, stored)
  const wanted = await wantedFrom(chain, node, stored, head)
  const range = rangeOf({ ...chain, from: wanted }, stored, head)
  const since = chain.since !== undefined && wanted === range.from ? new Date(chain.since) : null
  await enableChain(db, chain)
  const { rows } = await db.query<{ readsBack: boolean }>(SETTLE, [
    chain.id,
    node.genesis ?? null,
    range.from,
    range.first,
    since,
  ])
  return { ...range, readsBack: rows[0]?.readsBack ?? false }
}

/** Throws the error with which the chain's processor would refuse to continue from the stored data. Writes nothing. */
export async function assertContinuable(db: Queryable, chain: ChainConfig): Promise<void> {
  const stored = await readRange(db, chain)
  if (!stored?.genesis && stored?.height == null) return
  try {
    const node = await connectTo(chain)
    rangeOf(chain, stored, await verify(chain, node, stored).finally(() => node.close()))
  } catch (error) {
    // A node that is down must not stop the other chains. The chain's own processor reports the error, and tries again.
    if (error instanceof RefusalError) throw error
  }
}

export async function assertStoredChain(db: Queryable, nodes: ChainNodes): Promise<void> {
  assertSameChain(nodes.chain, nodes, (await readRange(db, nodes.chain))?.genesis ?? null)
}

export async function readRange(db: Queryable, { id }: ChainConfig): Promise<StoredRange | undefined> {
  return (await db.query<StoredRange>(STORED, [id])).rows[0]
}

/** Resolves to the node's finalized height. */
async function verify(chain: ChainConfig, node: ChainNodes, stored: StoredRange | undefined): Promise<number> {
  const head = await node.finalizedHead()
  assertSameChain(chain, node, stored?.genesis ?? null, await node.mismatchAt(head))
  return head.height
}

function assertSameChain({ id }: ChainConfig, node: ChainNodes, known: string | null, mismatch?: string): void {
  const refuse = (cause: string) =>
    new RefusalError(`Node ${node.pool.lead.place} of its rpc is not ${id}: ${cause}. Correct the chain's rpc or id.`)
  if (known && node.genesis && known !== node.genesis) {
    throw refuse(`its genesis is ${node.genesis}, and the database has ${known}`)
  }
  if (mismatch) throw refuse(mismatch)
}

/**
 * Converts the config's `from` to a block. A date within the stored range asks for no more history. An age such as
 * `30d` becomes such a date as time passes.
 */
export async function wantedFrom(chain: ChainConfig, node: ChainNodes, stored: StoredRange | undefined, head: number) {
  const { from, since } = chain
  if (since === undefined) return from
  if (stored?.height == null) return node.firstBlockSince(since, head)
  const isStored = !stored.readsBack && stored.since !== null && stored.since.getTime() <= since
  return isStored ? undefined : Math.min(await node.firstBlockSince(since, head), stored.height)
}

export function rangeOf({ id, from, to }: ChainConfig, stored: StoredRange | undefined, head: number): Range {
  if (stored?.height == null || stored.from === null || stored.first === null) {
    const start = from ?? stored?.from ?? head
    if (to !== undefined && to < start) {
      throw new RefusalError(`The to of ${id} (${to}) is below the block it would start at (${start}). Set its from.`)
    }
    const isFar = (to === undefined || to > head) && head - start > FAR_BLOCKS
    return { from: start, first: isFar ? head - MARGIN_BLOCKS : start }
  }
  // The correlator needs one unbroken range of blocks to say that a message has not arrived.
  if (from !== undefined && from > stored.height + 1) {
    throw new RefusalError(
      `The from of ${id} (${from}) is outside the stored blocks, ${stored.first} to ${stored.height}, and would leave a gap. ` +
        `Set it to ${stored.first} or lower, or index into a new database.`,
    )
  }
  return { from: Math.min(from ?? stored.from, stored.first), first: stored.first }
}
