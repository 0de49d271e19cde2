// What the bridge hubs do: number the messages that leave, and pass on those that relayers bring.
import { palletAccount } from '../../xcm/accounts'

import { bridgeHubOf, type ChainId, isEthereum, networkOf } from '../../xcm/chain'
import type { Crossing, Draft } from '../chain/chain'
import { importOf, type Parcel } from '../chain/programs'

import { palletItem, variant } from '../runtime/encoding'
import { CHANNEL } from './gateway'
import { addHop, enqueue } from './messages'
import { applySigned } from './transactions'

const LANE = '0x00000001'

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
  draft.crossings.push({ parcel, hop, hub: to, nonce })
  const queued = palletItem(`${pallet}.MessageQueued`, { id, message: { id } })
  return [queued, processed, palletItem(`${pallet}.MessageAccepted`, { id, nonce })]
}

/** One extrinsic brings all that a lane has ready. */
export function relay(draft: Draft, crossings: Crossing[]): void {
  for (const crossing of crossings.filter(({ proof }) => proof)) {
    if (isEthereum(crossing.hop.to)) confirm(draft, crossing)
    else submitFromEthereum(draft, crossing)
  }
  const lane = crossings.filter(({ proof }) => !proof)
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

function provenBy({ proof }: Crossing): object {
  const executionHeader = { __kind: 'Deneb', ...proof }
  return { event: { eventLog: { data: proof?.data }, proof: { executionProof: { executionHeader } } } }
}

function confirm(draft: Draft, crossing: Crossing): void {
  const call = palletItem('EthereumOutboundQueueV2.submit_delivery_receipt', provenBy(crossing))
  applySigned(draft, RELAYER, call, [palletItem('EthereumOutboundQueueV2.MessageDelivered', { nonce: crossing.nonce })])
}

function submitFromEthereum(draft: Draft, crossing: Crossing): void {
  const { parcel, hop, nonce } = crossing
  const pallet = `EthereumInboundQueue${suffixOf(parcel)}`
  hop.receivedBlock = draft.height
  const received = palletItem(`${pallet}.MessageReceived`, { channelId: CHANNEL, nonce, messageId: parcel.topic })
  const events = [...enqueue(draft, parcel, parcel.to, importOf(parcel)), received]
  applySigned(draft, RELAYER, palletItem(`${pallet}.submit`, provenBy(crossing)), events)
}
