// Observations in, transfers out. Pure: the order in which they were indexed makes no difference.
import { type Claimed, type Observation, ofKind } from '../../observations'
import { byId, groupBy } from '../../support/collections'
import type { TrapState } from '../claims/pairing'
import { linkAcrossGaps } from '../journeys/gaps'
import { journeysOf, type LinkedHop, linkHops } from '../journeys/journeys'
import type { TrapsOf } from '../ledger/ledger'
import { bridgeHopsOf } from '../matching/bridges'
import { type Coverage, finalityWaitsOf, type Wait } from '../matching/coverage'
import { hopsOf } from '../matching/hops'
import { proxyHistoryOf } from '../proxies/relations'
import { describeFailure, describeJourney, type Transfer } from './transfer'

export interface Correlation {
  transfers: Transfer[]
  traps: (TrapState & { transfer: string | null })[]
  proxies: ReturnType<typeof proxyHistoryOf>
  /** The transfer of each execution, by their ids. */
  ownerOf: Map<string, string>
  waits: Wait[]
}

export interface Matching {
  hops: LinkedHop[]
  waits: Wait[]
  /** Lists of observations that decide each other's matches, though they may end in different transfers. */
  ties: string[][]
}

export function match(observations: Observation[], coverage: Coverage): Matching {
  const ordered = observations.toSorted(byId)
  const isQueued = ({ transport }: { transport: string }) => transport !== 'BRIDGE'
  const sends = ofKind(ordered, 'sent').filter(isQueued)
  const executions = ofKind(ordered, 'executed').filter(isQueued)
  const { hops: queued, waits, ties } = hopsOf(sends, executions, coverage)
  const hops = linkHops([...queued, ...bridgeHopsOf(ordered)].sort((a, b) => byId(a.first, b.first)))
  return { hops, waits, ties: [...ties, ...linkAcrossGaps(hops, coverage)] }
}

/** `claims` has the claim of each claimed trap, by the trap's id. */
export function correlate(
  observations: Observation[],
  coverage: Coverage,
  claims: ReadonlyMap<string, Claimed> = new Map(),
  { hops, waits } = match(observations, coverage),
): Correlation {
  const ordered = observations.toSorted(byId)
  const traps = ofKind(ordered, 'trap').map((trap): Correlation['traps'][number] => {
    return { trap, claim: claims.get(trap.id), transfer: null }
  })
  const trapsByParent = groupBy(traps, ({ trap }) => trap.parent)
  const trapsOf: TrapsOf = (id) => trapsByParent.get(id) ?? []

  const failures = ofKind(ordered, 'originFailure')
  const transfers = failures.map((failure) => describeFailure(failure, trapsOf(failure.id), coverage))
  waits.push(...finalityWaitsOf(failures, coverage))
  const ownerOf = new Map<string, string>()
  for (const journey of journeysOf(hops)) {
    const described = describeJourney(journey, trapsOf, coverage)
    transfers.push(described.transfer)
    waits.push(...described.waits)
    for (const { execution } of journey.hops) if (execution) ownerOf.set(execution.id, described.transfer.id)
  }
  const transferOf = new Map(transfers.flatMap(({ id, movements }) => movements.map(({ trap }) => [trap, id])))
  for (const trap of traps) trap.transfer = transferOf.get(trap) ?? null
  return { transfers: transfers.sort(byId), traps, proxies: proxyHistoryOf(ordered), ownerOf, waits }
}
