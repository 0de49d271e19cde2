// Reads stored, finalized blocks again, and replaces their observations.
import assert from 'node:assert'
import type { Runtime } from '@subsquid/substrate-runtime'
import type { DataSource } from 'typeorm'
import type { AssetList } from '../assets'
import type { Queryable } from '../db/connection'
import { heightsOf, type Span } from './nodes/heights'
import { type BlockReading, deleteReadings, insertReadings, knownDelegators } from './store/readings'
import { confirmedReadings } from './nodes/second-reading'
import { inStoreTransaction, type Transaction } from './store/transaction'
import { BlockReader } from './substrate/blocks/reader'
import type { Nodes } from './substrate/nodes/nodes'
import { type RuntimeRange, runtimeRangeAt } from './substrate/nodes/runtime-ranges'
import { storeRuntime } from './substrate/runtimes'
import type { BlockRef } from './substrate/state/storage'

export interface Rereading {
  first: BlockRef
  readings: BlockReading[]
}

export async function blocksOf(nodes: Nodes, from: number, to: number, runtime: Runtime): Promise<BlockRef[]> {
  const hashes = await nodes.finalizedHashes(heightsOf(from, to))
  const chain = nodes.chain.id
  return hashes.map((hash, at) => ({ chain, height: from + at, hash, runtime, rpc: nodes.forBlock(from + at) }))
}

/** `fullStateBlock` is the block at which the state is read in full. */
export async function reread(
  db: Queryable,
  nodes: Nodes,
  reader: BlockReader,
  { from, to, runtime }: RuntimeRange,
  fullStateBlock: number | null,
): Promise<Rereading> {
  const blocks = await blocksOf(nodes, from, to, runtime)
  const reading = blocks.map(async (block) => {
    const { chain, height, hash } = block
    const earlier = {
      needsFullState: height === fullStateBlock,
      knownDelegators: () => knownDelegators(db, chain, height),
    }
    return { height, hash, ...(await reader.read(block, earlier)) }
  })
  const [first] = blocks
  if (!first) throw new Error('A range to read again has no block')
  return { first, readings: await Promise.all(reading) }
}

export async function replaceReadings({ store, db }: Transaction, nodes: Nodes, { first, readings }: Rereading) {
  // Delete the runtime's faults too, because this release may support the runtime.
  await deleteReadings(db, first.chain, first.height, first.height + readings.length - 1)
  await storeRuntime(db, nodes, first)
  await insertReadings({ store, db }, first.chain, readings)
}

const BLOCKS_AT_ONCE = 100

export async function rereadSpans(
  db: Queryable,
  source: DataSource,
  nodes: Nodes,
  assets: AssetList,
  spans: Span[],
  fullStateBlock: number | null,
): Promise<void> {
  const chain = nodes.chain.id
  const reader = new BlockReader(chain, assets)
  let runtime: Runtime | undefined
  for (const span of spans) {
    let { from } = span
    while (from <= span.to) {
      const part = await runtimeRangeAt(nodes, from, Math.min(from + BLOCKS_AT_ONCE - 1, span.to), runtime)
      runtime = part.runtime
      const { first, readings: unconfirmed } = await reread(db, nodes, reader, part, fullStateBlock)
      const readings = await confirmedReadings(db, chain, part, unconfirmed, async (height) => {
        // A new reader has none of the first reading's answers in its caches.
        const block = { ...part, from: height, to: height }
        const [again] = (await reread(db, nodes, new BlockReader(chain, assets), block, fullStateBlock)).readings
        assert(again)
        return again
      })
      await inStoreTransaction(source, (transaction) => replaceReadings(transaction, nodes, { first, readings }))
      from = part.to + 1
    }
  }
}
