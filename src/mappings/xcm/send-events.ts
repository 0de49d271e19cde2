// Finds the messages that a passage sent. One message may leave several events, or none.
import { type ChainId, isRelay, networkOf, relayOf } from '../../xcm/chain'
import { type Program, readProgram } from '../../xcm/program'
import { type Hex, hexOf } from '../../xcm/value'
import {
  argOf,
  type BlockFacts,
  type ChainEvent,
  type Envelope,
  isHashEvent,
  isSentEvent,
  isXcmEvent,
} from '../block/facts'
import { chainAt, isXTokensEvent, type Request, requestOf, xTokensEventRequest } from '../calls/requests'
import type { Passage } from '../calls/scopes'
import { verdictOf } from './outcomes'

export interface Departure {
  /** Missing for a message that only the queue knows of. */
  passage?: Passage
  eventIndex: number
  to: ChainId | null
  hash: Hex | null
  messageId: Hex | null
  /** Whether an event of the sideways queue announced it. */
  isSideways?: boolean
  /** The XCM pallet's account of it. */
  sentEvent?: ChainEvent
  /** The program in that event, which lacks whatever the router added. */
  statedProgram?: Program
  request?: Request
  envelope?: Envelope
}

/** The name of the error at which a local program stopped, if it did. Old runtimes let such a call succeed. */
export function localErrorIn(events: ChainEvent[]) {
  const attempt = events.findLast((event) => isXcmEvent(event, 'Attempted'))
  const verdict = attempt && verdictOf(argOf(attempt, 'outcome', 0))
  return attempt && verdict?.outcome === 'failed'
    ? { error: verdict.error ?? 'Incomplete', eventIndex: attempt.index, instruction: verdict.instruction }
    : undefined
}

export function departuresOf(passage: Passage, facts: BlockFacts): Departure[] {
  const { chain } = facts
  const { scope, events, execution } = passage
  if (scope.failure) return []
  const departures: Departure[] = []
  const begin = (event: ChainEvent, known: Partial<Departure> = {}) => {
    const departure = { passage, eventIndex: event.index, to: null, hash: null, messageId: null, ...known }
    departures.push(departure)
    return departure
  }

  for (const event of events) {
    if (isHashEvent(event)) {
      const isSideways = event.name.startsWith('XcmpQueue.')
      const hash = hexOf(argOf(event, 'messageHash', 0)) ?? null
      begin(event, { hash, isSideways, to: isSideways ? null : relayOf(chain) })
    } else if (isSentEvent(event)) {
      const stated = readSentEvent(event, chain)
      const last = departures.at(-1)
      const isSame = last && !last.sentEvent && !last.request && last.isSideways === !(stated.to && isRelay(stated.to))
      Object.assign(isSame ? last : begin(event), stated)
    } else if (event.name.startsWith('XcmTransactor.Transacted')) {
      const last = departures.at(-1)
      if (last && !last.statedProgram) Object.assign(last, readTransactorEvent(event, chain))
    } else if (isXTokensEvent(event)) {
      const request = xTokensEventRequest(event, chain)
      const own = ownedBy(departures, scope.call !== undefined)
      for (const departure of own.length > 0 ? own : [begin(event)]) departure.request = request
    }
  }

  const request = scope.call && !execution ? requestOf(scope.call, facts) : undefined
  const attempt = events.find((event) => isXcmEvent(event, 'Attempted'))
  if (request && attempt && departures.length === 0 && !localErrorIn(events)) begin(attempt)
  for (const departure of departures) departure.request ??= request
  return departures
}

/** An XTokens call may send two messages, but where calls can't be told apart only the last is surely its own. */
function ownedBy(departures: Departure[], isOneCall: boolean): Departure[] {
  const unclaimed = departures.slice(departures.findLastIndex((departure) => departure.request) + 1)
  return isOneCall ? unclaimed : unclaimed.slice(-1)
}

function readSentEvent(event: ChainEvent, chain: ChainId): Partial<Departure> {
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
function readTransactorEvent(event: ChainEvent, chain: ChainId): Partial<Departure> {
  const call = hexOf(argOf(event, 'call')) ?? '0x'
  return { to: chainAt(argOf(event, 'dest'), chain), statedProgram: [{ op: 'transact', originKind: 'Unknown', call }] }
}
