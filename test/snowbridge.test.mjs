// Snowbridge from end to end, through the product on the sample network with its Ethereum side.
import { beforeAll, describe, expect, test } from 'vitest'
import * as sample from '../lib/sample/index.js'
import {
  database,
  nodeOf,
  runToEnd,
  scratch,
  select,
  serve,
  start,
  tablesOf,
  WAYBILL,
  writeConfig,
} from './support/product.mjs'
import { indexOf, truthOf } from './support/truth.mjs'

const { ASSET_HUB, BRIDGE_HUB, DOT, ETH, ETHEREUM, PARACHAIN, RELAY, SAMPLE_TOKEN } = sample
const ADAPTOR = '0xd3b11c36404b092645522b682832fcdee07d2668'

const network = new sample.SampleNetwork({ seed: 'snowbridge', ethereum: true })
network.advance(2)
const sent = {}
for (const snowbridge of [1, 2]) {
  for (const [name, asset] of Object.entries({ ether: ETH, token: SAMPLE_TOKEN, dot: DOT })) {
    sent[`${name}In${snowbridge}`] = network.send({ from: ETHEREUM, to: ASSET_HUB, asset, snowbridge })
    sent[`${name}Out${snowbridge}`] = network.send({ from: ASSET_HUB, to: ETHEREUM, asset, snowbridge })
    network.advance(3)
  }
  sent[`onward${snowbridge}`] = network.send({ from: ETHEREUM, to: PARACHAIN, asset: ETH, snowbridge })
  sent[`back${snowbridge}`] = network.send({ from: PARACHAIN, to: ETHEREUM, asset: ETH, snowbridge })
  sent[`failed${snowbridge}`] = network.send({ from: ASSET_HUB, to: ETHEREUM, asset: ETH, snowbridge, fate: 'refused' })
}
network.advance(130)

async function chainsOf(served, wanted = () => true) {
  const { chains, nodes } = await serve(served)
  nodes.at(-1).limits = { maxLogBlocks: 10 }
  const ranged = chains.map((chain) => ({ ...chain, to: served.height }))
  return { chains: ranged.filter(({ id }) => id !== RELAY && wanted(id)), node: nodes.at(-1) }
}

async function index(chains, env) {
  const waybill = await start(['--config', writeConfig(chains)], { env })
  await waybill.reach('/ready')
  const about = async (reference, fields) =>
    (await waybill.query(`query ($reference: String!) { track(reference: $reference) { ${fields} } }`, { reference }))
      .track
  return Object.assign(waybill, { about })
}

describe('with Ethereum and both hubs', () => {
  const calls = []
  let waybill, chains, env
  beforeAll(async () => {
    const served = await chainsOf(network)
    served.node.intercept = (method, params) => {
      calls.push({ method, params })
    }
    chains = served.chains
    env = { DB_URL: await database() }
    waybill = await index(chains, env)
    return () => waybill.stop()
  })

  test('each crossing is one record, equal to what the network did, and found by its transaction', async () => {
    expect(await indexOf(waybill)).toEqual(truthOf(network))
    expect(await waybill.query('{ faults { message } }')).toEqual({ faults: [] })
    expect(await waybill.about(sent.dotIn1.evmTransactionHash, 'finalized fundsState assets { asset { id } }')).toEqual(
      [{ finalized: true, fundsState: 'RECEIVED', assets: [{ asset: { id: DOT } }] }],
    )
    for (const { topic } of [sent.failed1, sent.failed2]) {
      expect(await waybill.about(topic, 'status fundsState')).toEqual([{ status: 'FAILED', fundsState: 'LOST' }])
    }
  })

  test("it asks only for the gateway's logs, within the range that it has learned and the node's head", async () => {
    const filters = calls.filter(({ method }) => method === 'eth_getLogs').map(({ params }) => params[0])
    expect(new Set(filters.map(({ address }) => address))).toEqual(
      new Set(['0x27ca963c279c93801941e1eb8799c23f407d68e7']),
    )
    expect(Math.max(...filters.map(({ toBlock }) => Number(toBlock)))).toBe(network.height)
    expect(filters.filter(({ fromBlock, toBlock }) => toBlock - fromBlock >= 10).length).toBeLessThan(10)
    expect(calls.filter(({ method }) => method === 'eth_getTransactionReceipt')).toHaveLength(network.transfers.length)
    // Limits are stored with the heartbeat, which may come after the last block.
    await expect
      .poll(async () => (await waybill.query('{ chainStatus { chain height limits { kind value } } }')).chainStatus[0])
      .toEqual({ chain: ETHEREUM, height: network.height, limits: [{ kind: 'RANGE', value: 10 }] })
  })

  test('a token that no registry lists is named by its contract', async () => {
    const { assetById } = await waybill.query(`{ assetById(id: "${SAMPLE_TOKEN}") { name symbol decimals } }`)
    expect(assetById).toEqual({ name: 'Sample Token', symbol: 'SMPL', decimals: 8 })
  })

  test('retry puts back what a range showed', async () => {
    const before = await tablesOf(env.DB_URL)
    await select(env.DB_URL, "DELETE FROM observation WHERE id LIKE 'ethereum:1-%' AND body ->> 'kind' <> 'listing'")
    const retry = await runToEnd([...WAYBILL, 'retry', 'ethereum', '--config', writeConfig(chains), '--from', '1'], {
      env,
    })
    expect(retry.code, retry.output).toBe(0)
    await waybill.reach('/ready')
    expect(await tablesOf(env.DB_URL)).toEqual(before)
  })

  test('a recording replays to the same transfers', async () => {
    const folder = scratch()
    const recorded = await runToEnd([...WAYBILL, 'record', folder, '--config', writeConfig(chains), '--to', '60'])
    expect(recorded.code, recorded.output).toBe(0)
    const replay = await start([folder], { verb: 'replay' })
    await replay.reach('/ready')
    expect(await indexOf(replay)).toEqual(truthOf(network))
    expect(await replay.query(`{ assetById(id: "${SAMPLE_TOKEN}") { symbol } }`)).toEqual({
      assetById: { symbol: 'SMPL' },
    })
    await replay.stop()
  })

  test('doctor tells its range limit, and fails a node of another chain id, which no processor takes', async () => {
    const ethereum = chains.at(-1)
    const well = await runToEnd([...WAYBILL, 'doctor', '--config', writeConfig([ethereum])])
    expect(well).toMatchObject({ code: 0, output: expect.stringContaining('gives the logs of 10 blocks at a time') })

    const testnet = Object.assign(new sample.SampleNetwork({ seed: 'snowbridge', ethereum: true }).ethereum, {
      chainId: 5,
    })
    const config = ['--config', writeConfig([{ id: ETHEREUM, rpc: (await nodeOf(testnet)).url('http') }])]
    const refusal = expect.stringContaining('ethereum:1: its chain id is 5')
    expect(await runToEnd([...WAYBILL, 'doctor', ...config])).toMatchObject({ code: 1, output: refusal })
    expect(await runToEnd([...WAYBILL, 'start', '--port', '0', ...config])).toMatchObject({ code: 78, output: refusal })
  })
})

