import fs from 'node:fs'
import { beforeAll, describe, expect, test } from 'vitest'
import { ASSET_HUB, RELAY, SampleNetwork, SamplePrices } from '../../lib/sample/index.js'
import { RpcError } from '../../lib/sample/node/rpc.js'
import { freePort } from '../../lib/support/net.js'
import {
  atCleanUp,
  emptyDatabase,
  nodeOf,
  runToEnd,
  scratch,
  select,
  start,
  WAYBILL,
  writeConfig,
} from '../support/product.mjs'
import { secretOf } from '../support/receiver.mjs'
import { renamedSpec } from '../support/runtimes.mjs'

const BLOCKS = 300

function networkOf(seed, blocks = 10) {
  const network = new SampleNetwork({ seed, genesisTime: Date.now() - blocks * 6000 })
  network.advance(blocks)
  return network
}

async function urlOf(chain, { intercept, ...changes } = {}) {
  const node = await nodeOf(Object.assign(Object.create(chain), changes))
  node.intercept = intercept
  return node.url()
}

const barring = (barred) => (method) => {
  if (method === barred) throw new RpcError(-32601, 'Method not found')
}

/** `said` holds each part's findings, as lines that begin with their level. */
async function doctor(chains, { args = [], services, ...options } = {}) {
  const command = [...WAYBILL, 'doctor', '--log', 'json', '--config', writeConfig(chains, services), ...args]
  const { code, output } = await runToEnd(command, options)
  const said = {}
  for (const { part, level, message } of output.trim().split('\n').map(JSON.parse)) {
    said[part] = `${said[part] ?? ''}${level} ${message}\n`
  }
  return { code, said, output }
}

const [relay, assetHub] = networkOf('doctor', BLOCKS).chains

test('a sound setup passes, in plain words, and leaves no file behind', async () => {
  const cwd = scratch()
  const config = writeConfig([{ id: RELAY, rpc: await urlOf(relay), from: 1 }])
  const { code, output } = await runToEnd([...WAYBILL, 'doctor', '--config', config], { cwd })
  expect([code, fs.readdirSync(cwd)], output).toEqual([0, []])
  expect(output).toMatch(/^polkadot:0 node 1\n {2}ok +The node answers for "Simulated polkadot:0".* block 300\.$/m)
  expect(output).toMatch(/oldest block with state is 1: it is an archive/)
  expect(output).toMatch(/backfill of 300 blocks, 1 to 300, will take about \d+ seconds/)
  expect(output).toMatch(/Failures: 0\. Warnings: 0\.\n$/)
})

test("it finds each node's limits and oldest state, and counts on the nodes that have the history", async () => {
  const limited = await nodeOf(relay, { maxBatch: 10, perSecond: 60, excess: 'retry-after' })
  const rpc = [await urlOf(relay, { prunedBelow: 199 }), limited.url('http')]
  const { code, said } = await doctor([{ id: RELAY, rpc, from: 1 }])
  expect(code).toBe(0)
  expect(said['polkadot:0 node 1']).toMatch(/oldest block with state is 200: it is pruned/)
  expect(said['polkadot:0 node 2']).toMatch(/limits a batch to 10 calls[^]*limits the rate.*refuses/)
  expect(said[RELAY]).toMatch(/will take about \d+ seconds from node 2\./)
  expect(limited.calls.early).toBe(0)
})

