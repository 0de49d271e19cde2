// Reads a Substrate chain's history behind its head, newest first.
import type { Runtime } from '@subsquid/substrate-runtime'

import type { AssetList } from '../assets'
import type { Queryable } from '../db/connection'

import { insertRows, selectColumn } from '../db/rows'
import { observationId, ofKind } from '../observations'
import { distinct, groupBy } from '../support/collections'
import type { ChainId } from '../xcm/chain'
import { blocksOf, replaceReadings, reread, type Rereading } from './reread'
import type { HistoryStore } from './store/history'
import { type BlockReading, insertReadings } from './store/readings'
import type { Transaction } from './store/transaction'
import { BlockReader } from './substrate/blocks/reader'
import { History, type SourcedBlock } from './substrate/history/history'
import type { Nodes } from './substrate/nodes/nodes'
import { runtimeRangeAt } from './substrate/nodes/runtime-ranges'
import { storeRuntime } from './substrate/runtimes'
import type { BlockRef } from './substrate/state/storage'

const UNCOUNTED = `
  SELECT unnest($2::text[]) EXCEPT
  SELECT body ->> 'delegator' FROM observation
  WHERE id >= $1 AND id < $3 AND starts_with(id, left($1, -6)) AND body ->> 'kind' = 'delegations'`

export class Backfill {
  private readonly reader: BlockReader
  private readonly history: History

  private migrationRuntime: Runtime | undefined

  constructor(
    private readonly db: Queryable,
    private readonly stored: HistoryStore,
    private readonly nodes: Nodes,
    assets: AssetList,
  ) {
    this.reader = new BlockReader(nodes.chain.id, assets)
    this.history = new History(nodes, this.reader)
  }

  /** Continues from what is stored, so it is safe to call again after any failure. */
  async run(): Promise<void> {
    const { from, first } = await this.stored.read()
    let gathered: SourcedBlock[] = []
    for await (const blocks of this.history.blocksBack(from, first - 1)) {
      gathered.push(...blocks)
      const isLast = blocks.at(-1)?.header.height === from
      if (!isLast && !this.stored.isCommitDue) continue
      await this.store(gathered)
      gathered = []
    }
    await this.moveFullStateRead()
  }

  /** The blocks must be in order from newest to oldest, and the last one must have its time. */
  private async store(blocks: SourcedBlock[]): Promise<void> {
    const { nodes, reader } = this
    const chain = nodes.chain.id
    const lowest = blocks.at(-1)
    if (!lowest) return
    const readings: BlockReading[] = []
    for (const block of blocks.toReversed()) {
      const { height, hash } = block.header
      readings.push({ height, hash, ...(block.reading ?? (await reader.read(this.refOf(block)))) })
    }
    const late = await this.proxiesMissedAtMigration(readings)

    await this.stored.lowerTo(lowest.header.height, lowest.time, async (transaction) => {
      const { db } = transaction
      for (const same of groupBy(blocks, ({ header }) => header._runtime).values()) {
        await storeRuntime(db, nodes, this.refOf(same.at(-1) ?? lowest))
      }
      await insertReadings(transaction, chain, readings)
      await insertLate(transaction, chain, late)
    })
  }

  /**
   * The move to Asset Hub ended proxies with no event. So at the move's last block, Waybill reads the proxies of every
   * account that is known to have had any. The backfill finds more delegators, so their proxies must be read at that
   * block too. Returns those observations.
   */
  private async proxiesMissedAtMigration(readings: BlockReading[]): Promise<BlockReading | undefined> {
    const { nodes } = this
    const migrationBlock =
      readings.find(({ isEndOfMigration }) => isEndOfMigration)?.height ?? (await this.stored.read()).migrationBlock
    if (migrationBlock === null) return undefined
    const earlier = readings.flatMap(({ height, observations }) => (height < migrationBlock ? observations : []))
    const delegators = distinct(earlier.map((seen) => ('delegator' in seen ? seen.delegator : null)))
    if (delegators.length === 0) return undefined
    const bounds = [migrationBlock, migrationBlock + 1].map((height) => observationId(nodes.chain.id, height, 0))
    const missed = await selectColumn(this.db, UNCOUNTED, [bounds[0], delegators, bounds[1]])
    if (missed.length === 0) return undefined

    this.migrationRuntime = (await runtimeRangeAt(nodes, migrationBlock, migrationBlock, this.migrationRuntime)).runtime
    const [block] = await blocksOf(nodes, migrationBlock, migrationBlock, this.migrationRuntime)
    const knownDelegators = () => Promise.resolve(missed)
    if (!block) return undefined
    const reading = await this.reader.read(block, { needsFullState: false, knownDelegators })
    const observations = ofKind(reading.observations, 'delegations').filter(({ delegator }) =>
      missed.includes(delegator),
    )
    return { height: migrationBlock, hash: block.hash, observations, faults: [] }
  }

  /**
   * Moves the full read of the state to the range's first block. A single forward run would have read the state there,
   * and at no other block.
   */
  private async moveFullStateRead(): Promise<void> {
    const { db, nodes, reader } = this
    const { first, fullStateBlock } = await this.stored.read()
    const rereadings: Rereading[] = []
    for (const height of fullStateBlock === first ? [] : distinct([first, fullStateBlock])) {
      rereadings.push(await reread(db, nodes, reader, await runtimeRangeAt(nodes, height, height), first))
    }
    const late = await this.proxiesMissedAtMigration(rereadings[0]?.readings ?? [])
    await this.stored.finish(async (transaction) => {
      for (const rereading of rereadings) await replaceReadings(transaction, nodes, rereading)
      await insertLate(transaction, nodes.chain.id, late)
    })
  }

  private refOf({ header, rpc }: SourcedBlock): BlockRef {
    const { height, hash, _runtime: runtime } = header
    return { chain: this.nodes.chain.id, height, hash, runtime, rpc: rpc ?? this.nodes }
  }
}

/** Inserts observations of a block that is already stored. They don't belong to the history that is being read. */
async function insertLate({ db }: Transaction, chain: ChainId, reading: BlockReading | undefined): Promise<void> {
  if (!reading || reading.observations.length === 0) return
  const { height, hash, observations } = reading
  await db.query("SET LOCAL waybill.is_history = 'off'")
  const rows = observations.map((body) => ({ id: body.id, body }))
  await insertRows(db, 'observation', rows, 'ON CONFLICT DO NOTHING')
  await insertRows(db, 'block', [{ id: `${chain}-${hash}`, chain, height }], 'ON CONFLICT DO NOTHING')
}
