// Nodes that answer "nothing" where there is something. No transfer may be lost to them in silence.
import { expect, test } from 'vitest'
import { ASSET_HUB, ETH, ETHEREUM, PARACHAIN, SampleNetwork, USDT } from '../../lib/sample/index.js'
import { RpcError } from '../../lib/sample/node/rpc.js'
import { EVENTS_KEY } from '../../lib/scale/events.js'
import { database, nodeOf, runToEnd, select, WAYBILL, writeConfig } from '../support/product.mjs'

/** Runs commands on one chain, with a database of its own. */
async function setUp(chain) {
  const env = { DB_URL: await database(), WAYBILL_RPC_TIMEOUT: '2' }
  const config = writeConfig([{ from: 1, ...chain }])
  const column = async (sql) => (await select(env.DB_URL, sql)).map((row) => Object.values(row)[0])
  return {
    run: (verb, ...args) => runToEnd([...WAYBILL, verb, chain.id, '--config', config, ...args], { env }),
    blocksWith: (kind) =>
      column(`SELECT body -> 'block' FROM observation WHERE body ->> 'kind' = '${kind}' ORDER BY id`),
    faults: () => column('SELECT message FROM fault ORDER BY id'),
  }
}

/** Returns Asset Hub, in each of whose blocks 4 to 8 one message runs. */
function busyAssetHub() {
  const network = new SampleNetwork({ seed: 'wrong answers' })
  network.advance(2)
  for (let count = 0; count < 5; count++) {
    network.send({ from: PARACHAIN, to: ASSET_HUB, asset: USDT })
    network.advance(1)
  }
  network.advance(6)
  return {
    chain: network.chains[1],
    ran: network.transfers.map(({ hops }) => hops[0].receivedBlock),
    to: network.height,
  }
}

test('a block whose events come back as null is read from another node, or again, and never as quiet', async () => {
  const { chain, ran, to } = busyAssetHub()
  const [always, sometimes] = await Promise.all([1, 3].map((nullEventsEvery) => nodeOf(chain, { nullEventsEvery })))

  const alone = await setUp({ id: ASSET_HUB, rpc: always.url(), to })
  expect(await alone.run('process')).toMatchObject({
    code: 1,
    output: expect.stringContaining('give no events for block'),
  })
  expect(await alone.blocksWith('executed')).toEqual([])

  const both = await setUp({ id: ASSET_HUB, rpc: [always.url(), sometimes.url()], to })
  expect((await both.run('process')).code).toBe(0)
  expect(await both.blocksWith('executed')).toEqual(ran)
})

test('retry replaces observations with fewer only if a second reading agrees', async () => {
  const { chain, ran, to } = busyAssetHub()
  const node = await nodeOf(chain)
  const { run, blocksWith } = await setUp({ id: ASSET_HUB, rpc: node.url(), to })
  await run('process')

  const { hash, storage } = chain.blocks[ran[1]]
  const truth = storage.get(EVENTS_KEY)
  const quiet = chain.blocks[to].storage.get(EVENTS_KEY)
  async function retryWith(...answers) {
    node.intercept = (_, params) => {
      if (params[0] === EVENTS_KEY && params[1] === hash) storage.set(EVENTS_KEY, answers.shift())
    }
    expect((await run('retry', '--from', '2')).code).toBe(0)
    expect(answers).toEqual([])
    return blocksWith('executed')
  }
  expect(await retryWith(quiet, truth)).toEqual(ran)
  expect(await retryWith(quiet, quiet)).toEqual(ran.toSpliced(1, 1))
})

/** Ethereum sends one message in each of its blocks 1 to 5. Those are not among its newest, which get a check of their own. */
function busyEthereum() {
  const network = new SampleNetwork({ seed: 'holes', ethereum: true })
  for (let count = 0; count < 5; count++) {
    network.send({ from: ETHEREUM, to: ASSET_HUB, asset: ETH })
    network.advance(1)
  }
  network.advance(140)
  return network
}

