// A withdrawal that would leave less than an asset's minimum balance takes that rest too. The program never gets it.
import type { CurrencyAmount } from '../../../observations'
import type { Funds } from '../../../xcm/assets'
import { takesDustWithWithdrawal } from '../../../xcm/chain-rules'
import type { Hex } from '../../../xcm/value'
import { funds } from './movements'
import type { Walk } from './walk'

/** Whether a debit may be the withdrawal of these funds together with the account's dust. */
export function mayIncludeDust({ currencies }: Walk, debit: CurrencyAmount, wanted: Funds): boolean {
  const isLarger = BigInt(debit.amount) > BigInt(wanted.amount)
  return isLarger && takesDustWithWithdrawal(debit.currency) && currencies.assetOf(debit) === wanted.asset
}

/** Records as lost whatever a debit took beyond the funds that were wanted. */
export function recordDust({ journal }: Walk, debit: CurrencyAmount, wanted: Funds, account: Hex | null): void {
  const dust = funds(wanted.asset, BigInt(debit.amount) - BigInt(wanted.amount))
  journal.recordDebit(dust, account)
  journal.record('LOST', dust, { isDust: true, isLeftover: true })
}
