// Compares the change of a figure in one block with what the block's messages, traps and claims account for.
import { backingOf, type BackingId, type Gauge, partsOfBacking } from '../../xcm/backings'
import type { ChainId } from '../../xcm/chain'
import type { Leg, LegEnd } from './legs'

export type FindingKind = 'UNBACKED_MINT' | 'RESERVE_DRAINED' | 'BURN' | 'RESERVE_TOPPED_UP' | 'STRANDED'

type GaugeName = Pick<Gauge, 'backing' | 'role'>

/** The change that one event accounts for. A null bound means that there is none on that side. */
export interface Posting extends GaugeName {
  low: bigint | null
  high: bigint | null
}

const rise = ({ least, most }: LegEnd) => ({ low: least, high: most })
const fall = ({ least, most }: LegEnd) => ({ low: most === null ? null : -most, high: -least })

/** Returns what one end of a leg does to the gauges of its chain. The chain may not have all of those gauges. */
export function postingsOf(leg: Leg, side: 'sent' | 'run', chain: ChainId, gauges: GaugeName[]): Posting[] {
  const { asset, via, unseenFee } = leg
  const end = leg[side]
  const other = side === 'sent' ? leg.to : leg.from
  if (!end) return []
  const [ofSupply, ofReserve] = side === 'sent' ? ([fall(end), rise(end)] as const) : ([rise(end), fall(end)] as const)
  if (asset === null) {
    const mayConcern = ({ role, backing }: GaugeName) =>
      role !== 'sovereign' ||
      !other ||
      [other, ...bridgedBy(other, backing)].includes(partsOfBacking(backing).holder ?? '')
    return gauges.filter(mayConcern).map((gauge) => ({ ...gauge, ...(gauge.role === 'supply' ? ofSupply : ofReserve) }))
  }
  const backing = backingOf(chain, asset)
  const supply: Posting = { backing, role: 'supply', ...ofSupply }
  const fee: Posting[] =
    side === 'run' && unseenFee > 0n ? [{ backing, role: 'supply', low: -unseenFee, high: 0n }] : []
  if (via === 'teleport') return [supply, { backing, role: 'checking', ...ofReserve }, ...fee]
  if ((via === 'withdraw') === (side === 'sent')) return [supply, ...fee]
  if (other) return [{ backing: backingOf(other, asset), role: 'sovereign', ...ofReserve }, ...fee]
  // An old runtime's events don't name the other chain, so the amount may be that of any holder's reserve.
  const bounds = side === 'sent' ? { ...ofReserve, low: 0n } : { ...ofReserve, high: 0n }
  const reserves = gauges.filter((gauge) => gauge.role === 'sovereign' && partsOfBacking(gauge.backing).asset === asset)
  return [...reserves.map((gauge) => ({ ...gauge, ...bounds })), ...fee]
}

/** A bridge hub's message may be that of another network's Asset Hub. */
function bridgedBy(chain: ChainId, backing: BackingId): string[] {
  const { holder } = partsOfBacking(backing)
  return chain.endsWith(':1002') && holder?.endsWith(':1000') ? [holder] : []
}

export interface BlockOfGauge extends GaugeName {
  /** How much the figure rose in the block. */
  change: bigint
  postings: Posting[]
  /** What the block trapped and claimed of the asset. They concern only a supply. */
  trapped: bigint
  claimed: bigint
  /** True if the block's runtime is known to take traps out of the supply. */
  dropsTraps?: boolean
}

export interface Verdict {
  finding?: { kind: FindingKind; amount: bigint }
  /** True if the block shows that its traps left the supply. */
  hasDroppedTraps: boolean
}

const magnitude = (amount: bigint) => (amount < 0n ? -amount : amount)

/** Returns how far the change lies outside the bounds of the postings' sum. */
function excessOf(change: bigint, postings: Posting[]): bigint {
  const boundOf = (side: 'low' | 'high') =>
    postings.some((each) => each[side] === null) ? change : postings.reduce((sum, each) => sum + (each[side] ?? 0n), 0n)
  if (change > boundOf('high')) return change - boundOf('high')
  return change < boundOf('low') ? change - boundOf('low') : 0n
}

/**
 * Older runtimes take a trap out of the supply and mint it again at its claim, and newer ones keep it in the supply.
 * A reading that explains the whole change is taken first, and then the one that an old runtime is known to follow.
 * Otherwise the reading that leaves the least unexplained is taken. In a tie the trap counts as part of the supply,
 * because that can't cause a false deficit.
 */
export function judgeBlock({ role, change, postings, trapped, claimed, dropsTraps }: BlockOfGauge): Verdict {
  const readingOf = (hasDroppedTraps: boolean, minted: bigint) => ({
    hasDroppedTraps,
    excess: excessOf(change + (hasDroppedTraps ? trapped : 0n) - minted, postings),
  })
  const closest = [false, true]
    .flatMap((hasDropped) => [readingOf(hasDropped, 0n), readingOf(hasDropped, claimed)])
    .reduce((best, each) => (magnitude(each.excess) < magnitude(best.excess) ? each : best))
  const { hasDroppedTraps, excess } = closest.excess !== 0n && dropsTraps ? readingOf(true, claimed) : closest
  if (excess === 0n) return { hasDroppedTraps }
  const [ifHigher, ifLower] =
    role === 'supply' ? (['UNBACKED_MINT', 'BURN'] as const) : (['RESERVE_TOPPED_UP', 'RESERVE_DRAINED'] as const)
  return { hasDroppedTraps, finding: { kind: excess > 0n ? ifHigher : ifLower, amount: magnitude(excess) } }
}
