// Reads a chain's supplies and reserves, behind the blocks that its processor has stored as finalized. It runs beside
// the indexing, so a node that can't answer never holds that up. `docs/backings.md` explains the audit.
import { setTimeout as sleep } from 'node:timers/promises'
import type { ChainConfig } from '../../config'
import type { Queryable } from '../../db/connection'
import type { Observation } from '../../observations'
import { isCallError, TIMEOUT_MS } from '../../rpc'
import { distinct, groupBy } from '../../support/collections'
import { messageOf } from '../../support/errors'
import { log, redact } from '../../support/log'
import { MissingBlockError } from '../nodes/chain-nodes'
import { type Change, changesBetween, differences } from './changes'
import { type Figure, NoStateError, type Snapshot, type StateReader } from './state'
import { AuditStore, type Cursor } from './store'

/** Every block with a message is read. Of the other blocks, one in this many is read, which costs two calls at most. */
const STRIDE = 50

/** One step covers at most this many blocks, and at most this many blocks with observations. */
const BLOCKS_A_STEP = 5000
const BUSY_BLOCKS_A_STEP = 200

const POLL_MS = 50

/**
 * Each step makes the correlator work out the backings again. So the auditor waits this long between steps, unless the
 * last step left blocks unchecked, or the chain has reached its last block.
 */
const REST_MS = 1500

const KINDS_WITH_MONEY = ['sent', 'executed', 'trap', 'claim', 'originFailure', 'localProgram']

export class Auditor {
  /** The figures that are stored, as of the cursor's height. */
  private stored = new Map<string, Figure>()
  /** The state at the cursor's height. It is undefined after a start, and after a failure. */
  private last: Snapshot | undefined
  private problem: string | undefined
  private startTime: number | undefined

  private constructor(
    private readonly store: AuditStore,
    private readonly chain: ChainConfig,
    private cursor: Cursor,
  ) {}

  /** Resolves to undefined if the config turns the audit off. A new audit begins with the state after `start`. */
  static async begin(db: Queryable, chain: ChainConfig, start: number): Promise<Auditor | undefined> {
    const store = new AuditStore(db, chain.id)
    if (chain.audit === false) return store.turnOff().then(() => undefined)
    const auditor = new Auditor(store, chain, await store.begin(chain, start))
    auditor.stored = await store.latest()
    return auditor
  }

  /** The gauges that were read before. */
  get gauges(): Figure[] {
    return [...this.stored.values()]
  }

  get isDone(): boolean {
    return this.cursor.height >= (this.chain.to ?? Infinity)
  }

  /** Resolves once the chain's last block is read. `finalHeight` gives the last block that is stored as finalized. */
  async run(reader: StateReader, finalHeight: () => number | undefined): Promise<void> {
    let movedAt = performance.now()
    let wanted = this.cursor.checked
    while (!this.isDone) {
      const final = Math.min(finalHeight() ?? -1, this.chain.to ?? Infinity)
      // A chain that has stopped would never reach the next stride.
      const isStill = final > this.cursor.height && performance.now() - movedAt > TIMEOUT_MS
      const isRested = !this.startTime || performance.now() - movedAt > REST_MS || wanted > this.cursor.checked
      if ((final > this.cursor.checked && isRested) || isStill || final === this.chain.to) {
        wanted = final
        await this.step(reader, final, isStill || !this.last || final >= (this.chain.to ?? Infinity))
        movedAt = performance.now()
      } else await sleep(POLL_MS)
    }
  }

  private async step(reader: StateReader, final: number, needsEnd: boolean): Promise<void> {
    const from = Math.min(this.cursor.checked + 1, final)
    const hashes = await this.store.busyBlocks(from, Math.min(final, from + BLOCKS_A_STEP), BUSY_BLOCKS_A_STEP)
    const to = hashes.size === BUSY_BLOCKS_A_STEP ? Math.max(...hashes.keys()) : Math.min(final, from + BLOCKS_A_STEP)
    const observations = hashes.size > 0 ? await this.store.observations(from, to) : []
    const withMoney = groupBy(
      observations.filter(({ kind }) => KINDS_WITH_MONEY.includes(kind)),
      ({ block }) => block,
    )
    const strides = Array.from({ length: to - from + 1 }, (_, at) => from + at).filter((block) => block % STRIDE === 0)
    // After a failure, only the blocks that would be read anyway are tried.
    const end = needsEnd && (!this.problem || to === this.chain.to) ? to : undefined
    const heights = distinct([...withMoney.keys(), ...strides, end]).sort((a, b) => a - b)

    const height = heights.at(-1) ?? this.cursor.height
    if (heights.length > 0) {
      const holders = await this.store.holders()
      const changes = await this.readChanges(reader, { heights, hashes, observations, withMoney, holders }).catch(
        (error: unknown) => this.giveUp(error),
      )
      await this.store.record(changes)
    }
    this.cursor = { height, checked: to, time: this.last?.time ?? this.cursor.time }
    await this.store.advance(this.cursor, this.problem, this.startTime)
  }

  private async readChanges(reader: StateReader, step: Step): Promise<Change[]> {
    const { heights, hashes, observations, withMoney, holders } = step
    // The state that a new audit begins with, or the first one after a failure, is compared with nothing.
    const opening = this.problem ? Math.max(...heights) : this.cursor.height + 1
    const base = this.stored.size > 0 && !this.problem ? this.cursor.height : opening
    const later = heights.filter((height) => height > base)
    await reader.prepare(this.last ? later : [base, ...later], hashes)
    const hasNewGauges = await reader.discover(holders, observations, base, later.at(-1) ?? base)
    const read = (height: number) => reader.read(height)
    const [first, ...snapshots] = await Promise.all([
      this.last && !hasNewGauges ? this.last : read(base),
      ...later.map(read),
    ])

    const ranges = snapshots.map((after, at) => {
      const own = withMoney.get(after.height)
      return changesBetween(
        snapshots[at - 1] ?? first,
        after,
        read,
        own && ((gauge) => reader.changeShownBy(own, gauge)),
      )
    })
    const changes = [...differences({ ...first, figures: this.stored }, first), ...(await Promise.all(ranges)).flat()]
    this.startTime ??= first.time
    this.last = snapshots.at(-1) ?? first
    this.stored = this.last.figures
    this.problem = undefined
    return changes
  }

  /** Marks every gauge as unreadable from the next block on. Any error but a node's answer ends the processor. */
  private giveUp(error: unknown): Change[] {
    if (!isCallError(error) && !(error instanceof MissingBlockError || error instanceof NoStateError)) throw error
    const cause =
      error instanceof NoStateError ? error.message : `its node said: ${redact(messageOf(error)).slice(0, 200)}`
    if (!this.problem) log.warn(`The chain's backings are unknown for now, because ${cause}.`)
    const before = { height: this.cursor.height + 1, time: this.cursor.time ?? 0, figures: this.stored }
    this.stored = new Map([...this.stored].map(([key, figure]) => [key, { ...figure, amount: null, problem: cause }]))
    this.problem = cause
    this.last = undefined
    return differences(before, { ...before, figures: this.stored })
  }
}

interface Step {
  /** The blocks to read, in order. */
  heights: number[]
  hashes: Map<number, string>
  observations: Observation[]
  /** The observations that may have moved funds, by their block. */
  withMoney: Map<number, Observation[]>
  holders: string[]
}
