// One chain's database, for Subsquid's processor. `TypeormDatabase` handles transactions, the cursor and the rollback
// of forks. This file holds everything that Waybill does differently. `test/store.test.mjs` and `test/tls.test.mjs`
// show why.
import { type Store, TypeormDatabase } from '@subsquid/typeorm-store'
import { rollbackBlock } from '@subsquid/typeorm-store/lib/hot'
import type { FinalTxInfo, HashAndHeight, HotDatabaseState, HotTxInfo } from '@subsquid/util-internal-processor-tools'
import { Mutex } from 'async-mutex'
import type { DataSource, EntityManager } from 'typeorm'
import type { ChainConfig } from '../../config'
import type { Queryable } from '../../db/connection'
import { INDEXED_CHANNEL } from '../../db/progress'
import { RefusalError } from '../../support/errors'
import type { ChainId } from '../../xcm/chain'
import { connectionOf, type Transaction } from './transaction'

/** The transaction through which a batch's handler writes. */
export interface BatchTransaction extends Transaction {
  /** Whether the batch's blocks may yet be replaced. */
  isHot: boolean
}

/** The members of `TypeormDatabase` that its `connect` uses, which are private. */
interface Internals {
  con: DataSource
  initTransaction(manager: EntityManager): Promise<HotDatabaseState>
}

/** The library's height before any block is stored. */
const NO_BLOCK = -1

export function stateSchemaOf(chain: ChainId): string {
  return `processor_${chain.replace(':', '_')}`
}

export class ChainDatabase {
  private readonly library: TypeormDatabase
  private readonly stateSchema: string
  /** These mirror the library's state: the last finalized block that is stored, and the unfinalized blocks after it. */
  private final: HashAndHeight = { height: NO_BLOCK, hash: '0x' }
  private hot: HashAndHeight[] = []
  /** The manager of the transaction in progress. */
  private manager: EntityManager
  /** The heartbeat finalizes blocks while Subsquid's loop runs, and the library allows only one writer at a time. */
  private readonly writer = new Mutex()

  constructor(
    private readonly source: DataSource,
    private readonly chain: Pick<ChainConfig, 'id' | 'to' | 'finalizedOnly'>,
    /** Asks a node whether its chain has exactly this block. */
    private readonly isCanonical: (block: HashAndHeight) => Promise<boolean>,
  ) {
    this.stateSchema = stateSchemaOf(chain.id)
    // With the library's default level, SERIALIZABLE, chains that write to the same tables would abort each other's
    // batches.
    this.library = new TypeormDatabase({ stateSchema: this.stateSchema, isolationLevel: 'READ COMMITTED' })
    this.manager = source.manager
  }

  /** The library's own `connect` would open a connection that ignores Waybill's reading of `sslmode`. */
  async open(): Promise<void> {
    const internals = this.library as unknown as Internals
    internals.con = this.source
    const { height, hash, top } = await this.source.transaction((manager) => internals.initTransaction(manager))
    this.final = { height, hash }
    this.hot = top
    await this.assertHasCursor()

    // Use a TypeORM subscriber, because the library calls no handler when it only finalizes, and gives its handlers no
    // access to SQL.
    this.source.subscribers.push({
      afterTransactionStart: ({ manager }) => {
        this.manager = manager
      },
      beforeTransactionCommit: async ({ manager }) => this.publish(await connectionOf(manager)),
    })
    await this.dropUnfollowed()
  }

  get height(): number | undefined {
    return this.hot.at(-1)?.height ?? this.finalHeight
  }

  get finalHeight(): number | undefined {
    return this.final.height === NO_BLOCK ? undefined : this.final.height
  }

  get lastFinal(): HashAndHeight | undefined {
    return this.finalHeight === undefined ? undefined : this.final
  }

  get supportsHotBlocks(): boolean {
    return !this.chain.finalizedOnly
  }

  connect(): Promise<HotDatabaseState> {
    return Promise.resolve({ ...this.final, top: this.hot })
  }

  /**
   * `finalize` may have moved the cursor past Subsquid's `prevHead`. The library would mistake that for the work of a
   * second processor.
   */
  transact(
    { nextHead }: Pick<FinalTxInfo, 'nextHead'>,
    handle: (transaction: BatchTransaction) => Promise<void>,
  ): Promise<void> {
    return this.writer.runExclusive(async () => {
      if (nextHead.height <= this.final.height) return
      await this.library.transact({ prevHead: this.final, nextHead: headOf(nextHead) }, async (store) =>
        handle(await this.transactionOf(store, false)),
      )
      this.final = headOf(nextHead)
      this.hot = []
    })
  }

