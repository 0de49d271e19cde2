import type { Executed, InboundMessage, MoneyEvent } from '../../observations'
import { transportBetween } from '../../xcm/chain'
import { instructionsOf, mentions } from '../../xcm/instructions'
import { argOf, type BlockFacts, type ChainEvent, isXcmEvent, positionOf, unreadable } from '../block/facts'
import { isExportEvent } from '../bridges/bridges'
import type { CallScope, ExecutionEvents } from '../calls/scopes'
import { moneyEventsIn } from './money-events'
import { endsExecution, type Outcome, readOutcome, xcmErrorName } from './outcomes'

/** Cuts a scope after each outcome: a message's events are those since the one before it. */
export function groupByExecution(scope: CallScope, facts: BlockFacts): ExecutionEvents[] {
  const groups: ExecutionEvents[] = []
  let events: ChainEvent[] = []
  for (const [index, event] of scope.events.entries()) {
    events.push(event)
    if (!endsExecution(event) && event.name !== 'Scheduler.Dispatched') continue
    const next = scope.events[index + 1]
    const outcome = endsExecution(event) ? readOutcome(event, next, facts.chain) : undefined
    const execution = outcome && describe(outcome, event, events, isResumed(event, next, scope), facts)
    if (execution) execution.followsHooks = groups.length === 0 && !execution.resumed
    groups.push({ scope, events, execution })
    events = []
  }
  return [...groups, { scope, events }]
}

function isResumed(event: ChainEvent, next: ChainEvent | undefined, { call }: CallScope): boolean {
  if (event.name.startsWith('MessageQueue.')) return call?.name === 'MessageQueue.execute_overweight'
  return next?.name.endsWith('.OverweightServiced') ?? false
}

function describe(
  outcome: Outcome,
  event: ChainEvent,
  events: ChainEvent[],
  resumed: boolean,
  facts: BlockFacts,
): Executed {
  const stated = events.findLast((candidate) => isXcmEvent(candidate, 'ProcessXcmError'))
  const statedError = stated && outcome.outcome === 'failed' ? xcmErrorName(argOf(stated, 'error')) : undefined
  const arrivals = resumed ? [] : arrivalsOf(outcome, event, facts)
  const mayCall =
    arrivals.length === 0 || arrivals.some(({ program }) => !program || instructionsOf(program, 'transact').length > 0)
  return {
    ...positionOf(facts, event.index),
    kind: 'executed',
    ...outcome,
    error: statedError ?? outcome.error,
    resumed,
    exported: events.some(isExportEvent),
    crossing: null,
    arrivals,
    specVersion: facts.specVersion,
    events: mayCall ? keptEvents(events.slice(0, -1)) : null,
    followsHooks: false,
    reportedResult: null,
    moneyEvents: outcome.outcome === 'parked' ? [] : moneyEventsIn(events, facts).filter(mayHaveCaused(arrivals)),
    credits: [],
  }
}

/** A block's hooks make many transfers, and a message makes none unless it says so, or pays in a contract's token. */
function mayHaveCaused(arrivals: InboundMessage[]): (event: MoneyEvent) => boolean {
  const transfers = ({ program }: InboundMessage) => !program || mentions(program, 'transfer', 'transact', 'forward')
  const mayTransfer = arrivals.length === 0 || arrivals.some(transfers)
  return (event) => event.type !== 'transfer' || mayTransfer || event.currency.startsWith('EVM:')
}

const MAX_KEPT_BYTES = 256 * 1024

/** None if they are too many to keep, as when a block's hooks came before. */
function keptEvents(events: ChainEvent[]): Executed['events'] {
  const kept = events.map(({ name, args }) => ({ name, args: args ?? null }))
  return JSON.stringify(kept).length <= MAX_KEPT_BYTES ? kept : null
}

function arrivalsOf(
  { from, transport, reportedId, hash }: Outcome,
  event: ChainEvent,
  facts: BlockFacts,
): InboundMessage[] {
  // Inherents run after initialization, so what this block brings can't have run before them.
  const inbound = [...facts.inboundBefore, ...(event.phase === 'Initialization' ? [] : facts.inboundNow)]
  return inbound
    .filter((message) => (from ? message.from === from : transportBetween(message.from, message.to) === transport))
    .filter((message) => (hash ? message.hash === hash : [message.hash, message.topic].includes(reportedId)))
    .map(({ to: _, isWhole, ...arrival }) => {
      if (!isWhole) facts.fault(unreadable(arrival.hash))
      return arrival
    })
}
