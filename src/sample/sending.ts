// What a transfer call does on its origin, with events in the order that real runtimes emit them.
import { palletAccount, sovereignAccount } from '../xcm/accounts'
import { hashOf, toBytes } from '../xcm/bytes'
import { isRelay } from '../xcm/chain'
import type { Hex } from '../xcm/value'
import type { Draft } from './chain'
import { palletItem, variant } from './encoding'
import { ledgerOf, nativeAssetOf } from './ledger'
import { FEES, routeOf, type SampleTransfer } from './transfers'
import { accountLocation, assetOf, locationOf, versioned } from './xcm'

export const TREASURY = palletAccount('py/trsry')

export interface Message {
  transfer: SampleTransfer
  bytes: Hex
  hash: Hex
}

/** Returns the message that the call sent, if it sent one. */
export function dispatchTransfer(draft: Draft, transfer: SampleTransfer): Message | undefined {
  const { from, to, asset, amount, sender, beneficiary, topic } = transfer
  const { encoder, xcmPallet } = draft.chain
  const isTeleport = routeOf(transfer) === 'ReceiveTeleportedAsset'
  const call = palletItem(`${xcmPallet}.limited_${isTeleport ? 'teleport' : 'reserve_transfer'}_assets`, {
    dest: versioned(locationOf(to, from)),
    beneficiary: versioned(accountLocation(beneficiary, to)),
    assets: versioned([assetOf(asset, amount, from)]),
  })
  transfer.sentBlock = draft.height

  if (transfer.fate === 'rejected') {
    const error = encoder.moduleError(xcmPallet, 'LocalExecutionIncomplete')
    transfer.extrinsicHash = draft.apply(call, withTransactionFee(draft, sender, []), { signer: sender, error })
    return undefined
  }
  // The router adds the topic after the pallet has told of the message.
  const bytes = encoder.named('xcm::VersionedXcm', versioned([...programOf(transfer), variant('SetTopic', topic)]))
  const hash = (transfer.messageHash = hashOf(toBytes(bytes)))
  const events = withTransactionFee(draft, sender, departureEvents(draft, transfer, hash))
  transfer.extrinsicHash = draft.apply(call, events, { signer: sender })
  return { transfer, bytes, hash }
}

function programOf(transfer: SampleTransfer): object[] {
  const { to, asset, amount, beneficiary } = transfer
  const funds = assetOf(asset, amount, to)
  const everything = variant('Wild', variant('AllCounted', 1))
  return [
    variant(routeOf(transfer), [funds]),
    variant('ClearOrigin'),
    { __kind: 'BuyExecution', fees: funds },
    { __kind: 'DepositAsset', assets: everything, beneficiary: accountLocation(beneficiary, to) },
  ]
}

function departureEvents({ chain: { xcmPallet } }: Draft, transfer: SampleTransfer, messageHash: Hex): object[] {
  const { from, to, asset, amount, sender, topic } = transfer
  const [ledger, native] = [ledgerOf(from, asset), ledgerOf(from, nativeAssetOf(from))]
  const origin = accountLocation(sender, from)
  const isReserve = routeOf(transfer) === 'ReserveAssetDeposited'
  const queued = isRelay(to) ? 'ParachainSystem.UpwardMessageSent' : 'XcmpQueue.XcmpMessageSent'
  const sent = { origin, destination: locationOf(to, from), message: programOf(transfer), messageId: topic }
  return [
    isReserve ? ledger.transfer(sender, sovereignAccount(to, from), amount) : ledger.burn(sender, amount),
    palletItem(`${xcmPallet}.Attempted`, { outcome: variant('Complete') }),
    native.burn(sender, FEES.delivery),
    native.mint(TREASURY, FEES.delivery),
    palletItem(`${xcmPallet}.FeesPaid`, { paying: origin, fees: [assetOf(nativeAssetOf(from), FEES.delivery, from)] }),
    ...(isRelay(from) ? [] : [palletItem(queued, { messageHash })]),
    palletItem(`${xcmPallet}.Sent`, sent),
  ]
}

export function withTransactionFee({ chain }: Draft, who: Hex, events: object[]): object[] {
  return [
    palletItem('Balances.Withdraw', { who, amount: String(FEES.transaction) }),
    ...events,
    ledgerOf(chain.id, nativeAssetOf(chain.id)).deposit(TREASURY, FEES.transaction),
    palletItem('TransactionPayment.TransactionFeePaid', { who, actualFee: String(FEES.transaction) }),
  ]
}
