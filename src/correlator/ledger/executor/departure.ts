// Accounts for the messages that a call sent by a program which the block does not show, such as the program of a
// transfer call, a contract or a pallet. There are no instructions to walk, so this file goes through the events.
import type { MoneyEvent, MoneyEventOf } from '../../../observations'
import { CHECKING_ACCOUNT, isReserveAccount, palletIdOf } from '../../../xcm/accounts'
import { type AssetId, type Funds, totalsOf } from '../../../xcm/assets'
import { Holding } from '../../../xcm/holding'
import { cargoOf, sureCargoOf } from '../../../xcm/instructions'
import { EVIDENCE } from '../../../xcm/thresholds'
import type { Hex } from '../../../xcm/value'
import { mayIncludeDust, recordDust } from './dust'
import { cargoWith, type OutboundMessage } from './execution'
import { funds } from './movements'
import { recordSwap } from './swaps'
import type { Walk } from './walk'

/** What the call itself says about its funds. */
export interface Request {
  /** The funds that a transfer call names. If the call succeeded, it took them from its caller. */
  funds: Funds[]
  /** True if the call only hands a message to the router. It then takes no funds, whatever the message states. */
  isBareSend: boolean
}

type Debit = MoneyEventOf<'debit' | 'transfer'>

/** Returns how much more of an asset the call has taken than its messages need. */
type SurplusOf = (asset: AssetId) => bigint

/** Accounts for `messages` by the `events` of the call that sent them. Whatever is left over stays in holding. */
export function depart(walk: Walk, messages: OutboundMessage[], events: MoneyEvent[], request: Request): void {
  const { holding } = walk.registers
  const stated = statedCargoesOf(messages, request)
  const wanted = stated.size < messages.length ? request.funds : [...stated.values()].flat()
  const cargoDebits = cargoDebitsIn(walk, events, wanted, request)
  const before = new Map(holding.select().map(({ asset }) => [asset, holding.knownAmountOf(asset)]))
  const takenOf = (asset: AssetId) => holding.knownAmountOf(asset) - (before.get(asset) ?? 0n)

  const needed = new Holding(wanted)
  const surplusOf: SurplusOf = (asset) => takenOf(asset) - needed.amountOf(asset)
  for (const [index, event] of events.entries()) {
    const carried = cargoDebits.get(event)
    const next = events[index + 1]
    if (carried && isDebit(event)) takeDebit(walk, carried, event)
    else if (event.type === 'debit') takeOtherDebit(walk, event, events.slice(index + 1), messages, needed)
    else if (event.type === 'swap') sell(walk, event, needed, surplusOf)
    else if (event.type === 'credit' && !isPassedOn(events[index - 1], event)) {
      payOut(walk, event, next, wanted, surplusOf)
    }
  }
  const last = events.at(-1)
  if (last) walk.cursor.consumeThrough(last)
  walk.fit.addEvidence(cargoDebits.size * EVIDENCE.named)

  // Waybill may not know a chain's debit events. The end of a local program still shows that the call took the funds.
  const mayHaveTaken = !walk.cursor.wouldShow('attempt') || events.some(({ type }) => type === 'attempt')
  const sure = new Holding([...request.funds, ...messages.flatMap(({ program }) => sureCargoOf(program ?? []))])
  for (const { asset, amount } of mayHaveTaken ? needed.funds : []) {
    const unshown = funds(asset, BigInt(amount) - takenOf(asset))
    if (BigInt(unshown.amount) <= 0n || sure.amountOf(asset) === 0n) continue
    walk.journal.recordDebit(unshown, request.funds.some((each) => each.asset === asset) ? walk.execution.caller : null)
    holding.add(unshown)
  }

  for (const [message, cargo] of stated) {
    const backed = cargo.filter(({ asset, amount }) => takenOf(asset) >= BigInt(amount))
    for (const each of backed) holding.take(each)
    walk.journal.cargoes.set(message, cargoWith(backed, walk.purpose))
  }
}

/** A message without a body is taken to carry the funds that the call names, less those of its other messages. */
function statedCargoesOf(messages: OutboundMessage[], request: Request): Map<OutboundMessage, Funds[]> {
  const stated = new Map<OutboundMessage, Funds[]>()
  const remaining = new Holding(request.funds)
  for (const message of messages) {
    if (request.isBareSend) stated.set(message, [])
    else if (message.program) stated.set(message, cargoOf(message.program))
    for (const each of stated.get(message) ?? []) remaining.take(each)
  }
  const [bodiless, ...others] = messages.filter((message) => !stated.has(message))
  if (bodiless && others.length === 0 && request.funds.length > 0) stated.set(bodiless, remaining.funds)
  return stated
}

function isDebit(event: MoneyEvent): event is Debit {
  return event.type === 'debit' || event.type === 'transfer'
}

function payerOf(debit: Debit): Hex | null {
  return debit.type === 'debit' ? debit.account : debit.from
}

