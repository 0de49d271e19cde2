// Indexes Snowbridge's gateway on Ethereum: new blocks, history and blocks that are read again. Subsquid's EVM
// processor would fetch every header and every log over RPC, and would treat finality as a fixed depth. So this file
// has its own loop, which writes to the same `typeorm-store` database.
import { setTimeout as sleep } from 'node:timers/promises'
import type { DataSource } from 'typeorm'
import type { AssetList } from '../../assets'
import type { Queryable } from '../../db/connection'
import { insertRows } from '../../db/rows'
import { Checkpoint } from '../../model'
import { messageOf, SetupError } from '../../support/errors'
import { log } from '../../support/log'
import { MissingBlockError } from '../nodes/chain-nodes'
import type { Span } from '../nodes/heights'
import type { ChainDatabase } from '../store/database'
import { COMMIT_MS, type HistoryStore } from '../store/history'
import { deleteReadings, insertReadings } from '../store/readings'
import { confirmedReadings } from '../nodes/second-reading'
import { inStoreTransaction, type Transaction } from '../store/transaction'
import type { EthereumNodes } from './nodes'
import { type Header, isPruned, mayBeLagging } from './protocol'
import { EthereumReader, type EthereumReading } from './reader'

/**
 * The most unfinalized blocks in one commit. A chain has more than a hundred of them only while its finality stalls.
 */
const MOST_UNFINALIZED = 200

export class EthereumIndexer {
  private readonly reader: EthereumReader

  constructor(
    private readonly nodes: EthereumNodes,
    assets: AssetList,
  ) {
    this.reader = new EthereumReader(nodes, assets)
  }

  /**
   * Resolves once the chain's last block is stored and finalized. Either `first` must be finalized, or some block must
   * be stored already.
   */
  async followHead(database: ChainDatabase, first: number): Promise<void> {
    const { nodes } = this
    const { to = Infinity } = nodes.chain
    for (;;) {
      const finalized = Math.min(nodes.finalizedHeight, to)
      const stored = database.finalHeight ?? first - 1
      if (stored >= to) return
      // If the stored block at the finalized height belongs to a fork, it is replaced together with the unfinalized
      // blocks.
      const isBehind = finalized > (database.height ?? stored)
      if (isBehind) await this.storeFinalized(database, { from: stored + 1, to: finalized })
      else if (!database.supportsHotBlocks || !(await this.tryUnfinalized(database))) await sleep(nodes.pollMs)
    }
  }

  async readHistory(history: HistoryStore): Promise<void> {
    const { from, first } = await history.read()
    for await (const part of this.gathered({ from, to: first - 1 }, true)) {
      const { time } = await this.nodes.headerAt(part.from, true)
      await history.lowerTo(part.from, time, (transaction) => this.insert(transaction, part.readings))
    }
    await history.finish()
  }

  /** Reads finalized blocks again, and replaces their observations. */
  async reread(db: Queryable, source: DataSource, span: Span): Promise<void> {
    const { id } = this.nodes.chain
    const readAgain = (height: number) => this.reader.readFromReceipts(height)
    for await (const { from, to, readings: unconfirmed } of this.gathered(span)) {
      const readings = await confirmedReadings(db, id, { from, to }, unconfirmed, readAgain)
      await inStoreTransaction(source, async (transaction) => {
        await deleteReadings(transaction.db, id, from, to)
        await this.insert(transaction, readings)
      })
    }
  }

  inBestWords(error: unknown, needed: number): unknown {
    if (!isPruned(error)) return error
    return new SetupError(
      `${this.nodes.chain.id} needs the logs from block ${needed}, which its nodes have dropped (${messageOf(error)}). ` +
        'Put a node with full history in its rpc, or raise its from.',
    )
  }

  private async *gathered(span: Span, isBackfill = false): AsyncIterable<Span & { readings: EthereumReading[] }> {
    let part: (Span & { readings: EthereumReading[] }) | undefined
    let givenAt = performance.now()
    for await (const { from, to, readings } of this.reader.readSpan(span, isBackfill)) {
      part = {
        from: Math.min(from, part?.from ?? from),
        to: Math.max(to, part?.to ?? to),
        readings: [...(part?.readings ?? []), ...readings],
      }
      if (performance.now() - givenAt < COMMIT_MS) continue
      yield part
      part = undefined
      givenAt = performance.now()
    }
    if (part) yield part
  }

