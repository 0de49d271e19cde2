// The instructions that credit an account: `DepositAsset` and `TransferAsset`.
import type { Gain, MoneyEvent } from '../../../observations'
import { distinct, groupBy, memoized } from '../../../support/collections'
import { accountKeyOf, isSameAccount, usualAccountOf } from '../../../xcm/accounts'
import type { AssetId, Funds } from '../../../xcm/assets'
import { statedAmountOf } from '../../../xcm/holding'
import { type InstructionOf, recipientsOf } from '../../../xcm/instructions'
import type { Program, Recipient } from '../../../xcm/program'
import { isDepositedByTransfer, isDivertedDeposit } from '../../../xcm/chain-rules'
import { EVIDENCE, isLargeEnoughForDeposit } from '../../../xcm/thresholds'
import type { Hex } from '../../../xcm/value'
import { covers, isExactly, type Portion } from './holding-register'
import type { Movement } from './movements'
import type { Walk } from './walk'

export function isAccountOf({ execution }: Walk, recipient: Recipient, account: Hex): boolean {
  const usual = usualAccountOf(recipient, execution.chain)
  return usual !== undefined && isSameAccount(account, usual)
}

/** The accounts are kept by program, because one execution is walked several times. */
const payeesByProgram = new WeakMap<Program, Map<string, Hex[]>>()

/** Whether any instruction of the program pays this account. */
export function isPayee({ execution: { program, chain } }: Walk, account: Hex): boolean {
  const payees = memoized(payeesByProgram, program, () =>
    groupBy(distinct(recipientsOf(program).map((recipient) => usualAccountOf(recipient, chain))), accountKeyOf),
  )
  return payees.get(accountKeyOf(account))?.some((payee) => isSameAccount(account, payee)) ?? false
}

export function deposit(walk: Walk, { to, assets }: InstructionOf<'deposit'>): boolean {
  const { registers, cursor, currencies } = walk
  const { holding } = registers
  const selected = holding.select(assets)
  const isStated = ({ asset, amount }: Portion) => isExactly(amount, statedAmountOf(assets, asset))
  const pays = (credit: Gain, { asset, amount }: Portion) =>
    currencies.assetOf(credit) === asset && covers(amount, credit.amount)
  const paysAsStated = (credit: Gain, portion: Portion) =>
    pays(credit, portion) && (!isStated(portion) || isExactly(portion.amount, credit.amount))

  const own: Gain[] = []
  for (const credit of nextCreditsTo(walk, to)) {
    own.push(credit)
    if (selected.every((portion) => own.some((each) => paysAsStated(each, portion)))) break
  }
  currencies.learnFromDeposit(own, selected)

  const found = selected.map((portion) => {
    const named = own.find((credit) => paysAsStated(credit, portion)) ?? own.find((credit) => pays(credit, portion))
    return { portion, named, credit: named ?? creditToUnnamed(walk, portion, to, isStated(portion)) }
  })
  // All that holding still has of an emptied asset is the fee, so the deposit may have had nothing to pay.
  const isEmpty = selected.every(({ asset }) => holding.emptied.has(asset))
  // A deposit that the chain dropped has no event either. Later credits show that the program went on.
  const mayBeDropped =
    walk.isAfterError && cursor.ahead.some((event) => mayBeDeposit(event) && isPayee(walk, event.account))
  if (!walk.goesOn(isEmpty || mayBeDropped || found.some(({ credit }) => credit))) return false

  for (const { portion, named, credit } of found) {
    const { asset, amount } = portion
    if (!credit) {
      const mayHaveHad = !holding.emptied.has(asset) || registers.refunded.has(asset)
      if (mayHaveHad && !holding.remainders.has(asset)) holding.remainders.set(asset, { kind: 'deposit' })
      continue
    }
    registers.refunded.delete(asset)
    walk.consume(credit, named ? EVIDENCE.named : EVIDENCE.positional)
    const isDiverted = !named && to.account !== null && isDivertedDeposit(to.account, credit.account)
    holding.take(recordPayment(walk, credit, asset, to, isDiverted))
    if (!isStated(portion) || !isExactly(amount, credit.amount)) holding.emptied.add(asset)
  }
  return true
}

function mayBeDeposit(event: MoneyEvent): event is Gain {
  return event.type === 'credit' || (event.type === 'transfer' && isDepositedByTransfer(event.currency))
}

