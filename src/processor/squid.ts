// The Subsquid processor of one chain, and what it does with each batch of blocks.
import { once } from 'node:events'
import type { CallOptions } from '@subsquid/rpc-client'
import { SubstrateBatchProcessor } from '@subsquid/substrate-processor'
import { DataConsistencyError } from '@subsquid/util-internal-ingest-tools'
import type { Database } from '@subsquid/util-internal-processor-tools'
import { field, isRecord } from '../xcm/value'
import type { Cursor, Ledger } from './cursor'
import { History, type SourcedBlock } from './history'
import { isMissingBlock } from './node-errors'
import type { Head, Nodes } from './nodes'
import type { BlockReader, Reading } from './reader'
import { insertReadings, knownDelegators, storeRuntime } from './store'

/** How often a head is asked for, where the node doesn't tell of new ones; and in case it fails to. */
const POLL_MS = 1000

export interface Parts {
  nodes: Nodes
  reader: BlockReader
  cursor: Cursor
  from: number
  /** Records an error that ends the process, and throws it in the best words it can find. */
  explain: (error: unknown) => Promise<never>
}

/** Takes over the process, and ends it on an error. */
export function runSquid(parts: Parts): void {
  const { nodes, reader, cursor, from, explain } = parts
  const processor = new SubstrateBatchProcessor()
    .setRpcEndpoint({ url: 'http://unused' })
    .setRpcDataIngestionSettings({ headPollInterval: cursor.supportsHotBlocks ? 1 : POLL_MS })
    .setBlockRange({ from, to: nodes.chain.to })
    .includeAllBlocks()
  plugIn(processor, clientOf(nodes), new History(nodes, reader, explain))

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

/** The processor has no setting for its client or its source of history, nor against a metrics port on every interface. */
export function plugIn(processor: unknown, client: object, history: object): void {
  const metrics = field(processor, 'prometheus')
  const hooks = ['getChainRpcClient', 'getArchiveDataSource']
  if (!isRecord(processor) || !isRecord(metrics) || hooks.some((hook) => !(hook in processor))) {
    throw new Error("The parts of Subsquid's processor that Waybill replaces have moved")
  }
  metrics.serve = () => Promise.resolve({ port: 'none' })
  Object.assign(processor, { archive: {}, getChainRpcClient: () => client, getArchiveDataSource: () => history })
}

/**
 * Subsquid's subscriptions finalize by height, which is wrong while a fork resolves, so it is made to poll. Its
 * question for the head then waits here until the node tells of a new one.
 */
function clientOf(nodes: Nodes): object {
  let isNews = true
  nodes.on('head', () => (isNews = true))
  async function call(method: string, params?: unknown[], options?: CallOptions) {
    if (method === 'chain_getHead') {
      if (!isNews) await once(nodes, 'head', { signal: AbortSignal.timeout(POLL_MS) }).catch(() => undefined)
      isNews = false
    }
    return nodes.call(method, params, options)
  }
  return { call, batchCall: nodes.batchCall, getConcurrency: () => 5, supportsNotifications: () => false }
}

async function storeBatch(ledger: Ledger, all: SourcedBlock[], { nodes, reader, from }: Parts, stored: Set<number>) {
  const { db, state, stamps } = ledger
  const { id: chain, to = Infinity } = nodes.chain
  // On its way to the head, Subsquid passes on blocks beyond the range too.
  const blocks = all.filter(({ header }) => header.height >= from && header.height <= to)
  const readings: [Head, Reading][] = []
  for (const { header, reading, time } of blocks) {
    const { height, hash, parentHash, _runtime: runtime } = header
    const block = { chain, height, hash, runtime }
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
