// Bad nodes, odd blocks and hostile messages: the chain goes on, and what went wrong can be seen and repaired.
import fs from 'node:fs'
import path from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { palletItem, variant } from '../../lib/sample/runtime/encoding.js'
import { ASSET_HUB, MISHAPS, PARACHAIN, RELAY, runTraffic, SampleNetwork } from '../../lib/sample/index.js'
import { hashOf, toBytes } from '../../lib/xcm/bytes.js'
import {
  databaseIn,
  nodeOf,
  runToEnd,
  scratch,
  select,
  serve,
  start,
  tablesOf,
  WAYBILL,
  writeConfig,
} from '../support/product.mjs'
import { indexOf, truthOf } from '../support/truth.mjs'

describe('with two nodes', () => {
  const network = new SampleNetwork({ seed: 'nodes' })
  network.advance()
  let waybill, nodes
  const status = async () =>
    (await waybill.query('{ chainStatus { height node errors failovers lastError } }')).chainStatus[0]

  beforeAll(async () => {
    nodes = await Promise.all([0, 1].map(() => nodeOf(network.chains[0])))
    const config = writeConfig([{ id: RELAY, from: 1, rpc: [nodes[0].url('ws'), nodes[1].url('http')] }])
    waybill = await start(['--config', config], { env: { WAYBILL_RPC_TIMEOUT: '1.5' } })
    await waybill.reach('/ready')
    return () => waybill.stop()
  })

  test.each(MISHAPS)('after %s from one, it goes on with the other', async (mishap) => {
    const before = await status()
    for (const [at, node] of nodes.entries()) node.mishap = () => (at + 1 === before.node ? mishap : undefined)
    network.advance()
    const moved = { height: network.height, node: 3 - before.node, lastError: expect.stringMatching(/^node \d: /) }
    await expect.poll(status).toMatchObject(moved)
    expect((await status()).failovers).toBeGreaterThan(before.failovers)
  })

  test('a head that stands still is reported, in the metrics too', async () => {
    for (const node of nodes) node.mishap = undefined
    await expect.poll(async () => (await status()).lastError).toMatch(/its head has stood at block/)
    const metrics = await (await fetch(`${waybill.url}/metrics`)).text()
    expect(Number(/^waybill_chain_failovers_total\{.*\} (\d+)/m.exec(metrics)[1])).toBeGreaterThan(MISHAPS.length)
  })
})

describe('with odd blocks', () => {
  const network = new SampleNetwork({ seed: 'odd' })
  const heightOf = (act) => {
    network.schedule(ASSET_HUB, act)
    network.advance()
    return network.height
  }
  const hub = network.chains[1]

  // A general transaction: version 5, no signature, and a version byte before its extensions.
  const general = network.send({ from: ASSET_HUB, to: RELAY })
  heightOf((draft) => {
    const signed = toBytes(draft.extrinsics.at(-1))
    const body = Buffer.concat([Buffer.of(0x45, 0), signed.subarray(2 + 1 + 33 + 65)])
    const encoded = Buffer.concat([Buffer.from(Uint16Array.of((body.length << 2) | 1).buffer), body])
    draft.extrinsics[draft.extrinsics.length - 1] = `0x${encoded.toString('hex')}`
    Object.assign(general, { extrinsicHash: hashOf(encoded), signer: null })
  })
  network.send({ from: ASSET_HUB, to: RELAY })
  heightOf((draft) =>
    draft.emit(draft.extrinsics.length + 1, [palletItem('Balances.Unreserved'), palletItem('System.Remarked')]),
  )

  const HOSTILE = [
    '0x05feffffff',
    `0x05${'0416'.repeat(30_000)}00`,
    `0x05${'0416'.repeat(40)}00`,
    `0x05080a`,
    `0x05${'00'.repeat(300_000)}`,
  ]
  const hostile = heightOf((draft) => {
    const downwardMessages = { fullMessages: HOSTILE.map((msg) => ({ msg, sentAt: draft.height - 1 })) }
    const call = palletItem('ParachainSystem.set_validation_data', { inboundMessagesData: { downwardMessages } })
    draft.extrinsics[0] = hub.encoder.extrinsic(call)
    const refusal = (bytes) => ({ id: hashOf(toBytes(bytes)), origin: variant('Parent'), error: variant('Corrupt') })
    draft.emit(
      'Finalization',
      HOSTILE.map((bytes) => palletItem('MessageQueue.ProcessingFailed', refusal(bytes))),
    )
  })
  network.advance(4)
  network.send({ from: ASSET_HUB, to: 'polkadot:2034' })
  network.advance()
  const garbled = network.height
  network.advance(2)

  const dataDir = scratch()
  let waybill, config, repair
  const faults = async () => (await waybill.query('{ faults(orderBy: id_ASC) { block message } }')).faults
  beforeAll(async () => {
    const { storage } = hub.blocks[garbled]
    const [key, events] = [...storage].find(([name]) => name.startsWith('0x26aa394e'))
    storage.set(key, events.slice(0, -20))
    repair = () => storage.set(key, events)
    config = writeConfig((await serve(network)).chains.slice(0, 2))
    waybill = await start(['--config', config, '--data-dir', dataDir])
    await waybill.reach('/ready')
    return () => waybill.stop()
  })

  test('each hostile message is a failed transfer and a fault, and unreadable events are a fault', async () => {
    expect((await indexOf(waybill)).filter(({ error }) => error === 'Corrupt')).toHaveLength(HOSTILE.length)
    expect(await faults()).toEqual([
      ...HOSTILE.map((bytes) => ({ block: hostile, message: expect.stringContaining(hashOf(toBytes(bytes))) })),
      { block: garbled, message: "its events don't fit the runtime's types" },
    ])
  })

  test('`retry` takes up a fault once its cause is gone; general extrinsics and stray events never were one', async () => {
    repair()
    const { code, output } = await runToEnd([...WAYBILL, 'retry', '--config', config, '--data-dir', dataDir])
    expect([code, output]).toEqual([0, expect.stringContaining(`Faults left: ${HOSTILE.length}.`)])
    await expect.poll(async () => (await indexOf(waybill)).filter(({ error }) => !error)).toEqual(truthOf(network))
  })
})

