import type { OriginFailure } from '../../observations'
import type { Call } from '../../scale/calls'
import { field, listOf } from '../../support/values'
import { kindOf, unversion } from '../../xcm/value'
import { type BlockFacts, isXcmEvent, positionOf } from '../block/facts'
import { originCallOf } from '../calls/origin-call'
import { callBehindPrecompile, ethRevertIn, revertIn } from '../calls/precompiles'
import { requestOf } from '../calls/requests'
import type { CallScope } from '../calls/scopes'
import { localErrorIn } from './send-events'

interface Stop {
  error: string
  eventIndex: number
  /** The index of the local program's failed instruction, and the executor's own error, if the chain reports them. */
  instruction?: number | null
  cause?: string
}

/** Returns the failure of a call that was meant to send a message, and sent none. */
export function originFailureOf(scope: CallScope, facts: BlockFacts): OriginFailure | undefined {
  const { call, events } = scope
  const reverted = revertIn(events, facts)
  const failure = scope.failure ?? ethRevertIn(events)
  const dispatched = failure && { eventIndex: failure.eventIndex, ...readDispatchError(failure.error, facts) }
  const stopped: Stop | undefined = dispatched ?? localErrorIn(events) ?? reverted
  const request = stopped && call && requestOf(call, facts)
  if (!stopped || !(request || reverted)) return undefined

  const index = stopped.instruction ?? null
  const name = call && index !== null ? instructionAt(callBehindPrecompile(call, facts) ?? call, index) : null
  return {
    ...positionOf(facts, stopped.eventIndex),
    kind: 'originFailure',
    error: stopped.error,
    stop: index === null ? null : { index, name, error: stopped.cause ?? null },
    trapped: events.some((event) => isXcmEvent(event, 'AssetsTrapped')),
    order: originCallOf(scope, request, [], facts),
    program: request?.program ?? null,
    charges: [],
    local: null,
  }
}

/** Only `execute` has its program in the block. The transfer calls build their programs at run time. */
function instructionAt({ name, args }: Call, index: number): string | null {
  return (name.endsWith('.execute') && kindOf(listOf(unversion(field(args, 'message')).value)[index])) || null
}

export function readDispatchError(error: unknown, facts: BlockFacts): Omit<Stop, 'eventIndex'> {
  const detail = field(error, 'value') ?? error
  if (kindOf(error) !== 'Module') return { error: kindOf(detail) ?? 'Unknown' }
  const named = facts.moduleError(detail)
  const instruction = field(named, 'index')
  return {
    error: kindOf(named) ?? 'Module',
    ...(typeof instruction === 'number' && { instruction, cause: kindOf(field(named, 'error')) }),
  }
}
