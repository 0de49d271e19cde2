// What the API must say of a transfer, by the sample network's own account of it.
import { ETHEREUM } from '../../lib/sample/index.js'

export const TRANSFERS = `{ transfers(orderBy: id_ASC) {
  kind status error originChain { id } destinationChain { id } sender signer beneficiary extrinsicHash sentAt receivedAt
  assets(orderBy: id_ASC) { asset { id } amountSent amountReceived }
  fees { kind chain { id } asset { id } amount }
  traps { chain { id } asset { id } amount claimed }
  hops(orderBy: index_ASC) { parentIndex fromChain { id } toChain { id } messageHash topic sentBlock receivedBlock }
} }`

const inAnyOrder = (fees) => fees.map((fee) => `${fee.kind} ${fee.chain.id} ${fee.asset.id} ${fee.amount}`).sort()

function statusOf({ error, hops }, network) {
  if (error !== undefined) return 'FAILED'
  const open = hops.filter(({ receivedBlock }) => !receivedBlock)
  if (open.length === 0) return 'DELIVERED'
  return open.some(({ to }) => network.runs(to)) ? 'STALLED' : 'UNTRACKED'
}

function assetsOf({ asset, amount, swap, amountReceived, to }) {
  const received = amountReceived?.toString() ?? null
  const row = (id, amountSent, amountReceived) => ({ asset: { id }, amountSent, amountReceived })
  if (!swap || to === ETHEREUM) return [row(asset, String(amount), received)]
  return [row(asset, String(amount), null), ...(received ? [row(swap.asset, null, received)] : [])]
}

/** Holds once every chain is indexed to more than ten minutes past the send. */
export function expectedOf(transfer, network) {
  const { from, to, hops, fees, trap } = transfer
  const status = statusOf(transfer, network)
  const timeAt = (height) => (height ? new Date(network.timeAt(height)).toISOString().replace('Z', '000Z') : null)
  const sender = from === ETHEREUM ? null : transfer.sender
  return {
    kind: transfer.remote ? 'TRANSACT' : 'ASSET',
    status,
    error: transfer.error ?? null,
    originChain: { id: from },
    destinationChain: { id: to },
    sender,
    signer: sender && transfer.signer,
    beneficiary: transfer.beneficiary,
    extrinsicHash: transfer.extrinsicHash ?? null,
    sentAt: timeAt(transfer.sentBlock),
    receivedAt: timeAt(['DELIVERED', 'FAILED'].includes(status) && transfer.receivedBlock),
    assets: assetsOf(transfer),
    fees: inAnyOrder(fees.map((fee) => ({ ...fee, chain: { id: fee.chain }, asset: { id: fee.asset } }))),
    traps: trap
      ? [{ chain: { id: trap.chain }, asset: { id: trap.asset }, amount: String(trap.amount), claimed: trap.claimed }]
      : [],
    hops: hops.map((hop) => ({
      parentIndex: hop.parent ? hops.indexOf(hop.parent) : null,
      fromChain: { id: hop.from },
      toChain: { id: hop.to },
      messageHash: hop.messageHash ?? null,
      topic: hop.topic ?? null,
      sentBlock: hop.sentBlock ?? null,
      receivedBlock: hop.receivedBlock ?? null,
    })),
  }
}

const keyOf = ({ extrinsicHash, hops }) => `${extrinsicHash} ${hops[0]?.topic} ${hops[0]?.messageHash}`
const byExtrinsic = (a, b) => keyOf(a).localeCompare(keyOf(b))

export function truthOf(network) {
  return network.transfers.map((transfer) => expectedOf(transfer, network)).sort(byExtrinsic)
}

export async function indexOf(api) {
  const { transfers } = await api.query(TRANSFERS)
  return transfers.map((transfer) => ({ ...transfer, fees: inAnyOrder(transfer.fees) })).sort(byExtrinsic)
}