/**
 * Yields the next credits to a recipient. The credits of one deposit come together, so it stops at a swap, a send or a
 * credit to another payee, which belongs to a later instruction.
 */
function* nextCreditsTo(walk: Walk, recipient: Recipient): Generator<Gain> {
  let hasBegun = false
  for (const event of walk.cursor.ahead) {
    if (mayBeDeposit(event) && isAccountOf(walk, recipient, event.account)) {
      hasBegun = true
      yield event
    } else if (
      hasBegun &&
      (event.type === 'credit' ? isPayee(walk, event.account) : ['swap', 'send'].includes(event.type))
    ) {
      return
    }
  }
}

/**
 * Finds a deposit's credit to an account that the program does not name. The chain may derive the account in its own
 * way, or divert the deposit. The credit must be all that the instruction could take, so that no fee is taken for it.
 */
function creditToUnnamed(walk: Walk, { asset, amount }: Portion, to: Recipient, isStated: boolean) {
  const { holding, fees } = walk.registers
  const isTaken = holding.emptied.has(asset) || (holding.remainders.get(asset)?.kind ?? 'deposit') !== 'deposit'
  if (isTaken) return undefined
  const unnamed = walk.cursor.ahead
    .filter(mayBeDeposit)
    .filter((credit) => walk.currencies.mayBe(credit, asset) && !isPayee(walk, credit.account))
  const whole = unnamed.find((credit) => isExactly(amount, credit.amount))
  if ((whole && isStated) || fees.offered.amountOf(asset) === 0n) return whole

  const held = holding.get(asset)
  if (held.kind === 'unmeasured') return undefined
  const trapped = walk.trappedAmountOf(asset)
  const available = held.value - trapped - fees.sold.amountOf(asset)
  if (fees.sold.amountOf(asset) > 0n) return unnamed.findLast((credit) => BigInt(credit.amount) === available)

  // The execution's fee is credited last, so the deposit is the credit before it.
  const [paid, fee] = unnamed.slice(-2)
  if (!paid || !fee || paid.currency !== fee.currency) return undefined
  const paidAmount = BigInt(paid.amount)
  const sum = paidAmount + BigInt(fee.amount)
  const mayBeBurnedInPart = to.account === null && sum < available && isLargeEnoughForDeposit(paidAmount, available)
  return (sum === available || mayBeBurnedInPart) && paidAmount > trapped && covers(amount, paidAmount)
    ? paid
    : undefined
}

function recordPayment(walk: Walk, credit: Gain, asset: AssetId, recipient: Recipient, isDiverted: boolean): Movement {
  const { account, amount, locked } = credit
  walk.currencies.learn(credit, asset)
  const payment = { ...walk.purpose, recipient, isDiverted }
  return walk.journal.record('PAID', { asset, amount }, { account, locked, payment })
}

/** `TransferAsset` pays from the origin's account, and not from holding. Some chains report it as a debit and a credit. */
export function transfer(walk: Walk, { to, funds }: InstructionOf<'transfer'>): boolean {
  const found = funds.map((moved) => {
    const fitting = gainsOfExactly(walk, moved)
    const named = fitting.find(({ account }) => isAccountOf(walk, to, account))
    return { moved, credit: named ?? (to.account ? undefined : fitting[0]) }
  })
  if (!walk.goesOn(found.length === 0 || found.some(({ credit }) => credit))) return false

  for (const { moved, credit } of found) {
    if (!credit) continue
    walk.journal.recordDebit(moved, payerOf(walk, credit))
    walk.consume(credit)
    recordPayment(walk, credit, moved.asset, to, false)
  }
  return true
}

/** Returns the events ahead by which an account gained exactly these funds. */
export function gainsOfExactly({ cursor, currencies }: Walk, { asset, amount }: Funds): Gain[] {
  return cursor.aheadOf('transfer', 'credit').filter((gain) => gain.amount === amount && currencies.mayBe(gain, asset))
}

export function payerOf({ cursor }: Walk, gain: Gain): Hex | null | undefined {
  if (gain.type === 'transfer') return gain.from
  const before = cursor.ahead.slice(0, cursor.ahead.indexOf(gain))
  const debit = before.findLast((event) => event.type === 'debit' && event.amount === gain.amount)
  return debit?.type === 'debit' ? debit.account : undefined
}
