import type { OriginFailure } from '../observations'
import { toBytes } from '../xcm/bytes'
import { field, hexOf, integerOf, kindOf, payloadOf } from '../xcm/value'
import { localErrorIn } from './departures'
import { type BlockFacts, positionOf } from './facts'
import { orderOf } from './orders'
import { requestOf } from './requests'
import type { Scope } from './scopes'

/** The failure of a call that was to send a message and sent none. */
export function originFailureOf(scope: Scope, facts: BlockFacts): OriginFailure | undefined {
  const { call, failure, events } = scope
  const stopped = failure ? { ...failure, error: dispatchErrorName(failure.error, facts) } : localErrorIn(events)
  const request = stopped && call && requestOf(call, facts)
  if (!stopped || !request) return undefined
  return {
    ...positionOf(facts, stopped.eventIndex),
    kind: 'originFailure',
    error: stopped.error,
    order: orderOf(scope, request, [], facts),
    program: request.program,
    charges: [],
  }
}

function dispatchErrorName(error: unknown, facts: BlockFacts): string {
  const detail = payloadOf(error)
  if (kindOf(error) !== 'Module') return kindOf(detail) ?? 'Unknown'
  // Newer runtimes give four bytes, of which the first picks the error.
  const bytes = hexOf(field(detail, 'error'))
  const index = bytes ? toBytes(bytes)[0] : integerOf(field(detail, 'error'))
  const pallet = integerOf(field(detail, 'index'))
  return (pallet !== undefined && index !== undefined && facts.moduleError(pallet, index)) || 'Module'
}
