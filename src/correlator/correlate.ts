// Observations in, transfers out. Pure: the order in which they were indexed makes no difference.
import type { Observation, Order, OriginFailure, Position, Trapped } from '../observations'
import { byId, groupBy } from '../support/collections'
import { ZERO_HASH } from '../xcm/bytes'
import type { ChainId, Transport } from '../xcm/chain'
import { mentions } from '../xcm/itinerary'
import type { Program } from '../xcm/program'
import type { Hex } from '../xcm/value'
import type { Coverage, Wait } from './coverage'
import { type MatchKey, matchKeyOf } from './evidence'
import { itineraryOfJourney, type Journey, journeysOf } from './journeys'
import { type Leg, legsOf, programOf } from './legs'
import { amountsOf, type AssetAmounts, type Fee, feesOf, fundsReceived, fundsSent } from './money'
import { standingOf, type Status } from './status'

export interface Hop {
  from: ChainId | null
  to: ChainId | null
  transport: Transport
  messageHash: Hex | null
  topic: Hex | null
  reportedId: Hex | null
  matchedBy: MatchKey | null
  sentBlock: number | null
  receivedBlock: number | null
  sendId: string | null
  executionId: string | null
}

export interface Transfer extends Omit<Order, 'funds'> {
  id: string
  kind: 'ASSET' | 'TRANSACT' | 'OTHER' | 'UNKNOWN'
  status: Status
  error: string | null
  origin: ChainId
  sentAt: number | null
  receivedAt: number | null
  seenAt: number
  assets: AssetAmounts[]
  fees: Fee[]
  hops: Hop[]
}

export interface Correlation {
  transfers: Transfer[]
  traps: { trap: Trapped; transfer: string | null }[]
  waits: Wait[]
}

export function correlate(observations: Observation[], coverage: Coverage): Correlation {
  const ordered = observations.toSorted(byId)
  const ofKind = <Kind extends Observation['kind']>(kind: Kind) =>
    ordered.filter((observation): observation is Extract<Observation, { kind: Kind }> => observation.kind === kind)

  const { legs, waits } = legsOf(ofKind('sent'), ofKind('executed'), coverage)
  const trapsByParent = groupBy(ofKind('trap'), ({ parent }) => parent)
  const trapsOf = ({ run }: Leg) => (run && trapsByParent.get(run.id)) ?? []

  const transfers = ofKind('originFailure').map(failedAtOrigin)
  const owners = new Map<Trapped, string>()
  for (const journey of journeysOf(legs)) {
    const described = describe(journey, trapsOf, coverage)
    transfers.push(described.transfer)
    waits.push(...described.waits)
    for (const trap of journey.legs.flatMap(trapsOf)) owners.set(trap, described.transfer.id)
  }
  const traps = ofKind('trap').map((trap) => ({ trap, transfer: owners.get(trap) ?? null }))
  return { transfers: transfers.sort(byId), traps, waits }
}

function describe(journey: Journey, trapsOf: (leg: Leg) => Trapped[], coverage: Coverage) {
  const { root, legs, order } = journey
  const itinerary = itineraryOfJourney(journey)
  const { status, end, waits } = standingOf(journey, itinerary.destination, coverage)
  const transfer: Transfer = {
    ...beginningOf(root.first, order),
    ...itinerary,
    kind: kindOf(legs.map(programOf), order),
    status,
    error: end?.error ?? null,
    origin: root.from ?? root.first.chain,
    sentAt: root.sent?.time ?? null,
    receivedAt: end?.time ?? null,
    assets: amountsOf(fundsSent(journey), fundsReceived(journey, itinerary)),
    fees: feesOf(journey, trapsOf),
    hops: legs.map(hopOf),
  }
  return { transfer, waits }
}

function failedAtOrigin(failure: OriginFailure): Transfer {
  const { chain, time, order, program, error, charges } = failure
  return {
    ...beginningOf(failure, order),
    destination: order.destination,
    beneficiary: order.beneficiary,
    kind: program ? kindOf([program], order) : 'ASSET',
    status: 'FAILED',
    error,
    origin: chain,
    sentAt: time,
    receivedAt: time,
    assets: amountsOf(order.funds, []),
    fees: charges.map((charge) => ({ ...charge, chain })),
    hops: [],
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
  }
}

function kindOf(programs: (Program | null)[], order: Order | null): Transfer['kind'] {
  const seen = programs.filter((program) => program !== null)
  if (mentions(seen.flat(), 'transact')) return 'TRANSACT'
  if (mentions(seen.flat(), 'load', 'transfer', 'forward') || order?.funds.length) return 'ASSET'
  return seen.length > 0 ? 'OTHER' : 'UNKNOWN'
}

function hopOf({ first, from, to, sent, run, arrival }: Leg): Hop {
  const topic = sent?.topic ?? arrival?.topic ?? null
  return {
    from,
    to,
    transport: first.transport,
    messageHash: sent?.hash ?? arrival?.hash ?? run?.hash ?? null,
    topic: topic === ZERO_HASH ? null : topic,
    reportedId: run?.reportedId ?? null,
    matchedBy: (sent && run && matchKeyOf(sent, run)) ?? null,
    sentBlock: sent?.block ?? null,
    receivedBlock: run && run.outcome !== 'parked' ? run.block : null,
    sendId: sent?.id ?? null,
    executionId: run?.id ?? null,
  }
}
