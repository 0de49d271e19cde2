import type { Executed, Sent } from '../../observations'
import { groupBy } from '../../support/collections'
import { field } from '../../support/values'
import { isRelay, networkOf, transportBetween } from '../../xcm/chain'
import { instructionsOf, isReport, mentions } from '../../xcm/instructions'
import type { Program } from '../../xcm/program'
import { type BlockFacts, positionOf } from '../block/facts'
import { deliveryFeesIn, originCallOf } from '../calls/origin-call'
import type { ExecutionEvents } from '../calls/scopes'
import { forwarderOf, pairWithQueues, payoutOf } from './queued-messages'
import { type SendEvents, sendEventsOf } from './send-events'

export interface GroupedSent {
  sent: Sent
  group?: ExecutionEvents
}

export function sendsOf(groups: ExecutionEvents[], facts: BlockFacts): GroupedSent[] {
  const sends = groups.flatMap((group) => sendEventsOf(group, facts))
  for (const [index, queued] of pairWithQueues(sends, facts).entries()) {
    const group = payoutOf(queued, groups) ?? forwarderOf(queued, groups, sends)
    // A message with no event gets an index after the block's last event.
    const eventIndex = (facts.events.at(-1)?.index ?? 0) + 1 + index
    sends.push({ group, eventIndex, to: queued.to, hash: null, messageId: null, queued })
  }
  return [...groupBy(sends, ({ group }) => group).values()].flatMap((siblings) =>
    siblings.map((send) => ({ sent: describe(send, siblings, facts), group: send.group })),
  )
}

function describe(send: SendEvents, siblings: SendEvents[], facts: BlockFacts): Sent {
  const { group, queued, request, messageId, eventIndex } = send
  const to = queued?.to ?? send.to ?? statedStop(send, siblings, facts)
  const hash = queued?.hash ?? send.hash
  // The `Sent` event's id is the topic if there is one, and else the hash.
  const statedTopic = hash && messageId !== hash ? messageId : null
  const program = queued?.program ?? send.statedProgram ?? null
  const parent = group?.execution && continues(group.execution, program) ? group.execution.id : null
  if (group?.execution) group.execution.reportedResult ??= resultReportedIn(program)
  const first = siblings.find((sibling) => request !== undefined && sibling.request === request) ?? send

  // Look at the events between the previous send and the next one. Fees come before a send, and the pallets' own
  // reports come after it.
  const position = siblings.indexOf(send)
  const since = siblings[position - 1]?.eventIndex ?? -1
  const until = siblings[position + 1]?.eventIndex ?? Infinity
  const events = group?.events ?? []
  const before = events.filter(({ index }) => index > since && (index <= eventIndex || until === Infinity))
  const after = events.filter(({ index }) => index >= eventIndex && index < until)

  // A program's withdrawals include its local fees, so the message shows more exactly what left the chain.
  const asked = request?.program ? { ...request, funds: [] } : request
  return {
    ...positionOf(facts, eventIndex),
    kind: 'sent',
    to,
    transport: to ? transportBetween(facts.chain, to) : unroutedTransport(send, facts),
    hash,
    topic: queued ? queued.topic : statedTopic,
    messageId,
    bytes: queued?.bytes ?? null,
    program,
    parent,
    leader: first === send ? null : positionOf(facts, first.eventIndex).id,
    order: group && !parent ? originCallOf(group.scope, asked, after, facts) : null,
    charges: deliveryFeesIn(before, facts),
    crossing: null,
    local: null,
  }
}

/** `ReportTransactStatus` answers with a `QueryResponse`, which is the only record of a remote call's result. */
function resultReportedIn(program: Program | null): Executed['reportedResult'] {
  const [result] = instructionsOf(program ?? [], 'other').flatMap(
    ({ args }) => field(field(args, 'response'), 'DispatchResult') ?? [],
  )
  if (result === undefined) return null
  return result === 'Success' ? 'SUCCEEDED' : 'FAILED'
}

function statedStop(
  { request, isHorizontal }: SendEvents,
  siblings: SendEvents[],
  { chain }: BlockFacts,
): string | null {
  const stop = siblings.filter((sibling) => sibling.request === request).length === 1 ? request?.firstStop : null
  return stop && networkOf(stop) === networkOf(chain) && !(isHorizontal && isRelay(stop)) ? stop : null
}

function unroutedTransport({ isHorizontal }: SendEvents, { chain }: BlockFacts): Sent['transport'] {
  if (isRelay(chain)) return 'DMP'
  return isHorizontal ? 'HRMP' : 'UMP'
}

/**
 * A block's hooks may also send a message, just before an execution. So a send is the execution's child only if the
 * execution's program could have made it.
 */
function continues({ arrivals }: Executed, program: Program | null): boolean {
  if (program && isReport(program)) return false
  const canSend = (inbound: Program | null) => !inbound || mentions(inbound, 'forward', 'export', 'transact')
  return arrivals.length === 0 || arrivals.some((arrival) => canSend(arrival.program))
}
