// The end of a walk: all that is still in holding, or was never loaded, is given a movement.
import { NATIVE_CURRENCY } from '../../../observations'
import { usualAccountOf } from '../../../xcm/accounts'
import type { AssetId, Funds } from '../../../xcm/assets'
import { type ChainId, usesRelayToken } from '../../../xcm/chain'
import { least } from '../../../xcm/holding'
import { recipientsOf } from '../../../xcm/instructions'
import { accountAt, universalLocationOf } from '../../../xcm/location'
import { funds, type Movement, sumOf } from './movements'
import { isPayee } from './payments'
import { BY_PLACE, type Cargo, type Run, UNMEASURED } from './run'

export function settle(run: Run): void {
  const { traps, messages, hasAllEvents } = run.execution
  const trapped = traps.flatMap((trap) => trap.trap.funds.map((each) => ({ each, trap })))
  for (const { each } of trapped) run.takeShown(each)
  for (const { asset, amount } of run.holding.funds) settleAsset(run, asset, BigInt(amount))
  for (const { each, trap } of trapped) run.record('TRAPPED', each, { trap })

  const strays = messages.filter((message) => !run.cargoes.has(message))
  run.doubts += strays.length
  for (const each of run.unloaded.funds)
    run.record(strays.length === 0 && isStranded(run, each) ? 'LOST' : 'UNKNOWN', each)

  // Without the debits, the report of a fee is all that there is to go by.
  for (const fee of hasAllEvents ? [] : messages.flatMap(({ deliveryFees }) => deliveryFees)) {
    run.recordDebit(fee, fee.payer ?? run.execution.caller)
    run.record('FEE', fee, { feeKind: 'DELIVERY' })
  }
}

/** The message stopped before it loaded these, unless a credit that no instruction claims says otherwise. */
function isStranded(run: Run, { asset, amount }: Funds): boolean {
  const { chain, program, followsHooks } = run.execution
  const knowsPayees = recipientsOf(program).every((recipient) => usualAccountOf(recipient, chain))
  const mayBePaid = run.aheadOf('credit').some((credit) => {
    const mayBeOwn = !followsHooks || !knowsPayees || isPayee(run, credit.account)
    return mayBeOwn && run.currencies.mayBe(credit, asset) && BigInt(credit.amount) <= BigInt(amount)
  })
  return run.purpose.isAfterError && !mayBePaid
}

function settleAsset(run: Run, asset: AssetId, left: bigint): void {
  const seenFee = least(seenFeeOf(run, asset, left), left)
  if (seenFee === left) run.score += BY_PLACE
  const arrival = run.unmeasured.get(asset)
  const rest = run.rests.get(asset)

  if (arrival) settleUnmeasured(run, arrival, left, seenFee)
  else if (rest === 'deposit') settleUnpaid(run, asset, left, seenFee)
  else if (rest) settleRest(run, asset, rest, left, seenFee)
  else if (isAllFee(run, asset, left, seenFee)) chargeFee(run, asset, left)
  else {
    run.doubts++
    chargeFee(run, asset, seenFee)
    run.record('UNKNOWN', funds(asset, left - seenFee))
  }
}

/** What the events show the execution's fee to be: what was sold for it, or else the last credit, which pays it. */
function seenFeeOf(run: Run, asset: AssetId, most: bigint): bigint {
  if (run.offered.amountOf(asset) === 0n) return 0n
  const sold = run.soldForFees.amountOf(asset)
  if (sold > 0n) {
    const boughtBack = run.aheadOf('swap').filter(({ bought }) => bought.asset === asset)
    return sold - least(sold, sumOf(boughtBack.map(({ bought }) => bought)))
  }
  const credit = run.aheadOf('credit').findLast((each) => run.currencies.mayBe(each, asset))
  const amount = BigInt(credit?.amount ?? 0)
  return amount <= least(most, run.offered.amountOf(asset)) ? amount : 0n
}

