import type { MoneyEventOf } from '../../../observations'
import type { AssetId } from '../../../xcm/assets'
import { statedAmountOf } from '../../../xcm/holding'
import type { InstructionOf } from '../../../xcm/instructions'
import type { Run } from './run'

export function exchange(run: Run, instruction: InstructionOf<'exchange'>): boolean {
  const given = run.holding.select(instruction.give)
  for (const swap of run.aheadOf('swap')) {
    const isWithin = ({ amount }: { amount: string }) => BigInt(swap.sold.amount) <= BigInt(amount)
    const sold = given.find((funds) => run.currencies.mayBe(swap.sold, funds.asset) && isWithin(funds))
    const bought = instruction.want.find(
      ({ asset, amount }) => run.currencies.mayBe(swap.bought, asset) && BigInt(swap.bought.amount) >= BigInt(amount),
    )
    if (!sold || !bought) continue
    run.claim(swap)
    recordSwap(run, swap, sold.asset, bought.asset)
    if (instruction.maximal && statedAmountOf(instruction.give, sold.asset) !== swap.sold.amount) {
      run.emptied.add(sold.asset)
    }
    return true
  }
  // An exchange whose events are not known may have run all the same. What follows it tells how much it gave.
  if (run.execution.hasAllEvents && !run.goesOn(false)) return false
  const soldFor = instruction.want[0]?.asset
  for (const { asset } of given) {
    const amount = instruction.maximal ? statedAmountOf(instruction.give, asset) : undefined
    const isSure = amount !== undefined && BigInt(amount) < run.holding.amountOf(asset)
    const sale = run.record('SOLD', { asset, amount: isSure ? amount : '0' }, { soldFor })
    if (isSure) run.holding.take(sale)
    else run.rests.set(asset, sale)
  }
  for (const { asset } of instruction.want) run.addUnmeasured(asset, 'BOUGHT')
  return true
}

export function recordSwap(run: Run, swap: MoneyEventOf<'swap'>, sold: AssetId, bought: AssetId): void {
  run.currencies.learn(swap.sold, sold)
  run.currencies.learn(swap.bought, bought)
  run.holding.take(run.record('SOLD', { asset: sold, amount: swap.sold.amount }, { soldFor: bought }))
  run.addToHolding(run.record('BOUGHT', { asset: bought, amount: swap.bought.amount }))
}
