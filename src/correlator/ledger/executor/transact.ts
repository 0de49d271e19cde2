// The instruction `Transact`: the funds that a remote call pays out, swaps or sends on.
import { type Gain, isGain, type MoneyEvent, type MoneyEventOf } from '../../../observations'
import type { AssetId } from '../../../xcm/assets'
import { type InstructionOf, instructionsOf } from '../../../xcm/instructions'
import { isDepositedByTransfer } from '../../../xcm/chain-rules'
import { EVIDENCE } from '../../../xcm/thresholds'
import type { Hex } from '../../../xcm/value'
import { depart } from './departure'
import type { OutboundMessage } from './execution'
import { sendersOf } from './forwards'
import { isAccountOf } from './payments'
import type { Walk } from './walk'

type Transfer = MoneyEventOf<'transfer'>
type Swap = MoneyEventOf<'swap'>

/** A swap that a call made, with all of its balance events. The first of them takes the payer's funds. */
interface Trade {
  events: MoneyEvent[]
  payer: Hex
  sold: AssetId
  bought: AssetId
  proceeds: Gain
}

export function transact(walk: Walk, instruction: InstructionOf<'transact'>): boolean {
  const { execution, registers, cursor, journal } = walk
  const sent = execution.messages.filter((each) => !journal.cargoes.has(each) && sendersOf(walk, each).length === 0)
  if (sent.length === 0 && cursor.aheadOf('transfer', 'swap').length === 0) return true
  const account = walk.originAccountAt(instruction)
  if (account) registers.addOriginAccount(account)

  const trades = tradesOfCall(walk)
  const ofTrades = new Set([...trades.values()].flatMap(({ events }) => events))
  const { ahead } = cursor
  const others = ahead.filter((event) => !ofTrades.has(event))
  const departure = sent.length > 0 ? others.slice(0, endOfDeparture(others, sent)) : []
  const transfers = new Set<MoneyEvent>(transfersOfCall(walk, others))

  // A call may send on what it has just bought, so its swaps are recorded before its messages.
  const first = ahead.filter((event) => sent.length === 0 || trades.has(event))
  for (const event of first) record(event)
  if (sent.length === 0) return true
  const carried = sendOn(walk, sent, departure)
  for (const event of others) {
    if (event.type === 'transfer' && !(departure.includes(event) && carried.includes(event.amount))) record(event)
  }
  return true

  function record(event: MoneyEvent): void {
    const trade = trades.get(event)
    if (trade && event.type === 'swap') recordTrade(walk, event, trade)
    else if (transfers.has(event) && event.type === 'transfer') recordTransfer(walk, event)
  }
}

/** Accounts for the call's messages, and returns the amounts that they carry. */
function sendOn(walk: Walk, sent: OutboundMessage[], events: MoneyEvent[]): string[] {
  walk.fit.addEvidence(EVIDENCE.named)
  depart(walk, sent, events, { funds: [], isBareSend: false })
  return sent.flatMap((message) => walk.journal.cargoes.get(message)?.funds ?? []).map(({ amount }) => amount)
}

/** A call that sends ends with its last send, or with the end of the local program that made the send. */
function endOfDeparture(events: MoneyEvent[], sent: OutboundMessage[]): number {
  const lastSend = events.findLastIndex(
    (event) => event.type === 'send' && sent.some(({ eventIndex }) => eventIndex === event.eventIndex),
  )
  return (
    Math.max(
      lastSend,
      events.findLastIndex(({ type }) => type === 'attempt'),
    ) + 1
  )
}

/**
 * Returns the transfers that the call made. Those to or from the call's own account are its own wherever they are. A
 * call can also spend another account's funds, as a proxy or a multisig does. Such a transfer must come after an event
 * that shows that the block's hooks have ended, and before any event of a later instruction. What a payee does with
 * its payment, as a contract may, is no part of the transfer.
 */
