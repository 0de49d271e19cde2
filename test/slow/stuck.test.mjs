// Whenever Waybill can't go on, it must say so, and say why.
import fs from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { ASSET_HUB, PARACHAIN, RELAY, SampleNetwork, SampleNode, USDT } from '../../lib/sample/index.js'
import { EVENTS_KEY } from '../../lib/scale/events.js'
import {
  atCleanUp,
  childrenOf,
  database,
  nodeOf,
  runToEnd,
  select,
  start,
  until,
  WAYBILL,
  writeConfig,
} from '../support/product.mjs'

const GENESIS_TIME = Date.now() - 3_600_000

function networkWith(amount, blocks) {
  const network = new SampleNetwork({ seed: 'stuck', genesisTime: GENESIS_TIME })
  network.advance(3)
  network.send({ from: RELAY, to: ASSET_HUB, amount })
  network.advance(blocks)
  return network
}

async function run(chains, settings = {}) {
  const env = { DB_URL: await database(), WAYBILL_RETRY_SCALE: '0.1', ...settings }
  const config = ['--config', writeConfig(chains.map((chain) => ({ from: 1, ...chain })))]
  const waybill = await start(config, { env })
  const status = async () => (await waybill.query('{ chainStatus { name isFailing lastError } }')).chainStatus[0]
  async function failure(pattern) {
    const isTold = async () => {
      const { isFailing, lastError } = await status()
      return isFailing && pattern.test(lastError)
    }
    await until(isTold, pattern, 60_000).catch(async () => expect.fail(JSON.stringify(await status()) + waybill.output))
  }
  return Object.assign(waybill, {
    env,
    status,
    failure,
    command: (...args) => runToEnd([...WAYBILL, ...args], { env }),
    doctor: () => runToEnd([...WAYBILL, 'doctor', ...config], { env }),
    metrics: async () => (await fetch(`${waybill.url}/metrics`)).text(),
  })
}

test.each([
  ['longer', 12, /finalized blocks of polkadot:1000 were replaced.*waybill forget polkadot:1000/],
  ['shorter', 3, /its head is block \d+, and the database has finalized blocks up to 9.*waybill forget/],
])('a chain that starts again, and is %s, is reported until it is forgotten', async (_, blocks, report) => {
  const node = await SampleNode.start(networkWith(10n ** 10n, 6).chains[1])
  const waybill = await run([{ id: ASSET_HUB, rpc: node.url(), name: 'My hub' }], { WAYBILL_RPC_TIMEOUT: '3' })
  await waybill.reach('/ready')
  const credits = () => select(waybill.env.DB_URL, 'SELECT position::int, amount::float8 FROM credit')
  const [old] = await credits()
  expect((await waybill.command('forget', ASSET_HUB)).output).toContain('Add --yes')
  expect((await waybill.command('forget', ASSET_HUB, '--yes')).output).toContain('Stop it first')

  await node.close()
  const again = await SampleNode.start(networkWith(5n * 10n ** 10n, blocks).chains[1], Number(new URL(node.url()).port))
  atCleanUp(() => again.close())
  await waybill.failure(report)
  expect(await waybill.doctor()).toMatchObject({ code: 1, output: expect.stringContaining('waybill forget') })
  await waybill.stop()

  expect((await waybill.command('forget', ASSET_HUB, '--yes')).code).toBe(0)
  const config = writeConfig([{ id: ASSET_HUB, rpc: again.url(), from: 1, name: 'My new hub' }])
  const fresh = await start(['--config', config], { env: waybill.env })
  await fresh.reach('/ready')
  expect(await fresh.query(`{ transfers { status } faults { id } chainById(id: "${ASSET_HUB}") { name } }`)).toEqual({
    transfers: [{ status: 'DELIVERED' }],
    faults: [],
    chainById: { name: 'My new hub' },
  })
  // A reader of the feed holds the old position, so the new credit must come after it.
  const [credit, ...others] = await credits()
  expect([credit.position > old.position, credit.amount > 4 * old.amount, others]).toEqual([true, true, []])
})

