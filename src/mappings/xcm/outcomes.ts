// Reads the events by which old and new message queues report a message's result.
import type { Executed, Reaping } from '../../observations'
import { field, integerOf, listOf } from '../../support/values'
import { type ChainId, neighbour, relayOf, transportBetween } from '../../xcm/chain'
import { hexOf, kindOf, payloadOf } from '../../xcm/value'
import { argOf, type BlockFacts, type ChainEvent, positionOf } from '../block/facts'

export type MessageResult = Pick<Executed, 'from' | 'transport' | 'reportedId' | 'hash' | 'page' | keyof Verdict>
type Verdict = Pick<Executed, 'outcome' | 'error' | 'instruction'>

const COMPLETE: Verdict = { outcome: 'complete', error: null, instruction: null }
const PARKED: Verdict = { outcome: 'parked', error: null, instruction: null }
const failed = (error: string | undefined): Verdict => ({ outcome: 'failed', error: error ?? null, instruction: null })

const OUTCOME_EVENT = new RegExp(
  [
    '^MessageQueue\\.(Processed|ProcessingFailed|OverweightEnqueued)$',
    '^XcmpQueue\\.(Success|Fail|BadVersion|BadFormat)$',
    '^(DmpQueue|CumulusXcm|Ump|ParasUmp)\\.(Executed\\w+ward|InvalidFormat|UnsupportedVersion|OverweightEnqueued)$',
  ].join('|'),
)

export function endsExecution(event: ChainEvent): boolean {
  return OUTCOME_EVENT.test(event.name)
}

/**
 * Returns undefined if the event is not the final result of an XCM message. The queue may try the message again, or may
 * hold something other than XCM.
 */
export function readOutcome(
  event: ChainEvent,
  next: ChainEvent | undefined,
  chain: ChainId,
): MessageResult | undefined {
  const [pallet, name = ''] = event.name.split('.')
  if (pallet === 'MessageQueue') return fromMessageQueue(event, name, chain)

  const isUpward = pallet === 'Ump' || pallet === 'ParasUmp'
  const namesSender = isUpward && name === 'OverweightEnqueued'
  const hash = hexOf(argOf(event, 'messageHash', namesSender ? 1 : 0)) ?? null
  const reportedId = hexOf(argOf(event, 'messageId')) ?? hash
  if (!reportedId) return undefined

  if (pallet === 'XcmpQueue') {
    const verdict = fromXcmpQueue(event, name, next)
    return verdict && { from: null, transport: 'HRMP', reportedId, hash, ...verdict }
  }
  const verdict = fromOldQueue(event, name)
  if (!isUpward) return { from: relayOf(chain), transport: 'DMP', reportedId, hash, ...verdict }
  const sender = namesSender ? integerOf(argOf(event, 0)) : undefined
  return { from: sender ? neighbour(chain, sender) : null, transport: 'UMP', reportedId, hash, ...verdict }
}

function fromMessageQueue(event: ChainEvent, name: string, chain: ChainId): MessageResult | undefined {
  const from = senderOf(argOf(event, 'origin'), chain)
  const reportedId = hexOf(argOf(event, 'id', 'hash'))
  if (!from || !reportedId) return undefined

  const message = { from, transport: transportBetween(from, chain), reportedId, hash: null }
  if (name === 'OverweightEnqueued') return { ...message, ...PARKED, page: integerOf(argOf(event, 'pageIndex')) }
  if (name === 'ProcessingFailed') return { ...message, ...failed(kindOf(argOf(event, 'error'))) }
  const success = argOf(event, 'success')
  // If a runtime names this field differently, that is reported as a fault. It must not make the message look failed.
  if (typeof success !== 'boolean') return undefined
  return { ...message, ...(success ? COMPLETE : failed(undefined)) }
}

export function isReaping({ name }: ChainEvent): boolean {
  return name === 'MessageQueue.PageReaped'
}

export function reapingsIn(facts: BlockFacts): Reaping[] {
  return facts.events.filter(isReaping).flatMap((event): Reaping[] => {
    const from = senderOf(argOf(event, 'origin'), facts.chain)
    const page = integerOf(argOf(event, 'index'))
    return from && page !== undefined ? [{ ...positionOf(facts, event.index), kind: 'reaping', from, page }] : []
  })
}

function senderOf(origin: unknown, chain: ChainId): ChainId | undefined {
  if (kindOf(origin) === 'Parent') return relayOf(chain)
  const queue = kindOf(origin) === 'Ump' ? payloadOf(origin) : origin
  const paraId = ['Sibling', 'Para'].includes(kindOf(queue) ?? '') ? integerOf(payloadOf(queue)) : undefined
  return paraId === undefined ? undefined : neighbour(chain, paraId)
}

/** The downward and upward queues that came before `MessageQueue`. */
function fromOldQueue(event: ChainEvent, name: string): Verdict {
  if (name.startsWith('Executed')) return verdictOf(argOf(event, 'outcome', 1))
  return name === 'OverweightEnqueued' ? PARKED : failed(name)
}

function fromXcmpQueue(event: ChainEvent, name: string, next: ChainEvent | undefined): Verdict | undefined {
  if (name === 'Success') return COMPLETE
  if (name !== 'Fail') return failed(name)
  const error = xcmErrorName(argOf(event, 'error', 1))
  if (error !== 'WeightLimitReached') return failed(error)
  // Running out of weight is not a final result, because the queue tries again in a later block, or parks the message.
  return next?.name === 'XcmpQueue.OverweightEnqueued' ? PARKED : undefined
}

/** Reads the executor's `Outcome`, whose shape differs in nearly every version. */
export function verdictOf(outcome: unknown): Verdict {
  if (kindOf(outcome) === 'Complete') return COMPLETE
  const held = field(outcome, 'error', 'value')
  const instruction = kindOf(held) ? null : (integerOf(field(held, 'index')) ?? null)
  return { ...failed(xcmErrorName(listOf(held).at(-1) ?? held)), instruction }
}

export function xcmErrorName(error: unknown): string | undefined {
  return kindOf(error) ?? kindOf(field(error, 'error'))
}
