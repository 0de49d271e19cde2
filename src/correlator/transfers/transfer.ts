// The record of one transfer, from its journey or from its failure at the origin.
import type { OriginCall, OriginFailure, Position } from '../../observations'
import type { ChainId } from '../../xcm/chain'
import { mentions } from '../../xcm/instructions'
import type { Program } from '../../xcm/program'
import type { TrapState } from '../claims/pairing'
import { type Journey, originOf, senderOf } from '../journeys/journeys'
import { type Status, statusOfJourney } from '../journeys/status'
import { amountsOf, type AssetAmounts, type Fee, feesOf } from '../ledger/amounts'
import type { Movement } from '../ledger/executor/movements'
import { type FundsState, type Whereabouts, whereaboutsOf } from '../ledger/funds-state'
import type { TrapsOf } from '../ledger/ledger'
import { ledgerOfFailure } from '../ledger/origin'
import { type Statement, statementOf } from '../ledger/statement'
import { type Coverage, finalityWaitsOf } from '../matching/coverage'
import { departureOf, observationsOf, programOf } from '../matching/hops'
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

export function describeJourney(journey: Journey, trapsOf: TrapsOf, coverage: Coverage) {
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
  const records = hops.map((each) => hopRecordOf(each, journey, coverage))
  const whereabouts = movesFunds ? whereaboutsOfJourney(statement, status, records) : null
  const fundsState = whereabouts?.state ?? null
  const makesCall = kind === 'TRANSACT'
  const sender = senderOf(journey)
  const unfinalized = finalityWaitsOf(hops.flatMap(observationsOf), coverage)
  const transfer: Transfer = {
    ...beginningOf(root.first, originCall),
    sender,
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
      funds: describeFunds({ status, sender, movements, whereabouts }),
    },
    finalized: unfinalized.length === 0,
    failedHop: status === 'FAILED' ? hops.indexOf(hop) : null,
    failedInstruction: end?.instruction ?? null,
    origin: originOf(journey),
    sentAt: departureOf(root)?.time ?? null,
    receivedAt: end?.time ?? null,
    movements,
    assets,
    fees: feesOf(movements),
    hops: records,
    transacts: makesCall ? transactsOf(journey) : [],
  }
  return { transfer, waits: [...waits, ...unfinalized] }
}

/** Funds in a message that can't be followed may have arrived long ago, so they are not said to be on their way. */
function whereaboutsOfJourney(
  { whereabouts, drawsOnSender }: Statement,
  status: Status,
  hops: HopRecord[],
): Whereabouts {
  if (whereabouts) {
    const carrier = hops[whereabouts.movement?.hopIndex ?? -1]
    const isOutOfSight = whereabouts.state === 'IN_TRANSIT' && !isAwaited(carrier?.status)
    return isOutOfSight ? { ...whereabouts, state: 'UNKNOWN' } : whereabouts
  }
  if (drawsOnSender && (isAwaited(status) || status === 'FAILED')) return { state: 'WITH_SENDER' }
  return { state: isAwaited(status) ? 'IN_TRANSIT' : 'UNKNOWN' }
}

function isAwaited(status: Status | undefined): boolean {
  return status === 'PENDING' || status === 'STALLED'
}

export function describeFailure(failure: OriginFailure, traps: TrapState[], coverage: Coverage): Transfer {
  const { chain, time, order: originCall, error, stop } = failure
  const { destination, beneficiary, sender } = originCall
  const kind = kindOfFailure(failure)
  const movements = ledgerOfFailure(failure, traps)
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
    extrinsicIndex: originCall?.extrinsicIndex ?? null,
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
