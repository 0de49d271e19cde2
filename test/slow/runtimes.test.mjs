// The formats of today's runtimes, and what is said of a runtime that Waybill can't fully read.
import { encodeName, getKeyHash } from '@subsquid/substrate-runtime/lib/runtime/storage.js'
import { describe, expect, test } from 'vitest'
import { ASSET_HUB, PARACHAIN, RELAY, SampleNetwork } from '../../lib/sample/index.js'
import { RpcError } from '../../lib/sample/node/rpc.js'
import { hashOf, toBytes } from '../../lib/xcm/bytes.js'
import { generalExtrinsic, METADATA_V16 } from '../support/general.mjs'
import { runToEnd, scratch, serve, start, WAYBILL, writeConfig } from '../support/product.mjs'
import { renamedSpec } from '../support/runtimes.mjs'
import { indexOf, truthOf } from '../support/truth.mjs'

const faultsOf = async (waybill) => (await waybill.query('{ faults(orderBy: id_ASC) { chain block message } }')).faults

async function indexed(args, options) {
  const waybill = await start(args, options)
  await waybill.reach('/ready')
  return waybill
}

describe('general transactions', () => {
  const network = new SampleNetwork({ seed: 'general' })
  const hub = network.chains[1]
  hub.spec = { ...hub.spec, metadataV16: METADATA_V16 }
  network.advance(2)
  const heights = ['delivered', 'rejected'].map((fate) => {
    const transfer = network.send({ from: ASSET_HUB, to: RELAY, fate })
    network.schedule(ASSET_HUB, (draft) => {
      const { runtime } = hub.spec
      const call = runtime.scaleCodec.encodeToHex(
        runtime.description.call,
        runtime.decodeExtrinsic(draft.extrinsics.pop()).call,
      )
      draft.extrinsics.push(generalExtrinsic(call, transfer.signer))
      transfer.extrinsicHash = hashOf(toBytes(draft.extrinsics.at(-1)))
    })
    network.advance()
    return network.height
  })
  network.advance(4)
  const configOf = ({ chains }) => writeConfig(chains.slice(0, 2).map((chain) => ({ ...chain, to: network.height })))

  test('have their signers, those that fail too, in a recording as from a node', async () => {
    const folder = scratch()
    const recorded = await runToEnd([...WAYBILL, 'record', folder, '--config', configOf(await serve(network))])
    expect(recorded).toMatchObject({ code: 0 })
    const waybill = await indexed([folder], { verb: 'replay' })
    expect([await indexOf(waybill), await faultsOf(waybill)]).toEqual([truthOf(network), []])
    await waybill.stop()
  })

  test('are faults with no signer while the node gives no V16 metadata, and `retry` mends them', async () => {
    const served = await serve(network)
    served.nodes[1].intercept = (method) => {
      if (method === 'state_call') throw new RpcError(-32601, 'Method not found')
    }
    const flags = ['--config', configOf(served), '--data-dir', scratch()]
    const waybill = await indexed(flags)
    const message = expect.stringMatching(/extrinsic 2 is a general transaction .* V16 metadata/)
    expect(await faultsOf(waybill)).toEqual(heights.map((block) => ({ chain: ASSET_HUB, block, message })))
    expect(await indexOf(waybill)).toMatchObject([
      { status: 'DELIVERED', signer: null, sender: network.transfers[0].sender },
    ])

    served.nodes[1].intercept = undefined
    expect((await runToEnd([...WAYBILL, 'retry', ...flags])).output).toContain('Faults left: 0.')
    await expect.poll(() => indexOf(waybill)).toEqual(truthOf(network))
    await waybill.stop()
  })
})

test("the relay's downward queue is read before, during and after its move to pages", async () => {
  const network = new SampleNetwork({ seed: 'paged' })
  const [relay] = network.chains
  const listed = relay.encoder
  const forward = () => network.send({ from: PARACHAIN, to: ASSET_HUB, via: [RELAY] })
  forward()
  network.advance(4)
  network.upgrade(RELAY, 'polkadot-paged')
  network.advance()

  // Asset Hub's list is not yet moved, so this block's message joins it.
  const unmoved = network.send({ from: RELAY, to: ASSET_HUB })
  let entries
  network.schedule(
    RELAY,
    (draft) => (entries = draft.outbox.map(({ bytes }) => ({ sentAt: draft.height, msg: bytes }))),
  )
  network.advance()
  const { storage } = relay.blocks[unmoved.sentBlock]
  for (const key of storage.keys()) if (key.startsWith(encodeName('Dmp', 'x').slice(0, 34))) storage.delete(key)
  const key = encodeName('Dmp', 'DownwardMessageQueues') + getKeyHash('Twox64Concat', Buffer.of(0xe8, 3, 0, 0))
  storage.set(key, listed.storageEntry('Dmp.DownwardMessageQueues', entries, 1000)[1])

  // Queue more pages than Waybill reads at once, behind the pages of the previous block.
  for (const count of [3, 20]) {
    for (let made = 0; made < count; made++) network.send({ from: RELAY, to: ASSET_HUB })
    forward()
    network.advance()
  }
  network.advance(6)
  const waybill = await indexed(['--config', writeConfig((await serve(network)).chains)])
  expect([await indexOf(waybill), await faultsOf(waybill)]).toEqual([truthOf(network), []])
  await waybill.stop()
})

test('what a new runtime lacks is one fault, which neither a restart nor `retry` repeats or drops', async () => {
  const network = new SampleNetwork({ seed: 'lacking' })
  const [relay] = network.chains
  network.advance(3)
  relay.spec = renamedSpec('polkadot', { AssetsTrapped: 'AssetsKept' })
  network.advance(4)
  const config = writeConfig((await serve(network)).chains.slice(0, 1))
  const flags = ['--config', config, '--data-dir', scratch()]
  const gap = `runtime ${relay.spec.version.specVersion} has no event PolkadotXcm.AssetsTrapped or XcmPallet.AssetsTrapped`
  const faults = [{ chain: RELAY, block: 5, message: `${gap}, so trapped assets are missed` }]

  const first = await indexed(flags)
  expect([await faultsOf(first), first.output.split(gap).length - 1]).toEqual([faults, 1])
  await first.stop()

  network.advance(2)
  const second = await indexed(flags)
  for (const range of [[], [RELAY, '--from', '1', '--to', '7']]) {
    expect((await runToEnd([...WAYBILL, 'retry', ...range, ...flags])).output).toContain('Faults left: 1.')
  }
  expect([await faultsOf(second), second.output.includes(gap)]).toEqual([faults, false])
  await second.stop()
})
