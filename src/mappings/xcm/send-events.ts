// Finds the messages that an execution sent. One message may leave several events, or none.
import { type ChainId, isRelay, networkOf, relayOf } from '../../xcm/chain'
import { type Program, readProgram } from '../../xcm/program'
import { type Hex, hexOf } from '../../xcm/value'
import {
  argOf,
  type BlockFacts,
  type ChainEvent,
  isHashEvent,
  isSentEvent,
  isXcmEvent,
  type QueuedMessage,
} from '../block/facts'
import { chainAt, isXTokensEvent, requestOf, type XcmRequest, xTokensEventRequest } from '../calls/requests'
import type { ExecutionEvents } from '../calls/scopes'
import { verdictOf, xcmErrorName } from './outcomes'

export interface SendEvents {
  /** Undefined for a message that is in the queue, but has no event. */
  group?: ExecutionEvents
  eventIndex: number
  to: ChainId | null
  hash: Hex | null
  messageId: Hex | null
  /** Whether an event of the horizontal queue announced the message. */
  isHorizontal?: boolean
  /** The XCM pallet's `Sent` event for the message. */
  sentEvent?: ChainEvent
  /** The program in that event, which lacks whatever the router added. */
  statedProgram?: Program
  request?: XcmRequest
  queued?: QueuedMessage
}

/** The error at which a local program stopped, if it did. Old runtimes let such a call succeed, as does `ClearError`. */
export function localErrorIn(events: ChainEvent[]) {
  const attempt = events.findLast((event) => isXcmEvent(event, 'Attempted'))
  if (!attempt) return undefined
  const { outcome, error, instruction } = verdictOf(argOf(attempt, 'outcome', 0))
  if (outcome === 'failed') return { error: error ?? 'Incomplete', eventIndex: attempt.index, instruction }
  const cleared = events.find((event) => isXcmEvent(event, 'ProcessXcmError'))
  return cleared && { error: xcmErrorName(argOf(cleared, 'error')) ?? 'Incomplete', eventIndex: attempt.index }
}

export function sendEventsOf(group: ExecutionEvents, facts: BlockFacts): SendEvents[] {
  const { chain } = facts
  const { scope, events, execution } = group
  if (scope.failure) return []
  const sends: SendEvents[] = []
  const begin = (event: ChainEvent, known: Partial<SendEvents> = {}) => {
    const send = { group, eventIndex: event.index, to: null, hash: null, messageId: null, ...known }
    sends.push(send)
    return send
  }

  for (const event of events) {
    if (isHashEvent(event)) {
      const isHorizontal = event.name.startsWith('XcmpQueue.')
      const hash = hexOf(argOf(event, 'messageHash', 0)) ?? null
      begin(event, { hash, isHorizontal, to: isHorizontal ? null : relayOf(chain) })
    } else if (isSentEvent(event)) {
      const stated = readSentEvent(event, chain)
      const last = sends.at(-1)
      const isSame =
        last && !last.sentEvent && !last.request && last.isHorizontal === !(stated.to && isRelay(stated.to))
      Object.assign(isSame ? last : begin(event), stated)
    } else if (event.name.startsWith('XcmTransactor.Transacted')) {
      const last = sends.at(-1)
      if (last && !last.statedProgram) Object.assign(last, readTransactorEvent(event, chain))
    } else if (isXTokensEvent(event)) {
      const request = xTokensEventRequest(event, chain)
      const own = ownedBy(sends, scope.call !== undefined)
      for (const send of own.length > 0 ? own : [begin(event)]) send.request = request
    }
  }

  const request = scope.call && !execution ? requestOf(scope.call, facts) : undefined
  const attempt = events.find((event) => isXcmEvent(event, 'Attempted'))
  if (request && attempt && sends.length === 0 && !localErrorIn(events)) begin(attempt)
  for (const send of sends) send.request ??= request
  return sends
}

/**
 * An XTokens call may send two messages. But if calls can't be told apart, only the last message certainly belongs to
 * the call.
 */
function ownedBy(sends: SendEvents[], isOneCall: boolean): SendEvents[] {
  const unclaimed = sends.slice(sends.findLastIndex((send) => send.request) + 1)
  return isOneCall ? unclaimed : unclaimed.slice(-1)
}

function readSentEvent(event: ChainEvent, chain: ChainId): Partial<SendEvents> {
  const to = chainAt(argOf(event, 'destination', 'to', 1), chain)
  const program = to ? readProgram(argOf(event, 'message', 2), to) : []
  const stated = { sentEvent: event, messageId: hexOf(argOf(event, 'messageId')) ?? null }
  if (!to || networkOf(to) === networkOf(chain)) {
    return { ...stated, to, statedProgram: program.length > 0 ? program : undefined }
  }
  // A message for another network is wrapped and sent to a bridge hub that the event doesn't name.
  return { ...stated, to: null, statedProgram: program.length > 0 ? [{ op: 'export', to, program }] : undefined }
}

/** The event gives the call and its chain, but not the instructions that pay for it. */
function readTransactorEvent(event: ChainEvent, chain: ChainId): Partial<SendEvents> {
  const call = hexOf(argOf(event, 'call')) ?? '0x'
  return { to: chainAt(argOf(event, 'dest'), chain), statedProgram: [{ op: 'transact', originKind: 'Unknown', call }] }
}
