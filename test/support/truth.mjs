// What the API must say of a transfer, by the sample network's own account of it.
import { FEES, PARACHAIN, DOT } from '../../lib/sample/index.js'

export const TRANSFERS = `{ transfers(orderBy: id_ASC) {
  kind status error originChain { id } destinationChain { id } sender signer beneficiary extrinsicHash sentAt receivedAt
  assets { asset { id } amountSent amountReceived }
  fees(orderBy: id_ASC) { kind chain { id } asset { id } amount }
  traps { chain { id } asset { id } amount claimed }
  hops { fromChain { id } toChain { id } messageHash topic sentBlock receivedBlock }
} }`

const ERRORS = { rejected: 'LocalExecutionIncomplete', trapped: 'TooExpensive', refused: 'Unsupported' }

/** Holds once every chain is indexed to more than ten minutes past the send. */
export function expectedOf(transfer, network) {
  const { from, to, asset, amount, fate, sentBlock, receivedBlock = null, amountReceived } = transfer
  const isRejected = fate === 'rejected'
  const error = isRejected || receivedBlock ? (ERRORS[fate] ?? null) : null
  const unfinished = network.chains.some(({ id }) => id === to) ? 'STALLED' : 'UNTRACKED'
  const timeAt = (height) => height && new Date(network.timeAt(height)).toISOString().replace('Z', '000Z')
  const native = from === PARACHAIN ? from : DOT
  const fee = (kind, chain, id) => ({
    kind,
    chain: { id: chain },
    asset: { id },
    amount: String(FEES[kind.toLowerCase()]),
  })
  const hop = { fromChain: { id: from }, toChain: { id: to }, messageHash: transfer.messageHash, topic: transfer.topic }
  return {
    kind: 'ASSET',
    status: error ? 'FAILED' : receivedBlock ? 'DELIVERED' : unfinished,
    error,
    originChain: { id: from },
    destinationChain: { id: to },
    sender: transfer.sender,
    signer: transfer.sender,
    beneficiary: transfer.beneficiary,
    extrinsicHash: transfer.extrinsicHash,
    sentAt: timeAt(sentBlock),
    receivedAt: timeAt(isRejected ? sentBlock : receivedBlock),
    assets: [{ asset: { id: asset }, amountSent: String(amount), amountReceived: amountReceived?.toString() ?? null }],
    fees: [
      fee('TRANSACTION', from, native),
      ...(isRejected ? [] : [fee('DELIVERY', from, native)]),
      ...(amountReceived ? [fee('EXECUTION', to, asset)] : []),
    ],
    traps:
      error === ERRORS.trapped
        ? [{ chain: { id: to }, asset: { id: asset }, amount: String(amount), claimed: false }]
        : [],
    hops: isRejected ? [] : [{ ...hop, sentBlock, receivedBlock }],
  }
}

const byExtrinsic = (a, b) => a.extrinsicHash.localeCompare(b.extrinsicHash)

export function truthOf(network) {
  return network.transfers.map((transfer) => expectedOf(transfer, network)).sort(byExtrinsic)
}

export async function indexOf(api) {
  const { transfers } = await api.query(TRANSFERS)
  return transfers.sort((a, b) => (a.extrinsicHash && b.extrinsicHash ? byExtrinsic(a, b) : 0))
}
