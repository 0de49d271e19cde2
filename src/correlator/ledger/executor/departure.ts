// Messages that a call sent by a program that the block doesn't show: a transfer call's, a contract's, a pallet's.
// Here the events lead, and the messages tell which of them count.
import type { MoneyEvent, MoneyEventOf } from '../../../observations'
import { CHECKING_ACCOUNT, palletIdOf } from '../../../xcm/accounts'
import type { Funds } from '../../../xcm/assets'
import { Holding } from '../../../xcm/holding'
import { cargoOf, sureCargoOf } from '../../../xcm/instructions'
import type { Hex } from '../../../xcm/value'
import { funds } from './movements'
import { BY_NAME, type OutboundMessage, type Run } from './run'
import { recordSwap } from './swaps'

/** What the call itself says of its funds. */
export interface Request {
  /** Those that a transfer call names. Its success shows that it took them from its caller. */
  funds: Funds[]
  /** It only hands a message over, and takes nothing, whatever that states. */
  isBareSend: boolean
}

type Debit = MoneyEventOf<'debit' | 'transfer'>

/** Accounts for `messages` by the `events` of the call that sent them. What is left over stays in holding. */
export function depart(run: Run, messages: OutboundMessage[], events: MoneyEvent[], request: Request): void {
  const stated = statedCargoesOf(messages, request)
  const wanted = stated.size < messages.length ? request.funds : [...stated.values()].flat()
  const principals = principalsIn(run, events, wanted)
  const before = new Holding(run.holding.funds)
  const taken = (asset: string) => run.holding.amountOf(asset) - before.amountOf(asset)

  const needed = new Holding(wanted)
  const surplusOf = (asset: string) => taken(asset) - needed.amountOf(asset)
  for (const [index, event] of events.entries()) {
    const principal = principals.get(event)
    const next = events[index + 1]
    if (principal) takeDebit(run, principal, event)
    else if (event.type === 'debit') debitOrFee(run, event, events.slice(index + 1), messages, needed)
    else if (event.type === 'swap') sell(run, event, needed, surplusOf)
    else if (event.type === 'credit' && !isPaidOn(events[index - 1], event)) payOut(run, event, next, wanted, surplusOf)
  }
  const last = events.at(-1)
  if (last) run.claim(last, principals.size * BY_NAME)

  // A chain whose debits can't be read still shows that a program of its own ran.
  const mayHaveTaken = !run.execution.hasAllEvents || events.some(({ type }) => type === 'attempt')
  const sure = new Holding([...request.funds, ...messages.flatMap(({ program }) => sureCargoOf(program ?? []))])
  for (const { asset, amount } of mayHaveTaken ? needed.funds : []) {
    const unshown = funds(asset, BigInt(amount) - taken(asset))
    if (BigInt(unshown.amount) <= 0n || sure.amountOf(asset) === 0n) continue
    run.recordDebit(unshown, request.funds.some((each) => each.asset === asset) ? run.execution.caller : null)
    run.addToHolding(unshown)
  }

  for (const [message, cargo] of stated) {
    const backed = cargo.filter(({ asset, amount }) => taken(asset) >= BigInt(amount))
    for (const each of backed) run.holding.take(each)
    run.cargoes.set(message, { funds: backed, unmeasured: [], purpose: run.inheritedPurpose })
  }
}

/** A message with no body has what the call names, less what its other messages have. */
function statedCargoesOf(messages: OutboundMessage[], request: Request): Map<OutboundMessage, Funds[]> {
  const stated = new Map<OutboundMessage, Funds[]>()
  const rest = new Holding(request.funds)
  for (const message of messages) {
    if (request.isBareSend) stated.set(message, [])
    else if (message.program) stated.set(message, cargoOf(message.program))
    for (const each of stated.get(message) ?? []) rest.take(each)
  }
  const [bodiless, ...others] = messages.filter((message) => !stated.has(message))
  if (bodiless && others.length === 0 && request.funds.length > 0) stated.set(bodiless, rest.funds)
  return stated
}

function payerOf(debit: Debit): Hex | null {
  return debit.type === 'debit' ? debit.account : debit.from
}

