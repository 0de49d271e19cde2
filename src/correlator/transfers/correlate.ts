// Observations in, transfers out. Pure: the order in which they were indexed makes no difference.
import {
  type Claimed,
  type Observation,
  ofKind,
  type Order,
  type OriginFailure,
  type Position,
} from '../../observations'
import { byId, groupBy } from '../../support/collections'
import type { ChainId } from '../../xcm/chain'
import { mentions } from '../../xcm/itinerary'
import type { Program } from '../../xcm/program'
import { amountsOf, type AssetAmounts, type Fee, feesOf, fundsReceived, fundsSent } from '../funds/amounts'
import type { TrapState } from '../funds/claims'
import { bridgeGaps } from '../journeys/gaps'
import { branchesOf, itineraryOfJourney, type Journey, journeysOf } from '../journeys/journeys'
import { standingOf, type Status } from '../journeys/status'
import { crossingsOf } from '../matching/bridges'
import { type Coverage, finalityWaitsOf, type Wait } from '../matching/coverage'
import { type Leg, legsOf, programOf, sightingsOf } from '../matching/hops'
import { proxyLedgerOf } from '../proxies/relations'
import { type Transact, transactsOf } from '../remote-calls/remote-calls'
import { type Account, accountOf, accountOfFailure } from './explanation'
import { type Hop, hopOf } from './hop-records'

export interface Transfer extends Omit<Order, 'funds'>, Account {
  id: string
  kind: 'ASSET' | 'TRANSACT' | 'OTHER' | 'UNKNOWN'
  status: Status
  error: string | null
  finalized: boolean
  failedHop: number | null
  failedInstruction: number | null
  origin: ChainId
  sentAt: number | null
  receivedAt: number | null
  seenAt: number
  assets: AssetAmounts[]
  fees: Fee[]
  hops: Hop[]
  transacts: Transact[]
}

export interface Correlation {
  transfers: Transfer[]
  traps: (TrapState & { transfer: string | null })[]
  proxies: ReturnType<typeof proxyLedgerOf>
  /** The transfer of each execution, by their ids. */
  ownerOf: Map<string, string>
  waits: Wait[]
}

/** `claims` has the claim of each claimed trap, by the trap's id. */
export function correlate(
  observations: Observation[],
  coverage: Coverage,
  claims: ReadonlyMap<string, Claimed> = new Map(),
): Correlation {
  const ordered = observations.toSorted(byId)
  const isQueued = ({ transport }: { transport: string }) => transport !== 'BRIDGE'
  const [sends, runs] = [ofKind(ordered, 'sent').filter(isQueued), ofKind(ordered, 'executed').filter(isQueued)]
  const { legs, waits } = legsOf(sends, runs, coverage)
  const branches = branchesOf([...legs, ...crossingsOf(ordered)].sort((a, b) => byId(a.first, b.first)))
  bridgeGaps(branches, coverage)

  const traps = ofKind(ordered, 'trap').map((trap): Correlation['traps'][number] => {
    return { trap, claim: claims.get(trap.id), transfer: null }
  })
  const trapsByParent = groupBy(traps, ({ trap }) => trap.parent)
  const trapsOf = ({ run }: Leg) => (run && trapsByParent.get(run.id)) ?? []

  const failures = ofKind(ordered, 'originFailure')
  const transfers = failures.map((failure) => failedAtOrigin(failure, coverage))
  waits.push(...finalityWaitsOf(failures, coverage))
  const ownerOf = new Map<string, string>()
  for (const journey of journeysOf(branches)) {
    const described = describe(journey, trapsOf, coverage)
    transfers.push(described.transfer)
    waits.push(...described.waits)
    for (const { run } of journey.legs) if (run) ownerOf.set(run.id, described.transfer.id)
    for (const trap of journey.legs.flatMap(trapsOf)) trap.transfer = described.transfer.id
  }
  return { transfers: transfers.sort(byId), traps, proxies: proxyLedgerOf(ordered), ownerOf, waits }
}

function describe(journey: Journey, trapsOf: (leg: Leg) => TrapState[], coverage: Coverage) {
  const { root, legs, order } = journey
  const itinerary = itineraryOfJourney(journey)
  const standing = standingOf(journey, itinerary.destination, coverage)
  const { status, leg, waits } = standing
  const end = status === 'DELIVERED' || status === 'FAILED' ? leg.run : undefined
  const [sent, received] = [fundsSent(journey), fundsReceived(journey, itinerary)]
  const kind = kindOf(legs.map(programOf), order)
  const movesFunds = kind === 'ASSET' || kind === 'UNKNOWN' || received.length > 0
  const unfinalized = finalityWaitsOf(legs.flatMap(sightingsOf), coverage)
  const transfer: Transfer = {
    ...beginningOf(root.first, order),
    ...itinerary,
    ...accountOf({
      ...standing,
      journey,
      movesFunds,
      makesCall: kind === 'TRANSACT',
      isCredited: received.length > 0,
      trapsOf,
    }),
    kind,
    status,
    error: end?.error ?? null,
    finalized: unfinalized.length === 0,
    failedHop: status === 'FAILED' ? legs.indexOf(leg) : null,
    failedInstruction: end?.instruction ?? null,
    origin: root.from ?? root.first.chain,
    sentAt: root.sent?.time ?? null,
    receivedAt: end?.time ?? null,
    assets: amountsOf(sent, received),
    fees: feesOf(journey, (each) => trapsOf(each).map(({ trap }) => trap)),
    hops: legs.map((each) => hopOf(each, legs, coverage)),
    transacts: kind === 'TRANSACT' ? transactsOf(journey) : [],
  }
  return { transfer, waits: [...waits, ...unfinalized] }
}

function failedAtOrigin(failure: OriginFailure, coverage: Coverage): Transfer {
  const { chain, time, order, program, error, charges, stop } = failure
  const kind = program ? kindOf([program], order) : order.destination || !order.evmTransactionHash ? 'ASSET' : 'UNKNOWN'
  return {
    ...beginningOf(failure, order),
    ...accountOfFailure(failure, kind === 'ASSET' || kind === 'UNKNOWN'),
    destination: order.destination,
    beneficiary: order.beneficiary,
    kind,
    status: 'FAILED',
    error,
    finalized: finalityWaitsOf([failure], coverage).length === 0,
    failedHop: null,
    failedInstruction: stop?.index ?? null,
    origin: chain,
    sentAt: time,
    receivedAt: time,
    assets: amountsOf(order.funds, []),
    fees: charges.map((charge) => ({ ...charge, chain })),
    hops: [],
    transacts: [],
  }
}

function beginningOf({ id, time }: Position, order: Order | null) {
  return {
    id,
    seenAt: time ?? 0,
    sender: order?.sender ?? null,
    signer: order?.signer ?? null,
    extrinsicHash: order?.extrinsicHash ?? null,
    evmTransactionHash: order?.evmTransactionHash ?? null,
    call: order?.call ?? null,
    path: order?.path ?? [],
  }
}

function kindOf(programs: (Program | null)[], order: Order | null): Transfer['kind'] {
  const seen = programs.filter((program) => program !== null)
  if (mentions(seen.flat(), 'transact')) return 'TRANSACT'
  if (mentions(seen.flat(), 'load', 'transfer', 'forward') || order?.funds.length) return 'ASSET'
  return seen.length > 0 ? 'OTHER' : 'UNKNOWN'
}
