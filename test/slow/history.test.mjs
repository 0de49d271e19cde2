// The head is served first, and history is read behind it. The tables must end as one forward run leaves them.
import { describe, expect, test } from 'vitest'
import { ASSET_HUB, PARACHAIN, RELAY, runTraffic, SampleNetwork, USDT } from '../../lib/sample/index.js'
import { setProxies } from '../../lib/sample/pallets/proxies.js'
import { palletItem } from '../../lib/sample/runtime/encoding.js'
import { database, runToEnd, select, serve, start, tablesOf, WAYBILL, writeConfig } from '../support/product.mjs'

const HEIGHT = 400

/** Proxies, labels, a runtime, a trap and its claim each begin early, and change later. */
function eventfulNetwork() {
  const network = new SampleNetwork({ seed: 'history' })
  const [elder, mover, deputy] = [0, 1, 2].map(() => network.random.hash())
  const upTo = (height) => network.advance(height - network.height)
  network.schedule(RELAY, (draft) => setProxies(draft, elder, [{ delegate: deputy }]))
  network.label(ASSET_HUB, USDT, { name: 'Early', symbol: 'OLD', decimals: 6 })
  upTo(10)
  network.addProxy(RELAY, { delegator: mover, delegate: deputy })
  runTraffic(network, 20, 1)
  const trapped = network.send({ from: ASSET_HUB, to: PARACHAIN, asset: USDT, claimer: elder, fate: 'trapped' })
  network.upgrade(PARACHAIN, 'asset-hub-polkadot')
  upTo(190)
  network.send({ from: PARACHAIN, to: RELAY })
  upTo(198)
  network.send({ from: ASSET_HUB, to: PARACHAIN, asset: USDT })
  upTo(201)
  network.claim(trapped)
  network.advance()
  runTraffic(network, 10, 1)
  network.label(ASSET_HUB, USDT, { name: 'Later', symbol: 'NEW', decimals: 6 })
  // The move to Asset Hub ends these with no event.
  for (const account of [elder, mover]) network.schedule(RELAY, (draft) => setProxies(draft, account, []))
  upTo(300)
  network.schedule(RELAY, (draft) => draft.emit('Finalization', [palletItem('Migrator.AssetHubMigrationFinished')]))
  upTo(355)
  runTraffic(network, 25, 1)
  upTo(HEIGHT)
  return network
}

async function run(chains, env, flags = []) {
  const waybill = await start(['--config', writeConfig(chains), ...flags], { env })
  await waybill.reach('/ready')
  return waybill
}

async function forwardTablesOf(network, from) {
  const env = { DB_URL: await database() }
  const { chains } = await serve(network)
  await (
    await run(
      chains.map((chain) => ({ ...chain, from, to: network.height })),
      env,
    )
  ).stop()
  return tablesOf(env.DB_URL)
}

/** Makes each node hold back its answers about blocks below its chain's floor. */
function floorsOn({ nodes }, network, floors) {
  for (const [at, node] of nodes.entries()) {
    const chain = network.chains[at]
    node.intercept = async (method, params) => {
      const block = method === 'state_getStorage' ? chain.blockAt(params[1]) : undefined
      while (block?.height < floors[chain.id]) await new Promise((resolve) => setTimeout(resolve, 50))
    }
  }
}

const STATUS = '{ chainStatus { chain from firstBlock firstTime historyBlocks historySeconds isAtHead isCaughtUp } }'

