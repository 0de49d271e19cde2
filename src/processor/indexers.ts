// Chooses the indexer for each kind of chain. Ethereum's indexer is loaded only for Ethereum.
import type { DataSource } from 'typeorm'
import type { AssetList } from '../assets'
import type { Queryable } from '../db/connection'
import type { Gauge } from '../xcm/backings'
import type { StateReader } from './audit/state'
import { SubstrateState } from './audit/substrate'
import { Backfill } from './backfill'
import { EthereumNodes } from './ethereum/nodes'
import type { Span } from './nodes/heights'
import { rereadSpans } from './reread'
import { serveMetrics } from './squid/metrics'
import { runSquid } from './squid/processor'
import type { ChainDatabase } from './store/database'
import type { HistoryStore } from './store/history'
import { BlockReader } from './substrate/blocks/reader'
import { isMissingBlock } from './substrate/nodes/errors'
import type { Nodes } from './substrate/nodes/nodes'
import { prunedError } from './substrate/nodes/pruning'

export interface Following {
  database: ChainDatabase
  from: number
  metricsPort: number | undefined
}

export interface Indexer {
  /** The promise matters only if it rejects. The heartbeat is what reports that the chain's last block is finalized. */
  followHead(following: Following): Promise<void>
  /** Continues from what is stored, so it is safe to call again after any failure. */
  readHistory(history: HistoryStore): Promise<void>
  /** `fullStateBlock` is the block at which the state is read in full. */
  reread(source: DataSource, spans: Span[], fullStateBlock: number | null): Promise<void>
  inBestWords(error: unknown, needed: number): Promise<unknown>
  /** `known` are the gauges that the audit has read before. */
  stateReader(known: Gauge[]): Promise<StateReader>
}

export async function indexerOf(db: Queryable, nodes: Nodes | EthereumNodes, assets: AssetList): Promise<Indexer> {
  return nodes instanceof EthereumNodes ? ethereumIndexer(db, nodes, assets) : substrateIndexer(db, nodes, assets)
}

function substrateIndexer(db: Queryable, nodes: Nodes, assets: AssetList): Indexer {
  const reader = new BlockReader(nodes.chain.id, assets)
  return {
    followHead: (following) => runSquid({ ...following, nodes, reader }),
    readHistory: (history) => new Backfill(db, history, nodes, assets).run(),
    reread: (source, spans, fullStateBlock) => rereadSpans(db, source, nodes, assets, spans, fullStateBlock),
    inBestWords: async (error, needed) =>
      (isMissingBlock(error) ? await prunedError(nodes, needed) : undefined) ?? error,
    stateReader: (known) => Promise.resolve(new SubstrateState(nodes, assets, known)),
  }
}

async function ethereumIndexer(db: Queryable, nodes: EthereumNodes, assets: AssetList): Promise<Indexer> {
  const indexer = new (await import('./ethereum/indexer.js')).EthereumIndexer(nodes, assets)
  return {
    async followHead({ database, from, metricsPort }) {
      if (metricsPort !== undefined) await serveMetrics(nodes, metricsPort)
      await indexer.followHead(database, from)
    },
    readHistory: (history) => indexer.readHistory(history),
    async reread(source, spans) {
      for (const span of spans) await indexer.reread(db, source, span)
    },
    inBestWords: (error, needed) => Promise.resolve(indexer.inBestWords(error, needed)),
    stateReader: async (known) => new (await import('./audit/ethereum.js')).EthereumState(db, nodes, assets, known),
  }
}
