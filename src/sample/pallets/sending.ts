// What a transfer call does on its origin, with events in the order that real runtimes emit them.
import { CHECKING_ACCOUNT, palletAccount } from '../../xcm/accounts'
import { reserveAccountOf } from '../../xcm/backings'
import { hashOf, toBytes } from '../../xcm/bytes'
import { isRelay } from '../../xcm/chain'
import type { Hex } from '../../xcm/value'
import type { Draft, SampleChain } from '../chain/chain'
import {
  firstParcelOf,
  forwardedProgramOf,
  fundsOf,
  isBareSend,
  loadOf,
  localProgramOf,
  type Parcel,
  writtenProgramOf,
} from '../chain/programs'
import { FEES, type SampleTransfer } from '../chain/transfers'
import { accountLocation, assetOf, locationOf, signedLocation, versioned } from '../chain/xcm'
import { palletItem, variant } from '../runtime/encoding'
import { balancesOf, nativeAssetOf, TREASURY } from './balances'
import { post } from './messages'
import { wrap } from './proxies'
import { applyDispatch } from './transactions'
import { trapLeftovers } from './traps'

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
  const depart = transfer.execute ? executeLocally : departByPallet
  const own = {
    call: transferCallOf(draft.chain, parcel),
    events: isRejected ? [] : depart(draft, parcel, sender),
    error,
  }
  transfer.extrinsicHash = applyDispatch(draft, signer, wrap(own, signer, wrappers), transfer)
}

const takesNothing = (parcel: Parcel) => isBareSend(parcel) || (parcel.isFirst && parcel.transfer.isUnburned)

const TRANSFER_TYPES = {
  WithdrawAsset: 'DestinationReserve',
  ReserveAssetDeposited: 'LocalReserve',
  ReceiveTeleportedAsset: 'Teleport',
}

export function transferCallOf({ xcmPallet }: SampleChain, parcel: Parcel): object {
  const { from, to, onward, beneficiary, transfer } = parcel
  const assets = versioned(fundsOf(parcel).map(({ asset, amount }) => assetOf(asset, amount, from)))
  const args = { dest: versioned(locationOf(to, from)), assets }
  if (takesNothing(parcel)) {
    return palletItem(`${xcmPallet}.send`, { ...args, message: versioned(writtenProgramOf(parcel)) })
  }
  if (transfer.execute) return palletItem(`${xcmPallet}.execute`, { message: versioned(localProgramOf(parcel)) })
  const load = loadOf(parcel)
  if (onward.length === 0 && !transfer.swap && !transfer.claimer && !transfer.program) {
    const name = `limited_${load === 'ReceiveTeleportedAsset' ? 'teleport' : 'reserve_transfer'}_assets`
    return palletItem(`${xcmPallet}.${name}`, { ...args, beneficiary: versioned(accountLocation(beneficiary, to)) })
  }
  const type = variant(TRANSFER_TYPES[load ?? 'ReceiveTeleportedAsset'])
  return palletItem(`${xcmPallet}.transfer_assets_using_type_and_then`, {
    ...args,
    assetsTransferType: type,
    feesTransferType: type,
    customXcmOnDest: versioned(forwardedProgramOf(parcel)),
  })
}

/** Returns the account in which a reserve keeps the funds that it sends on. The one for Ethereum is made up. */
export function custodianOf({ from, to }: Parcel): Hex {
  return reserveAccountOf(to, from) ?? palletAccount('bridging')
}

export function departByPallet(draft: Draft, parcel: Parcel, sender: Hex): object[] {
  const { from, to, transfer } = parcel
  const { xcmPallet } = draft.chain
  const origin = accountLocation(sender, from)
  const taken = (takesNothing(parcel) ? [] : fundsOf(parcel)).map(({ asset, amount }) => {
    const balances = balancesOf(draft, asset, transfer)
    const isReserve = loadOf(parcel) === 'ReserveAssetDeposited'
    return isReserve ? balances.putInReserve(sender, custodianOf(parcel), amount) : balances.burn(sender, amount)
  })
  return [
    ...(taken.length > 0 ? [...taken, ...checkOut(draft, parcel), attempted(draft)] : []),
    ...chargeDelivery(draft, transfer, sender),
    palletItem(`${xcmPallet}.FeesPaid`, { paying: origin, fees: [assetOf(nativeAssetOf(from), FEES.delivery, from)] }),
    ...post(draft, parcel, { origin, destination: locationOf(to, from), message: writtenProgramOf(parcel) }),
  ]
}

/** `execute` reports its delivery fee only by balance events. */
function executeLocally(draft: Draft, parcel: Parcel, sender: Hex): object[] {
  const { from, to, asset, amount, transfer } = parcel
  const { surplus = 0n, keepsChange = false } = transfer.execute ?? {}
  const balances = balancesOf(draft, asset, transfer)
  const origin = signedLocation(sender, from)
  const sending = [
    balances.burn(sender, amount + surplus),
    ...keepInReserve(draft, parcel),
    ...chargeDelivery(draft, transfer, sender),
    ...post(draft, parcel, { origin, destination: locationOf(to, from) }),
  ]
  const left = surplus > 0n ? [{ asset, amount: surplus }] : []
  const rest = keepsChange
    ? left.map(() => balances.mint(sender, surplus))
    : trapLeftovers(draft, transfer, origin, left)
  return [...sending, ...rest, attempted(draft)]
}

function attempted({ chain }: Draft): object {
  return palletItem(`${chain.xcmPallet}.Attempted`, { outcome: variant('Complete') })
}

function chargeDelivery(draft: Draft, transfer: SampleTransfer, payer: Hex): object[] {
  const chain = draft.chain.id
  const asset = nativeAssetOf(chain)
  transfer.fees.push({ kind: 'DELIVERY', chain, asset, amount: FEES.delivery })
  return [
    balancesOf(draft, asset, transfer).burn(payer, FEES.delivery),
    balancesOf(draft, asset).mint(TREASURY, FEES.delivery),
  ]
}

function keepInReserve(draft: Draft, parcel: Parcel): object[] {
  const isReserve = loadOf(parcel) === 'ReserveAssetDeposited'
  return isReserve
    ? [balancesOf(draft, parcel.asset).mint(custodianOf(parcel), parcel.amount)]
    : checkOut(draft, parcel)
}

/** The relay mints what it teleports into its checking account. */
function checkOut(draft: Draft, parcel: Parcel): object[] {
  const isChecked = isRelay(parcel.from) && loadOf(parcel) === 'ReceiveTeleportedAsset'
  return isChecked
    ? fundsOf(parcel).map(({ asset, amount }) => balancesOf(draft, asset).mint(CHECKING_ACCOUNT, amount))
    : []
}

/** What a message's program does to send a parcel on. */
export function forward(draft: Draft, parcel: Parcel): object[] {
  const { from, to, topic = '0x', transfer } = parcel
  if (transfer.onwardTopic) parcel.topic = transfer.onwardTopic === 'changed' ? hashOf(toBytes(topic)) : undefined
  // The executor's `Sent` event does not include the message.
  const sent = { origin: locationOf(from, from), destination: locationOf(to, from) }
  return [...keepInReserve(draft, parcel), ...post(draft, parcel, sent)]
}