describe('a chain that begins far behind', () => {
  test('serves its head while its history is held up, says so, and ends with the tables of a forward run', async () => {
    const network = eventfulNetwork()
    const served = await serve(network)
    const floors = { [RELAY]: 360, [ASSET_HUB]: 360, [PARACHAIN]: 360 }
    floorsOn(served, network, floors)
    const env = { DB_URL: await database() }
    const launch = () =>
      start(['--config', writeConfig(served.chains.map((chain) => ({ ...chain, from: 5 })))], { env })
    let waybill = await launch()
    await waybill.reach('/ready/head')
    expect(await waybill.statusOf('/ready')).toBe(503)

    const { topic } = network.send({ from: RELAY, to: ASSET_HUB })
    network.advance(3)
    const track = () => waybill.query(`{ track(reference: "${topic}") { status } }`)
    await expect.poll(track).toEqual({ track: [{ status: 'DELIVERED' }] })

    const [relay] = (await waybill.query(STATUS)).chainStatus
    expect(relay).toMatchObject({ from: 5, isAtHead: true, isCaughtUp: false, historyBlocks: relay.firstBlock - 5 })
    expect(Date.parse(relay.firstTime)).toBe(network.timeAt(relay.firstBlock))
    const STATS = `{ statsCoverage { from isComplete } all: transferStats { isFullyRead }
      hours: transferStats(interval: HOUR) { isFullyRead } }`
    expect(await waybill.query(STATS)).toMatchObject({
      statsCoverage: { isComplete: false },
      all: [{ isFullyRead: false }],
      hours: [{ isFullyRead: false }],
    })

    // One chain reads far back, while the others can't. A kill then loses nothing.
    floors[ASSET_HUB] = 100
    const hub = async () => (await waybill.query(STATUS)).chainStatus[1]
    await expect.poll(async () => (await hub()).firstBlock).toBeLessThan(190)
    await expect.poll(async () => (await hub()).historySeconds).toBeGreaterThan(0)
    await expect.poll(() => select(env.DB_URL, 'TABLE correlator.inbox')).toEqual([])
    const STALLED = "SELECT send_id FROM hop WHERE status = 'STALLED' AND execution_id IS NULL"
    const stalled = await select(env.DB_URL, STALLED)
    expect(waybill.output).toMatch(/time left at head, back to 2026-01-01, history left/)
    await waybill.stopGroup('SIGKILL')

    for (const chain of Object.keys(floors)) floors[chain] = 0
    waybill = await launch()
    await waybill.reach('/ready')
    expect(await waybill.query(STATS)).toMatchObject({
      statsCoverage: { isComplete: true },
      all: [{ isFullyRead: true }],
    })
    expect(await tablesOf(env.DB_URL)).toEqual(await forwardTablesOf(network, 5))
    // Only the messages that were really lost may be stalled.
    expect(await select(env.DB_URL, STALLED)).toEqual(expect.arrayContaining(stalled))
    expect(
      await select(env.DB_URL, "SELECT FROM proxy_relation WHERE chain_id = 'polkadot:0' AND end_block = 301"),
    ).toHaveLength(2)
  })

  test("doesn't give a message the execution of an identical one that has yet to be read", async () => {
    const network = new SampleNetwork({ seed: 'unread twin' })
    const identical = {
      from: ASSET_HUB,
      to: PARACHAIN,
      beneficiary: network.random.hash(),
      topic: network.random.hash(),
    }
    network.advance(166)
    // The head is followed from block 168, so the first is history, and its execution is not.
    const [, later] = ['trapped', 'delivered'].map((fate) => {
      const transfer = network.send({ ...identical, fate })
      network.advance()
      return transfer
    })
    network.advance(200 - network.height)
    const served = await serve(network)
    const floors = { [ASSET_HUB]: 168 }
    floorsOn(served, network, floors)
    const waybill = await start(['--config', writeConfig(served.chains)])
    await waybill.reach('/ready/head')
    const status = async () => (await waybill.query(`{ track(reference: "${later.extrinsicHash}") { status } }`)).track
    expect([later.sentBlock, await status()]).toEqual([168, [{ status: 'PENDING' }]])

    floors[ASSET_HUB] = 0
    await waybill.reach('/ready')
    expect(await status()).toEqual([{ status: 'DELIVERED' }])
  })

  test('goes on serving its head if its node has pruned the history, and says why that is not read', async () => {
    const network = new SampleNetwork({ seed: 'pruned history' })
    network.advance(200)
    network.chains[0].prunedBelow = 150
    const [relay] = (await serve(network)).chains
    const env = { DB_URL: await database(), WAYBILL_RPC_TIMEOUT: '2' }
    const waybill = await start(['--config', writeConfig([relay])], { env })
    await waybill.reach('/ready/head')
    const lastError = async () => (await waybill.query('{ chainStatus { lastError } }')).chainStatus[0].lastError
    await expect.poll(lastError).toMatch(/^history: .*needs an archive node.* only from block 151/)
    await waybill.stop()

    // Raising `from` also fixes the problem.
    expect((await (await run([{ ...relay, from: 155 }], env)).query(STATUS)).chainStatus).toMatchObject([
      { firstBlock: 155 },
    ])
  })
})

test('from can be lowered on a later start, by a block, a date or --since, to the same tables', async () => {
  const network = eventfulNetwork()
  const served = (await serve(network)).chains
  const from = (start) => served.map((chain) => ({ ...chain, from: start, to: HEIGHT }))
  const env = { DB_URL: await database() }
  const firstBlocks = async (waybill) => {
    const { chainStatus } = await waybill.query(STATUS)
    await waybill.stop()
    return chainStatus.map(({ firstBlock }) => firstBlock)
  }
  const justBefore = (height) => new Date(network.timeAt(height) - 1000).toISOString()

  expect(await firstBlocks(await run(from(justBefore(370)), env))).toEqual([370, 370, 370])
  expect(await firstBlocks(await run(from(200), env))).toEqual([200, 200, 200])
  const waybill = await run(from(200), env, ['--since', justBefore(5)])
  const { statsCoverage } = await waybill.query('{ statsCoverage { from to } }')
  expect(statsCoverage).toEqual({ from: justBefore(5), to: new Date(network.timeAt(HEIGHT)).toISOString() })
  expect(await firstBlocks(waybill)).toEqual([5, 5, 5])
  expect(await tablesOf(env.DB_URL)).toEqual(await forwardTablesOf(network, 5))

  // An age means a later date at each start, which must not remove any stored block.
  const config = writeConfig(from(5))
  const again = await runToEnd([...WAYBILL, 'process', RELAY, '--config', config, '--since', '1h'], { env })
  expect(again).toEqual({ code: 0, output: expect.stringContaining('already at its last block') })
})

test.each([
  ['01/02/2026', 'could have its day or its month first'],
  ['2999-01-01', 'is in the future'],
])('--since %s is refused', async (since, cause) => {
  expect(await runToEnd([...WAYBILL, 'start', '--since', since])).toEqual({
    code: 1,
    output: expect.stringContaining(cause),
  })
})
