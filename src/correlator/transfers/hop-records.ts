import { ZERO_HASH } from '../../xcm/bytes'
import type { ChainId, Transport } from '../../xcm/chain'
import { itineraryOf, onwardOf } from '../../xcm/itinerary'
import type { Program } from '../../xcm/program'
import type { Hex } from '../../xcm/value'
import type { Branch, HopLink } from '../journeys/journeys'
import { type Status, statusOfLeg } from '../journeys/status'
import type { Coverage } from '../matching/coverage'
import { type MatchKey, matchKeyOf } from '../matching/evidence'
import { programOf } from '../matching/hops'

export interface Hop {
  parentIndex: number | null
  linkedBy: HopLink | null
  status: Status
  error: string | null
  from: ChainId | null
  to: ChainId | null
  transport: Transport
  messageHash: Hex | null
  topic: Hex | null
  reportedId: Hex | null
  matchedBy: MatchKey | null
  lane: string | null
  nonce: string | null
  bytes: Hex | null
  program: Program | null
  beneficiary: Hex | null
  sentAt: number | null
  receivedAt: number | null
  sentBlock: number | null
  receivedBlock: number | null
  sendId: string | null
  executionId: string | null
}

export function hopOf(leg: Branch, legs: Branch[], coverage: Coverage): Hop {
  const { first, from, to, sent, run, arrival, crossing, parent, exported } = leg
  const isBridge = first.transport === 'BRIDGE'
  const topic = sent?.topic ?? arrival?.topic ?? ((isBridge && run?.reportedId) || null)
  const program = programOf(leg)
  const isLast = program && onwardOf(program).length === 0 && (exported?.to ?? to) === to
  const ended = run?.outcome === 'parked' ? undefined : run
  return {
    parentIndex: parent ? legs.indexOf(parent) : null,
    linkedBy: leg.link ?? null,
    status: statusOfLeg(leg, coverage),
    error: run?.error ?? null,
    from,
    to,
    transport: first.transport,
    messageHash: sent?.hash ?? arrival?.hash ?? run?.hash ?? null,
    topic: topic === ZERO_HASH ? null : topic,
    reportedId: run?.reportedId || null,
    matchedBy: (sent && run && (isBridge ? 'NONCE' : matchKeyOf(sent, run))) ?? null,
    lane: crossing?.lane ?? null,
    nonce: crossing?.nonce ?? null,
    bytes: sent?.bytes ?? arrival?.bytes ?? null,
    program,
    beneficiary: isLast ? itineraryOf(program, to).beneficiary : null,
    sentAt: sent?.time ?? null,
    receivedAt: ended?.time ?? null,
    sentBlock: sent?.block ?? null,
    receivedBlock: ended?.block ?? null,
    sendId: sent?.id ?? null,
    executionId: run?.id ?? null,
  }
}