function transfersOfCall(walk: Walk, events: MoneyEvent[]): Transfer[] {
  const { registers } = walk
  const transfers: Transfer[] = []
  const payees = new Set<Hex>()
  let mayBeForOthers = !walk.mayBeAmongHooks
  for (const event of events) {
    mayBeForOthers &&= event.type === 'transfer' || event.type === 'toll'
    if (event.type !== 'transfer' || event.from === null || isOfInstruction(walk, event)) continue
    const isOwn = registers.isOriginAccount(event.from) || registers.isOriginAccount(event.account)
    if (isOwn || (mayBeForOthers && !payees.has(event.from))) transfers.push(event)
    payees.add(event.account)
  }
  return transfers
}

function isOfInstruction(walk: Walk, { account, amount, asset, currency }: Transfer): boolean {
  const isInstructed = instructionsOf(walk.execution.program, 'transfer', 'forward').some(
    (instruction) =>
      instruction.funds.some((each) => each.amount === amount) &&
      (instruction.op === 'forward' || isAccountOf(walk, instruction.to, account)),
  )
  return isInstructed || (asset !== null && isDepositedByTransfer(currency) && walk.registers.holding.has(asset))
}

function recordTransfer(walk: Walk, transfer: Transfer): void {
  const { from, account, amount, locked } = transfer
  const asset = walk.currencies.assetOf(transfer) ?? transfer.listedAsset
  if (!asset) return
  walk.consume(transfer)
  walk.journal.recordDebit({ asset, amount }, from)
  walk.journal.record('PAID', { asset, amount }, { account, locked, payment: walk.purpose })
}

/** Returns the swaps that the call made, by their events. */
function tradesOfCall(walk: Walk): Map<MoneyEvent, Trade> {
  const { execution, registers, cursor } = walk
  // A hook or an `ExchangeAsset` may swap through the same router, but never with the funds of the call's account.
  const mayBeOfOthers = walk.mayBeAmongHooks || instructionsOf(execution.program, 'exchange').length > 0
  const trades = new Map<MoneyEvent, Trade>()
  let since: MoneyEvent[] = []
  for (const event of cursor.ahead) {
    since.push(event)
    if (event.type !== 'swap') continue
    const trade = event.mayBuyFee ? undefined : tradeOf(walk, event, since)
    if (trade && (!mayBeOfOthers || registers.isOriginAccount(trade.payer))) trades.set(event, trade)
    since = []
  }
  return trades
}

/** A swap's event comes last. The first debit of the amount sold names the payer, and the last gain names the payee. */
function tradeOf({ currencies }: Walk, swap: Swap, events: MoneyEvent[]): Trade | undefined {
  const sold = currencies.assetOf(swap.sold) ?? swap.sold.listedAsset
  const bought = currencies.assetOf(swap.bought) ?? swap.bought.listedAsset
  const payment = events
    .filter((event) => event.type === 'debit' || event.type === 'transfer')
    .find(({ amount }) => amount === swap.sold.amount)
  const payer = payment?.type === 'transfer' ? payment.from : payment?.account
  const proceeds = events.filter(isGain).findLast(({ amount }) => amount === swap.bought.amount)
  if (!sold || !bought || !payment || !payer || !proceeds) return undefined
  return { events: events.slice(events.indexOf(payment)), payer, sold, bought, proceeds }
}

function recordTrade(walk: Walk, swap: Swap, trade: Trade): void {
  const { cursor, journal } = walk
  const sold = { asset: trade.sold, amount: swap.sold.amount }
  const bought = { asset: trade.bought, amount: swap.bought.amount }
  const { account, locked } = trade.proceeds
  for (const event of trade.events) cursor.consume(event)
  walk.fit.addEvidence(EVIDENCE.named)
  journal.recordDebit(sold, trade.payer)
  journal.record('SOLD', sold, { soldFor: bought.asset })
  journal.record('BOUGHT', bought)
  journal.record('PAID', bought, { account, locked, payment: { ...walk.purpose, boughtWith: sold } })
}
