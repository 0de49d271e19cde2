// Converts what formats 1 and 2 stored into the current form of an observation. Nothing else in Waybill knows how
// those formats kept an execution's events. A field that was merely added needs no code here: see `added` in `fields.ts`.
import { digitsOf, field, isRecord, listOf } from '../support/values'
import { hexOf } from '../xcm/value'
import type { MoneyEvent } from './money'

/** Of a message's events, the old formats kept only those by which an account gained. */
const OMITTED_OF_MESSAGE: MoneyEvent['type'][] = ['debit', 'toll', 'swap', 'send', 'claim', 'error', 'attempt']

/** They kept no events of the call that began a transfer. */
const OMITTED_OF_CALL: MoneyEvent['type'][] = [...OMITTED_OF_MESSAGE, 'credit', 'transfer']

export function inCurrentFormat(stored: unknown): unknown {
  if (!isRecord(stored)) return stored
  if (stored.kind === 'executed' && stored.moneyEvents == null) {
    const moneyEvents = listOf(stored.credits).map((credit) => gainOf(credit, listOf(stored.events)))
    return { ...stored, moneyEvents, omittedEvents: OMITTED_OF_MESSAGE }
  }
  if (stored.order != null && stored.local == null) {
    const local = { program: null, onDestination: null, moneyEvents: [], omittedEvents: OMITTED_OF_CALL }
    return { ...stored, local }
  }
  return stored
}

/** An old credit names no payer. The chain's own events have it, and they were kept for a possible remote call. */
function gainOf(credit: unknown, chainEvents: unknown[]): unknown {
  const { moved, ...change } = isRecord(credit) ? credit : {}
  if (!moved) return { ...change, type: 'credit' }
  const transfer = chainEvents
    .map((event) => field(event, 'args'))
    .find((args) => field(args, 'to') === change.account && digitsOf(field(args, 'amount')) === change.amount)
  return { ...change, type: 'transfer', from: hexOf(field(transfer, 'from')) ?? null }
}
