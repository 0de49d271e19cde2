import type { MoneyEvent } from '../../observations'
import { digitsOf } from '../../support/values'
import { hexOf } from '../../xcm/value'
import { balanceChangesIn } from '../assets/balances'
import { readNftMove } from '../assets/nfts'
import { poolAmountsOf, readSwap } from '../assets/swaps'
import { argOf, type BlockFacts, type ChainEvent, isHashEvent, isSentEvent, isXcmEvent } from '../block/facts'
import { isXTokensEvent } from '../calls/requests'
import { verdictOf, xcmErrorName } from './outcomes'

/** Extracts the money events from a chain's events. The ledger decides later which of them a program caused. */
export function moneyEventsIn(events: ChainEvent[], facts: BlockFacts): MoneyEvent[] {
  const changes = balanceChangesIn(events, facts)
  const read: MoneyEvent[] = []
  for (const event of events) {
    const swap = readSwap(event, facts)
    if (swap) dropPoolChanges(read, poolAmountsOf(event))
    const moneyEvent = swap ?? changes.get(event) ?? readMarker(event)
    if (moneyEvent) read.push(moneyEvent)
    else if (event.name === TOLL_PAID) markToll(read, event)
    else read.push(...readNftMove(event))
  }
  return read
}

const TOLL_PAID = 'AssetRegistry.ExistentialDepositPaid'

/** Hydration takes its toll by an ordinary transfer to its treasury, and then says what that transfer was. */
function markToll(read: MoneyEvent[], report: ChainEvent): void {
  const account = hexOf(argOf(report, 'who'))
  const amount = digitsOf(argOf(report, 'amount'))
  const index = read.findLastIndex(
    (event) => event.type === 'transfer' && event.from === account && event.amount === amount,
  )
  const transfer = read[index]
  if (transfer?.type !== 'transfer' || !account) return
  const { currency, asset, listedAsset } = transfer
  read[index] = { type: 'toll', account, amount: transfer.amount, currency, asset, listedAsset }
}

/** The last pool pays out first, so its debit is where a swap's own balance events begin. */
function dropPoolChanges(read: MoneyEvent[], amounts: string[]): void {
  const start = read.findLastIndex((event) => event.type === 'debit' && event.amount === amounts.at(-1))
  const isPools = (event: MoneyEvent) => 'amount' in event && amounts.includes(event.amount)
  if (start >= 0 && read.slice(start).every(isPools)) read.splice(start)
}

function readMarker(event: ChainEvent): MoneyEvent | undefined {
  if (isHashEvent(event) || isSentEvent(event)) return { type: 'send', eventIndex: event.index }
  if (isXcmEvent(event, 'AssetsClaimed')) return { type: 'claim' }
  if (isXcmEvent(event, 'ProcessXcmError')) return { type: 'error', error: xcmErrorName(argOf(event, 'error')) ?? null }
  if (isXTokensEvent(event)) return { type: 'attempt', isComplete: true }
  if (!isXcmEvent(event, 'Attempted')) return undefined
  return { type: 'attempt', isComplete: verdictOf(argOf(event, 'outcome', 0)).outcome === 'complete' }
}