test('without Bridge Hub, each crossing is still one transfer, with the same ends', async () => {
  const waybill = await index((await chainsOf(network, (id) => id !== BRIDGE_HUB)).chains)
  const endsOf = ({ status, originChain, destinationChain, sender, beneficiary, assets, receivedAt, ledger }) => ({
    status,
    route: [originChain.id, destinationChain.id],
    sender,
    beneficiary,
    assets,
    receivedAt,
    ledger,
  })
  expect((await indexOf(waybill)).map(endsOf)).toEqual(truthOf(network).map(endsOf))
  await waybill.stop()
})

test("Asset Hub alone tells that a message is from Ethereum, and Ethereum alone tells a relayer's payout", async () => {
  const hub = await index((await chainsOf(network, (id) => id === ASSET_HUB)).chains)
  expect(await hub.about(sent.tokenIn1.topic, 'originChain { id } sentAt')).toEqual([
    { originChain: { id: ETHEREUM }, sentAt: null },
  ])
  await hub.stop()

  // By a date, and with no `to`, so that most of it is read as history.
  const [ethereum] = (await chainsOf(network, (id) => id === ETHEREUM)).chains
  const alone = await index([{ id: ETHEREUM, rpc: ethereum.rpc, from: new Date(network.timeAt(2)).toISOString() }])
  expect(await alone.query('{ chainStatus { firstBlock } }')).toEqual({ chainStatus: [{ firstBlock: 2 }] })
  expect(await alone.about(sent.dotOut2.topic, 'status beneficiary assets { asset { id } amountReceived }')).toEqual([
    {
      status: 'DELIVERED',
      beneficiary: sent.dotOut2.beneficiary,
      assets: [{ asset: { id: DOT }, amountReceived: '10000000000' }],
    },
  ])
  expect(await alone.about(sent.onward2.evmTransactionHash, 'status destinationChain { id } beneficiary')).toEqual([
    { status: 'UNTRACKED', destinationChain: { id: PARACHAIN }, beneficiary: sent.onward2.beneficiary },
  ])
  await alone.stop()
})

test("a crossing is pending at the bridge's own pace, and a payout to an adaptor is no one's", async () => {
  const slow = new sample.SampleNetwork({ seed: 'pace', ethereum: true })
  slow.advance(2)
  const viaAdaptor = slow.send({ from: ASSET_HUB, to: ETHEREUM, asset: ETH, snowbridge: 2, beneficiary: ADAPTOR })
  slow.advance(11)
  const outward = slow.send({ from: ASSET_HUB, to: ETHEREUM, asset: ETH })
  slow.advance(4)
  const inward = slow.send({ from: ETHEREUM, to: ASSET_HUB, asset: ETH })
  slow.advance()
  // No relayer comes from here on.
  slow.crossings.length = 0
  const { chains } = await serve(slow)
  const waybill = await start(['--config', writeConfig(chains.filter(({ id }) => ![RELAY, PARACHAIN].includes(id)))], {
    env: { WAYBILL_RPC_TIMEOUT: '5' },
  })
  const about = async ({ topic }, fields = 'status') =>
    (await waybill.query(`{ track(reference: "${topic}") { ${fields} } }`)).track[0]
  async function statusesAfter(minutes) {
    slow.pause(minutes * 60_000)
    slow.advance()
    const heights = async () =>
      (await waybill.query('{ chainStatus { height } }')).chainStatus.map(({ height }) => height)
    await waybill.reach('/health')
    await expect.poll(heights).toEqual([slow.height, slow.height, slow.height])
    await waybill.reach('/ready')
    return [(await about(inward)).status, (await about(outward)).status]
  }
  expect(await statusesAfter(45)).toEqual(['PENDING', 'PENDING'])
  expect(await statusesAfter(30)).toEqual(['STALLED', 'PENDING'])
  expect(await statusesAfter(60)).toEqual(['STALLED', 'STALLED'])
  expect(await about(viaAdaptor, 'status beneficiary fundsState explanation assets { amountReceived }')).toEqual({
    status: 'UNTRACKED',
    beneficiary: null,
    fundsState: 'UNKNOWN',
    explanation: expect.stringContaining('paid an adaptor'),
    assets: [{ amountReceived: null }],
  })
})
