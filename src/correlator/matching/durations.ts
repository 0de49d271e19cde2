// Measures the time between two blocks of different chains. Block times cannot do that: Asset Hub stamps about twelve
// blocks with one time, so by them a message can arrive before it left. The relay's block number is a shared clock.
import type { Position } from '../../observations'
import { isRelay, networkOf } from '../../xcm/chain'

export const RELAY_BLOCK_MS = 6000

/** A send on Ethereum that only a relayer's proof tells of has a time, but no place on a relay. */
export type Moment = Pick<Position, 'time'> & Partial<Pick<Position, 'chain' | 'relayBlock'>>

/** Returns a negative number if `end` came first. Two networks share no relay, so block times are used between them. */
export function msBetween(start: Moment, end: Moment): number | null {
  const first = relaySlotOf(start)
  const last = relaySlotOf(end)
  const sharesRelay = networkOf(start.chain ?? '') === networkOf(end.chain ?? '')
  if (sharesRelay && first !== null && last !== null) return (last - first) * RELAY_BLOCK_MS
  return start.time === null || end.time === null ? null : end.time - start.time
}

/** Returns the whole seconds that a message or a transfer took, if both of its ends were seen. */
export function secondsBetween(start: Moment | undefined, end: Moment | undefined): number | null {
  const ms = start && end ? msBetween(start, end) : null
  return ms === null ? null : Math.max(Math.round(ms / 1000), 0)
}

/** A parachain makes its block while the relay makes the one after that block's relay parent. */
function relaySlotOf({ chain, relayBlock }: Moment): number | null {
  return chain === undefined || relayBlock == null ? null : relayBlock + (isRelay(chain) ? 0 : 1)
}
