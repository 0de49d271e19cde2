// The instructions that fill holding, or pay for the execution out of it.
import { CHECKING_ACCOUNT } from '../../../xcm/accounts'
import type { Funds } from '../../../xcm/assets'
import { relayOf } from '../../../xcm/chain'
import { cargoLoadsOf, type InstructionOf } from '../../../xcm/instructions'
import { BY_PLACE, type Run } from './run'

export function load(run: Run, instruction: InstructionOf<'load'>): boolean {
  if (instruction.via === 'claim') return claimTrap(run, instruction.funds)
  const { program, cargo, hasAllEvents } = run.execution
  const isWithdrawal = instruction.via === 'withdraw'
  const isShown = instruction.funds.some((funds) => debitOf(run, funds))
  if (isWithdrawal && hasAllEvents && !run.goesOn(isShown || instruction.funds.length === 0)) return false

  const isCargo = cargoLoadsOf(program).includes(instruction)
  for (const funds of instruction.funds) {
    const debit = isWithdrawal ? debitOf(run, funds) : undefined
    if (debit) {
      run.claim(debit)
      run.currencies.learn(debit, funds.asset)
    }
    // What the message brought only passes through the sending chain's account here.
    const own = isCargo ? run.unloaded.take(funds) : funds
    if (debit && own.amount !== '0') run.ownAccounts.push(debit.account)
    run.recordDebit(own, debit?.account)
    run.addToHolding(funds)
  }
  if (isCargo) for (const asset of cargo.unmeasured) run.addUnmeasured(asset, 'CARRIED_IN')
  return true
}

function debitOf(run: Run, { asset, amount }: Funds) {
  return run
    .aheadOf('debit')
    .find(
      (debit) => debit.amount === amount && debit.account !== CHECKING_ACCOUNT && run.currencies.mayBe(debit, asset),
    )
}

function claimTrap(run: Run, claimed: Funds[]): boolean {
  const [event] = run.aheadOf('claim')
  if (run.execution.hasAllEvents && !run.goesOn(event !== undefined)) return false
  if (event) run.claim(event)
  for (const funds of claimed) {
    run.record('CLAIMED', funds)
    run.addToHolding(funds)
  }
  return true
}

/** No event states the price. It stays in holding here, and is what is found left there at the end. */
export function buyExecution(run: Run, instruction: InstructionOf<'buyExecution'>): boolean {
  for (const funds of instruction.funds) {
    run.offered.add(funds)
    // Asset Hub sells a token for its own to pay with, before anything else is done with it.
    const next = run.aheadOf('swap', 'credit').find((event) => {
      return run.currencies.assetOf(event.type === 'swap' ? event.sold : event) === funds.asset
    })
    const isFee = next?.type === 'swap' && next.mayBuyFee && next.bought.asset === relayOf(run.execution.chain)
    if (!isFee || BigInt(next.sold.amount) > BigInt(funds.amount)) continue
    run.claim(next, BY_PLACE)
    run.soldForFees.add({ asset: funds.asset, amount: next.sold.amount })
  }
  return true
}
