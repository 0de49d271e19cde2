// Builds the record of one transfer, from its journey or from its failure at the origin.
import type { OriginCall, OriginFailure, Position } from '../../observations'
import type { AssetId } from '../../xcm/assets'
import type { ChainId } from '../../xcm/chain'
import { mentions } from '../../xcm/instructions'
import type { Program } from '../../xcm/program'
import { type Journey, originOf, senderOf } from '../journeys/journeys'
import { isAwaited, type Status, statusOfJourney } from '../journeys/status'
import { amountsOf, type AssetAmounts, type Fee, feesOf } from '../ledger/amounts'
import type { Movement } from '../ledger/executor/movements'
import type { Flow } from '../ledger/flows'
import { type FundsState, type Whereabouts, whereaboutsOf } from '../ledger/funds-state'
import type { TrapsOf } from '../ledger/ledger'
import { type Leg, legsOf } from '../audit/legs'
import { ledgerOfFailure } from '../ledger/origin'
import { type Statement, statementOf } from '../ledger/statement'
import { type Coverage, finalityWaitsOf } from '../matching/coverage'
import { secondsBetween } from '../matching/durations'
import { departureOf, observationsOf, programOf } from '../matching/hops'
import { type Transact, transactsOf } from '../remote-calls/transacts'
import { type Explanation, happeningAtOrigin, happeningOf, openingOf } from './explanation'
import { type HopRecord, hopRecordOf } from './hop-records'
import { type Outcome, outcomeOf, outcomeOfFeeAsset, type Progress } from './outcome'
import { describeFunds } from './whereabouts'
import type { LabelOf } from './wording'

export interface Transfer extends Omit<OriginCall, 'funds'> {
  id: string
  kind: 'ASSET' | 'TRANSACT' | 'OTHER' | 'UNKNOWN'
  status: Status
  outcome: Outcome
  error: string | null
  fundsState: FundsState | null
  explanation: Explanation
  finalized: boolean
  isFinal: boolean
  failedHop: number | null
  failedInstruction: number | null
  origin: ChainId
  awaitedChain: ChainId | null
  sentAt: number | null
  receivedAt: number | null
  seenAt: number
  deliverySeconds: number | null
  movements: Movement[]
  flows: Flow[]
  legs: Leg[]
  assets: (AssetAmounts & { outcome: Outcome })[]
  fees: Fee[]
  hops: HopRecord[]
  transacts: Transact[]
}

/** The inputs of a transfer other than its own observations. */
export interface Surroundings {
  trapsOf: TrapsOf
  coverage: Coverage
  labelOf: LabelOf
}

export function describeJourney(journey: Journey, { trapsOf, coverage, labelOf }: Surroundings) {
  const { root, hops, originCall } = journey
  const statement = statementOf(journey, trapsOf)
  const { movements, flows, assets, mainAssets, itinerary, clearedErrors } = statement
  const { destination, beneficiary } = itinerary
  for (const [hop, error] of clearedErrors) hop.execution &&= { ...hop.execution, outcome: 'failed', error }

  const journeyStatus = statusOfJourney(journey, destination, coverage)
  const { status, hop, hasEnded, waits } = journeyStatus
  const end = status === 'DELIVERED' || status === 'FAILED' ? hop.execution : undefined
  const kind = kindOf([root.sent?.local?.program ?? null, ...hops.map(programOf)], originCall)
  const movesFunds = kind === 'ASSET' || kind === 'UNKNOWN' || statement.sendsFunds
  const records = hops.map((each) => hopRecordOf(each, journey, coverage))
  const sender = senderOf(journey)
  const origin = originOf(journey)
  const progress: Progress = { status, hops: records, knowsSender: originCall !== null || sender !== null }
  const whereabouts = movesFunds ? whereaboutsOfJourney(mainAssets, statement, progress) : null

  function outcomeOfAsset(asset: AssetId): Outcome {
    const own = whereaboutsOfJourney([asset], statement, progress)
    if (movesFunds && mainAssets.includes(asset)) return outcomeOf(own, progress)
    return movesFunds || own.movement ? outcomeOfFeeAsset(own, progress) : outcomeOf(null, progress)
  }

  const carrier = records[whereabouts?.movement?.hopIndex ?? -1]
  const unfinalized = finalityWaitsOf(hops.flatMap(observationsOf), coverage)
  const transfer: Transfer = {
    ...beginningOf(root.first, originCall),
    sender,
    destination,
    beneficiary,
    kind,
    status,
    outcome: outcomeOf(whereabouts, progress),
    error: end?.error ?? null,
    fundsState: whereabouts?.state ?? null,
    explanation: {
      opening: openingOf({ sender, origin, destination, assets }, labelOf),
      happening: happeningOf({ ...journeyStatus, destination, hops, isCleared: clearedErrors.has(hop), coverage }),
      funds: describeFunds({ status, movements, whereabouts, itinerary }, labelOf),
    },
    finalized: unfinalized.length === 0,
    // Funds that left in a message which was never seen are in transit too, though no hop has them.
    isFinal: hasEnded && unfinalized.length === 0 && movements.every((each) => each.kind !== 'IN_TRANSIT'),
    failedHop: status === 'FAILED' ? hops.indexOf(hop) : null,
    failedInstruction: end?.instruction ?? null,
    origin,
    awaitedChain: [carrier, ...records].find((each) => isAwaited(each?.status))?.to ?? null,
    sentAt: departureOf(root)?.time ?? null,
    receivedAt: end?.time ?? null,
    deliverySeconds: status === 'DELIVERED' ? secondsBetween(departureOf(root), end) : null,
    movements,
    flows,
    legs: legsOf(journey, statement.ledger),
    assets: assets.map((amounts) => ({ ...amounts, outcome: outcomeOfAsset(amounts.asset) })),
    fees: feesOf(movements),
    hops: records,
    transacts: kind === 'TRANSACT' ? transactsOf(journey) : [],
  }
  return { transfer, waits: [...waits, ...unfinalized] }
}