/** The node's index of logs lacks this block, for as long as `isHidden` says so. Its receipts are whole. */
function hideLogs(node, height, isHidden) {
  const block = node.chain.blocks[height]
  const { transactions } = block
  node.intercept = (method) => {
    block.transactions = method === 'eth_getLogs' && isHidden() ? [] : transactions
  }
}

test("a hole in the gateway's nonces is read again, is a fault while it stays, and retry mends it", async () => {
  const network = busyEthereum()
  const node = await nodeOf(network.ethereum)
  const chain = { id: ETHEREUM, rpc: node.url('http'), to: network.height }

  let isHidden = true
  hideLogs(node, 3, () => isHidden)
  const stubborn = await setUp(chain)
  expect((await stubborn.run('process')).output).toContain(
    'missing from blocks 2 to 4. Waybill is reading those blocks again.',
  )
  expect(await stubborn.faults()).toEqual([expect.stringMatching(/outbound message 3 of lane \w+, .* blocks 2 to 4/)])
  expect((await stubborn.run('retry')).output).toContain('Faults left: 1.')
  isHidden = false
  expect((await stubborn.run('retry')).output).toContain('Faults left: 0.')
  expect(await stubborn.blocksWith('sent')).toEqual([1, 2, 3, 4, 5])

  // The second reading takes the block's receipts, so a node that hides the logs again can't erase them.
  isHidden = true
  await stubborn.run('retry', '--from', '1', '--to', '5')
  expect(await stubborn.blocksWith('sent')).toEqual([1, 2, 3, 4, 5])

  const { intercept } = node
  node.intercept = (method, params) => {
    if (method === 'eth_getLogs' && params[0].toBlock === '0x4') isHidden = false
    intercept(method)
  }
  const passing = await setUp(chain)
  await passing.run('process')
  expect([await passing.blocksWith('sent'), await passing.faults()]).toEqual([[1, 2, 3, 4, 5], []])
})

test("a hole in a bridge hub's nonces is a fault too", async () => {
  const network = new SampleNetwork({ seed: 'hub holes', ethereum: true })
  for (let count = 0; count < 3; count++) {
    network.send({ from: ASSET_HUB, to: ETHEREUM, asset: ETH, snowbridge: 2 })
    network.advance(3)
  }
  network.advance(6)
  const hub = network.chains.find(({ id }) => id === 'polkadot:1002')
  const entry = { id: hub.id, rpc: (await nodeOf(hub)).url(), to: network.height }
  const whole = await setUp(entry)
  await whole.run('process')
  expect(await whole.faults()).toEqual([])

  const [, second] = await whole.blocksWith('commitment')
  hub.blocks[second].storage.set(EVENTS_KEY, hub.blocks[1].storage.get(EVENTS_KEY))
  const holed = await setUp(entry)
  await holed.run('process')
  expect(await holed.faults()).toEqual([
    expect.stringMatching(/did not show the bridge's outbound message \d+ of lane/),
  ])
})

test('Ethereum is read from a node that has dropped its old blocks, unless the date is among those', async () => {
  const network = new SampleNetwork({ seed: 'expired', ethereum: true })
  network.advance(40)
  network.send({ from: ETHEREUM, to: ASSET_HUB, asset: ETH })
  network.advance(5)
  const node = await nodeOf(network.ethereum)
  node.intercept = (method, [first]) => {
    const height = Number(method === 'eth_getLogs' ? first.fromBlock : method === 'eth_getBlockByNumber' ? first : NaN)
    if (height < 30) throw new RpcError(4444, 'not here')
  }
  const since = (height) => ({
    id: ETHEREUM,
    rpc: node.url('http'),
    from: new Date(network.ethereum.blocks[height].timestamp * 1000).toISOString(),
    to: network.height,
  })

  const recent = await setUp(since(35))
  expect((await recent.run('process')).code).toBe(0)
  expect(await recent.blocksWith('sent')).toEqual([41])
  expect((await (await setUp(since(10))).run('process')).output).toMatch(
    /dropped the blocks before 30 .* raise its from/,
  )
})