/** Many chains burn a fee, or a part of it, so what holding lost is the better measure wherever all else is known. */
function isAllFee(run: Run, asset: AssetId, left: bigint, seenFee: bigint): boolean {
  const hasRunThrough = !run.purpose.isAfterError
  const offered = run.offered.amountOf(asset)
  const hasSent = run.cargoes.size > 0
  if (hasRunThrough && run.emptied.has(asset) && (offered === 0n || hasSent)) return true
  const hasLeft = (movement: Movement) => movement.asset === asset && movement.kind === 'PAID'
  const isTrapped = run.execution.traps.some(({ trap }) => trap.funds.some((each) => each.asset === asset))
  const wasHeld = hasRunThrough || isTrapped || run.emptied.has(asset) || run.movements.some(hasLeft)
  return left <= offered && (wasHeld || seenFee === left)
}

/** One fee for each asset and chain, whatever the router had of it. */
function chargeFee(run: Run, asset: AssetId, amount: bigint): void {
  const isEarlier = (movement: Movement) => movement.feeKind === 'EXECUTION' && movement.asset === asset
  const earlier = run.movements.filter(isEarlier)
  run.record('FEE', funds(asset, amount + sumOf(earlier)), { feeKind: 'EXECUTION' })
  for (const movement of earlier) movement.amount = '0'
}

/** As much came in as went out, which is exact only if none of it can have gone unseen. */
function settleUnmeasured(run: Run, arrival: Movement, left: bigint, seenFee: bigint): void {
  const { asset } = arrival
  const rest = run.rests.get(asset)
  if (typeof rest === 'object' && 'unmeasured' in rest) rest.unmeasured.push(asset)
  if (run.offered.amountOf(asset) > 0n || rest) arrival.kind = 'CARRIED_IN'
  const came = UNMEASURED - left + seenFee
  chargeFee(run, asset, seenFee)
  if (came >= 0n) arrival.amount = String(came)
  else run.record('UNKNOWN', funds(asset, -came))
}

/** A deposit ran, and credited no one. That is a loss only where a credit would surely have been seen. */
function settleUnpaid(run: Run, asset: AssetId, left: bigint, seenFee: bigint): void {
  const { chain, program, hasAllEvents } = run.execution
  const isFeeAsset = run.offered.amountOf(asset) > 0n
  const credits = run.aheadOf('credit').filter((credit) => run.currencies.mayBe(credit, asset))
  const isPlain = recipientsOf(program).every((recipient) => usualAccountOf(recipient, chain))
  // Only the system chains are known to credit every fee in full, so that it can't be taken for a deposit.
  const isReadable = usesRelayToken(chain) ? !isFeeAsset || seenFee > 0n : !isFeeAsset && run.currencies.knows(asset)
  const feeCredits = Number(isFeeAsset && run.soldForFees.amountOf(asset) === 0n)
  if (!hasAllEvents || !isPlain || !isReadable || credits.length > feeCredits) {
    run.record('UNKNOWN', funds(asset, left), { isUnrecorded: !hasAllEvents && isOwnContract(asset, chain) })
    return
  }
  run.record('LOST', funds(asset, left - seenFee), { isDropped: true })
  chargeFee(run, asset, seenFee)
}

function isOwnContract(asset: AssetId, chain: ChainId): boolean {
  return asset.startsWith(`${chain}/`) && accountAt(universalLocationOf(asset)) !== undefined
}

/** A sale or a message took all that the fee left. */
function settleRest(run: Run, asset: AssetId, taker: Movement | Cargo, left: bigint, seenFee: bigint): void {
  const { chain, hasAllEvents, messages } = run.execution
  const mayBurnFee = !usesRelayToken(chain) && run.aheadOf('credit').at(-1)?.currency === NATIVE_CURRENCY
  const mayHideDelivery = !hasAllEvents && messages.length > 0
  const isMeasured = run.offered.amountOf(asset) === 0n || (seenFee > 0n && !mayBurnFee && !mayHideDelivery)
  if (!isMeasured) {
    if ('unmeasured' in taker) {
      taker.unmeasured.push(asset)
      run.record('UNKNOWN', funds(asset, left))
    } else {
      Object.assign(taker, { kind: 'UNKNOWN', amount: String(left) })
    }
    return
  }
  if ('unmeasured' in taker) taker.funds.push(funds(asset, left - seenFee))
  else taker.amount = String(left - seenFee)
  chargeFee(run, asset, seenFee)
}
