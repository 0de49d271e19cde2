// The instructions that fill holding, pay for the execution out of it, or burn from it.
import { field, listOf } from '../../../support/values'
import { CHECKING_ACCOUNT } from '../../../xcm/accounts'
import type { Funds } from '../../../xcm/assets'
import { cargoLoadsOf, type InstructionOf } from '../../../xcm/instructions'
import { assetBoughtForFees, creditsWholeFee } from '../../../xcm/chain-rules'
import { EVIDENCE } from '../../../xcm/thresholds'
import type { Hex } from '../../../xcm/value'
import { mayIncludeDust, recordDust } from './dust'
import { isExactly } from './holding-register'
import { funds } from './movements'
import type { Walk } from './walk'

export function load(walk: Walk, instruction: InstructionOf<'load'>): boolean {
  if (instruction.via === 'claim') return claimTrap(walk, instruction.funds)
  const { execution, registers, cursor, journal, currencies } = walk
  const isWithdrawal = instruction.via === 'withdraw'
  const isShown = instruction.funds.length === 0 || instruction.funds.some((each) => debitOf(walk, instruction, each))
  if (isWithdrawal && cursor.wouldShow('debit') && !walk.goesOn(isShown)) return false

  // The funds came from somewhere, so the events of this asset may be there under an id that Waybill does not know.
  if (isWithdrawal && cursor.wouldShow('debit') && !isShown && execution.isLocal) walk.fit.addDoubt()

  const isCargo = cargoLoadsOf(execution.program).includes(instruction)
  for (const loaded of instruction.funds) {
    const debit = isWithdrawal ? debitOf(walk, instruction, loaded) : undefined
    if (debit) {
      walk.consume(debit)
      currencies.learn(debit, loaded.asset)
    }
    // The message's cargo only passes through the sending chain's account, so that part of the debit is no movement.
    const beyondCargo = isCargo ? registers.unloaded.take(loaded) : loaded
    if (debit && beyondCargo.amount !== '0') registers.addOriginAccount(debit.account)
    journal.recordDebit(beyondCargo, debit?.account)
    if (debit && beyondCargo.amount !== '0') recordDust(walk, debit, loaded, debit.account)
    registers.holding.add(loaded)
  }
  if (isCargo) for (const asset of execution.cargo.unmeasured) walk.addUnmeasured(asset, 'CARRIED_IN')
  return true
}

/** A debit of the exact amount may be any account's. One that includes dust must be the origin's own. */
function debitOf(walk: Walk, instruction: InstructionOf<'load'>, wanted: Funds) {
  const { registers, cursor, currencies } = walk
  const debits = cursor.aheadOf('debit').filter(({ account }) => account !== CHECKING_ACCOUNT)
  const isOfOrigin = (account: Hex) =>
    registers.isOriginAccount(account) || account === walk.originAccountAt(instruction)
  return (
    debits.find((debit) => debit.amount === wanted.amount && currencies.mayBe(debit, wanted.asset)) ??
    debits.find((debit) => mayIncludeDust(walk, debit, wanted) && isOfOrigin(debit.account))
  )
}

function claimTrap(walk: Walk, claimed: Funds[]): boolean {
  const [event] = walk.cursor.aheadOf('claim')
  if (walk.cursor.wouldShow('claim') && !walk.goesOn(event !== undefined)) return false
  if (event) walk.consume(event)
  for (const each of claimed) walk.registers.holding.add(walk.journal.record('CLAIMED', each))
  return true
}

/** No event states the price. The fee therefore stays in holding, and `settle` finds it there at the end. */
export function buyExecution(walk: Walk, instruction: InstructionOf<'buyExecution'>): boolean {
  const { execution, registers, cursor, currencies } = walk
  for (const offer of instruction.funds) {
    registers.fees.offered.add(offer)
    // If the chain buys its fee in a pool, that sale is the first thing that happens to the asset.
    const next = cursor.aheadOf('swap', 'credit').find((event) => {
      return currencies.assetOf(event.type === 'swap' ? event.sold : event) === offer.asset
    })
    const isFee = next?.type === 'swap' && next.mayBuyFee && next.bought.asset === assetBoughtForFees(execution.chain)
    if (!isFee || BigInt(next.sold.amount) > BigInt(offer.amount)) continue
    walk.consume(next, EVIDENCE.positional)
    registers.fees.sold.add({ asset: offer.asset, amount: next.sold.amount })
  }
  return true
}

/** No event shows a refund. It can be worked out only where the whole fee is credited, and no delivery is part of it. */
export function refundSurplus({ execution, registers }: Walk): void {
  if (!creditsWholeFee(execution.chain) || execution.messages.length > 0) return
  for (const { asset } of registers.fees.offered.funds) {
    if (registers.holding.emptied.has(asset)) registers.refunded.add(asset)
  }
}

/** A burn that may take all of the fee's asset gets its amount at the end, when the fee is known. */
export function burn({ registers, journal }: Walk, { args }: InstructionOf<'other'>): void {
  const { holding, fees } = registers
  const isFunds = (item: unknown): item is Funds => typeof field(item, 'asset') === 'string'
  for (const { asset, amount } of holding.select(listOf(args).filter(isFunds))) {
    const takesRemainder =
      amount.kind === 'unmeasured' || (fees.offered.amountOf(asset) > 0n && isExactly(holding.get(asset), amount.value))
    if (takesRemainder) holding.remainders.set(asset, { kind: 'burn', slot: journal.reserve() })
    else holding.take(journal.record('LOST', funds(asset, amount.value)))
  }
}
