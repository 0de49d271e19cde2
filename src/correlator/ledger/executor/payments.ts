// The instructions that credit an account.
import type { MoneyEventOf } from '../../../observations'
import { memoized } from '../../../support/collections'
import { isSameAccount, palletIdOf, usualAccountOf } from '../../../xcm/accounts'
import type { Funds } from '../../../xcm/assets'
import { statedAmountOf } from '../../../xcm/holding'
import { type InstructionOf, recipientsOf } from '../../../xcm/instructions'
import type { Program, Recipient } from '../../../xcm/program'
import type { Hex } from '../../../xcm/value'
import { BY_NAME, BY_PLACE, type Run } from './run'

type Credit = MoneyEventOf<'credit' | 'transfer'>

export function isAccountOf(run: Run, recipient: Recipient, account: Hex): boolean {
  const usual = usualAccountOf(recipient, run.execution.chain)
  return usual !== undefined && isSameAccount(account, usual)
}

/** An execution is walked once for each course that it may have taken. */
const payeesByProgram = new WeakMap<Program, Map<Hex, boolean>>()

/** Whether some instruction of the program names the account. */
export function isPayee(run: Run, account: Hex): boolean {
  const { program } = run.execution
  const known = memoized(payeesByProgram, program, () => new Map<Hex, boolean>())
  return memoized(known, account, () => recipientsOf(program).some((recipient) => isAccountOf(run, recipient, account)))
}

export function deposit(run: Run, { to, assets }: InstructionOf<'deposit'>): boolean {
  const selected = run.holding.select(assets)
  // A contract's token is never in holding: depositing it moves it from where it was said to be withdrawn.
  const credits = run
    .aheadOf('credit', 'transfer')
    .filter(({ type, currency }) => type === 'credit' || currency.startsWith('EVM:'))
  const own = firstCreditsTo(run, to, credits)
  run.currencies.learnFromDeposit(own, selected)

  const found = selected.map((funds) => {
    const isStated = statedAmountOf(assets, funds.asset) === funds.amount
    const fitting = own.filter(
      (credit) => run.currencies.assetOf(credit) === funds.asset && BigInt(credit.amount) <= BigInt(funds.amount),
    )
    const named = fitting.find(({ amount }) => isStated && amount === funds.amount) ?? fitting[0]
    return { funds, isStated, named, credit: named ?? creditInPlace(run, credits, funds, to, isStated) }
  })
  // What stays in holding of an asset that was emptied is its fee, so there may be nothing to deposit.
  const isEmpty = found.every(({ funds }) => run.emptied.has(funds.asset))
  // A dropped deposit leaves no event either, and later ones show that the program went on.
  const mayBeDropped = run.purpose.isAfterError && credits.some(({ account }) => isPayee(run, account))
  if (!run.goesOn(isEmpty || mayBeDropped || found.some(({ credit }) => credit))) return false

  for (const { funds, isStated, named, credit } of found) {
    if (!credit) {
      if (!run.emptied.has(funds.asset) && !run.rests.has(funds.asset)) run.rests.set(funds.asset, 'deposit')
      continue
    }
    run.claim(credit, named ? BY_NAME : BY_PLACE)
    // Some chains bind an EVM address to any account, so only a plain account of 32 bytes can't be another.
    const isDiverted =
      !named && to.account !== null && (to.account.length > 42 || palletIdOf(credit.account) !== undefined)
    run.holding.take(pay(run, credit, funds.asset, to, isDiverted))
    if (!isStated || credit.amount !== funds.amount) run.emptied.add(funds.asset)
  }
  return true
}

/** One deposit's credits come together: a swap, a send or another payee's credit is a later instruction's. */
function firstCreditsTo(run: Run, recipient: Recipient, credits: Credit[]): Credit[] {
  const usual = usualAccountOf(recipient, run.execution.chain)
  const own = credits.filter(({ account }) => usual && isSameAccount(account, usual))
  const [first] = own
  const following = first ? run.ahead.slice(run.ahead.indexOf(first)) : []
  const end = following.findIndex((event) => {
    if (event.type === 'credit') return !own.includes(event) && isPayee(run, event.account)
    return event.type === 'swap' || event.type === 'send'
  })
  return end < 0 ? own : own.filter((credit) => following.indexOf(credit) < end)
}

/**
 * The credit to an account that the program doesn't name: the chain derives it in a way of its own, or diverts the
 * deposit. It must be all that the instruction could take, so that no fee passes for it.
 */
function creditInPlace(run: Run, credits: Credit[], funds: Funds, to: Recipient, isStated: boolean) {
  const { asset } = funds
  if (run.emptied.has(asset) || typeof run.rests.get(asset) === 'object') return undefined
  const strangers = credits.filter((credit) => run.currencies.mayBe(credit, asset) && !isPayee(run, credit.account))
  const whole = strangers.find(({ amount }) => amount === funds.amount)
  const isOffered = run.offered.amountOf(asset) > 0n
  if ((whole && isStated) || !isOffered) return whole

  const trapped = run.trappedAmountOf(asset)
  const rest = run.holding.amountOf(asset) - trapped - run.soldForFees.amountOf(asset)
  if (run.soldForFees.amountOf(asset) > 0n) return strangers.findLast(({ amount }) => BigInt(amount) === rest)
  // The fee is paid last. A chain may burn a part of it, so a location with no account of its own asks for less proof.
  const [paid, fee] = strangers.slice(-2)
  if (!paid || !fee || paid.currency !== fee.currency) return undefined
  const amount = BigInt(paid.amount)
  const sum = amount + BigInt(fee.amount)
  const isRest = sum === rest || (to.account === null && sum < rest && amount > rest / 2n)
  return isRest && amount > trapped && amount <= BigInt(funds.amount) ? paid : undefined
}

function pay(run: Run, credit: Credit, asset: string, recipient: Recipient, isDiverted: boolean) {
  run.currencies.learn(credit, asset)
  const payment = { ...run.inheritedPurpose, recipient, isDiverted }
  const locked = credit.type === 'credit' ? credit.locked : undefined
  return run.record('PAID', { asset, amount: credit.amount }, { account: credit.account, locked, payment })
}

/** `TransferAsset` goes from the origin's account, past holding. Some chains make a withdrawal and a deposit of it. */
export function transfer(run: Run, { to, funds }: InstructionOf<'transfer'>): boolean {
  const found = funds.map((each) => {
    const fitting = movesOf(run, each)
    const named = fitting.find(({ account }) => isAccountOf(run, to, account))
    return { each, credit: named ?? (to.account ? undefined : fitting[0]) }
  })
  if (!run.goesOn(found.length === 0 || found.some(({ credit }) => credit))) return false

  for (const { each, credit } of found) {
    if (!credit) continue
    run.recordDebit(each, payerOf(run, credit))
    run.claim(credit)
    pay(run, credit, each.asset, to, false)
  }
  return true
}

/** The events ahead by which an account gained just these funds. */
export function movesOf(run: Run, { asset, amount }: Funds): Credit[] {
  return run
    .aheadOf('transfer', 'credit')
    .filter((event) => event.amount === amount && run.currencies.mayBe(event, asset))
}

export function payerOf(run: Run, credit: Credit): Hex | null | undefined {
  if (credit.type === 'transfer') return credit.from
  const before = run.ahead.slice(0, run.ahead.indexOf(credit))
  const debit = before.findLast((event) => event.type === 'debit' && event.amount === credit.amount)
  return debit?.type === 'debit' ? debit.account : undefined
}
