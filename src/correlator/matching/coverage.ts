// How much of each chain is indexed, in block time. Nothing here uses the wall clock, which means nothing during a
// backfill.
import type { Position } from '../../observations'
import { type ChainId, isEthereum, type Transport } from '../../xcm/chain'

export interface IndexedRange {
  /** The time of the first block. It is null until a block is stored. */
  firstTime: number | null
  /** Everything that the chain saw up to this time is known. */
  time: number | null
  /** True if no more of the chain will be indexed. */
  finished: boolean
  /** True if the chain's nodes have shown no new block while the relay went on for ten minutes. */
  hasStopped?: boolean
  /** True if blocks before `firstTime` have yet to be read. */
  readsBack?: boolean
  /** The height of the last finalized block. No fork can remove that block or an earlier one. */
  finalHeight: number | null
}

export type Coverage = ReadonlyMap<ChainId, IndexedRange>

/** A message that has not run this long after it was sent is overdue. */
export const OVERDUE_MS = 10 * 60_000

/**
 * A bridge waits for finality on one side and for a relayer. That takes minutes between the relays, and under twenty
 * from Ethereum.
 */
const BRIDGE_OVERDUE_MS = 60 * 60_000
/** Ethereum learns of Polkadot's finality in about half an hour, and later when gas is expensive. */
const TO_ETHEREUM_OVERDUE_MS = 120 * 60_000

export function overdueMsOf(transport: Transport, to: ChainId | null): number {
  if (transport !== 'BRIDGE') return OVERDUE_MS
  return isEthereum(to ?? '') ? TO_ETHEREUM_OVERDUE_MS : BRIDGE_OVERDUE_MS
}

/** A reason to derive an observation again later. */
export interface Wait {
  observation: string
  chain: ChainId
  /**
   * - `time`: the chain's index must reach the block time `due`. The wait also ends when the chain's range begins, ends
   *   or resumes, which is all that it waits for if `due` is null.
   * - `finality`: the chain must finalize the height `due`.
   * - `history`: the chain's backfill must reach back to the block time `due`, or end.
   */
  kind: 'time' | 'finality' | 'history'
  due: number | null
}

/** Whether blocks that have yet to be read end less than `ms` before this time, or after it. */
export function isNearUnread(range: IndexedRange | undefined, time: number | null, ms = OVERDUE_MS): boolean {
  return Boolean(range?.readsBack) && range?.firstTime != null && time !== null && time - ms < range.firstTime
}

/** Returns a wait for each of these observations whose block is not finalized yet. */
export function finalityWaitsOf(seen: Position[], coverage: Coverage): Wait[] {
  return seen
    .filter(({ chain, block }) => block > (coverage.get(chain)?.finalHeight ?? -1))
    .map(({ id, chain, block }) => ({ observation: id, chain, kind: 'finality', due: block }))
}

/** Whether the chain's index began early enough to see whatever followed this moment. */
export function beganBy(range: IndexedRange | undefined, { time }: Position): boolean {
  return range?.firstTime != null && time !== null && range.firstTime <= time
}

export function hasReached(range: IndexedRange | undefined, time: number | null): boolean {
  return range?.time != null && time !== null && range.time >= time
}
