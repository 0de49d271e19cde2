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
import { mentions } from '../../xcm/instructions'
import type { Program } from '../../xcm/program'
import type { TrapState } from '../claims/pairing'
import { linkAcrossGaps } from '../journeys/gaps'
import { type Journey, journeysOf, linkHops } from '../journeys/journeys'
import { type Status, statusOfJourney } from '../journeys/status'
import { amountsOf, type AssetAmounts, type Fee, feesOf } from '../ledger/amounts'
import type { Movement } from '../ledger/executor/movements'
import { type FundsState, type Whereabouts, whereaboutsOf } from '../ledger/funds-state'
import { ledgerOfFailure, type TrapsOf } from '../ledger/ledger'
import { type Statement, statementOf } from '../ledger/statement'
import { bridgeHopsOf } from '../matching/bridges'
import { type Coverage, finalityWaitsOf, type Wait } from '../matching/coverage'
import { hopsOf, observationsOf, programOf } from '../matching/hops'
import { proxyHistoryOf } from '../proxies/relations'
import { type Transact, transactsOf } from '../remote-calls/transacts'
import { type Explanation, happeningAtOrigin, happeningOf } from './explanation'
import { type HopRecord, hopRecordOf } from './hop-records'
import { describeFunds } from './whereabouts'

export interface Transfer extends Omit<OriginCall, 'funds'> {
  id: string
  kind: 'ASSET' | 'TRANSACT' | 'OTHER' | 'UNKNOWN'
  status: Status
  error: string | null
  fundsState: FundsState | null
  explanation: Explanation
  finalized: boolean
  failedHop: number | null
  failedInstruction: number | null
  origin: ChainId
  sentAt: number | null
  receivedAt: number | null
  seenAt: number
  movements: Movement[]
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
  const trapsOf: TrapsOf = (id) => trapsByParent.get(id) ?? []

  const failures = ofKind(ordered, 'originFailure')
  const transfers = failures.map((failure) => failedAtOrigin(failure, trapsOf, coverage))
  waits.push(...finalityWaitsOf(failures, coverage))
  const ownerOf = new Map<string, string>()
  for (const journey of journeysOf(hops)) {
    const described = describe(journey, trapsOf, coverage)
    transfers.push(described.transfer)
    waits.push(...described.waits)
    for (const { execution } of journey.hops) if (execution) ownerOf.set(execution.id, described.transfer.id)
  }
  const transferOf = new Map(transfers.flatMap(({ id, movements }) => movements.map(({ trap }) => [trap, id])))
  for (const trap of traps) trap.transfer = transferOf.get(trap) ?? null
  return { transfers: transfers.sort(byId), traps, proxies: proxyHistoryOf(ordered), ownerOf, waits }
}

function describe(journey: Journey, trapsOf: TrapsOf, coverage: Coverage) {
  const { root, hops, originCall } = journey
  const statement = statementOf(journey, trapsOf)
  const { movements, assets, itinerary, clearedErrors } = statement
  const { destination, beneficiary } = itinerary
  for (const [hop, error] of clearedErrors) hop.execution &&= { ...hop.execution, outcome: 'failed', error }

  const journeyStatus = statusOfJourney(journey, destination, coverage)
  const { status, hop, waits } = journeyStatus
  const end = status === 'DELIVERED' || status === 'FAILED' ? hop.execution : undefined
  const kind = kindOf([root.sent?.local?.program ?? null, ...hops.map(programOf)], originCall)
  const movesFunds = kind === 'ASSET' || kind === 'UNKNOWN' || statement.sendsFunds
  const whereabouts = movesFunds ? whereaboutsOfJourney(statement, status) : null
  const fundsState = whereabouts?.state ?? null
  const makesCall = kind === 'TRANSACT'
  const unfinalized = finalityWaitsOf(hops.flatMap(observationsOf), coverage)
  const transfer: Transfer = {
    ...beginningOf(root.first, originCall),
    destination,
    beneficiary,
    kind,
    status,
    error: end?.error ?? null,
    fundsState,
    explanation: {
      happening: happeningOf({
        ...journeyStatus,
        fundsState,
        makesCall,
        destination,
        isCleared: clearedErrors.has(hop),
      }),
      funds: describeFunds({ status, sender: originCall?.sender ?? null, movements, whereabouts }),
    },
    finalized: unfinalized.length === 0,
    failedHop: status === 'FAILED' ? hops.indexOf(hop) : null,
    failedInstruction: end?.instruction ?? null,
    origin: root.from ?? root.first.chain,
    sentAt: root.sent?.time ?? null,
    receivedAt: end?.time ?? null,
    movements,
    assets,
    fees: feesOf(movements),
    hops: hops.map((each) => hopRecordOf(each, journey, coverage)),
    transacts: makesCall ? transactsOf(journey) : [],
  }
  return { transfer, waits: [...waits, ...unfinalized] }
}

/** Funds in a message that can't be followed may have arrived long ago, so they are not said to be on their way. */
function whereaboutsOfJourney({ whereabouts, drawsOnSender }: Statement, status: Status): Whereabouts {
  const isAwaited = status === 'PENDING' || status === 'STALLED'
  if (whereabouts) {
    return whereabouts.state === 'IN_TRANSIT' && status === 'UNTRACKED' ? { state: 'UNKNOWN' } : whereabouts
  }
  if (drawsOnSender && (isAwaited || status === 'FAILED')) return { state: 'WITH_SENDER' }
  return { state: isAwaited ? 'IN_TRANSIT' : 'UNKNOWN' }
}

function failedAtOrigin(failure: OriginFailure, trapsOf: TrapsOf, coverage: Coverage): Transfer {
  const { chain, time, order: originCall, error, stop } = failure
  const { destination, beneficiary, sender } = originCall
  const kind = kindOfFailure(failure)
  const movements = ledgerOfFailure(failure, trapsOf)
  const movesFunds = kind === 'ASSET' || kind === 'UNKNOWN' || beneficiary !== null
  const whereabouts = trappedBy(failure, movements) ?? (movesFunds ? { state: 'WITH_SENDER' } : null)
  return {
    ...beginningOf(failure, originCall),
    destination,
    beneficiary,
    kind,
    status: 'FAILED',
    error,
    fundsState: whereabouts?.state ?? null,
    explanation: {
      happening: happeningAtOrigin(failure),
      funds: describeFunds({ status: 'FAILED', sender, movements, whereabouts }),
    },
    finalized: finalityWaitsOf([failure], coverage).length === 0,
    failedHop: null,
    failedInstruction: stop?.index ?? null,
    origin: chain,
    sentAt: time,
    receivedAt: time,
    movements,
    assets: amountsOf(originCall.funds, [], []),
    fees: feesOf(movements),
    hops: [],
    transacts: [],
  }
}

/** Where a call that failed, and was not undone, left what it had withdrawn. None if that is with the sender again. */
function trappedBy({ chain, order, trapped, local }: OriginFailure, movements: Movement[]): Whereabouts | undefined {
  // Earlier releases noted that there was a trap, but not which.
  if (trapped && !local) return { state: 'TRAPPED', movement: { kind: 'TRAPPED', chain, asset: '', amount: '0' } }
  const assets = (order.funds.length > 0 ? order.funds : movements).map(({ asset }) => asset)
  const whereabouts = whereaboutsOf(assets, movements, { destination: null, payee: null, beneficiary: null })
  return whereabouts?.movement?.kind === 'REFUNDED' ? undefined : whereabouts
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
