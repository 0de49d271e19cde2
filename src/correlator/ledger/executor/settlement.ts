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
  for (const each of run.unloaded.funds) run.record(isStranded(run, each) ? 'LOST' : 'UNKNOWN', each)
  // To say that funds are gone takes a walk that accounts for everything.
  for (const movement of run.doubts > 0 ? run.movements : []) if (movement.kind === 'LOST') movement.kind = 'UNKNOWN'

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
  const credits = run.unclaimedCredits(asset, BigInt(amount))
  const mayBePaid = credits.some(({ account }) => !followsHooks || !knowsPayees || isPayee(run, account))
  return run.purpose.isAfterError && !mayBePaid
}

function settleAsset(run: Run, asset: AssetId, left: bigint): void {
  const seenFee = least(seenFeeOf(run, asset, left), left)
  if (seenFee === left) run.score += BY_PLACE
  const arrival = run.unmeasured.get(asset)
  const rest = run.rests.get(asset)

  if (arrival) settleUnmeasured(run, arrival, left, seenFee)
  else if (typeof rest === 'object') settleRest(run, asset, rest, left, seenFee)
  else if (rest && (seenFee < left || !hasLeftHolding(run, asset))) settleUnpaid(run, asset, left, seenFee)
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

/** Chains burn a part of fees in their own token, but the system chains credit all of it. */
function mayBurnFee(run: Run): boolean {
  return !usesRelayToken(run.execution.chain) && run.aheadOf('credit').at(-1)?.currency === NATIVE_CURRENCY
}

/** Where the events show less of a fee than holding lost, the rest is fee too only if it can't have gone elsewhere. */
function isAllFee(run: Run, asset: AssetId, left: bigint, seenFee: bigint): boolean {
  if (seenFee === left) return true
  const hasRunThrough = !run.purpose.isAfterError
  const offered = run.offered.amountOf(asset)
  // A router's fee may be burned, or paid with nothing to tell it from the execution's.
  const hasSent = run.cargoes.size > 0
  if (run.emptied.has(asset) && hasSent) return true
  if (seenFee > 0n && !mayBurnFee(run) && !hasSent) return false

  const credits = run.unclaimedCredits(asset, left)
  if (offered === 0n) {
    return hasRunThrough && run.emptied.has(asset) && (credits.length === 0 || run.offered.funds.length === 0)
  }
  const mayBeOfHooks = run.execution.followsHooks && run.firstClaimed === undefined
  if (credits.length > Number(seenFee > 0n) && !hasSent && !mayBeOfHooks) return false
  return left <= offered && (hasRunThrough || hasLeftHolding(run, asset))
}

function hasLeftHolding(run: Run, asset: AssetId): boolean {
  const isPaid = run.movements.some((movement) => movement.asset === asset && movement.kind === 'PAID')
  return isPaid || run.emptied.has(asset) || run.trappedAmountOf(asset) > 0n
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
  // A swap that ran bought something.
  if (came === 0n && arrival.kind === 'BOUGHT') run.doubts++
  chargeFee(run, asset, seenFee)
  if (came >= 0n) arrival.amount = String(came)
  else run.record('UNKNOWN', funds(asset, -came))
}

/** A deposit ran, and credited no one. That is a loss only where a credit would surely have been seen. */
function settleUnpaid(run: Run, asset: AssetId, left: bigint, seenFee: bigint): void {
  const { chain, program, hasAllEvents } = run.execution
  const isFeeAsset = run.offered.amountOf(asset) > 0n
  const credits = run.unclaimedCredits(asset, left)
  const isPlain = recipientsOf(program).every((recipient) => usualAccountOf(recipient, chain))
  // Only the system chains are known to credit every fee in full, so that it can't be taken for a deposit.
  const isReadable = usesRelayToken(chain) ? !isFeeAsset || seenFee > 0n : !isFeeAsset && run.currencies.knows(asset)
  const feeCredits = Number(isFeeAsset && run.soldForFees.amountOf(asset) === 0n)
  if (!hasAllEvents || !isPlain || !isReadable || credits.length > feeCredits) {
    if (credits.length > feeCredits) run.doubts++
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
  const { hasAllEvents, messages } = run.execution
  const mayHideDelivery = !hasAllEvents && messages.length > 0
  const isMeasured = run.offered.amountOf(asset) === 0n || (seenFee > 0n && !mayBurnFee(run) && !mayHideDelivery)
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
