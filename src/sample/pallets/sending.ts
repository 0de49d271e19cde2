// What a transfer call does on its origin, with events in the order that real runtimes emit them.
import { palletAccount, sovereignAccount } from '../../xcm/accounts'
import { networkOf } from '../../xcm/chain'
import type { Hex } from '../../xcm/value'
import type { Draft } from '../chain/chain'
import { firstParcelOf, forwardedProgramOf, loadOf, type Parcel, programOf, transactOf } from '../chain/programs'
import { FEES, type SampleTransfer } from '../chain/transfers'
import { accountLocation, assetOf, locationOf, versioned } from '../chain/xcm'
import { palletItem, variant } from '../runtime/encoding'
import { balanceEventsOf, nativeAssetOf } from './balances'
import { post } from './messages'
import { type Dispatch, wrap } from './proxies'

export const TREASURY = palletAccount('py/trsry')

export function dispatchTransfer(draft: Draft, transfer: SampleTransfer): void {
  const { from, sender, fees } = transfer
  const { encoder, xcmPallet } = draft.chain
  const parcel = firstParcelOf(transfer)
  transfer.sentBlock = draft.height
  fees.push({ kind: 'TRANSACTION', chain: from, asset: nativeAssetOf(from), amount: FEES.transaction })

  const isRejected = transfer.fate === 'rejected'
  if (isRejected) Object.assign(transfer, { error: 'LocalExecutionIncomplete', receivedBlock: draft.height })
  const error = isRejected ? encoder.moduleError(xcmPallet, 'LocalExecutionIncomplete') : undefined
  const { signer = sender, wrappers = [] } = transfer
  const own = { call: callOf(draft, parcel), events: isRejected ? [] : departureEvents(draft, parcel), error }
  transfer.extrinsicHash = applyDispatch(draft, signer, wrap(own, signer, wrappers))
}

function callOf({ chain: { xcmPallet } }: Draft, parcel: Parcel): object {
  const { from, to, onward, asset, amount, beneficiary, transfer } = parcel
  const args = { dest: versioned(locationOf(to, from)), assets: versioned([assetOf(asset, amount, from)]) }
  if (transfer.remote) return palletItem(`${xcmPallet}.send`, { ...args, message: versioned(transactOf(parcel)) })
  const load = loadOf(parcel)
  if (onward.length === 0 && !transfer.swap && !transfer.claimer) {
    const name = `limited_${load === 'ReceiveTeleportedAsset' ? 'teleport' : 'reserve_transfer'}_assets`
    return palletItem(`${xcmPallet}.${name}`, { ...args, beneficiary: versioned(accountLocation(beneficiary, to)) })
  }
  const types = {
    WithdrawAsset: 'DestinationReserve',
    ReserveAssetDeposited: 'LocalReserve',
    ReceiveTeleportedAsset: 'Teleport',
  }
  const type = variant(types[load ?? 'ReceiveTeleportedAsset'])
  return palletItem(`${xcmPallet}.transfer_assets_using_type_and_then`, {
    ...args,
    assetsTransferType: type,
    feesTransferType: type,
    customXcmOnDest: versioned(forwardedProgramOf(parcel)),
  })
}

/** The account in which a reserve keeps what it sends on. All other networks share one here. */
export function custodianOf({ from, to }: Parcel): Hex {
  return networkOf(from) === networkOf(to) ? sovereignAccount(to, from) : palletAccount('bridging')
}

function departureEvents(draft: Draft, parcel: Parcel): object[] {
  const { from, to, asset, amount, transfer } = parcel
  const { sender } = transfer
  const { xcmPallet } = draft.chain
  const balances = balanceEventsOf(from, asset)
  const native = balanceEventsOf(from, nativeAssetOf(from))
  const origin = accountLocation(sender, from)
  const isReserve = loadOf(parcel) === 'ReserveAssetDeposited'
  transfer.fees.push({ kind: 'DELIVERY', chain: from, asset: nativeAssetOf(from), amount: FEES.delivery })
  const taken = [
    isReserve ? balances.transfer(sender, custodianOf(parcel), amount) : balances.burn(sender, amount),
    palletItem(`${xcmPallet}.Attempted`, { outcome: variant('Complete') }),
  ]
  return [
    ...(transfer.remote ? [] : taken),
    native.burn(sender, FEES.delivery),
    native.mint(TREASURY, FEES.delivery),
    palletItem(`${xcmPallet}.FeesPaid`, { paying: origin, fees: [assetOf(nativeAssetOf(from), FEES.delivery, from)] }),
    ...post(draft, parcel, {
      origin,
      destination: locationOf(to, from),
      message: (transfer.remote ? transactOf : programOf)(parcel),
    }),
  ]
}

function withTransactionFee({ chain }: Draft, who: Hex, events: object[]): object[] {
  return [
    palletItem('Balances.Withdraw', { who, amount: String(FEES.transaction) }),
    ...events,
    balanceEventsOf(chain.id, nativeAssetOf(chain.id)).deposit(TREASURY, FEES.transaction),
    palletItem('TransactionPayment.TransactionFeePaid', { who, actualFee: String(FEES.transaction) }),
  ]
}

/** Applies a call that succeeds, and charges its signer. */
export function applySigned(draft: Draft, signer: Hex, call: object, events: object[]): Hex {
  return applyDispatch(draft, signer, { call, events })
}

export function applyDispatch(draft: Draft, signer: Hex, { call, events, error }: Dispatch): Hex {
  return draft.apply(call, withTransactionFee(draft, signer, events), { signer, error })
}
