// What the bridge hubs do: number the messages that leave, and pass on those that relayers bring.
import { palletAccount } from '../../xcm/accounts'
import { hashOf } from '../../xcm/bytes'
import { bridgeHubOf, type ChainId, isEthereum, networkOf } from '../../xcm/chain'
import type { Crossing, Draft } from '../chain/chain'
import { importOf, type Parcel } from '../chain/programs'
import { BRIDGE_HUB } from '../chain/transfers'
import { palletItem, variant } from '../runtime/encoding'
import { addHop, enqueue } from './messages'
import { applySigned } from './transactions'

const LANE = '0x00000001'
const CHANNEL = hashOf(Buffer.from('sample channel'))
const RELAYER = palletAccount('relaying')

const lanesTo = (chain: ChainId) => `Bridge${networkOf(chain) === 'kusama' ? 'Kusama' : 'Polkadot'}Messages`
const suffixOf = ({ transfer }: Parcel) => (transfer.snowbridge === 2 ? 'V2' : '')

export function exportEvents(draft: Draft, parcel: Parcel, processed: object): object[] {
  const { to, topic: id } = parcel
  const from = draft.chain.id
  const sentBlock = draft.height
  if (!isEthereum(to)) {
    const hub = bridgeHubOf(networkOf(to))
    const nonce = draft.chain.nextNonce(hub) + 1
    draft.crossings.push({ parcel, hop: addHop(parcel, { from, to: hub, sentBlock }), hub, nonce })
    return [palletItem(`${lanesTo(to)}.MessageAccepted`, { laneId: LANE, nonce }), processed]
  }
  const pallet = `EthereumOutboundQueue${suffixOf(parcel)}`
  const nonce = draft.chain.nextNonce(pallet) + 1
  const hop = addHop(parcel, { from, to, topic: id, sentBlock })
  // Only version 2 brings back word of the outcome.
  if (suffixOf(parcel)) draft.crossings.push({ parcel, hop, hub: from, nonce })
  const queued = palletItem(`${pallet}.MessageQueued`, { id, message: { id } })
  return [queued, processed, palletItem(`${pallet}.MessageAccepted`, { id, nonce })]
}

/** One extrinsic brings all that a lane has ready. */
export function relay(draft: Draft, crossings: Crossing[], time: number): void {
  for (const crossing of crossings.filter(({ hop }) => isEthereum(hop.to))) confirm(draft, crossing, time)
  const lane = crossings.filter(({ hop }) => !isEthereum(hop.to))
  const pallet = lane[0] && lanesTo(lane[0].hop.from)
  if (!pallet) return
  const sends = lane.flatMap(({ parcel, hop }) => {
    hop.receivedBlock = draft.height
    return enqueue(draft, parcel, parcel.to, importOf(parcel))
  })
  const dispatched = variant('Dispatched', { dispatchLevelResult: variant('Dispatched') })
  const value = { lane: LANE, receiveResults: lane.map(({ nonce }) => [nonce, dispatched]) }
  const call = palletItem(`${pallet}.receive_messages_proof`, { messagesCount: lane.length })
  applySigned(draft, RELAYER, call, [...sends, palletItem(`${pallet}.MessagesReceived`, { value })])
}

/** The sample's Ethereum keeps the heights and times of its other chains. */
function confirm(draft: Draft, { parcel, hop, nonce }: Crossing, time: number): void {
  const succeeded = parcel.transfer.fate === 'delivered'
  const data = `${parcel.topic}${String(Number(succeeded)).padStart(64, '0')}${'0'.repeat(64)}`
  const executionHeader = { __kind: 'Deneb', blockNumber: draft.height, timestamp: Math.floor(time / 1000) }
  const event = { eventLog: { data }, proof: { executionProof: { executionHeader } } }
  hop.receivedBlock = draft.height
  parcel.transfer.receivedBlock = draft.height
  if (!succeeded) parcel.transfer.error = null
  const call = palletItem('EthereumOutboundQueueV2.submit_delivery_receipt', { event })
  applySigned(draft, RELAYER, call, [palletItem('EthereumOutboundQueueV2.MessageDelivered', { nonce })])
}

export function submitFromEthereum(draft: Draft, parcel: Parcel): void {
  const { from, to, topic } = parcel
  const pallet = `EthereumInboundQueue${suffixOf(parcel)}`
  addHop(parcel, { from, to: BRIDGE_HUB, topic, receivedBlock: draft.height })
  const received = { channelId: CHANNEL, nonce: draft.chain.nextNonce(pallet) + 1, messageId: topic }
  const events = [...enqueue(draft, parcel, to, importOf(parcel)), palletItem(`${pallet}.MessageReceived`, received)]
  applySigned(draft, RELAYER, palletItem(`${pallet}.submit`), events)
}
