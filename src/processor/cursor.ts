// Subsquid's database, for one chain. Observations are only ever added, and their ids hold their block, so a fork is
// undone by one DELETE; the stock store would keep a log of every row for that.
import type { FinalTxInfo, HotDatabaseState, HotTxInfo } from '@subsquid/util-internal-processor-tools'
import { z } from 'zod'
import type { ChainConfig } from '../config'
import type { Queryable } from '../db/connection'
import { dateOf, inTransaction } from '../db/rows'
import type { Head } from './nodes'
import { deleteReadings } from './store'

const stamp = z.object({ height: z.number(), hash: z.string(), time: z.number().nullable() })
type Stamp = z.infer<typeof stamp>

interface State {
  /** The last finalized block that is stored, and the unfinalized ones after it. */
  final: Stamp | undefined
  hot: Stamp[]
  firstTime: number | null
  surveyedBlock: number | null
}

/** What a batch's handler writes through. */
export interface Ledger {
  db: Queryable
  state: State
  /** Whether the batch's blocks may yet be replaced. */
  isHot: boolean
  /** It adds each block whose time it read. The last block of a batch must be among them. */
  stamps: Stamp[]
}

const READ = `
  SELECT final_height AS height, final_hash AS hash, (extract(epoch FROM final_time) * 1000)::float8 AS time, hot,
         (extract(epoch FROM first_time) * 1000)::float8 AS "firstTime", surveyed_block AS "surveyedBlock"
  FROM indexed_range WHERE id = $1`

const WRITE = `
  UPDATE indexed_range SET final_height = $2, final_hash = $3, final_time = $4, hot = $5, height = $6, time = $7,
         first_time = $8, surveyed_block = $9 WHERE id = $1`

export class Cursor {
  private isWriting = false
  private turn: Promise<unknown> = Promise.resolve()

  private constructor(
    /** The connection that holds the chain's lock: once that is lost, nothing more can be written. */
    private readonly client: Queryable,
    private readonly chain: ChainConfig,
    private readonly isCanonical: (block: Head) => Promise<boolean>,
    private state: State,
  ) {}

  static async open(client: Queryable, chain: ChainConfig, isCanonical: Cursor['isCanonical']): Promise<Cursor> {
    const [row] = (await client.query<Omit<State, 'final' | 'hot'> & { hot: unknown }>(READ, [chain.id])).rows
    const { firstTime = null, surveyedBlock = null } = row ?? {}
    const state = {
      final: stamp.safeParse(row).data,
      hot: z.array(stamp).parse(row?.hot ?? []),
      firstTime,
      surveyedBlock,
    }
    const cursor = new Cursor(client, chain, isCanonical, state)
    // Nothing would ever finalize these, or take them back.
    const keepUpTo = chain.finalizedOnly ? -1 : (chain.to ?? Infinity)
    if (state.hot.some(({ height }) => height > keepUpTo))
      await cursor.write((ledger) => cursor.rewind(ledger, keepUpTo))
    return cursor
  }

  get height(): number | undefined {
    return (this.state.hot.at(-1) ?? this.state.final)?.height
  }

  get finalHeight(): number | undefined {
    return this.state.final?.height
  }

  get supportsHotBlocks(): boolean {
    return !this.chain.finalizedOnly
  }

  connect(): Promise<HotDatabaseState> {
    const { final = { height: -1, hash: '0x' }, hot } = this.state
    return Promise.resolve({ height: final.height, hash: final.hash, top: hot })
  }

  transact({ prevHead }: FinalTxInfo, handle: (ledger: Ledger) => Promise<void>): Promise<void> {
    return this.write(async (ledger) => {
      await this.rewind(ledger, prevHead.height)
      // The heartbeat may have finalized some of these blocks meanwhile. They are stored again with the rest.
      if ((ledger.state.final?.height ?? -1) > prevHead.height)
        await deleteReadings(ledger.db, this.chain.id, prevHead.height + 1)
      await handle(ledger)
      ledger.state.final = ledger.stamps.at(-1) ?? ledger.state.final
    })
  }

  transactHot2(info: HotTxInfo, handle: (ledger: Ledger, start: number, end: number) => Promise<void>): Promise<void> {
    return this.write(async (ledger) => {
      const { baseHead, newBlocks, finalizedHead } = info
      const finalHeight = ledger.state.final?.height ?? -1
      if (baseHead.height < finalHeight)
        throw new Error(`The node is on a fork that leaves out finalized block ${finalHeight}`)
      await this.rewind(ledger, baseHead.height)
      await handle({ ...ledger, isHot: true }, 0, newBlocks.length)
      ledger.state.hot = [...ledger.state.hot, ...ledger.stamps]
      await this.settle(ledger.state, finalizedHead.height)
    })
  }

  /** Finality also moves while no new block comes, which Subsquid doesn't report. */
  async finalize(height: number): Promise<void> {
    if (this.isWriting || height < (this.state.hot[0]?.height ?? Infinity)) return
    await this.write(({ state }) => this.settle(state, height))
  }

  /** Subsquid may take a block for final by its height alone, so the node is asked whether it is that block. */
  private async settle(state: State, finalizedHeight: number): Promise<void> {
    const last = state.hot.findLast(({ height }) => height <= finalizedHeight)
    if (!last || !(await this.isCanonical(last))) return
    state.final = last
    state.hot = state.hot.filter(({ height }) => height > last.height)
  }

  private async rewind({ db, state }: Ledger, base: number): Promise<void> {
    const first = state.hot.find(({ height }) => height > base)?.height
    if (first === undefined) return
    await deleteReadings(db, this.chain.id, first)
    state.hot = state.hot.filter(({ height }) => height < first)
    if ((state.surveyedBlock ?? -1) >= first) state.surveyedBlock = null
  }

  private write(change: (ledger: Ledger) => Promise<void>): Promise<void> {
    const written = this.turn.then(async () => {
      this.isWriting = true
      const state = { ...this.state }
      await inTransaction(this.client, async () => {
        await change({ db: this.client, state, isHot: false, stamps: [] })
        const { final, hot, firstTime, surveyedBlock } = state
        const time = [final, ...hot].findLast((block) => block?.time != null)?.time
        const values = [
          final?.height,
          final?.hash,
          dateOf(final?.time),
          JSON.stringify(hot),
          (hot.at(-1) ?? final)?.height,
        ]
        await this.client.query(WRITE, [this.chain.id, ...values, dateOf(time), dateOf(firstTime), surveyedBlock])
        await this.client.query('NOTIFY waybill_indexed')
      }).finally(() => (this.isWriting = false))
      this.state = state
    })
    this.turn = written.catch(() => undefined)
    return written
  }
}
