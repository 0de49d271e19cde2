// Derives transfers from observations. This is pure, and the order in which the observations were indexed makes no
// difference.
import { type Claimed, type Observation, ofKind } from '../../observations'
import { byId, groupBy } from '../../support/collections'
import type { TrapState } from '../claims/pairing'
import { linkAcrossGaps } from '../journeys/gaps'
import { journeysOf, type LinkedHop, linkHops } from '../journeys/journeys'
import type { TrapsOf } from '../ledger/ledger'
import { bridgeHopsOf } from '../matching/bridges'
import type { Coverage, Wait } from '../matching/coverage'
import { hopsOf } from '../matching/hops'
import { endReaped } from '../matching/reaped'
import { describeFailure, describeJourney, type Transfer } from './transfer'
import type { LabelOf } from './wording'

export interface Correlation {
  transfers: Transfer[]
  traps: (TrapState & { transfer: string | null })[]
  waits: Wait[]
}

export interface Matching {
  hops: LinkedHop[]
  waits: Wait[]
  /** Groups of observations whose matches depend on each other, although they may belong to different transfers. */
  ties: string[][]
}

export function match(observations: Observation[], coverage: Coverage): Matching {
  const ordered = observations.toSorted(byId)
  const isQueued = ({ transport }: { transport: string }) => transport !== 'BRIDGE'
  const sends = ofKind(ordered, 'sent').filter(isQueued)
  const executions = ofKind(ordered, 'executed').filter(isQueued)
  const { hops: queued, waits, ties } = hopsOf(sends, executions, coverage)
  endReaped(queued, ofKind(ordered, 'reaping'))
  const hops = linkHops([...queued, ...bridgeHopsOf(ordered)].sort((a, b) => byId(a.first, b.first)))
  return { hops, waits, ties: [...ties, ...linkAcrossGaps(hops, coverage)] }
}

/** `claims` has the claim of each claimed trap, by the trap's id. */
export function correlate(
  observations: Observation[],
  coverage: Coverage,
  claims: ReadonlyMap<string, Claimed> = new Map(),
  labelOf: LabelOf = () => undefined,
): Correlation {
  const parts = [...correlateInParts(observations, coverage, claims, match(observations, coverage), labelOf)]
  return {
    transfers: parts.flatMap(({ transfers }) => transfers).sort(byId),
    traps: parts.flatMap(({ traps }) => traps).sort((a, b) => byId(a.trap, b.trap)),
    waits: parts.flatMap(({ waits }) => waits),
  }
}

/** A part is small, so that the database writes one part while the next is derived. */
const TRANSFERS_IN_A_PART = 50

/** Each part is derived only when it is asked for. The last part has the traps that belong to no transfer. */
export function* correlateInParts(
  observations: Observation[],
  coverage: Coverage,
  claims: ReadonlyMap<string, Claimed>,
  matching: Matching,
  labelOf: LabelOf,
): Generator<Correlation> {
  const ordered = observations.toSorted(byId)
  const traps = ofKind(ordered, 'trap').map((trap): TrapState => ({ trap, claim: claims.get(trap.id) }))
  const trapsByParent = groupBy(traps, ({ trap }) => trap.parent)
  const trapsOf: TrapsOf = (id) => trapsByParent.get(id) ?? []
  const surroundings = { trapsOf, coverage, labelOf }
  const strays = new Set(traps)
  let part: Correlation = { transfers: [], traps: [], waits: [...matching.waits] }
  for (const beginning of [...ofKind(ordered, 'originFailure'), ...journeysOf(matching.hops)]) {
    const { transfer, waits } =
      'root' in beginning ? describeJourney(beginning, surroundings) : describeFailure(beginning, surroundings)
    part.transfers.push(transfer)
    part.waits.push(...waits)
    for (const { trap } of transfer.movements) {
      if (trap && strays.delete(trap)) part.traps.push({ ...trap, transfer: transfer.id })
    }
    if (part.transfers.length < TRANSFERS_IN_A_PART) continue
    yield part
    part = { transfers: [], traps: [], waits: [] }
  }
  for (const trap of strays) part.traps.push({ ...trap, transfer: null })
  yield part
}