test('each node that is not the chain, or does not answer, fails with its fix and without its URL', async () => {
  const rpc = [
    await urlOf(assetHub),
    await urlOf(relay),
    await urlOf(networkOf('doctor').chains[2]),
    await urlOf(networkOf('another').chains[1]),
    await urlOf(assetHub, { name: 'Kusama Asset Hub\u001b[2J' }),
    `ws://127.0.0.1:${await freePort()}/hunter2`,
    await urlOf(assetHub, { intercept: barring('state_getKeysPaged') }),
    await urlOf(assetHub, { intercept: barring('state_call') }),
  ]
  const { code, said, output } = await doctor([{ id: ASSET_HUB, rpc, from: 1, to: 5 }])
  expect(code).toBe(1)
  expect(rpc.map((_, at) => said[`${ASSET_HUB} node ${at + 1}`].match(/^(error|warn).*/gm)?.join())).toEqual([
    undefined,
    expect.stringMatching(/^error .*it is a relay chain\. Correct the chain's rpc or id/),
    expect.stringMatching(/^error .*it is parachain \d+\./),
    expect.stringMatching(/^error .*its genesis is 0x\w+, and node 1 has 0x/),
    expect.stringMatching(/^error .*calls its chain "Kusama Asset Hub \[2J"/),
    expect.stringMatching(/^error The node doesn't answer \(.*ECONNREFUSED.*Check its URL/),
    expect.stringMatching(/^error The node doesn't serve state_getKeysPaged\. Allow/),
    expect.stringMatching(/^warn The node doesn't serve state_call.*V16/),
  ])
  expect(output).not.toContain('hunter2')
})

test('history that no node has, and a runtime that lacks something, are failures', async () => {
  const lacking = networkOf('lacking', 3)
  lacking.chains[0].spec = renamedSpec('polkadot', { AssetsTrapped: 'AssetsKept' })
  lacking.advance(3)
  const { code, said } = await doctor([
    { id: RELAY, rpc: await urlOf(lacking.chains[0]), from: 1 },
    { id: ASSET_HUB, rpc: await urlOf(assetHub, { prunedBelow: 289 }), from: 100 },
  ])
  expect(code).toBe(1)
  expect(said[`${RELAY} node 1`]).toMatch(/error Runtime \d+, at its head, has no event .*AssetsTrapped.*Upgrade/)
  expect(said[`${RELAY} node 1`]).toMatch(/info Runtime \d+, at block 1, has all/)
  expect(said[ASSET_HUB]).toMatch(
    /^error The chain needs the state of block 100,.* only from 290\. Put an archive node/,
  )
})

test('an optional chain that is down, a stale head and a dead gateway are only warnings', async () => {
  const stale = new SampleNetwork({ seed: 'stale', genesisTime: Date.now() - 3 * 86_400_000 })
  stale.advance(3)
  const closed = `127.0.0.1:${await freePort()}`
  const { code, said } = await doctor([
    { id: RELAY, rpc: await urlOf(stale.chains[0]), gateway: `http://${closed}` },
    { id: ASSET_HUB, rpc: `ws://${closed}`, optional: true },
  ])
  expect(code).toBe(0)
  expect(said[`${RELAY} node 1`]).toMatch(/warn The node's last finalized block is 3 days old/)
  expect(said[RELAY]).toMatch(/no history left[^]*warn .*gateway/)
  expect(said[ASSET_HUB]).toMatch(/^warn None of the chain's nodes can be used.*optional/)
})

describe('the database', () => {
  const short = networkOf('stored').chains[0]
  let url, chains
  beforeAll(async () => {
    url = await emptyDatabase()
    chains = [{ id: RELAY, rpc: await urlOf(short), from: 2 }]
  })

  test('is left empty, and fails for a user who could not migrate it', async () => {
    expect((await doctor(chains, { env: { DB_URL: url } })).said.database).toMatch(/info Migrations to apply: \d+/)
    expect(await select(url, "SELECT FROM pg_tables WHERE schemaname = 'public'")).toEqual([])

    await select(url, "CREATE ROLE guest LOGIN PASSWORD 'guest'")
    const { code, said } = await doctor(chains, { env: { DB_URL: url.replace(/\/\/.*@/, '//guest:guest@') } })
    expect([code, said.database]).toEqual([
      1,
      expect.stringMatching(/error .*can't migrate the database.*grant it CREATE/),
    ])
  })

  test("that can't be reached fails, and so does its standby, while the nodes are still examined", async () => {
    const closed = `postgres://me:hunter2@127.0.0.1:${await freePort()}/db`
    const { code, said, output } = await doctor(chains, { env: { DB_URL: closed, DB_READ_URL: closed } })
    expect([code, output.includes('hunter2')]).toEqual([1, false])
    expect(said.database).toMatch(/error .*Check DB_URL.*\nerror .*Check DB_READ_URL/)
    expect(said[RELAY]).toMatch(/backfill of 9 blocks/)
  })

  test('of a running Waybill is compared with the nodes and the config', async () => {
    const args = ['--data-dir', scratch()]
    const waybill = await start(['--config', writeConfig([{ ...chains[0], to: 4 }]), ...args])
    await waybill.reach('/ready')
    expect((await doctor(chains, { args })).said[RELAY]).toMatch(/backfill of 6 blocks, 5 to 10/)
    expect((await doctor([{ ...chains[0], from: 8 }], { args })).said[RELAY]).toMatch(/error .*outside the stored/)
    const { said } = await doctor([{ id: RELAY, rpc: await urlOf(relay) }], { args })
    expect(said[`${RELAY} node 1`]).toMatch(/error .*genesis is 0x\w+, and the database has/)

    await waybill.stop()
    expect((await doctor(chains, { args })).said.database).toMatch(/^warn .*is not running/)
  })
})

test('a price source that fails is a warning, a secret that is not set is a failure, and no event is sent', async () => {
  const [sound, refusing] = await Promise.all([SamplePrices.start(), SamplePrices.start()])
  atCleanUp(() => Promise.all([sound.close(), refusing.close()]))
  refusing.mishap = () => [401, { status: { error_code: 10010 } }]
  const sources = [
    { name: 'defillama', url: sound.url },
    { name: 'coingecko', url: refusing.url, key: 'gecko-key' },
  ]
  const services = { prices: { sources }, webhooks: [{ name: 'deposits', url: sound.url, secret: '${SECRET}' }] }
  const chains = [{ id: RELAY, rpc: await urlOf(relay), from: BLOCKS }]

  const { code, said, output } = await doctor(chains, { services, env: { SECRET: secretOf(1) } })
  expect([code, sound.requests.length], output).toEqual([0, 1])
  expect(said.prices).toMatch(/^info defillama gives recent prices.*\nwarn coingecko fails: .*set plan: pro/)
  expect(said.webhooks).toMatch(/^info deposits /)
  expect(output).not.toMatch(/gecko-key|whsec/)

  const unset = await doctor(chains, { services, env: { SECRET: '' } })
  expect([unset.code, unset.said['prices and webhooks']]).toEqual([1, expect.stringContaining('is not set')])
})
