// Finds an extrinsic's fee and its payer. A chain takes the highest possible fee before the extrinsic runs, and refunds
// the excess afterwards.
import { type Charge, NATIVE_CURRENCY } from '../../observations'
import { digitsOf } from '../../support/values'
import { isSameAccount } from '../../xcm/accounts'
import { idOf, readUniversalLocation } from '../../xcm/location'
import { canonicalAssetOf } from '../../xcm/aliases'
import { type Hex, hexOf } from '../../xcm/value'
import { argOf, type BlockFacts, type ChainEvent, isHashEvent, isSentEvent, isXcmEvent } from '../block/facts'
import { evmTransactionOf, isFeeReport } from '../calls/precompiles'
import { isXTokensEvent } from '../calls/requests'
import { type CallScope, endsWrappedCall } from '../calls/scopes'
import { type BalanceChange, balanceChangesIn } from './balances'

export interface TransactionFee {
  charge: Charge | undefined
  /** The index of the last event of the prepayment. The call's own events begin after it. */
  prepaidAt: number
}

export function transactionFeeOf(extrinsic: NonNullable<CallScope['extrinsic']>, facts: BlockFacts): TransactionFee {
  const { events, signer } = extrinsic
  const report = events.findLast(isFeeReport)
  const payer = hexOf(report && argOf(report, 'who')) ?? signer ?? evmTransactionOf(extrinsic, events).from
  const seen = payer ? prepaymentOf(events, payer, report, facts) : undefined
  const reported = report && reportedFeeOf(report, seen?.debit, facts)
  const prepaidAt = seen?.prepaidAt ?? -1

  // A chain that takes the fee in a token may report the fee's value in its native token, which is not what the payer
  // paid.
  const isInToken = seen && seen.debit.currency !== NATIVE_CURRENCY && !reported?.namesAsset
  if (reported && reported.amount !== '0' && !isInToken) {
    const { asset, amount } = reported
    return { charge: asset ? { kind: 'TRANSACTION', asset, amount, payer: payer ?? null } : undefined, prepaidAt }
  }
  // Such a report may also say zero although a fee was paid, and an EVM transaction has no report.
  const asset = seen?.debit.asset ?? seen?.debit.listedAsset
  if (!seen || !asset || seen.net <= 0n) return { charge: undefined, prepaidAt }
  return { charge: { kind: 'TRANSACTION', asset, amount: String(seen.net), payer: seen.debit.account }, prepaidAt }
}

/** PGAS is Asset Hub's gas allowance. The report does not name that asset, so only the payer's debit shows its id. */
function isInPgas({ name }: ChainEvent): boolean {
  return name.endsWith('.PGASFeePaid')
}

function reportedFeeOf(report: ChainEvent, debit: BalanceChange | undefined, facts: BlockFacts) {
  const amount = digitsOf(argOf(report, 'actualFee')) ?? '0'
  if (isInPgas(report)) return { amount, asset: debit?.asset, namesAsset: true }
  const assetId = argOf(report, 'assetId')
  if (assetId === undefined) return { amount, asset: facts.nativeAsset, namesAsset: false }
  const location = readUniversalLocation(assetId, facts.chain)
  return { amount, asset: location ? canonicalAssetOf(idOf(location)) : facts.listedAsset(assetId), namesAsset: true }
}

function isOfCall(event: ChainEvent): boolean {
  const isOfXcm = isHashEvent(event) || isSentEvent(event) || isXcmEvent(event, 'Attempted', 'AssetsTrapped')
  return isOfXcm || isXTokensEvent(event) || endsWrappedCall(event)
}

/**
 * Returns the payer's first debit, but only if a refund or a payment after the call shows that the debit was the fee.
 */
function prepaymentOf(events: ChainEvent[], payer: Hex, report: ChainEvent | undefined, facts: BlockFacts) {
  const changes = [...balanceChangesIn(events, facts)]
  const isPayers = ({ account }: BalanceChange) => isSameAccount(account, payer)
  const [event, debit] = changes.find(([, change]) => change.type === 'debit' && isPayers(change)) ?? []
  if (!event || !debit || events.some((earlier) => earlier.index < event.index && isOfCall(earlier))) return undefined

  const callEnd = events.findLast(isOfCall)?.index ?? event.index
  const after = changes.flatMap(([{ index }, change]) => (index > callEnd && change.type === 'credit' ? [change] : []))
  const isPart = ({ currency, amount }: BalanceChange) =>
    currency === debit.currency && BigInt(amount) <= BigInt(debit.amount)
  const isReported = report !== undefined && digitsOf(argOf(report, 'actualFee')) !== '0'
  const isNamed =
    report !== undefined &&
    (debit.currency === NATIVE_CURRENCY || argOf(report, 'assetId') !== undefined || isInPgas(report))
  if (!after.some(isPart) && !(isReported && isNamed)) return undefined

  const refund = after.findLast((change) => isPart(change) && isPayers(change))
  // The debit's echo belongs to the prepayment too.
  const isNext = (later: ChainEvent) => isOfCall(later) || changes.some(([changing]) => changing === later)
  const next = events.find((later) => later.index > event.index && isNext(later))
  return { debit, net: BigInt(debit.amount) - BigInt(refund?.amount ?? 0), prepaidAt: (next?.index ?? Infinity) - 1 }
}
