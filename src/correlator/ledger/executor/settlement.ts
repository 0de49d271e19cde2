// The end of a walk. Everything that is still in holding, or was never loaded, gets a movement.
import { NATIVE_CURRENCY } from '../../../observations'
import type { AssetId, Funds } from '../../../xcm/assets'
import type { ChainId } from '../../../xcm/chain'
import { least } from '../../../xcm/holding'
import { accountAt, universalLocationOf } from '../../../xcm/location'
import { creditsWholeFee, mayBurnPartOfFee } from '../../../xcm/chain-rules'
import { EVIDENCE } from '../../../xcm/thresholds'
import { type Amount, covers, type Held, type RemainderTaker } from './holding-register'
import { funds, sumOf } from './movements'
import { isPayee } from './payments'
import { knowsAllPayees, retractUnproven, unconsumedCreditsOf, unexplainedEventsOf } from './proof'
import type { Walk } from './walk'

/** What holding has of one asset at the end, after the traps. `seenFee` is the part that events show to be the fee. */
interface Leftover {
  asset: AssetId
  amount: bigint
  seenFee: bigint
}

export function settle(walk: Walk): void {
  const { execution, registers, cursor, journal, fit } = walk
  const trapped = execution.traps.flatMap((trap) => trap.trap.funds.map((each) => ({ each, trap })))
  for (const { each } of trapped) walk.takeShown(each)
  // If nothing is left of an asset that was offered for the fee, the walk has accounted for it to the last unit.
  for (const { asset } of registers.fees.offered.funds) {
    if (!registers.holding.has(asset) && walk.trappedAmountOf(asset) > 0n) fit.addEvidence(EVIDENCE.positional)
  }
  for (const { asset } of registers.holding.select()) {
    const held = registers.holding.get(asset)
    if (held.kind === 'unmeasured') settleUnmeasured(walk, asset, held)
    else settleLeftover(walk, { asset, amount: held.value, seenFee: least(seenFeeOf(walk, asset, held), held.value) })
  }
  for (const { each, trap } of trapped) journal.record('TRAPPED', each, { trap })
  recordTolls(walk)

  fit.addDoubt(execution.messages.filter((message) => !journal.cargoes.has(message)).length)
  for (const each of registers.unloaded.funds) {
    journal.record(isStranded(walk, each) ? 'LOST' : 'UNKNOWN', each, { isUnloaded: true })
  }
  fit.addDoubt(unexplainedEventsOf(walk).length)
  if (fit.hasDoubts) retractUnproven(walk)

  // If the log has no debits, the chain's report is the only sign of a delivery fee.
  for (const fee of cursor.wouldShow('debit') ? [] : execution.messages.flatMap(({ deliveryFees }) => deliveryFees)) {
    journal.recordDebit(fee, fee.payer ?? execution.caller)
    journal.record('FEE', fee, { feeKind: 'DELIVERY' })
  }
}

/** A toll comes out of an account's own balance. It is the execution's if the execution moved that account's funds. */
function recordTolls({ execution, journal, currencies }: Walk): void {
  for (const toll of execution.log.moneyEvents.filter((event) => event.type === 'toll')) {
    const { account, amount } = toll
    const asset = currencies.assetOf(toll) ?? toll.listedAsset
    if (!asset || !journal.movements.some((movement) => movement.account === account)) continue
    journal.record('DEBITED', { asset, amount }, { account, isToll: true })
    journal.record('FEE', { asset, amount }, { feeKind: 'EXECUTION', isToll: true })
  }
}

/** Whether the message failed before it loaded these funds, and no unexplained credit contradicts that. */
function isStranded(walk: Walk, { asset, amount }: Funds): boolean {
  const mayBeOfHook = walk.execution.followsHooks && knowsAllPayees(walk)
  const credits = unconsumedCreditsOf(walk, asset, BigInt(amount))
  return walk.isAfterError && !credits.some(({ account }) => !mayBeOfHook || isPayee(walk, account))
}

function settleLeftover(walk: Walk, leftover: Leftover): void {
  const { asset, amount, seenFee } = leftover
  if (seenFee === amount) walk.fit.addEvidence(EVIDENCE.positional)
  const taker = walk.registers.holding.remainders.get(asset)

  if (taker && taker.kind !== 'deposit') settleRemainder(walk, leftover, taker)
  else if (taker && (seenFee < amount || !hasLeftHolding(walk, asset))) settleUncreditedDeposit(walk, leftover)
  else if (isAllFee(walk, leftover)) chargeFee(walk, asset, seenFee, amount - seenFee)
  else {
    walk.fit.addDoubt()
    chargeFee(walk, asset, seenFee)
    walk.journal.record('UNKNOWN', funds(asset, amount - seenFee))
  }
}

/** Returns the execution's fee as the events show it: what was sold to buy the fee, or else the last credit. */
function seenFeeOf({ registers, cursor, currencies }: Walk, asset: AssetId, held: Amount): bigint {
  const offered = registers.fees.offered.amountOf(asset)
  const sold = registers.fees.sold.amountOf(asset)
  if (offered === 0n) return 0n
  if (sold > 0n) {
    const boughtBack = cursor.aheadOf('swap').filter(({ bought }) => bought.asset === asset)
    return sold - least(sold, sumOf(boughtBack.map(({ bought }) => bought)))
  }
  const amount = BigInt(cursor.aheadOf('credit').findLast((credit) => currencies.mayBe(credit, asset))?.amount ?? 0)
  return amount <= offered && covers(held, amount) ? amount : 0n
}

function mayBurnFee({ execution, cursor }: Walk): boolean {
  return mayBurnPartOfFee(execution.chain, cursor.aheadOf('credit').at(-1)?.currency === NATIVE_CURRENCY)
}

