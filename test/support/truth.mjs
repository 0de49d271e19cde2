// What the API must say of a transfer, by the sample network's own account of it.
import { ETH, ETHEREUM, ETHEREUM_FEES } from '../../lib/sample/index.js'

export const TRANSFERS = `{ transfers(orderBy: id_ASC) {
  kind status isFinal error originChain { id } destinationChain { id } sender signer beneficiary extrinsicHash evmTransactionHash sentAt receivedAt
  movements { kind chain { id } account asset { id } amount }
  assets { asset { id } amountSent amountReceived }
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

/** A remote call that moves funds is what its transfer is for. Any other has no beneficiary: its deposit is change. */
function aimOf({ to, beneficiary, remote, hops, received }) {
  if (!remote) return { to, beneficiary }
  const hasRun = hops.length > 1 || received.length > 0
  return { to: (hops.length > 1 && remote.chain) || to, beneficiary: (hasRun && remote.payee) || null }
}

function assetsOf({ asset, amount, feeFunds, execute, remote, received, hops }) {
  const isMovedByCall = remote?.value && remote.payee && (received.length > 0 || hops.length > 1)
  // A call that fails states all that it would have withdrawn.
  const surplus = (hops.length === 0 && execute?.surplus) || 0n
  const sent = netOf([
    { asset, amount: isMovedByCall ? remote.value : amount + surplus },
    ...(feeFunds ? [feeFunds] : []),
  ])
  const credited = netOf(received)
  return [...new Set([...Object.keys(sent), ...Object.keys(credited)])].sort().map((id) => {
    return { asset: { id }, amountSent: sent[id] ?? null, amountReceived: credited[id] ?? null }
  })
}

/** The sums that are not zero, by asset or by another key. */
export function netOf(changes, keyOf = ({ asset }) => asset) {
  const sums = {}
  for (const change of changes) sums[keyOf(change)] = (sums[keyOf(change)] ?? 0n) + BigInt(change.amount)
  return Object.fromEntries(Object.entries(sums).flatMap(([key, sum]) => (sum === 0n ? [] : [[key, String(sum)]])))
}

export const byBalance = ({ chain, account, asset }) => `${chain} ${account} ${asset}`
const KINDS_IN = ['DEBITED', 'CLAIMED', 'BOUGHT', 'CARRIED_IN']

/** What a ledger says of balances, and whether it adds up. It takes movements whose chains and assets are ids. */
export function auditOf(movements) {
  const signed = movements.map((each) => ({
    ...each,
    amount: (KINDS_IN.includes(each.kind) ? -1n : 1n) * BigInt(each.amount),
  }))
  return {
    balanceChanges: netOf(
      signed.filter(({ account }) => account),
      byBalance,
    ),
    imbalance: netOf(signed),
    unknown: netOf(movements.filter(({ kind }) => kind === 'UNKNOWN')),
    carriedIn: netOf(movements.filter(({ kind }) => kind === 'CARRIED_IN')),
  }
}

/** All is known but Snowbridge v1's part: what its gateway kept as a fee, and, with no Ethereum node, who sent. */
export function expectedAuditOf({ from, snowbridge, asset, amount, balanceChanges, evmTransactionHash }) {
  const isFromV1 = from === ETHEREUM && snowbridge !== 2
  return {
    balanceChanges: netOf(balanceChanges, byBalance),
    imbalance: {},
    unknown: isFromV1 && evmTransactionHash ? { [ETH]: String(ETHEREUM_FEES.bridge) } : {},
    carriedIn: isFromV1 && !evmTransactionHash ? netOf([{ asset, amount }]) : {},
  }
}

/** Holds once every chain is indexed and finalized to more than ten minutes past the send. */
export function expectedOf(transfer, network) {
  const { from, hops, fees, trap, leftovers } = transfer
  const { to, beneficiary } = aimOf(transfer)
  const status = statusOf(transfer, network)
  const timeAt = (height) => (height ? new Date(network.timeAt(height)).toISOString().replace('Z', '000Z') : null)
  const isUnseen = from === ETHEREUM && !network.runs(ETHEREUM)
  return {
    kind: transfer.remote ? 'TRANSACT' : 'ASSET',
    status,
    isFinal: hops.every(({ receivedBlock }) => receivedBlock),
    error: transfer.error ?? null,
    originChain: { id: from },
    destinationChain: { id: to },
    sender: isUnseen && transfer.snowbridge !== 2 ? null : transfer.sender,
    signer: isUnseen ? null : transfer.signer,
    beneficiary,
    extrinsicHash: transfer.extrinsicHash ?? null,
    evmTransactionHash: transfer.evmTransactionHash ?? null,
    sentAt: timeAt(transfer.sentBlock),
    receivedAt: timeAt(['DELIVERED', 'FAILED'].includes(status) && transfer.receivedBlock),
    assets: assetsOf(transfer),
    fees: inAnyOrder(fees.map((fee) => ({ ...fee, chain: { id: fee.chain }, asset: { id: fee.asset } }))),
    traps: [...leftovers, ...(trap ? [trap] : [])]
      .map(({ chain, asset, amount, claimed = false }) => `${chain} ${asset} ${amount} ${claimed}`)
      .sort(),
    ledger: expectedAuditOf(transfer),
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
  const comparable = ({ movements, assets, fees, traps, ...rest }) => ({
    ...rest,
    assets: assets.toSorted((a, b) => (a.asset.id < b.asset.id ? -1 : 1)),
    fees: inAnyOrder(fees),
    traps: traps.map(({ chain, asset, amount, claimed }) => `${chain.id} ${asset.id} ${amount} ${claimed}`).sort(),
    ledger: auditOf(movements.map((each) => ({ ...each, chain: each.chain.id, asset: each.asset.id }))),
  })
  return transfers.map(comparable).sort(byExtrinsic)
}