  transactHot2(
    { baseHead, newBlocks, finalizedHead }: Omit<HotTxInfo, 'finalizedHead'> & { finalizedHead: { height: number } },
    handle: (transaction: BatchTransaction, start: number, end: number) => Promise<void>,
  ): Promise<void> {
    return this.writer.runExclusive(async () => {
      if (baseHead.height < this.final.height) {
        throw new Error(`The node is on a fork that leaves out finalized block ${this.final.height}`)
      }
      // On its way to the head, Subsquid passes on blocks beyond the range too.
      const added = newBlocks.filter(({ height }) => height <= (this.chain.to ?? Infinity)).map(headOf)
      if (added.length === 0) return this.finalizeUpTo(finalizedHead.height)

      const hot = [...this.hot.filter(({ height }) => height <= baseHead.height), ...added]
      const final = await this.lastFinalOf(hot, finalizedHead.height)
      await this.library.transactHot2({ baseHead, newBlocks: added, finalizedHead: final }, async (store, start, end) =>
        handle(await this.transactionOf(store, true), start, end),
      )
      this.moveTo(final, hot)
    })
  }

  /** Finality can advance without a new block. Subsquid doesn't report that, so the heartbeat calls this method. */
  async finalize(height: number): Promise<void> {
    if (!this.writer.isLocked()) await this.writer.runExclusive(() => this.finalizeUpTo(height))
  }

  private async finalizeUpTo(height: number): Promise<void> {
    const head = this.hot.at(-1)
    const final = await this.lastFinalOf(this.hot, height)
    if (!head || final === this.final) return
    await this.library.transactHot2({ baseHead: head, newBlocks: [], finalizedHead: final }, () => Promise.resolve())
    this.moveTo(final, this.hot)
  }

  /**
   * Subsquid treats its own block at the finalized height as finalized, although that block may belong to a fork. The
   * library then forgets how to undo the block. So this method first asks the node whether that block is the finalized
   * one.
   */
  private async lastFinalOf(hot: HashAndHeight[], finalizedHeight: number): Promise<HashAndHeight> {
    const last = hot.findLast(({ height }) => height <= finalizedHeight)
    return last && (await this.isCanonical(last)) ? last : this.final
  }

  private moveTo(final: HashAndHeight, blocks: HashAndHeight[]): void {
    this.final = final
    this.hot = blocks.filter(({ height }) => height > final.height)
  }

  /**
   * Removes the unfinalized blocks that the config no longer covers, since nothing would ever finalize them. The
   * library itself undoes blocks only when it adds others.
   */
  private async dropUnfollowed(): Promise<void> {
    const last = this.chain.finalizedOnly ? NO_BLOCK : (this.chain.to ?? Infinity)
    const unfollowed = this.hot.filter(({ height }) => height > last)
    if (unfollowed.length === 0) return
    await this.source.transaction(async (manager) => {
      for (const { height } of unfollowed.toReversed()) await rollbackBlock(this.stateSchema, manager, height)
    })
    this.hot = this.hot.filter(({ height }) => height <= last)
  }

  /** With no cursor, the library would read the stored blocks again, and fail on their rows. */
  private async assertHasCursor(): Promise<void> {
    const checkpoints = await this.source.query<unknown[]>('SELECT 1 FROM checkpoint WHERE id = $1', [this.chain.id])
    if (checkpoints.length === 0 || this.finalHeight !== undefined) return
    throw new RefusalError(
      `The database has blocks of ${this.chain.id}, but the schema ${this.stateSchema} has no cursor. ` +
        'Restore the whole backup, with all of its schemas.',
    )
  }

  /** Tells the correlator and the API how far the chain is stored, in the transaction that stores it. */
  private async publish(db: Queryable): Promise<void> {
    await db.query(
      `UPDATE indexed_range range
       SET height = checkpoint.height, time = checkpoint.time, final_height = status.height,
           first_time = least(range.first_time, checkpoint.first_time)
       FROM checkpoint, "${this.stateSchema}".status WHERE range.id = $1 AND checkpoint.id = $1
       RETURNING pg_notify($2, '')`,
      [this.chain.id, INDEXED_CHANNEL],
    )
  }

  private async transactionOf(store: Store, isHot: boolean): Promise<BatchTransaction> {
    return { store, db: await connectionOf(this.manager), isHot }
  }
}

/** Keeps only the height and the hash. Subsquid's headers also hold their runtime. */
function headOf({ height, hash }: HashAndHeight): HashAndHeight {
  return { height, hash }
}
