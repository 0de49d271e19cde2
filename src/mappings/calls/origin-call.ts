// Who began a journey, and what they paid to begin it.
import type { Charge, OriginCall } from '../../observations'
import { digitsOf } from '../../support/values'
import { readFunds } from '../../xcm/assets'
import { idOf, readUniversalLocation } from '../../xcm/location'
import { readRecipient } from '../../xcm/program'
import { type Hex, hexOf } from '../../xcm/value'
import { argOf, type BlockFacts, type ChainEvent, isXcmEvent } from '../block/facts'
import { evmTransactionOf } from './precompiles'
import { isXTokensEvent, type XcmRequest } from './requests'
import type { CallScope } from './scopes'

/** `witnesses` are the events that may name the sender; they outrank the call tree, which can't see into contracts. */
export function originCallOf(
  scope: CallScope,
  request: XcmRequest | undefined,
  witnesses: ChainEvent[],
  facts: BlockFacts,
): OriginCall {
  const evm = scope.extrinsic && evmTransactionOf(scope.extrinsic, scope.extrinsic.events)
  const named = witnesses.map((event) => senderIn(event, facts)).find((account) => account)
  return {
    // Whoever makes any other call, such as a bridge's relayer, may set off a message that is not theirs.
    sender: named ?? (request ? scope.actor : null),
    signer: scope.extrinsic?.signer ?? evm?.from ?? null,
    extrinsicHash: scope.extrinsic?.hash ?? null,
    evmTransactionHash: evm?.hash ?? null,
    call: scope.call?.name ?? null,
    funds: request?.funds ?? [],
    destination: request?.destination ?? null,
    beneficiary: request?.beneficiary ?? null,
    path: scope.path.map(({ resultIndex: _, ...step }) => step),
  }
}

function senderIn(event: ChainEvent, { chain }: BlockFacts): Hex | null | undefined {
  if (isXTokensEvent(event)) return hexOf(argOf(event, 'sender', 0))
  if (event.name.startsWith('XcmTransactor.Transacted')) return hexOf(argOf(event, 'feePayer', 'accountId'))
  return isXcmEvent(event, 'Sent') ? readRecipient(argOf(event, 'origin', 0), chain).account : undefined
}

const FEE_PAID = /\.(TransactionFeePaid|AssetTxFeePaid)$/
const TOKEN_WITHDRAWN = /^(Tokens|Currencies)\.Withdrawn$/

export function transactionFeeOf(events: ChainEvent[], facts: BlockFacts): Charge[] {
  const paid = events.findLast(({ name }) => FEE_PAID.test(name))
  const amount = paid && digitsOf(argOf(paid, 'actualFee'))
  if (!paid || !amount || amount === '0') return []
  // A chain that takes other tokens for fees reports their native worth, which is not what anyone paid.
  if (TOKEN_WITHDRAWN.test(events[0]?.name ?? '')) return []

  const asset = feeAssetOf(argOf(paid, 'assetId'), facts)
  return asset ? [{ kind: 'TRANSACTION', asset, amount }] : []
}

function feeAssetOf(assetId: unknown, facts: BlockFacts): string | null {
  if (assetId === undefined) return facts.nativeAsset
  const location = readUniversalLocation(assetId, facts.chain)
  return location ? idOf(location) : facts.listedAsset(assetId)
}

export function deliveryFeesIn(events: ChainEvent[], { chain }: BlockFacts): Charge[] {
  return events
    .filter((event) => isXcmEvent(event, 'FeesPaid'))
    .flatMap((event) => readFunds(argOf(event, 'fees', 1), chain))
    .filter(({ amount }) => amount !== '0')
    .map((funds) => ({ kind: 'DELIVERY', ...funds }))
}
