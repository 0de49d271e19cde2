// Puts a signed call in a block, and charges for it.
import type { Hex } from '../../xcm/value'
import type { Draft } from '../chain/chain'
import { FEES, type SampleTransfer } from '../chain/transfers'
import { palletItem } from '../runtime/encoding'
import { balancesOf, nativeAssetOf, TREASURY } from './balances'
import type { Dispatch } from './proxies'

/** Applies a call that succeeds. */
export function applySigned(draft: Draft, signer: Hex, call: object, events: object[]): Hex {
  return applyDispatch(draft, signer, { call, events })
}

/** `transfer` is the transfer to which the fee belongs. */
export function applyDispatch(
  draft: Draft,
  signer: Hex,
  { call, events, error }: Dispatch,
  transfer?: SampleTransfer,
): Hex {
  const native = nativeAssetOf(draft.chain.id)
  const all = [
    balancesOf(draft, native, transfer).withdraw(signer, FEES.transaction),
    ...events,
    balancesOf(draft, native).deposit(TREASURY, FEES.transaction),
    palletItem('TransactionPayment.TransactionFeePaid', { who: signer, actualFee: String(FEES.transaction) }),
  ]
  return draft.apply(call, all, { signer, error })
}
