// Whether one execution could be that of one send.
import type { Arrival, Executed, Sent } from '../../observations'
import { distinct } from '../../support/collections'
import { accountsOf } from '../../xcm/accounts'
import { networkOf } from '../../xcm/chain'
import { recipientsOf } from '../../xcm/itinerary'
import type { Hex } from '../../xcm/value'
import { OVERDUE_MS } from './coverage'

export type MatchKey = 'HASH' | 'TOPIC' | 'NONCE'

const RELAY_BLOCK_MS = 6000

/** Chains report the topic if their barrier read it, and the hash otherwise. */
export function matchKeyOf(sent: Sent, run: Executed): MatchKey | undefined {
  if (sent.hash && run.hash) return sent.hash === run.hash ? 'HASH' : undefined
  if (sent.hash === run.reportedId) return 'HASH'
  const arrival = run.arrivals.find((candidate) => isSameMessage(sent, candidate))
  if (arrival) return [sent.hash, sent.messageId].includes(arrival.hash) && !sent.topic ? 'HASH' : 'TOPIC'
  return [sent.topic, sent.messageId].includes(run.reportedId) ? 'TOPIC' : undefined
}

export function isSameMessage({ hash, messageId }: Sent, arrival: Arrival): boolean {
  return hash ? hash === arrival.hash : messageId !== null && [arrival.hash, arrival.topic].includes(messageId)
}

export function couldBe(sent: Sent, run: Executed): boolean {
  const sharesQueue = sent.transport === run.transport && networkOf(sent.chain) === networkOf(run.chain)
  const isNamed = sharesQueue && matchKeyOf(sent, run) !== undefined
  return isNamed && precedes(sent, run) && hadArrived(sent, run) && !wasAnother(sent, run)
}

/** Other bytes came in under this id, and other people were paid. */
function wasAnother(sent: Sent, run: Executed): boolean {
  const isAbsent = run.arrivals.length > 0 && !run.arrivals.some((arrival) => isSameMessage(sent, arrival))
  return isAbsent && paidOthers(sent, run)
}

/** A parachain sees a downward message in the relay block that sent it; any other takes a relay block to pass. */
export function precedes(sent: Sent, run: Executed): boolean {
  if (sent.relayBlock === null || run.relayBlock === null) return (run.time ?? Infinity) >= (sent.time ?? 0)
  return run.relayBlock >= sent.relayBlock + (sent.transport === 'DMP' ? 0 : 1)
}

/** A message sent after the last one that the chain took in under this id can't be the one that ran. */
function hadArrived({ chain, relayBlock }: Sent, { arrivals }: Executed): boolean {
  const isAhead = ({ from, queuedAt }: Arrival) => from === chain && (queuedAt ?? Infinity) >= (relayBlock ?? 0)
  return arrivals.length === 0 || arrivals.some(isAhead)
}

export function isPrompt(sent: Sent, run: Executed): boolean {
  if (sent.time !== null && run.time !== null) return run.time - sent.time <= OVERDUE_MS
  return ((run.relayBlock ?? 0) - (sent.relayBlock ?? Infinity)) * RELAY_BLOCK_MS <= OVERDUE_MS
}

/** Anyone can copy a topic. Of messages that share one, the execution's payments tell which ran. */
export function paidOthers({ program }: Sent, { chain, outcome, credits }: Executed): boolean {
  const payees = recipientsOf(program ?? []).flatMap((recipient) => accountsOf(recipient, chain))
  return outcome === 'complete' && payees.length > 0 && !credits.some(({ account }) => payees.includes(account))
}

/** The hashes and topics by which the other side may know a message. */
export function namesOf(side: Sent | Executed): Hex[] {
  if (side.kind === 'sent') return distinct([side.hash, side.topic, side.messageId])
  return distinct([side.reportedId, side.hash, ...side.arrivals.flatMap(({ hash, topic }) => [hash, topic])])
}
