import type { Executed, Sent } from '../../observations'
import { groupBy } from '../../support/collections'
import { field } from '../../support/values'
import { isRelay, networkOf, transportBetween } from '../../xcm/chain'
import { isReport, mentions, stepsOf } from '../../xcm/itinerary'
import type { Program } from '../../xcm/program'
import { type BlockFacts, positionOf } from '../block/facts'
import { deliveryFeesIn, orderOf } from '../calls/origin-call'
import type { Passage } from '../calls/scopes'
import { forwarderOf, pairEnvelopes } from './queued-messages'
import { type Departure, departuresOf } from './send-events'

export interface Send {
  sent: Sent
  passage?: Passage
}

export function sendsOf(passages: Passage[], facts: BlockFacts): Send[] {
  const departures = passages.flatMap((passage) => departuresOf(passage, facts))
  for (const [index, envelope] of pairEnvelopes(departures, facts).entries()) {
    const passage = forwarderOf(envelope, passages, departures)
    // With no event to stand at, it is numbered past the block's last.
    const eventIndex = (facts.events.at(-1)?.index ?? 0) + 1 + index
    departures.push({ passage, eventIndex, to: envelope.to, hash: null, messageId: null, envelope })
  }
  return [...groupBy(departures, ({ passage }) => passage).values()].flatMap((siblings) =>
    siblings.map((departure) => ({ sent: describe(departure, siblings, facts), passage: departure.passage })),
  )
}

function describe(departure: Departure, siblings: Departure[], facts: BlockFacts): Sent {
  const { passage, envelope, request, messageId, eventIndex } = departure
  const to = envelope?.to ?? departure.to ?? statedStop(departure, siblings, facts)
  const hash = envelope?.hash ?? departure.hash
  const program = envelope?.program ?? departure.statedProgram ?? null
  const parent = passage?.execution && continues(passage.execution, program) ? passage.execution.id : null
  if (passage?.execution) passage.execution.reportedResult ??= resultReportedIn(program)
  const first = siblings.find((sibling) => request !== undefined && sibling.request === request) ?? departure

  // The events between the sends on either side: fees come before a send, and the pallets' own accounts after it.
  const place = siblings.indexOf(departure)
  const [since, until] = [siblings[place - 1]?.eventIndex ?? -1, siblings[place + 1]?.eventIndex ?? Infinity]
  const events = passage?.events ?? []
  const before = events.filter(({ index }) => index > since && (index <= eventIndex || until === Infinity))
  const after = events.filter(({ index }) => index >= eventIndex && index < until)

  // What a program withdraws includes its local fees, so the message is the better witness of what left.
  const asked = request?.program ? { ...request, funds: [] } : request
  return {
    ...positionOf(facts, eventIndex),
    kind: 'sent',
    to,
    transport: to ? transportBetween(facts.chain, to) : unroutedTransport(departure, facts),
    hash,
    topic: envelope ? envelope.topic : hash && messageId !== hash ? messageId : null,
    messageId,
    bytes: envelope?.bytes ?? null,
    program,
    parent,
    leader: first === departure ? null : positionOf(facts, first.eventIndex).id,
    order: passage && !parent ? orderOf(passage.scope, asked, after, facts) : null,
    charges: deliveryFeesIn(before, facts),
    crossing: null,
  }
}

/** `ReportTransactStatus` answers with a `QueryResponse`, which is the only record of a remote call's result. */
function resultReportedIn(program: Program | null): Executed['reportedResult'] {
  const [result] = stepsOf(program ?? [], 'other').flatMap(
    ({ args }) => field(field(args, 'response'), 'DispatchResult') ?? [],
  )
  return result === undefined ? null : result === 'Success' ? 'SUCCEEDED' : 'FAILED'
}

function statedStop({ request, isSideways }: Departure, siblings: Departure[], { chain }: BlockFacts): string | null {
  const stop = siblings.filter((sibling) => sibling.request === request).length === 1 ? request?.firstStop : null
  return stop && networkOf(stop) === networkOf(chain) && !(isSideways && isRelay(stop)) ? stop : null
}

function unroutedTransport({ isSideways }: Departure, { chain }: BlockFacts): Sent['transport'] {
  return isRelay(chain) ? 'DMP' : isSideways ? 'HRMP' : 'UMP'
}

/** A block's hooks may send too, just before a message runs; so a send is its child only if it could have made one. */
function continues({ arrivals }: Executed, program: Program | null): boolean {
  if (program && isReport(program)) return false
  const canSend = (inbound: Program | null) => !inbound || mentions(inbound, 'forward', 'export', 'transact')
  return arrivals.length === 0 || arrivals.some((arrival) => canSend(arrival.program))
}
