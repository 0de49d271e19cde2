// What the auditor needs of a chain's state, whichever kind of chain it is.
import type { Observation } from '../../observations'
import type { Gauge } from '../../xcm/backings'
import type { ChainId } from '../../xcm/chain'

/** The value of one gauge. A null amount with no problem means that the gauge does not apply to the chain any more. */
export interface Figure extends Gauge {
  amount: bigint | null
  problem?: string
}

export interface Snapshot {
  height: number
  /** The block's time, in milliseconds. */
  time: number
  /** True if the runtime is too old to keep trapped funds in the supply. A newer one may do either. */
  dropsTraps?: boolean
  /** The figures, by `keyOfGauge`. */
  figures: Map<string, Figure>
}

/** The node answered, but not with the state that was asked for. */
export class NoStateError extends Error {}

export interface StateReader {
  /** Finds the hashes of blocks that will be read, in as few calls as possible. `known` has those that are stored. */
  prepare(heights: number[], known: Map<number, string>): Promise<void>
  /**
   * Adds the gauges that these holders and these observations call for, judged by the state at both ends of a
   * range. Resolves to whether any gauge was added.
   */
  discover(holders: ChainId[], observations: Observation[], from: number, to: number): Promise<boolean>
  /** Reads every gauge. That takes one call, unless a chain has more than 500 gauges. */
  read(height: number): Promise<Snapshot>
  /** Returns how much these observations' own events say that the gauge changed. */
  changeShownBy(observations: Observation[], gauge: Gauge): bigint
}
