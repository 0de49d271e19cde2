// What a message does on its destination.
import { CHECKING_ACCOUNT } from '../../xcm/accounts'
import { isRelay } from '../../xcm/chain'
import type { Draft, Message } from '../chain/chain'
import { fundsOf, isBareSend, loadOf, type Parcel, proceedsOf, sequelsOf } from '../chain/programs'
import { type Fate, FEES, type SampleFinding } from '../chain/transfers'
import { locationOf, signedLocation } from '../chain/xcm'
import { palletItem, variant } from '../runtime/encoding'
import { balancesOf, swapInPool, TREASURY } from './balances'
import { exportEvents } from './bridges'
import { Executor } from './executor'
import { queueOf } from './messages'
import { makeCall } from './remote-calls'
import { custodianOf, forward } from './sending'
import { applySigned } from './transactions'
import { ticketOf } from './traps'

export function fateOf({ to, parcel: { transfer, isSplit } }: Message): Fate {
  return to === (transfer.fateAt ?? transfer.to) && !isSplit ? transfer.fate : 'delivered'
}

/** Executes one message, and returns the events that the message queue emits for it. */
export function execute(draft: Draft, message: Message): object[] {
  const { id, hash, hop, parcel } = message
  const origin = queueOf(message)
  if (fateOf(message) === 'overweight') return [palletItem('MessageQueue.OverweightEnqueued', { id, origin })]
  if (fateOf(message) !== 'refused') return run(draft, message)
  hop.receivedBlock = draft.height
  parcel.transfer.receivedBlock = draft.height
  parcel.transfer.error = 'Unsupported'
  if (!isBareSend(parcel) && !parcel.transfer.isUnburned) noteFinding(draft, 'STRANDED', parcel)
  return [palletItem('MessageQueue.ProcessingFailed', { id: hash, origin, error: variant('Unsupported') })]
}

function noteFinding({ chain, height }: Draft, kind: SampleFinding['kind'], parcel: Parcel): void {
  chain.findings.push(...fundsOf(parcel).map((funds) => ({ kind, chain: chain.id, block: height, ...funds })))
}

/** Someone runs a parked message by hand. */
export function executeOverweight(draft: Draft, message: Message): void {
  const call = palletItem('MessageQueue.execute_overweight', { messageOrigin: queueOf(message) })
  applySigned(draft, message.parcel.transfer.sender, call, run(draft, message))
}

function run(draft: Draft, message: Message): object[] {
  const { parcel, hop, id } = message
  const { to, asset, amount, transfer, isFirst } = parcel
  hop.receivedBlock = draft.height
  const processed = (success: boolean) =>
    palletItem('MessageQueue.Processed', { id, origin: queueOf(message), success })
  if (message.to !== to) return exportEvents(draft, parcel, processed(true))
  if (transfer.isUnfunded) return [failWith(draft, message, 'UntrustedReserveLocation'), processed(false)]

  const withdrawn = withdraw(draft, parcel)
  if (fateOf(message) === 'trapped') return [...withdrawn, ...trapAll(draft, message), processed(false)]
  if (transfer.program && isFirst) {
    const executor = new Executor(draft, message)
    executor.run(transfer.program)
    return [...withdrawn, ...executor.events, processed(executor.error === undefined)]
  }

  transfer.fees.push({ kind: 'EXECUTION', chain: to, asset, amount: FEES.execution })
  const swapped =
    transfer.swap && isFirst ? swapInPool(draft, { asset, amount: amount - FEES.execution }, transfer.swap) : []
  const called = transfer.remote && isFirst ? makeCall(draft, transfer.remote, parcel) : []
  const paid = parcel.onward.length > 0 ? sequelsOf(parcel).flatMap((next) => forward(draft, next)) : pay(draft, parcel)
  const fee = balancesOf(draft, asset).deposit(TREASURY, FEES.execution)
  return [...withdrawn, ...swapped, ...called, ...paid, fee, processed(true)]
}

/**
 * A remote call's message withdraws from its sender's account on the destination. A message that returns funds to their
 * reserve withdraws from its chain's account, and a teleport to the relay from the checking account.
 */
function withdraw(draft: Draft, parcel: Parcel): object[] {
  const { from, to, asset, amount, beneficiary, transfer } = parcel
  if (isBareSend(parcel)) return [balancesOf(draft, asset, transfer).burn(beneficiary, amount)]
  if (transfer.isUnburned && parcel.isFirst) noteFinding(draft, 'RESERVE_DRAINED', parcel)
  const isCheckedIn = isRelay(to) && loadOf(parcel) === 'ReceiveTeleportedAsset'
  const custodian = isCheckedIn ? CHECKING_ACCOUNT : custodianOf({ ...parcel, from: to, to: from })
  const returned = isCheckedIn || loadOf(parcel) === 'WithdrawAsset' ? fundsOf(parcel) : []
  return returned.map((funds) => balancesOf(draft, funds.asset).burn(custodian, funds.amount))
}

function pay(draft: Draft, parcel: Parcel): object[] {
  const { asset, amount } = proceedsOf(parcel)
  const { transfer, isSplit, beneficiary } = parcel
  if (!isSplit) Object.assign(transfer, { amountReceived: amount, receivedBlock: draft.height })
  // What a remote call's message deposits is its change.
  if (!isSplit && !isBareSend(parcel)) transfer.received.push({ asset, amount })
  return [balancesOf(draft, asset, transfer).mint(beneficiary, amount)]
}

function failWith({ chain, height }: Draft, { parcel, from, to, id }: Message, error: string): object {
  Object.assign(parcel.transfer, { error, receivedBlock: height })
  return palletItem(`${chain.xcmPallet}.ProcessXcmError`, {
    origin: locationOf(from, to),
    error: variant(error),
    messageId: id,
  })
}

function trapAll(draft: Draft, message: Message): object[] {
  const { to, asset, amount, transfer } = message.parcel
  const origin = transfer.claimer ? signedLocation(transfer.claimer, to) : locationOf(message.from, to)
  const event = ticketOf(draft, origin, [{ asset, amount }])
  transfer.trap = { chain: to, asset, amount, claimed: false, event }
  return [failWith(draft, message, 'TooExpensive'), palletItem(`${draft.chain.xcmPallet}.AssetsTrapped`, event)]
}
