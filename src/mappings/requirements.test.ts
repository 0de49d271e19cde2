import { expect, test } from 'vitest'
import { renamedSpec } from '../../test/support/runtimes.mjs'
import { runtimeSpec } from '../sample/runtime/metadata'
import { shapeOf } from '../scale/shape'
import { missingItemsOf } from './requirements'

const chainOf = (name) => (name.startsWith('polkadot') ? 'polkadot:0' : 'polkadot:1000')

test.each(['polkadot', 'polkadot-paged', 'asset-hub-polkadot', 'asset-hub-kusama', 'bridge-hub'])(
  'the runtime %s lacks nothing',
  (name) => expect(missingItemsOf(shapeOf(runtimeSpec(name).runtime), chainOf(name))).toEqual([]),
)

test.each([
  ['polkadot', 'DownwardMessageQueues', /no storage Dmp.DownwardMessageQueues or Dmp.DownwardMessageQueueMeta with/],
  ['polkadot', 'sent_at', /no field sentAt in Dmp.DownwardMessageQueues/],
  ['polkadot-paged', 'first_free', /no field firstFree in Dmp.DownwardMessageQueueMeta/],
  ['polkadot', 'upward_messages', /no field data.backedCandidates.*upwardMessages in ParaInherent.enter/],
  ['polkadot', 'Ump', /no field origin.Ump.Para in MessageQueue.Processed/],
  ['polkadot', 'XcmPallet', /no event PolkadotXcm.Sent or XcmPallet.Sent/],
  ['asset-hub-polkadot', 'HrmpOutboundMessages', /no storage ParachainSystem.HrmpOutboundMessages/],
  ['asset-hub-polkadot', 'full_messages', /no field inboundMessagesData.downwardMessages.fullMessages/],
  ['asset-hub-kusama', 'horizontal_messages', /horizontalMessages.* in ParachainSystem.set_validation_data/],
  ['asset-hub-polkadot', 'MessageQueue', /no event MessageQueue.Processed or XcmpQueue.Success/],
  ['asset-hub-polkadot', 'success', /no field success in MessageQueue.Processed, so .* never end/],
  ['asset-hub-polkadot', 'XcmpMessageSent', /no event XcmpQueue.XcmpMessageSent/],
  ['asset-hub-polkadot', 'AssetsTrapped', /so trapped assets are missed/],
  ['asset-hub-polkadot', 'owner', /no field who in ForeignAssets.Issued/],
  ['asset-hub-polkadot', 'Proxies', /no storage Proxy.Proxies/],
  ['bridge-hub', 'receiveResults', /receiveResults in Bridge\w+Messages.MessagesReceived/],
])('a runtime like %s, with %s renamed, is found to lack it', (name, part, gap) => {
  const { runtime } = renamedSpec(name, { [part]: 'renamed' })
  expect(missingItemsOf(shapeOf(runtime), chainOf(name))).toContainEqual(expect.stringMatching(gap))
})
