// `LOST` and `FEE` are the words that make a person stop looking for their money, so a walk must prove them. Where it
// only infers them from what is missing, it must account for every credit and swap of the execution.
import { isDeepStrictEqual } from 'node:util'
import type { MoneyEvent, MoneyEventOf } from '../../../observations'
import { isKeylessAccount, usualAccountOf } from '../../../xcm/accounts'
import { type AssetId, totalsOf } from '../../../xcm/assets'
import { recipientsOf } from '../../../xcm/instructions'
import { assetBoughtForFees, isRelayTreasury } from '../../../xcm/chain-rules'
import { isPayee } from './payments'
import type { Walk } from './walk'

export function knowsAllPayees({ execution }: Walk): boolean {
  return recipientsOf(execution.program).every((recipient) => usualAccountOf(recipient, execution.chain))
}

/** Returns the credits of at most `most` of an asset that no instruction accounts for. Those of hooks are left out. */
export function unconsumedCreditsOf(walk: Walk, asset: AssetId, most: bigint): MoneyEventOf<'credit'>[] {
  return walk.cursor
    .unconsumed(walk.execution.followsHooks)
    .filter((event) => event.type === 'credit')
    .filter((credit) => BigInt(credit.amount) <= most && walk.currencies.mayBe(credit, asset))
}

/** Returns the credits and swaps, of any asset, that belong neither to an instruction nor to the execution's fee. */
export function unexplainedEventsOf(walk: Walk): MoneyEvent[] {
  const { execution, registers, cursor, currencies } = walk
  const unconsumed = cursor.unconsumed(execution.followsHooks)
  // Until an instruction has consumed an event, only a credit to one of the program's payees is surely the message's.
  if (walk.mayBeAmongHooks) {
    return unconsumed.filter((event) => event.type === 'credit' && isPayee(walk, event.account))
  }

  const { offered, sold } = registers.fees
  const feeAssets = offered.funds.map(({ asset }) =>
    sold.amountOf(asset) > 0n ? assetBoughtForFees(execution.chain) : asset,
  )
  const lastCredit = execution.log.moneyEvents.findLast(({ type }) => type === 'credit')
  return unconsumed.filter((event) => {
    // A chain that bought its fee in a pool buys back what the execution did not use.
    if (event.type === 'swap') return !event.mayBuyFee || sold.amountOf(event.bought.asset ?? '') === 0n
    if (event.type !== 'credit' || isKeylessAccount(event.account) || isRelayTreasury(event.account, execution.chain)) {
      return false
    }
    // A relay pays the fee to the block's author, whose account looks like any other. A program that was
    // reconstructed without its body may lack the instruction that offered the fee.
    const isInFeeAsset = feeAssets.some((asset) => currencies.mayBe(event, asset))
    const mayBeFee = feeAssets.length > 0 ? isInFeeAsset : !isPayee(walk, event.account)
    return event !== lastCredit || !mayBeFee
  })
}

/** Turns every `LOST` movement into `UNKNOWN`, and also the part of each fee that no event shows. */
export function retractUnproven({ journal }: Walk): void {
  for (const movement of journal.movements) {
    if (movement.kind === 'LOST') movement.kind = 'UNKNOWN'
    if (!movement.inferredPart) continue
    journal.record('UNKNOWN', { asset: movement.asset, amount: movement.inferredPart })
    movement.amount = String(BigInt(movement.amount) - BigInt(movement.inferredPart))
    delete movement.inferredPart
  }
}

/** Whether two walks agree on how much of each asset was lost, and on how much was a fee that no event shows. */
export function agreeOnLosses(one: Walk, other: Walk): boolean {
  return isDeepStrictEqual(lossesOf(one), lossesOf(other))
}

function lossesOf({ journal: { movements } }: Walk) {
  const fees = movements.flatMap(({ asset, inferredPart }) => (inferredPart ? { asset, amount: inferredPart } : []))
  return { lost: totalsOf(movements.filter(({ kind }) => kind === 'LOST')), fees: totalsOf(fees) }
}
