// Decides whether one execution could belong to one send.
import type { Executed, InboundMessage, Sent } from '../../observations'
import { paidOthers } from '../../observations/same-id-messages'
import { distinct } from '../../support/collections'
import { networkOf } from '../../xcm/chain'
import type { Hex } from '../../xcm/value'
import { OVERDUE_MS } from './coverage'
import { RELAY_BLOCK_MS } from './durations'

export type MatchKey = 'HASH' | 'TOPIC' | 'NONCE'

/** A chain reports a message's topic if its barrier read the topic, and the message's hash otherwise. */
export function matchKeyOf(sent: Sent, execution: Executed): MatchKey | undefined {
  if (sent.hash && execution.hash) return sent.hash === execution.hash ? 'HASH' : undefined
  if (sent.hash === execution.reportedId) return 'HASH'
  const inbound = execution.arrivals.find((candidate) => isSameMessage(sent, candidate))
  if (inbound) return [sent.hash, sent.messageId].includes(inbound.hash) && !sent.topic ? 'HASH' : 'TOPIC'
  return [sent.topic, sent.messageId].includes(execution.reportedId) ? 'TOPIC' : undefined
}

export function isSameMessage({ hash, messageId }: Sent, inbound: InboundMessage): boolean {
  return hash ? hash === inbound.hash : messageId !== null && [inbound.hash, inbound.topic].includes(messageId)
}

export function couldBe(sent: Sent, execution: Executed): boolean {
  const sharesQueue = sent.transport === execution.transport && networkOf(sent.chain) === networkOf(execution.chain)
  const isNamed = sharesQueue && matchKeyOf(sent, execution) !== undefined
  return isNamed && precedes(sent, execution) && hadArrived(sent, execution) && !wasAnother(sent, execution)
}

/** Whether the execution ran another message: other bytes arrived under this id, and other accounts were paid. */
function wasAnother(sent: Sent, execution: Executed): boolean {
  const isAbsent = execution.arrivals.length > 0 && !execution.arrivals.some((inbound) => isSameMessage(sent, inbound))
  return isAbsent && paidOthers(sent, execution)
}

/**
 * A parachain can run a downward message in the relay block that sent it. Any other message takes at least one more
 * relay block.
 */
export function precedes(sent: Sent, execution: Executed): boolean {
  if (sent.relayBlock === null || execution.relayBlock === null) return (execution.time ?? Infinity) >= (sent.time ?? 0)
  return execution.relayBlock >= sent.relayBlock + (sent.transport === 'DMP' ? 0 : 1)
}

/** A message cannot be the one that ran if it was sent after the last message that the chain received under this id. */
function hadArrived({ chain, relayBlock }: Sent, { arrivals }: Executed): boolean {
  const isAhead = ({ from, queuedAt }: InboundMessage) => from === chain && (queuedAt ?? Infinity) >= (relayBlock ?? 0)
  return arrivals.length === 0 || arrivals.some(isAhead)
}

export function isPrompt(sent: Sent, execution: Executed): boolean {
  if (sent.time !== null && execution.time !== null) return execution.time - sent.time <= OVERDUE_MS
  return ((execution.relayBlock ?? 0) - (sent.relayBlock ?? Infinity)) * RELAY_BLOCK_MS <= OVERDUE_MS
}

/** Returns the hashes and topics by which the other side may know a message. */
export function namesOf(side: Sent | Executed): Hex[] {
  if (side.kind === 'sent') return distinct([side.hash, side.topic, side.messageId])
  return distinct([side.reportedId, side.hash, ...side.arrivals.flatMap(({ hash, topic }) => [hash, topic])])
}
