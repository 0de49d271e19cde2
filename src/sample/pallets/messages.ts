// Puts a parcel in a queue.
import { hashOf, toBytes } from '../../xcm/bytes'
import { bridgeHubOf, type ChainId, isRelay, networkOf } from '../../xcm/chain'
import type { Draft, Message } from '../chain/chain'
import { exportOf, type Parcel, programOf, withTopic } from '../chain/programs'
import type { SampleHop } from '../chain/transfers'
import { versioned } from '../chain/xcm'
import { palletItem, variant } from '../runtime/encoding'

export function addHop(parcel: Parcel, hop: SampleHop): SampleHop {
  hop.parent = parcel.hop
  parcel.hop = hop
  parcel.transfer.hops.push(hop)
  return hop
}

/** Returns the queue's event, if it has one. */
export function enqueue(draft: Draft, parcel: Parcel, to: ChainId, program: object[]): object[] {
  const { id: from, encoder } = draft.chain
  const { topic } = parcel
  const bytes = encoder.named('xcm::VersionedXcm', versioned(withTopic(program, topic)))
  const messageHash = hashOf(toBytes(bytes))
  const hop = addHop(parcel, { from, to, messageHash, topic, sentBlock: draft.height })
  parcel.transfer.messageHash ??= messageHash
  draft.outbox.push({ parcel, hop, from, to, bytes, hash: messageHash, id: topic ?? messageHash })
  const queued = isRelay(to) ? 'ParachainSystem.UpwardMessageSent' : 'XcmpQueue.XcmpMessageSent'
  return isRelay(from) ? [] : [palletItem(queued, { messageHash })]
}

/** The events of a send by the XCM pallet, whose own event lacks the topic that the router adds. */
export function post(draft: Draft, parcel: Parcel, sent: object): object[] {
  const isAbroad = networkOf(parcel.from) !== networkOf(parcel.to)
  const to = isAbroad ? bridgeHubOf(networkOf(parcel.from)) : parcel.to
  const queued = enqueue(draft, parcel, to, isAbroad ? exportOf(parcel) : programOf(parcel))
  return [...queued, palletItem(`${draft.chain.xcmPallet}.Sent`, { ...sent, messageId: draft.outbox.at(-1)?.id })]
}

export function queueOf({ from, to }: Message): object {
  const paraId = Number(from.split(':')[1])
  if (isRelay(to)) return variant('Ump', variant('Para', paraId))
  return isRelay(from) ? variant('Parent') : variant('Sibling', paraId)
}
