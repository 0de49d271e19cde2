// The Subsquid processor of one chain, and what it does with each batch of blocks.
import { SubstrateBatchProcessor } from '@subsquid/substrate-processor'
import { DataConsistencyError } from '@subsquid/util-internal-ingest-tools'
import type { Database } from '@subsquid/util-internal-processor-tools'
import type { Cursor, Ledger } from './cursor'
import { History, type SourcedBlock } from './history'
import { setUpMetrics } from './metrics'
import { isMissingBlock } from './node-errors'
import type { Head, Nodes } from './nodes'
import { plugIn } from './plug-in'
import { POLL_MS } from './polling'
import type { BlockReader, Reading } from './reader'
import { insertReadings, knownDelegators, storeRuntime } from './store'

export interface Parts {
  nodes: Nodes
  reader: BlockReader
  cursor: Cursor
  from: number
  /** Where its metrics are served, if anywhere. */
  metricsPort: number | undefined
  /** Records an error that ends the process, and throws it in the best words it can find. */
  explain: (error: unknown) => Promise<never>
}

/** Takes over the process, and ends it on an error. */
export function runSquid(parts: Parts): void {
  const { nodes, reader, cursor, from, metricsPort, explain } = parts
  const processor = new SubstrateBatchProcessor()
    .setRpcEndpoint({ url: 'http://unused' })
    .setRpcDataIngestionSettings({ headPollInterval: cursor.supportsHotBlocks ? 1 : POLL_MS })
    .setBlockRange({ from, to: nodes.chain.to })
    .includeAllBlocks()
  plugIn(processor, nodes, new History(nodes, reader, explain), cursor)
  setUpMetrics(processor, nodes, metricsPort)

  // The heartbeat ends the process, once the last block is final by the node's own word.
  process.env.SQUID_PROCESSOR_EXIT_DISABLED = 'true'
  const stored = new Set<number>()
  processor.run(cursor as Database<Ledger>, ({ store, blocks }) =>
    storeBatch(store, blocks, parts, stored).catch((error: unknown) => {
      stored.clear()
      // A fork took the block while it was read. Subsquid tries again from the new head.
      if (store.isHot && isMissingBlock(error)) throw new DataConsistencyError('A block was replaced while it was read')
      return explain(error)
    }),
  )
}

async function storeBatch(ledger: Ledger, all: SourcedBlock[], { nodes, reader, from }: Parts, stored: Set<number>) {
  const { db, state, stamps } = ledger
  const { id: chain, to = Infinity } = nodes.chain
  // On its way to the head, Subsquid passes on blocks beyond the range too.
  const blocks = all.filter(({ header }) => header.height >= from && header.height <= to)
  const readings: [Head, Reading][] = []
  for (const { header, rpc, reading, time } of blocks) {
    const { height, hash, parentHash, _runtime: runtime } = header
    const block = { chain, height, hash, runtime, rpc: rpc ?? nodes }
    if (!stored.has(runtime.specVersion)) await storeRuntime(db, nodes, block, ledger.isHot ? parentHash : undefined)
    stored.add(runtime.specVersion)

    const isSurvey = state.surveyedBlock === null
    state.surveyedBlock ??= height
    const known = async () => (await insertReadings(db, chain, readings.splice(0)), knownDelegators(db, chain, height))
    const isTimed = isSurvey || time !== undefined || !reading
    const [read, timed] = await Promise.all([
      reading && !isSurvey ? reading : reader.read(block, { isSurvey, knownDelegators: known }),
      isTimed ? (time ?? reader.timeOf(block)) : null,
    ])
    readings.push([block, read])
    if (isTimed) stamps.push({ height, hash, time: timed })
    state.firstTime ??= timed
  }
  await insertReadings(db, chain, readings)
}
