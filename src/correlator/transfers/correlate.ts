// Observations in, transfers out. Pure: the order in which they were indexed makes no difference.
import {
  type Claimed,
  type Observation,
  ofKind,
  type OriginCall,
  type OriginFailure,
  type Position,
} from '../../observations'
import { byId, groupBy } from '../../support/collections'
import type { ChainId } from '../../xcm/chain'
import { mentions } from '../../xcm/itinerary'
import type { Program } from '../../xcm/program'
import { amountsOf, type AssetAmounts, type Fee, feesOf, fundsReceived, fundsSent } from '../funds/amounts'
import type { TrapState } from '../funds/claims'
import { linkAcrossGaps } from '../journeys/gaps'
import { itineraryOfJourney, type Journey, journeysOf, linkHops } from '../journeys/journeys'
import { type Status, statusOfJourney } from '../journeys/status'
import { bridgeHopsOf } from '../matching/bridges'
import { type Coverage, finalityWaitsOf, type Wait } from '../matching/coverage'
import { type Hop, hopsOf, observationsOf, programOf } from '../matching/hops'
import { proxyHistoryOf } from '../proxies/relations'
import { type Transact, transactsOf } from '../remote-calls/transacts'
import { explain, explainFailure, type Explanation } from './explanation'
import { type HopRecord, hopRecordOf } from './hop-records'

export interface Transfer extends Omit<OriginCall, 'funds'>, Explanation {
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
  hops: HopRecord[]
  transacts: Transact[]
}

export interface Correlation {
  transfers: Transfer[]
  traps: (TrapState & { transfer: string | null })[]
  proxies: ReturnType<typeof proxyHistoryOf>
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
  const sends = ofKind(ordered, 'sent').filter(isQueued)
  const executions = ofKind(ordered, 'executed').filter(isQueued)
  const { hops: queued, waits } = hopsOf(sends, executions, coverage)
  const hops = linkHops([...queued, ...bridgeHopsOf(ordered)].sort((a, b) => byId(a.first, b.first)))
  linkAcrossGaps(hops, coverage)

  const traps = ofKind(ordered, 'trap').map((trap): Correlation['traps'][number] => {
    return { trap, claim: claims.get(trap.id), transfer: null }
  })
  const trapsByParent = groupBy(traps, ({ trap }) => trap.parent)
  const trapsOf = ({ execution }: Hop) => (execution && trapsByParent.get(execution.id)) ?? []

  const failures = ofKind(ordered, 'originFailure')
  const transfers = failures.map((failure) => failedAtOrigin(failure, coverage))
  waits.push(...finalityWaitsOf(failures, coverage))
  const ownerOf = new Map<string, string>()
  for (const journey of journeysOf(hops)) {
    const described = describe(journey, trapsOf, coverage)
    transfers.push(described.transfer)
    waits.push(...described.waits)
    for (const { execution } of journey.hops) if (execution) ownerOf.set(execution.id, described.transfer.id)
    for (const trap of journey.hops.flatMap(trapsOf)) trap.transfer = described.transfer.id
  }
  return { transfers: transfers.sort(byId), traps, proxies: proxyHistoryOf(ordered), ownerOf, waits }
}

function describe(journey: Journey, trapsOf: (hop: Hop) => TrapState[], coverage: Coverage) {
  const { root, hops, originCall } = journey
  const itinerary = itineraryOfJourney(journey)
  const journeyStatus = statusOfJourney(journey, itinerary.destination, coverage)
  const { status, hop, waits } = journeyStatus
  const end = status === 'DELIVERED' || status === 'FAILED' ? hop.execution : undefined
  const sent = fundsSent(journey)
  const received = fundsReceived(journey, itinerary)
  const kind = kindOf(hops.map(programOf), originCall)
  const movesFunds = kind === 'ASSET' || kind === 'UNKNOWN' || received.length > 0
  const unfinalized = finalityWaitsOf(hops.flatMap(observationsOf), coverage)
  const transfer: Transfer = {
    ...beginningOf(root.first, originCall),
    ...itinerary,
    ...explain({
      ...journeyStatus,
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
    failedHop: status === 'FAILED' ? hops.indexOf(hop) : null,
    failedInstruction: end?.instruction ?? null,
    origin: root.from ?? root.first.chain,
    sentAt: root.sent?.time ?? null,
    receivedAt: end?.time ?? null,
    assets: amountsOf(sent, received),
    fees: feesOf(journey, (each) => trapsOf(each).map(({ trap }) => trap)),
    hops: hops.map((each) => hopRecordOf(each, hops, coverage)),
    transacts: kind === 'TRANSACT' ? transactsOf(journey) : [],
  }
  return { transfer, waits: [...waits, ...unfinalized] }
}

function failedAtOrigin(failure: OriginFailure, coverage: Coverage): Transfer {
  const { chain, time, order: originCall, error, charges, stop } = failure
  const kind = kindOfFailure(failure)
  return {
    ...beginningOf(failure, originCall),
    ...explainFailure(failure, kind === 'ASSET' || kind === 'UNKNOWN'),
    destination: originCall.destination,
    beneficiary: originCall.beneficiary,
    kind,
    status: 'FAILED',
    error,
    finalized: finalityWaitsOf([failure], coverage).length === 0,
    failedHop: null,
    failedInstruction: stop?.index ?? null,
    origin: chain,
    sentAt: time,
    receivedAt: time,
    assets: amountsOf(originCall.funds, []),
    fees: charges.map((charge) => ({ ...charge, chain })),
    hops: [],
    transacts: [],
  }
}

/** With no program, the call was one of the transfer calls, unless a contract made it and named no destination. */
function kindOfFailure({ program, order: originCall }: OriginFailure): Transfer['kind'] {
  if (program) return kindOf([program], originCall)
  return originCall.destination || !originCall.evmTransactionHash ? 'ASSET' : 'UNKNOWN'
}

function beginningOf({ id, time }: Position, originCall: OriginCall | null) {
  return {
    id,
    seenAt: time ?? 0,
    sender: originCall?.sender ?? null,
    signer: originCall?.signer ?? null,
    extrinsicHash: originCall?.extrinsicHash ?? null,
    evmTransactionHash: originCall?.evmTransactionHash ?? null,
    call: originCall?.call ?? null,
    path: originCall?.path ?? [],
  }
}

function kindOf(programs: (Program | null)[], originCall: OriginCall | null): Transfer['kind'] {
  const seen = programs.filter((program) => program !== null)
  if (mentions(seen.flat(), 'transact')) return 'TRANSACT'
  if (mentions(seen.flat(), 'load', 'transfer', 'forward') || originCall?.funds.length) return 'ASSET'
  return seen.length > 0 ? 'OTHER' : 'UNKNOWN'
}
