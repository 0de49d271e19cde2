// The instruction `ExchangeAsset`.
import type { MoneyEvent, MoneyEventOf } from '../../../observations'
import type { AssetId } from '../../../xcm/assets'
import { statedAmountOf } from '../../../xcm/holding'
import type { InstructionOf } from '../../../xcm/instructions'
import { covers } from './holding-register'
import { isPayee } from './payments'
import type { Walk } from './walk'

export function exchange(walk: Walk, instruction: InstructionOf<'exchange'>): boolean {
  const { registers, cursor, currencies } = walk
  const given = registers.holding.select(instruction.give)
  for (const swap of cursor.aheadOf('swap')) {
    const sold = given.find(
      ({ asset, amount }) => currencies.mayBe(swap.sold, asset) && covers(amount, swap.sold.amount),
    )
    const bought = instruction.want.find(
      ({ asset, amount }) => currencies.mayBe(swap.bought, asset) && BigInt(swap.bought.amount) >= BigInt(amount),
    )
    if (!sold || !bought) continue
    // A router moves the funds through accounts of its own, and those events come just before its report.
    const before = cursor.ahead.slice(0, cursor.ahead.indexOf(swap))
    const isOfRouter = (event: MoneyEvent) => event.type === 'credit' && !isPayee(walk, event.account)
    for (const event of swap.mayBuyFee ? [] : before.filter(isOfRouter)) cursor.consume(event)
    walk.consume(swap)
    recordSwap(walk, swap, sold.asset, bought.asset)
    if (instruction.maximal && statedAmountOf(instruction.give, sold.asset) !== swap.sold.amount) {
      registers.holding.emptied.add(sold.asset)
    }
    return true
  }
  if (cursor.wouldShow('swap') && !walk.goesOn(false)) return false
  exchangeUnseen(walk, instruction)
  return true
}

/** An exchange may have run with events that Waybill does not know. The instructions after it show how much it bought. */
function exchangeUnseen(walk: Walk, { give, want, maximal }: InstructionOf<'exchange'>): void {
  const { holding } = walk.registers
  const soldFor = want[0]?.asset
  for (const { asset } of holding.select(give)) {
    const amount = maximal ? statedAmountOf(give, asset) : undefined
    const leavesSome = amount !== undefined && covers(holding.get(asset), BigInt(amount) + 1n)
    if (leavesSome) holding.take(walk.journal.record('SOLD', { asset, amount }, { soldFor }))
    else holding.remainders.set(asset, { kind: 'sale', slot: walk.journal.reserve(), soldFor })
  }
  for (const { asset } of want) walk.addUnmeasured(asset, 'BOUGHT')
}

export function recordSwap(walk: Walk, swap: MoneyEventOf<'swap'>, sold: AssetId, bought: AssetId): void {
  const { registers, journal, currencies } = walk
  currencies.learn(swap.sold, sold)
  currencies.learn(swap.bought, bought)
  registers.holding.take(journal.record('SOLD', { asset: sold, amount: swap.sold.amount }, { soldFor: bought }))
  registers.holding.add(journal.record('BOUGHT', { asset: bought, amount: swap.bought.amount }))
}
