// Finds the events of each call that began a transfer. If calls can't be told apart, one scope holds several calls.
import type { LocalExecution, OriginFailure, Sent } from '../../observations'
import { type BlockFacts, type ChainEvent, isSentEvent, isXcmEvent } from '../block/facts'
import { isXTokensEvent, localProgramOf, requestOf } from '../calls/requests'
import { endsWrappedCall, type ExecutionEvents } from '../calls/scopes'
import { moneyEventsIn } from './money-events'

/** The first message of a call, or its failure, and the events of that call. */
export interface LocalCall {
  first: Sent | OriginFailure
  events: ChainEvent[]
  local: LocalExecution
}

/**
 * `begun` has all sends and failures of the group's calls, in order. The events up to `prepaidAt` belong to the
 * extrinsic's fee.
 */
export function localCallsOf(
  group: ExecutionEvents,
  begun: (Sent | OriginFailure)[],
  prepaidAt: number,
  facts: BlockFacts,
): LocalCall[] {
  const call = group.execution ? undefined : group.scope.call
  const request = call && requestOf(call, facts)
  const firsts = begun.filter((each) => each.kind === 'originFailure' || each.leader === null)
  let unread = group.events.filter(({ index }) => index > prepaidAt)
  return firsts.map((first, position) => {
    const own = begun.filter((each) => each === first || (each.kind === 'sent' && each.leader === first.id))
    const nextAt = firsts[position + 1]?.eventIndex ?? Infinity
    const events = eventsOfCall(unread, first.eventIndex, own.at(-1)?.eventIndex ?? 0, nextAt, request !== undefined)
    unread = unread.filter(({ index }) => index > (events.at(-1)?.index ?? -1))
    const lacksBody = own.some((each) => each.kind === 'sent' && !each.program)
    const local = {
      program: (call && localProgramOf(call, facts)) ?? null,
      onDestination: (lacksBody && request?.onDestination) || null,
      moneyEvents: group.scope.failure ? [] : moneyEventsIn(events, facts),
    }
    return { first, events, local }
  })
}

function endsLocalProgram(event: ChainEvent): boolean {
  return isXcmEvent(event, 'Attempted') || isXTokensEvent(event)
}

function eventsOfCall(unread: ChainEvent[], firstAt: number, lastAt: number, nextAt: number, isKnown: boolean) {
  const start = unread.findLastIndex((event) => event.index < firstAt && endsWrappedCall(event)) + 1
  const before = unread.slice(start).filter(({ index }) => index <= lastAt)
  const later = unread.filter(({ index }) => index > lastAt && index < nextAt)
  const wrapperEnd = later.findIndex(endsWrappedCall)
  const after = wrapperEnd < 0 ? later : later.slice(0, wrapperEnd)

  // The pallet sends once its program is over. An executor sends while it runs, and goes on to pay out what is left.
  const isOver = !isKnown && before.some((event) => isXcmEvent(event, 'Attempted', 'FeesPaid'))
  const programEnd = isOver ? -1 : after.findIndex(endsLocalProgram)
  const sentEnd = after[0] && isSentEvent(after[0]) ? 0 : -1
  return [...before, ...after.slice(0, Math.max(programEnd, sentEnd) + 1)]
}