/** The events that took just what the messages carry: the caller's if there are such, and else anyone's. */
function principalsIn(run: Run, events: MoneyEvent[], wanted: Funds[]): Map<MoneyEvent, Funds> {
  const debits = events.filter((event) => event.type === 'debit' || event.type === 'transfer')
  const principals = new Map<MoneyEvent, Funds>()
  for (const each of wanted) {
    const fitting = debits.filter((debit) => {
      const isFree = !principals.has(debit) && payerOf(debit) !== CHECKING_ACCOUNT
      return isFree && debit.amount === each.amount && run.currencies.mayBe(debit, each.asset)
    })
    const debit = fitting.find((candidate) => run.owns(payerOf(candidate))) ?? fitting.at(-1)
    const payer = debit && payerOf(debit)
    if (!debit || !payer) continue
    principals.set(debit, each)
    run.currencies.learn(debit, each.asset)
    run.ownAccounts.push(payer)
  }
  return principals
}

function takeDebit(run: Run, taken: Funds, event: MoneyEvent): void {
  run.recordDebit(taken, event.type === 'debit' || event.type === 'transfer' ? payerOf(event) : null)
  run.addToHolding(taken)
}

function isPaidOn(debit: MoneyEvent | undefined, credit: MoneyEvent | undefined): boolean {
  return debit?.type === 'debit' && credit?.type === 'credit' && debit.amount === credit.amount
}

/** A debit that no message carries is the router's fee, or fills the holding of a program that a contract wrote. */
function debitOrFee(
  run: Run,
  debit: MoneyEventOf<'debit'>,
  later: MoneyEvent[],
  messages: OutboundMessage[],
  needed: Holding,
) {
  const { amount, account } = debit
  const reported = messages.flatMap(({ deliveryFees }) => deliveryFees).find((fee) => fee.amount === amount)
  const asset = reported?.asset ?? run.currencies.assetOf(debit) ?? debit.listedAsset
  if (!asset || (!run.owns(account) && reported?.payer !== account)) return

  const [next, afterNext] = later
  if (reported || (isPaidOn(debit, next) && (afterNext?.type === 'send' || afterNext?.type === 'attempt'))) {
    run.recordDebit({ asset, amount }, account)
    run.record('FEE', { asset, amount }, { feeKind: 'DELIVERY' })
    return
  }
  const isSpent = (event: MoneyEvent) =>
    (event.type === 'swap' && run.currencies.assetOf(event.sold) === asset) ||
    (event.type === 'credit' && event.currency === debit.currency)
  const isUsed = needed.amountOf(asset) > 0n || run.trappedAmountOf(asset) > 0n || later.some(isSpent)
  if (isUsed && later.some(({ type }) => type === 'attempt')) takeDebit(run, { asset, amount }, debit)
}

function sell(run: Run, swap: MoneyEventOf<'swap'>, needed: Holding, surplusOf: (asset: string) => bigint): void {
  const sold = run.currencies.assetOf(swap.sold)
  const bought = run.currencies.assetOf(swap.bought)
  if (!sold || !bought || surplusOf(sold) < BigInt(swap.sold.amount)) return
  if (needed.amountOf(bought) > 0n || !swap.mayBuyFee) recordSwap(run, swap, sold, bought)
  else run.holding.take(run.record('FEE', { asset: sold, amount: swap.sold.amount }, { feeKind: 'EXECUTION' }))
}

/** What such a program does with the rest: it pays the router just before a send, and the chain last of all. */
function payOut(
  run: Run,
  credit: MoneyEventOf<'credit'>,
  next: MoneyEvent | undefined,
  wanted: Funds[],
  surplusOf: (asset: string) => bigint,
): void {
  const { amount, account } = credit
  const asset = run.currencies.assetOf(credit)
  const isCustody = wanted.some((each) => each.amount === amount && each.asset === asset)
  if (!asset || isCustody || surplusOf(asset) < BigInt(amount)) return
  run.holding.take({ asset, amount })
  if (run.owns(account)) run.record('REFUNDED', { asset, amount }, { account })
  else if (next?.type === 'send') run.record('FEE', { asset, amount }, { feeKind: 'DELIVERY' })
  else if (next?.type === 'attempt' && palletIdOf(account)) {
    run.record('FEE', { asset, amount }, { feeKind: 'EXECUTION' })
  } else run.record('PAID', { asset, amount }, { account })
}
