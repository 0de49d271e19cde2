import { ZERO_HASH } from '../../xcm/bytes'
import type { ChainId, Transport } from '../../xcm/chain'
import { forwardsOf } from '../../xcm/instructions'
import { itineraryOf } from '../../xcm/itinerary'
import type { Program } from '../../xcm/program'
import type { Hex } from '../../xcm/value'
import type { HopLink, Journey, LinkedHop } from '../journeys/journeys'
import { type Status, statusOfHop } from '../journeys/status'
import type { Coverage } from '../matching/coverage'
import { secondsBetween } from '../matching/durations'
import { type MatchKey, matchKeyOf } from '../matching/evidence'
import { departureOf, programOf } from '../matching/hops'

export interface HopRecord {
  parentIndex: number | null
  linkedBy: HopLink | null
  status: Status
  error: string | null
  from: ChainId | null
  to: ChainId | null
  transport: Transport
  messageHash: Hex | null
  topic: Hex | null
  sentId: Hex | null
  reportedId: Hex | null
  matchedBy: MatchKey | null
  lane: string | null
  nonce: string | null
  bytes: Hex | null
  program: Program | null
  beneficiary: Hex | null
  sentAt: number | null
  receivedAt: number | null
  durationSeconds: number | null
  sentBlock: number | null
  receivedBlock: number | null
  sendId: string | null
  executionId: string | null
}

export function hopRecordOf(hop: LinkedHop, { hops, originCall }: Journey, coverage: Coverage): HopRecord {
  const { first, from, to, sent, execution, inbound, crossing, parent, exported } = hop
  const isBridge = first.transport === 'BRIDGE'
  const topic = sent?.topic ?? inbound?.topic ?? ((isBridge && execution?.reportedId) || null)
  const messageHash = sent?.hash ?? inbound?.hash ?? execution?.hash ?? null
  const program = programOf(hop)
  const isLast = program && forwardsOf(program).length === 0 && (exported?.to ?? to) === to
  // A message that its bridge rejected has ended on the sending chain, so it was never received.
  const ended = execution?.outcome === 'parked' || execution?.chain !== (to ?? execution?.chain) ? undefined : execution
  const bridgeKey = crossing ? 'NONCE' : 'TOPIC'
  return {
    parentIndex: parent ? hops.indexOf(parent) : null,
    linkedBy: hop.link ?? null,
    status: statusOfHop(hop, coverage),
    error: execution?.error ?? null,
    from,
    to,
    transport: first.transport,
    messageHash,
    topic: topic === ZERO_HASH ? null : topic,
    sentId: [messageHash, topic, ZERO_HASH].includes(sent?.messageId ?? null) ? null : (sent?.messageId ?? null),
    reportedId: execution?.reportedId || null,
    matchedBy: (sent && execution && (isBridge ? bridgeKey : matchKeyOf(sent, execution))) ?? null,
    lane: crossing?.lane ?? null,
    nonce: crossing?.nonce ?? null,
    bytes: sent?.bytes ?? inbound?.bytes ?? null,
    program,
    beneficiary: isLast ? itineraryOf(program, to, { sender: originCall?.sender }).beneficiary : null,
    sentAt: departureOf(hop)?.time ?? null,
    receivedAt: ended?.time ?? null,
    durationSeconds: secondsBetween(departureOf(hop), ended),
    sentBlock: departureOf(hop)?.block ?? null,
    receivedBlock: ended?.block ?? null,
    sendId: sent?.id ?? null,
    executionId: execution?.id ?? null,
  }
}
