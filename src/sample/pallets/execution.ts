// What a message does on its destination.
import { field } from '../../support/values'
import { hashOf, toBytes } from '../../xcm/bytes'
import type { Draft, Message } from '../chain/chain'
import { loadOf, type Parcel, proceedsOf, sequelsOf } from '../chain/programs'
import { type Fate, FEES, type SampleTransfer } from '../chain/transfers'
import { accountLocation, assetOf, locationOf, versioned } from '../chain/xcm'
import { palletItem, variant } from '../runtime/encoding'
import { balanceEventsOf } from './balances'
import { exportEvents } from './bridges'
import { post, queueOf } from './messages'
import { eventsOf } from './remote-calls'
import { applySigned, custodianOf, TREASURY } from './sending'

export function fateOf({ to, parcel: { transfer, isSplit } }: Message): Fate {
  return to === (transfer.fateAt ?? transfer.to) && !isSplit ? transfer.fate : 'delivered'
}

/** The events of the message queue's turn on one message. */
export function execute(draft: Draft, message: Message): object[] {
  const { id, hash, hop, parcel } = message
  const origin = queueOf(message)
  if (fateOf(message) === 'overweight') return [palletItem('MessageQueue.OverweightEnqueued', { id, origin })]
  if (fateOf(message) !== 'refused') return run(draft, message)
  hop.receivedBlock = draft.height
  parcel.transfer.receivedBlock = draft.height
  parcel.transfer.error = 'Unsupported'
  return [palletItem('MessageQueue.ProcessingFailed', { id: hash, origin, error: variant('Unsupported') })]
}

/** Someone runs a parked message by hand. */
export function executeOverweight(draft: Draft, message: Message): void {
  const call = palletItem('MessageQueue.execute_overweight', { messageOrigin: queueOf(message) })
  applySigned(draft, message.parcel.transfer.sender, call, run(draft, message))
}

function run(draft: Draft, message: Message): object[] {
  const { parcel, hop, id } = message
  const { from, to, asset, amount, transfer } = parcel
  hop.receivedBlock = draft.height
  const processed = (success: boolean) =>
    palletItem('MessageQueue.Processed', { id, origin: queueOf(message), success })
  if (message.to !== to) return exportEvents(draft, parcel, processed(true))

  const balances = balanceEventsOf(to, asset)
  const payer = transfer.remote ? parcel.beneficiary : custodianOf({ ...parcel, from: to, to: from })
  const withdrawn = loadOf(parcel) === 'WithdrawAsset' || transfer.remote ? [balances.burn(payer, amount)] : []
  if (fateOf(message) === 'trapped') return [...withdrawn, ...trapEvents(draft, message), processed(false)]

  transfer.fees.push({ kind: 'EXECUTION', chain: to, asset, amount: FEES.execution })
  const paid = parcel.onward.length > 0 ? sequelsOf(parcel).flatMap((next) => forward(draft, next)) : pay(draft, parcel)
  const called = transfer.remote ? eventsOf(draft, transfer.remote, payer) : []
  return [...withdrawn, ...called, ...paid, balances.deposit(TREASURY, FEES.execution), processed(true)]
}

function pay({ height }: Draft, parcel: Parcel): object[] {
  const { asset, amount } = proceedsOf(parcel)
  if (!parcel.isSplit) Object.assign(parcel.transfer, { amountReceived: amount, receivedBlock: height })
  return [balanceEventsOf(parcel.to, asset).mint(parcel.beneficiary, amount)]
}

function forward(draft: Draft, parcel: Parcel): object[] {
  const { from, to, asset, amount, topic = '0x', transfer } = parcel
  if (transfer.onwardTopic) parcel.topic = transfer.onwardTopic === 'changed' ? hashOf(toBytes(topic)) : undefined
  const kept =
    loadOf(parcel) === 'ReserveAssetDeposited' ? [balanceEventsOf(from, asset).mint(custodianOf(parcel), amount)] : []
  // The executor tells of a send without its message.
  return [...kept, ...post(draft, parcel, { origin: locationOf(from, from), destination: locationOf(to, from) })]
}

function trapEvents({ chain: { encoder, xcmPallet }, height }: Draft, { parcel, from, id }: Message): object[] {
  const { to, asset, amount, transfer } = parcel
  const origin = transfer.claimer ? accountLocation(transfer.claimer, to) : locationOf(from, to)
  const assets = versioned([assetOf(asset, amount, to)])
  const parts = [
    encoder.named('staging_xcm::v5::location::Location', origin),
    encoder.named('xcm::VersionedAssets', assets),
  ]
  const event = { hash: hashOf(Buffer.concat(parts.map(toBytes))), origin, assets }
  const trap = { chain: to, asset, amount, claimed: false, event }
  Object.assign(transfer, { trap, error: 'TooExpensive', receivedBlock: height })
  return [
    palletItem(`${xcmPallet}.ProcessXcmError`, { origin, error: variant('TooExpensive'), messageId: id }),
    palletItem(`${xcmPallet}.AssetsTrapped`, event),
  ]
}

export function claimTrap(draft: Draft, { trap, claimer }: SampleTransfer): void {
  if (!trap || !claimer || trap.claimed) throw new Error('Only an open trap with a claimer can be claimed')
  const { id, xcmPallet } = draft.chain
  const args = { assets: field(trap.event, 'assets'), beneficiary: versioned(accountLocation(claimer, id)) }
  const events = [
    palletItem(`${xcmPallet}.AssetsClaimed`, trap.event),
    balanceEventsOf(id, trap.asset).mint(claimer, trap.amount),
  ]
  applySigned(draft, claimer, palletItem(`${xcmPallet}.claim_assets`, args), events)
  trap.claimed = true
}
