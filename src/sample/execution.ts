// What a message does on its destination.
import { sovereignAccount } from '../xcm/accounts'
import { hashOf, toBytes } from '../xcm/bytes'
import { isRelay, paraIdOf } from '../xcm/chain'
import type { Draft } from './chain'
import { palletItem, variant } from './encoding'
import { ledgerOf } from './ledger'
import { type Message, TREASURY, withTransactionFee } from './sending'
import { FEES, routeOf, type SampleTransfer } from './transfers'
import { assetOf, locationOf, versioned } from './xcm'

/** The events of the message queue's turn on one message. */
export function execute(draft: Draft, { transfer, hash }: Message): object[] {
  const origin = queueOf(transfer)
  if (transfer.fate === 'overweight')
    return [palletItem('MessageQueue.OverweightEnqueued', { id: transfer.topic, origin })]
  transfer.receivedBlock = draft.height
  if (transfer.fate !== 'refused') return run(draft, transfer)
  return [palletItem('MessageQueue.ProcessingFailed', { id: hash, origin, error: variant('Unsupported') })]
}

/** Someone runs a parked message by hand. */
export function executeOverweight(draft: Draft, transfer: SampleTransfer): void {
  transfer.receivedBlock = draft.height
  const call = palletItem('MessageQueue.execute_overweight', { messageOrigin: queueOf(transfer) })
  draft.apply(call, withTransactionFee(draft, transfer.sender, run(draft, transfer)), { signer: transfer.sender })
}

function run(draft: Draft, transfer: SampleTransfer): object[] {
  const { from, to, asset, amount, beneficiary, topic } = transfer
  const ledger = ledgerOf(to, asset)
  const withdrawn = routeOf(transfer) === 'WithdrawAsset' ? [ledger.burn(sovereignAccount(from, to), amount)] : []
  const processed = (success: boolean) =>
    palletItem('MessageQueue.Processed', { id: topic, origin: queueOf(transfer), success })
  if (transfer.fate === 'trapped') return [...withdrawn, ...trapEvents(draft, transfer), processed(false)]

  transfer.amountReceived = amount - FEES.execution
  const paid = [ledger.mint(beneficiary, transfer.amountReceived), ledger.deposit(TREASURY, FEES.execution)]
  return [...withdrawn, ...paid, processed(true)]
}

function trapEvents({ chain: { encoder, xcmPallet } }: Draft, { from, to, asset, amount, topic }: SampleTransfer) {
  const origin = locationOf(from, to)
  const assets = versioned([assetOf(asset, amount, to)])
  const parts = [
    encoder.named('staging_xcm::v5::location::Location', origin),
    encoder.named('xcm::VersionedAssets', assets),
  ]
  return [
    palletItem(`${xcmPallet}.ProcessXcmError`, { origin, error: variant('TooExpensive'), messageId: topic }),
    palletItem(`${xcmPallet}.AssetsTrapped`, { hash: hashOf(Buffer.concat(parts.map(toBytes))), origin, assets }),
  ]
}

function queueOf({ from, to }: SampleTransfer): object {
  if (isRelay(to)) return variant('Ump', variant('Para', paraIdOf(from)))
  return isRelay(from) ? variant('Parent') : variant('Sibling', paraIdOf(from))
}