test('a replay of a recording has the rows of the run that it was recorded from', async () => {
  const network = new SampleNetwork({ seed: 'recording' })
  network.addProxy(RELAY, { delegator: network.random.hash(), delegate: network.random.hash() })
  network.advance(5)
  runTraffic(network, 12, 2)
  const config = writeConfig((await serve(network)).chains.map((chain) => ({ ...chain, from: 3, to: network.height })))
  const direct = scratch()
  const replayed = scratch()
  const folder = scratch()
  expect(await runToEnd([...WAYBILL, 'record', folder, '--config', config])).toMatchObject({ code: 0 })
  expect(fs.readdirSync(path.join(folder, 'cases/recording'))).toHaveLength(3)

  const runs = [
    await start(['--config', config, '--data-dir', direct]),
    await start([folder, '--data-dir', replayed], { verb: 'replay' }),
  ]
  for (const run of runs) await run.reach('/ready')
  const rows = await tablesOf(databaseIn(direct))
  expect([rows.transfer.length, rows.proxy_relation.length > 0]).toEqual([network.transfers.length, true])
  expect(await tablesOf(databaseIn(path.join(replayed, 'replay')))).toEqual(rows)
  for (const run of runs) await run.stop()
})

test('with finalizedOnly, a block shows only once it is finalized', async () => {
  const network = new SampleNetwork({ seed: 'final' })
  network.advance()
  network.chains[0].finalityLag = 1000
  network.send({ from: RELAY, to: PARACHAIN })
  network.advance(2)
  const [relay] = (await serve(network)).chains
  const data = ['--data-dir', scratch()]
  const finality = async (run) => (await run.query('{ transfers { finalized } }')).transfers

  const hot = await start(['--config', writeConfig([relay]), ...data])
  await hot.reach('/ready')
  expect(await finality(hot)).toEqual([{ finalized: false }])
  await hot.stop()

  const cold = await start(['--config', writeConfig([relay], { finalizedOnly: true }), ...data])
  await cold.reach('/ready')
  expect(await finality(cold)).toEqual([])
  network.chains[0].show(network.chains[0].blocks, 2)
  await expect.poll(() => finality(cold)).toEqual([{ finalized: true }])
})

describe('a range ends on its true last block', () => {
  const relayOf = (height, isFork) => {
    const network = new SampleNetwork({ seed: 'overtaken' })
    network.advance(6)
    if (isFork) network.send({ from: RELAY, to: PARACHAIN })
    network.advance(height - 6)
    return network.chains[0]
  }

  /** Starts on the range up to block 10, with the chain at block 5. */
  async function startHalfway(chain) {
    chain.show(chain.blocks.slice(0, 6), 5)
    const node = await nodeOf(chain)
    const dataDir = scratch()
    const config = writeConfig([{ id: RELAY, rpc: node.url(), from: 1, to: 10 }])
    return { dataDir, waybill: await start(['--config', config, '--data-dir', dataDir]) }
  }

  // The head and the finalized head need two calls, and the chain may advance between them.
  test.each([
    ['when finality passes it, while the head still seems short of it', relayOf(8).blocks, 20],
    ['when a fork held it, and the head has moved on', relayOf(10, true).blocks, 5],
  ])('%s', async (_, meanwhile, finalized) => {
    const chain = relayOf(20)
    const { blocks } = chain
    const { waybill, dataDir } = await startHalfway(chain)
    const sql = 'SELECT range.height, hash AS final_hash FROM indexed_range range, processor_polkadot_0.status'
    const stored = async () => (await select(databaseIn(dataDir), sql))[0]
    await expect.poll(stored).toMatchObject({ height: 5 })
    // Once it has an unfinalized block, it is following the head.
    chain.show(blocks.slice(0, 7), 5)
    await expect.poll(stored).toMatchObject({ height: 6 })

    chain.blockAtHeight = (height) => (height === 20 ? blocks : chain.blocks)[height]
    chain.show(meanwhile, finalized)
    await expect.poll(stored).toMatchObject({ height: chain.headHeight })

    chain.show(blocks, 20)
    await expect.poll(stored).toEqual({ height: 10, final_hash: blocks[10].hash })
    await waybill.reach('/ready')
    expect(await waybill.query('{ transfers { id } }')).toEqual({ transfers: [] })
    await waybill.stop()
  })

  test('and the head that it shows is not below that block', async () => {
    const chain = relayOf(10)
    const { blocks } = chain
    const { waybill } = await startHalfway(chain)
    const status = async () => (await waybill.query('{ chainStatus { height head } }')).chainStatus
    await expect.poll(status).toEqual([{ height: 5, head: 5 }])
    chain.show(blocks, 10)
    await expect.poll(status).toEqual([{ height: 10, head: 10 }])
    await waybill.stop()
  })
})
