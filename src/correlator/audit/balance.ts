// Decides whether a backing's figures can be compared, and compares them.
import { type BackingId, type Gauge, isTeleported, partsOfBacking, reserveChainsOf } from '../../xcm/backings'
import { type ChainId, networkOf, usesRelayToken } from '../../xcm/chain'
import { homeOf } from '../../xcm/location'
import { nameOf } from '../../xcm/known-chains'

/** How far the audit of one indexed chain has come. */
export interface ChainAudit {
  chain: ChainId
  isOn: boolean
  /** Why the chain's last reading failed, if it did. */
  problem: string | null
  start: number
  /** Null until the chain's state has been read. */
  startTime: Date | null
  /** The last block that the correlator has compared, and a time that is no later than that block's. */
  block: number
  time: Date | null
}

export interface GaugeValue extends Gauge {
  chain: ChainId
  amount: bigint | null
  problem: string | null
  hasEverHeld: boolean
}

export interface Evidence {
  /** The chains of `chainsOfBacking` that are indexed, each at the block at which it is compared. */
  audits: ChainAudit[]
  gauges: GaugeValue[]
  inFlight: bigint
  trapped: bigint
  hasRegularLeg: boolean
  hasIrregularLeg: boolean
}

/** Returns the chains whose state a backing is read from. */
export function chainsOfBacking(id: BackingId, indexed: ChainId[]): ChainId[] {
  const { holder, asset } = partsOfBacking(id)
  return holder ? [holder, ...reserveChainsOf(holder, asset)] : indexed.filter((chain) => isTeleported(asset, chain))
}

/** Two chains can be compared only if each has been read up to a time at which the other's audit had begun. */
export function haveCommonTime(audits: ChainAudit[]): boolean {
  return audits.every(({ time }) => audits.every(({ startTime }) => time && startTime && time >= startTime))
}

const total = (gauges: GaugeValue[]) => gauges.reduce((sum, { amount }) => sum + (amount ?? 0n), 0n)

function reasonOfChain(chain: ChainId, { audits, gauges }: Evidence): string | undefined {
  const audit = audits.find((each) => each.chain === chain)
  const problem = gauges.find((gauge) => gauge.chain === chain && gauge.problem)?.problem ?? audit?.problem
  if (!audit) return `${nameOf(chain)} is not indexed.`
  if (!audit.isOn) return `The audit is not running on ${nameOf(chain)}.`
  if (problem) return `${nameOf(chain)} can't be read, because ${problem}.`
  return audit.time ? undefined : `The state of ${nameOf(chain)} has not been read yet.`
}

/** Returns why the figures can't be compared. A wrong deficit is worse than none, so any doubt gives a reason. */
function reasonOf(id: BackingId, evidence: Evidence): string | undefined {
  const { holder, asset } = partsOfBacking(id)
  const { audits, gauges, hasRegularLeg, hasIrregularLeg } = evidence
  const chains = chainsOfBacking(
    id,
    audits.map(({ chain }) => chain),
  )
  const ofChain = chains.map((chain) => reasonOfChain(chain, evidence)).find(Boolean)
  if (ofChain) return ofChain
  if (!haveCommonTime(audits)) return 'Its chains have not been read up to a common time yet.'

  const live = gauges.filter(({ amount }) => amount !== null)
  const reserves = live.filter(({ role }) => role !== 'supply')
  if (!holder) {
    return reserves.length === 1
      ? undefined
      : 'The chain that keeps the checking account is not indexed, or is not known.'
  }
  if (!live.some(({ role }) => role === 'supply')) {
    return `Waybill has found no currency for this asset on ${nameOf(holder)}.`
  }
  if (hasIrregularLeg) {
    return 'The asset is teleported, or moves through another reserve than the ones that Waybill reads.'
  }
  if (!reserves.some(({ hasEverHeld }) => hasEverHeld)) {
    return 'No reserve has been seen to hold this asset. It may be teleported, come over another bridge, or be kept in a contract.'
  }
  const home = homeOf(asset)
  const mayBeTeleported = usesRelayToken(holder) && networkOf(home) === networkOf(holder) && !usesRelayToken(home)
  return mayBeTeleported && !hasRegularLeg
    ? 'No transfer has shown yet whether this asset is teleported or has a reserve.'
    : undefined
}

export function balanceOf(id: BackingId, evidence: Evidence) {
  const { gauges, inFlight, trapped } = evidence
  const issued = total(gauges.filter(({ role }) => role === 'supply'))
  const reserves = gauges.filter(({ role, amount }) => role !== 'supply' && amount)
  const reason = reasonOf(id, evidence) ?? null
  const difference = reason ? null : total(reserves) - issued - inFlight - trapped
  return { issued, reserves, inFlight, trapped, difference, state: stateOf(difference), reason }
}

function stateOf(difference: bigint | null) {
  if (difference === null) return 'UNKNOWN'
  if (difference === 0n) return 'BACKED'
  return difference > 0n ? 'SURPLUS' : 'DEFICIT'
}