/** Funds in a message that cannot be followed may have arrived long ago, so they are `UNKNOWN` and not in transit. */
function whereaboutsOfJourney(assets: AssetId[], statement: Statement, { status, hops }: Progress): Whereabouts {
  const whereabouts = whereaboutsOf(assets, statement.movements, statement.itinerary)
  if (whereabouts) {
    const carrier = hops[whereabouts.movement?.hopIndex ?? -1]
    const isOutOfSight = whereabouts.state === 'IN_TRANSIT' && !isAwaited(carrier?.status)
    return isOutOfSight ? { ...whereabouts, state: 'UNKNOWN' } : whereabouts
  }
  if (statement.drawsOnSender && (isAwaited(status) || status === 'FAILED')) return { state: 'WITH_SENDER' }
  return { state: [status, ...hops.map((hop) => hop.status)].some(isAwaited) ? 'IN_TRANSIT' : 'UNKNOWN' }
}

const NO_ITINERARY = { destination: null, payee: null, beneficiary: null }
const FAILED_AT_ORIGIN: Progress = { status: 'FAILED', hops: [], knowsSender: true }

export function describeFailure(failure: OriginFailure, { trapsOf, coverage, labelOf }: Surroundings) {
  const { id, chain, time, order: originCall, error, stop } = failure
  const { destination, beneficiary, sender, funds } = originCall
  const kind = kindOfFailure(failure)
  const movements = ledgerOfFailure(failure, trapsOf(id))
  const movesFunds = kind === 'ASSET' || kind === 'UNKNOWN' || beneficiary !== null
  const untouched: Whereabouts | null = movesFunds ? { state: 'WITH_SENDER' } : null
  const whereaboutsFor = (assets: AssetId[]) => trappedBy(failure, assets, movements) ?? untouched
  const whereabouts = whereaboutsFor((funds.length > 0 ? funds : movements).map(({ asset }) => asset))
  const assets = amountsOf(funds, [], [], { origin: chain, destination })
  const waits = finalityWaitsOf([failure], coverage)
  const transfer: Transfer = {
    ...beginningOf(failure, originCall),
    destination,
    beneficiary,
    kind,
    status: 'FAILED',
    outcome: outcomeOf(whereabouts, FAILED_AT_ORIGIN),
    error,
    fundsState: whereabouts?.state ?? null,
    explanation: {
      opening: openingOf({ sender, origin: chain, destination, assets }, labelOf),
      happening: happeningAtOrigin(failure),
      funds: describeFunds({ status: 'FAILED', movements, whereabouts, itinerary: NO_ITINERARY }, labelOf),
    },
    finalized: waits.length === 0,
    isFinal: waits.length === 0,
    failedHop: null,
    failedInstruction: stop?.index ?? null,
    origin: chain,
    awaitedChain: null,
    sentAt: time,
    receivedAt: time,
    deliverySeconds: null,
    movements,
    flows: [],
    legs: [],
    assets: assets.map((each) => ({ ...each, outcome: outcomeOf(whereaboutsFor([each.asset]), FAILED_AT_ORIGIN) })),
    fees: feesOf(movements),
    hops: [],
    transacts: [],
  }
  return { transfer, waits }
}

/**
 * Returns where a call that failed, and was not rolled back, left the funds that it withdrew. Returns nothing if the
 * sender has them again.
 */
function trappedBy(
  { chain, trapped, local }: OriginFailure,
  assets: AssetId[],
  movements: Movement[],
): Whereabouts | undefined {
  // Formats 1 and 2 noted that the call left a trap, but not which one.
  if (trapped && local?.omittedEvents) {
    return { state: 'TRAPPED', movement: { kind: 'TRAPPED', chain, asset: '', amount: '0' } }
  }
  const whereabouts = whereaboutsOf(assets, movements, NO_ITINERARY)
  return whereabouts?.movement?.kind === 'REFUNDED' ? undefined : whereabouts
}

/** A call without a program is one of the transfer calls, unless a contract made it and named no destination. */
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