/** If holding lost more than the fee that the events show, the difference is a fee only if it cannot have gone elsewhere. */
function isAllFee(walk: Walk, { asset, amount, seenFee }: Leftover): boolean {
  if (seenFee === amount) return true
  const { holding, fees } = walk.registers
  const offered = fees.offered.amountOf(asset)
  // A delivery fee may be burned, or be credited in a way that cannot be told from the execution's fee.
  const hasSent = walk.journal.cargoes.size > 0
  if (holding.emptied.has(asset) && hasSent) return true
  if (seenFee > 0n && !mayBurnFee(walk) && !hasSent) return false

  const credits = unconsumedCreditsOf(walk, asset, amount)
  if (offered === 0n) {
    const hasNoOtherCredit = credits.length === 0 || fees.offered.funds.length === 0
    return !walk.isAfterError && holding.emptied.has(asset) && hasNoOtherCredit
  }
  if (credits.length > Number(seenFee > 0n) && !hasSent && !walk.mayBeAmongHooks) return false
  return amount <= offered && (!walk.isAfterError || hasLeftHolding(walk, asset))
}

function hasLeftHolding(walk: Walk, asset: AssetId): boolean {
  const isPaid = walk.journal.movements.some((movement) => movement.asset === asset && movement.kind === 'PAID')
  return isPaid || walk.registers.holding.emptied.has(asset) || walk.trappedAmountOf(asset) > 0n
}

/** An execution has one fee for each asset, which includes the delivery fees that were paid out of holding. */
function chargeFee({ journal }: Walk, asset: AssetId, seen: bigint, inferred = 0n): void {
  const earlier = journal.remove((movement) => movement.feeKind === 'EXECUTION' && movement.asset === asset)
  const inferredPart = inferred > 0n ? String(inferred) : undefined
  journal.record('FEE', funds(asset, seen + inferred + sumOf(earlier)), { feeKind: 'EXECUTION', inferredPart })
}

/** As much came in as was seen to go out. That is the whole of a swap's proceeds only if nothing went out unseen. */
function settleUnmeasured(walk: Walk, asset: AssetId, held: Extract<Held, { kind: 'unmeasured' }>): void {
  const { holding, fees } = walk.registers
  const seenFee = seenFeeOf(walk, asset, held)
  const taker = holding.remainders.get(asset)
  if (taker?.kind === 'message') taker.cargo.unmeasured.push(asset)
  const kind = fees.offered.amountOf(asset) > 0n || taker ? 'CARRIED_IN' : held.arrival.kind
  const cameIn = seenFee - held.known
  // A swap that ran must have bought something.
  if (cameIn === 0n && kind === 'BOUGHT') walk.fit.addDoubt()
  chargeFee(walk, asset, seenFee)
  if (cameIn >= 0n) walk.journal.fill(held.arrival.slot, kind, funds(asset, cameIn))
  else walk.journal.record('UNKNOWN', funds(asset, -cameIn))
}

/** A deposit ran and credited no one. The funds are lost only if a credit would certainly have been seen. */
function settleUncreditedDeposit(walk: Walk, { asset, amount, seenFee }: Leftover): void {
  const { execution, registers, cursor, journal, currencies } = walk
  const isFeeAsset = registers.fees.offered.amountOf(asset) > 0n
  const feeCredits = Number(isFeeAsset && registers.fees.sold.amountOf(asset) === 0n)
  const hasOtherCredit = unconsumedCreditsOf(walk, asset, amount).length > feeCredits
  const isFeeKnown = !isFeeAsset || (creditsWholeFee(execution.chain) && seenFee > 0n)
  const isCurrencyKnown = creditsWholeFee(execution.chain) || currencies.knows(asset)
  const isLogWhole = cursor.wouldShow('debit')
  if (hasOtherCredit) walk.fit.addDoubt()
  if (isLogWhole && isFeeKnown && isCurrencyKnown && knowsAllPayees(walk) && !hasOtherCredit) {
    journal.record('LOST', funds(asset, amount - seenFee), { isDropped: true })
    chargeFee(walk, asset, seenFee)
  } else {
    const isUnrecorded = !isLogWhole && isOwnContract(asset, execution.chain)
    journal.record('UNKNOWN', funds(asset, amount), { isUnrecorded })
  }
}

function isOwnContract(asset: AssetId, chain: ChainId): boolean {
  return asset.startsWith(`${chain}/`) && accountAt(universalLocationOf(asset)) !== undefined
}

/** A sale, a burn or a message took all that the fee left. Its amount is known only if the whole fee is. */
function settleRemainder(walk: Walk, leftover: Leftover, taker: Exclude<RemainderTaker, { kind: 'deposit' }>): void {
  const { execution, registers, cursor, journal } = walk
  const { asset, amount, seenFee } = leftover
  const mayHideDelivery = !cursor.wouldShow('send') && execution.messages.length > 0
  const isFeeKnown =
    registers.fees.offered.amountOf(asset) === 0n || (seenFee > 0n && !mayBurnFee(walk) && !mayHideDelivery)
  const details = taker.kind === 'sale' ? { soldFor: taker.soldFor } : {}
  if (!isFeeKnown) {
    if (taker.kind === 'message') taker.cargo.unmeasured.push(asset)
    journal.fill(taker.kind === 'message' ? journal.reserve() : taker.slot, 'UNKNOWN', funds(asset, amount), details)
    return
  }
  const taken = funds(asset, amount - seenFee)
  if (taker.kind === 'message') taker.cargo.funds.push(taken)
  else journal.fill(taker.slot, taker.kind === 'sale' ? 'SOLD' : 'LOST', taken, details)
  chargeFee(walk, asset, seenFee)
}