/** Finds the events that took exactly what the messages carry. A debit of the caller is preferred to anyone else's. */
function cargoDebitsIn(walk: Walk, events: MoneyEvent[], wanted: Funds[], request: Request): Map<MoneyEvent, Funds> {
  const { registers, currencies } = walk
  const requested = totalsOf(request.funds)
  const debits = events.filter(isDebit)
  const found = new Map<MoneyEvent, Funds>()
  for (const each of wanted) {
    const fitting = debits.filter((debit) => {
      const isFree = !found.has(debit) && payerOf(debit) !== CHECKING_ACCOUNT
      return isFree && debit.amount === each.amount && currencies.mayBe(debit, each.asset)
    })
    const isCallers = (debit: Debit) => registers.isOriginAccount(payerOf(debit))
    // A transfer call takes just what it names, so anything more in its debit is dust.
    const isAllRequested = requested.get(each.asset) === BigInt(each.amount)
    const withDust = debits.find((debit) => isAllRequested && isCallers(debit) && mayIncludeDust(walk, debit, each))
    const debit = fitting.find(isCallers) ?? fitting.at(-1) ?? withDust
    const payer = debit && payerOf(debit)
    if (!debit || !payer) continue
    found.set(debit, each)
    currencies.learn(debit, each.asset)
    registers.addOriginAccount(payer)
  }
  return found
}

function takeDebit(walk: Walk, taken: Funds, debit: Debit): void {
  walk.journal.recordDebit(taken, payerOf(debit))
  recordDust(walk, debit, taken, payerOf(debit))
  walk.registers.holding.add(taken)
}

function isPassedOn(debit: MoneyEvent | undefined, credit: MoneyEvent | undefined): boolean {
  return debit?.type === 'debit' && credit?.type === 'credit' && debit.amount === credit.amount
}

/** A debit that no message carries is either the delivery fee, or a withdrawal by a program that a contract wrote. */
function takeOtherDebit(
  walk: Walk,
  debit: MoneyEventOf<'debit'>,
  later: MoneyEvent[],
  messages: OutboundMessage[],
  needed: Holding,
) {
  const { registers, journal, currencies } = walk
  const { amount, account } = debit
  const reported = messages.flatMap(({ deliveryFees }) => deliveryFees).find((fee) => fee.amount === amount)
  const asset = reported?.asset ?? currencies.assetOf(debit) ?? debit.listedAsset
  if (!asset || (!registers.isOriginAccount(account) && reported?.payer !== account)) return

  const [next, afterNext] = later
  const isCollected = isPassedOn(debit, next) && next?.type === 'credit' && !isReserveAccount(next.account)
  if (reported || (isCollected && (afterNext?.type === 'send' || afterNext?.type === 'attempt'))) {
    journal.recordDebit({ asset, amount }, account)
    journal.record('FEE', { asset, amount }, { feeKind: 'DELIVERY' })
    return
  }
  const isSpent = (event: MoneyEvent) =>
    (event.type === 'swap' && currencies.assetOf(event.sold) === asset) ||
    (event.type === 'credit' && event.currency === debit.currency)
  const isUsed = needed.amountOf(asset) > 0n || walk.trappedAmountOf(asset) > 0n || later.some(isSpent)
  if (isUsed && later.some(({ type }) => type === 'attempt')) takeDebit(walk, { asset, amount }, debit)
}

function sell(walk: Walk, swap: MoneyEventOf<'swap'>, needed: Holding, surplusOf: SurplusOf): void {
  const { registers, journal, currencies } = walk
  const sold = currencies.assetOf(swap.sold)
  const bought = currencies.assetOf(swap.bought)
  if (!sold || !bought || surplusOf(sold) < BigInt(swap.sold.amount)) return
  if (needed.amountOf(bought) > 0n || !swap.mayBuyFee) recordSwap(walk, swap, sold, bought)
  else {
    registers.holding.take(journal.record('FEE', { asset: sold, amount: swap.sold.amount }, { feeKind: 'EXECUTION' }))
  }
}

/** Accounts for a credit out of the surplus. A program pays the delivery fee just before a send, and its execution last. */
function payOut(
  walk: Walk,
  credit: MoneyEventOf<'credit'>,
  next: MoneyEvent | undefined,
  wanted: Funds[],
  surplusOf: SurplusOf,
): void {
  const { registers, journal, currencies } = walk
  const { amount, account } = credit
  const asset = currencies.assetOf(credit)
  const isCustody = wanted.some((each) => each.amount === amount && each.asset === asset)
  if (!asset || isCustody || surplusOf(asset) < BigInt(amount)) return
  const paid = { asset, amount }
  registers.holding.take(paid)
  if (registers.isOriginAccount(account)) journal.record('REFUNDED', paid, { account })
  else if (next?.type === 'send') journal.record('FEE', paid, { feeKind: 'DELIVERY' })
  else if (next?.type === 'attempt' && palletIdOf(account)) journal.record('FEE', paid, { feeKind: 'EXECUTION' })
  else journal.record('PAID', paid, { account })
}
