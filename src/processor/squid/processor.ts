// The Subsquid processor of one chain.
import { SubstrateBatchProcessor } from '@subsquid/substrate-processor'
import { DataConsistencyError } from '@subsquid/util-internal-ingest-tools'
import type { Database } from '@subsquid/util-internal-processor-tools'
import type { BatchTransaction, ChainDatabase } from '../store/database'
import type { BlockReader } from '../substrate/blocks/reader'
import { History } from '../substrate/history/history'
import { isMissingBlock } from '../substrate/nodes/errors'
import { type Nodes, POLL_MS } from '../substrate/nodes/nodes'
import { BatchHandler } from './batch'
import { rpcClientOf } from './client'
import { setUpMetrics } from './metrics'
import { failureOfRunner, followToTheEnd, replaceHistorySource, replaceRpcClient, shareRuntime } from './private-hooks'

export interface SquidParts {
  nodes: Nodes
  reader: BlockReader
  database: ChainDatabase
  from: number
  /** Where its metrics are served, if anywhere. */
  metricsPort: number | undefined
}

/** Subsquid uses a client or a history source only if it has a URL for it. Waybill's replacements ignore this URL. */
const NO_URL = 'http://unused.invalid'

/** The promise rejects with the error that ends Subsquid's processor, and never resolves. */
export function runSquid({ nodes, reader, database, from, metricsPort }: SquidParts): Promise<never> {
  const processor = new SubstrateBatchProcessor()
    .setRpcEndpoint(NO_URL)
    .setGateway(NO_URL)
    // Waybill's client holds a request for the best head until there is a new head, so a short interval costs nothing.
    .setRpcDataIngestionSettings({ headPollInterval: database.supportsHotBlocks ? 1 : POLL_MS })
    .setBlockRange({ from, to: nodes.chain.to })
    .includeAllBlocks()
  replaceRpcClient(processor, rpcClientOf(nodes))
  replaceHistorySource(processor, new History(nodes, reader))
  followToTheEnd(processor, database, nodes.chain.to ?? Infinity)
  shareRuntime(() => nodes.lastRuntime)
  setUpMetrics(processor, nodes, metricsPort)

  const failure = failureOfRunner()
  const handler = new BatchHandler(nodes, reader, from)
  processor.run(database as Database<BatchTransaction>, async ({ store: transaction, blocks }) => {
    try {
      await handler.handle(transaction, blocks)
    } catch (error) {
      // A fork removed the block while it was being read. Subsquid tries again from the new head.
      const isReplaced = transaction.isHot && isMissingBlock(error)
      if (isReplaced) throw new DataConsistencyError('A block was replaced while it was read')
      throw error
    }
  })
  return failure
}
