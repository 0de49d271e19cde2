import type { Executed, MoneyEvent } from '../../observations'
import { argOf, type BlockFacts, type ChainEvent, isXcmEvent, positionOf } from '../block/facts'
import { isExportEvent } from '../bridges/bridges'
import type { CallScope, ExecutionEvents } from '../calls/scopes'
import { Arrivals } from './arrivals'
import { moneyEventsIn } from './money-events'
import { endsExecution, type MessageResult, readOutcome, xcmErrorName } from './outcomes'

/** Divides the events of a block's scopes among its executions, and gives each execution the message that it ran. */
export function groupByExecution(scopes: CallScope[], facts: BlockFacts): ExecutionEvents[] {
  const arrivals = new Arrivals(facts)
  const groups = scopes.flatMap((scope) => groupsOf(scope, arrivals, facts))
  arrivals.pair()
  return groups
}

/** Splits a scope after each message's outcome. A message's events are those since the previous outcome. */
function groupsOf(scope: CallScope, arrivals: Arrivals, facts: BlockFacts): ExecutionEvents[] {
  const groups: ExecutionEvents[] = []
  let events: ChainEvent[] = []
  for (const [index, event] of scope.events.entries()) {
    events.push(event)
    if (!endsExecution(event) && event.name !== 'Scheduler.Dispatched') continue
    const next = scope.events[index + 1]
    const outcome = endsExecution(event) ? readOutcome(event, next, facts.chain) : undefined
    const execution = outcome && describe(outcome, event, events, isResumed(event, next, scope), arrivals, facts)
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
  outcome: MessageResult,
  event: ChainEvent,
  events: ChainEvent[],
  resumed: boolean,
  arrivals: Arrivals,
  facts: BlockFacts,
): Executed {
  const stated = events.findLast((candidate) => isXcmEvent(candidate, 'ProcessXcmError'))
  const statedError = stated && outcome.outcome === 'failed' ? xcmErrorName(argOf(stated, 'error')) : undefined
  const candidates = resumed ? undefined : arrivals.candidatesOf(outcome, event)
  const { mayCall = true, mayTransfer = true } = candidates ?? {}
  // A block's hooks make many transfers. A message makes a transfer only if its program says so, or if it pays in a
  // contract's token.
  const mayBeOwn = (each: MoneyEvent) => each.type !== 'transfer' || mayTransfer || each.currency.startsWith('EVM:')
  const execution: Executed = {
    ...positionOf(facts, event.index),
    kind: 'executed',
    ...outcome,
    error: statedError ?? outcome.error,
    resumed,
    exported: events.some(isExportEvent),
    crossing: null,
    arrivals: [],
    specVersion: facts.specVersion,
    events: mayCall ? keptEvents(events.slice(0, -1)) : null,
    followsHooks: false,
    reportedResult: null,
    moneyEvents: outcome.outcome === 'parked' ? [] : moneyEventsIn(events, facts).filter(mayBeOwn),
  }
  if (candidates) arrivals.add(execution, candidates, events)
  return execution
}

const MAX_KEPT_BYTES = 256 * 1024

/**
 * Returns null if there are too many events to keep, which happens when a block's hooks ran just before the message.
 */
function keptEvents(events: ChainEvent[]): Executed['events'] {
  const kept = events.map(({ name, args }) => ({ name, args: args ?? null }))
  return JSON.stringify(kept).length <= MAX_KEPT_BYTES ? kept : null
}