  private async storeFinalized(database: ChainDatabase, span: Span): Promise<void> {
    const { nodes } = this
    // Ranges are read by height, so only this check shows that they continue the stored blocks.
    const { lastFinal } = database
    if (lastFinal && (await nodes.finalizedHashAt(lastFinal.height)) !== lastFinal.hash) {
      throw new Error(`The node is on a fork that leaves out finalized block ${lastFinal.height}`)
    }
    for await (const { from, to, readings } of this.gathered(span)) {
      const last = await nodes.headerAt(to)
      const first = database.finalHeight === undefined ? await nodes.headerAt(from) : last
      await database.transact({ nextHead: last }, (transaction) => this.advance(transaction, readings, first, last))
    }
  }

  /** Resolves to true if any block was stored. */
  private async tryUnfinalized(database: ChainDatabase): Promise<boolean> {
    try {
      return await this.storeUnfinalized(database)
    } catch (error) {
      if (!(error instanceof MissingBlockError || mayBeLagging(error))) throw error
      log.debug(`A block was replaced while it was read: ${messageOf(error)}`)
      return false
    }
  }

  private async storeUnfinalized(database: ChainDatabase): Promise<boolean> {
    const { nodes, reader } = this
    const { top, ...final } = await database.connect()
    const stored = [final, ...top]
    const height = top.at(-1)?.height ?? final.height
    const best = await nodes.bestHead()
    const last = Math.min(best.height, nodes.chain.to ?? Infinity, height + MOST_UNFINALIZED)
    if (last <= final.height) return false
    const between = Array.from({ length: Math.max(last - height, 1) }, (_, at) => last - at)
    const byNumber = await Promise.all(
      between.map(async (each) => (each === best.height ? best : nodes.headerAt(each))),
    )
    const added: Header[] = []
    // Follow the parent hashes, because the chain may have forked between two answers.
    let base = { height: last, hash: byNumber[0]?.hash ?? best.hash }
    while (!stored.some(({ hash }) => hash === base.hash)) {
      if (base.height <= final.height) {
        throw new Error(`The node is on a fork that leaves out finalized block ${final.height}`)
      }
      const header = byNumber.find(({ hash }) => hash === base.hash) ?? (await nodes.headerOf(base.hash))
      added.unshift(header)
      base = { height: header.height - 1, hash: header.parentHash }
    }
    if (added.length === 0) return false
    const readings = await Promise.all(added.map((header) => reader.readBlock(header)))
    const blocks = { baseHead: base, newBlocks: added, finalizedHead: { height: nodes.finalizedHeight } }
    await database.transactHot2(blocks, async (transaction, start, end) => {
      const header = added[end - 1]
      if (header) await this.advance(transaction, readings.slice(start, end), header, header)
    })
    return true
  }

  private async advance(
    transaction: Transaction,
    readings: EthereumReading[],
    first: Header,
    last: Header,
  ): Promise<void> {
    const { id } = this.nodes.chain
    const checkpoint =
      (await transaction.store.get(Checkpoint, id)) ?? new Checkpoint({ id, firstTime: new Date(first.time) })
    // Skip the blocks that were finalized, and so stored, while these were being read.
    await this.insert(
      transaction,
      readings.filter(({ height }) => height > (checkpoint.height ?? -1)),
    )
    checkpoint.height = last.height
    checkpoint.time = new Date(last.time)
    await transaction.store.upsert(checkpoint)
  }

  private async insert(transaction: Transaction, readings: EthereumReading[]): Promise<void> {
    await insertReadings(transaction, this.nodes.chain.id, readings)
    // Listings belong to no block. They are written by SQL, so that a fork does not remove them.
    const listings = readings.flatMap((reading) => reading.listings).map((body) => ({ id: body.id, body }))
    await transaction.db.query("SET LOCAL waybill.is_history = 'off'")
    await insertRows(transaction.db, 'observation', listings, 'ON CONFLICT DO NOTHING')
  }
}