test("a processor that crashes at every start shows everywhere with Subsquid's error, until it works", async () => {
  const network = networkWith(10n ** 10n, 6)
  const node = await nodeOf(network.chains[1])
  const waybill = await run([{ id: ASSET_HUB, rpc: node.url() }])
  await waybill.reach('/ready')
  await select(waybill.env.DB_URL, 'ALTER TABLE checkpoint ADD CONSTRAINT no_more CHECK (height < 10)')
  network.advance(1)

  await waybill.failure(/its processor keeps dying: .*no_more/)
  expect([await waybill.statusOf('/ready'), await waybill.statusOf('/ready/head')]).toEqual([503, 503])
  expect(await waybill.metrics()).toContain(`waybill_part_dying{part="${ASSET_HUB}"} 1`)
  expect(await waybill.doctor()).toMatchObject({ code: 1, output: expect.stringContaining('keeps dying') })

  await select(waybill.env.DB_URL, 'ALTER TABLE checkpoint DROP CONSTRAINT no_more')
  await waybill.reach('/ready')
  expect((await waybill.status()).isFailing).toBe(false)
  await waybill.stop()
})

test.runIf(process.platform === 'linux')('a correlator that is killed at every start shows too', async () => {
  const node = await nodeOf(networkWith(10n ** 10n, 6).chains[1])
  const waybill = await run([{ id: ASSET_HUB, rpc: node.url() }])
  await waybill.reach('/ready')
  const isCorrelator = (pid) => fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8').includes('\0correlator')
  for (let starts = 1; starts <= 3; starts++) {
    await until(async () => (await waybill.metrics()).includes(`starts_total{part="correlator"} ${starts}`), 'a start')
    process.kill(childrenOf(waybill.pid).find(isCorrelator), 'SIGKILL')
  }
  await waybill.failure(/the correlator keeps dying: it leaves no error/)
  expect(await (await fetch(`${waybill.url}/ready`)).json()).toMatchObject({
    ready: false,
    error: expect.stringContaining('keeps dying'),
  })
  await waybill.reach('/ready')
  await waybill.stop()
})

test("a chain whose head stands still is not ready, and a transfer to it is judged by the relay's clock", async () => {
  const [live, halted] = [0, 1].map(() => networkWith(10n ** 10n, 6))
  const script = (network) => {
    network.send({ from: ASSET_HUB, to: PARACHAIN, asset: USDT })
    network.advance(110)
  }
  script(live)
  const served = [halted.chains[2], live.chains[0], live.chains[1]]
  const nodes = await Promise.all(served.map((chain) => nodeOf(chain)))
  const chains = served.map(({ id }, at) => ({ id, rpc: nodes[at].url(), to: at === 0 ? undefined : live.height }))
  const waybill = await run(chains, { WAYBILL_RPC_TIMEOUT: '2' })
  const transfer = async () =>
    (
      await waybill.query(
        `{ transfers(where: { destinationChain: { id_eq: "${PARACHAIN}" } }) { status explanation } }`,
      )
    ).transfers[0]

  await until(async () => (await transfer()).status === 'STALLED', 'the transfer to stall')
  expect((await transfer()).explanation).toMatch(/waiting for \S+, which has stopped/)
  // A chain counts as at its head for 30 seconds after it last was, which this test does not wait out.
  await until(async () => waybill.output.includes('its head has stood at block 9'), 'the still head')
  await select(waybill.env.DB_URL, "UPDATE heartbeat SET caught_up_at = caught_up_at - interval '1 minute'")
  const [{ errors }] = await select(waybill.env.DB_URL, 'SELECT errors FROM heartbeat WHERE id = $1', [PARACHAIN])
  await until(
    async () => (await waybill.metrics()).includes(`errors_total{chain="${PARACHAIN}"} ${errors + 1}`),
    'beats',
  )
  expect(await waybill.statusOf('/ready/head')).toBe(503)

  script(halted)
  await until(async () => (await transfer()).status === 'DELIVERED', 'the chain to resume')
  await waybill.reach('/ready/head')
  await waybill.stop()
})

test('a processor whose last block is finalized while it starts still reads all of its history', async () => {
  const network = new SampleNetwork({ seed: 'late end' })
  network.advance(150)
  const [chain] = network.chains
  const { blocks } = chain
  chain.show(blocks.slice(0, 141), 140)
  const node = await nodeOf(chain)
  node.intercept = async (_, [key, hash]) => {
    if (key !== EVENTS_KEY) return
    if (hash === blocks[140].hash) await sleep(200).then(() => chain.show(blocks, 150))
    if (hash === blocks[1].hash) await sleep(2000)
  }
  const config = writeConfig([{ id: RELAY, rpc: node.url(), from: 1, to: 150 }])
  const ended = await runToEnd([...WAYBILL, 'process', RELAY, '--config', config], {
    env: { DB_URL: await database() },
  })
  expect(ended).toMatchObject({
    code: 0,
    output: expect.stringContaining("The chain's history is read, back to block 1."),
  })
})
