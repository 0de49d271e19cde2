// Tests nodes that have the limits of real nodes. With no caps in the config, Waybill must store every block, and must
// not overload the node.
import { beforeAll, describe, expect, test } from 'vitest'
import { ASSET_HUB, RELAY, SampleNetwork } from '../../lib/sample/index.js'
import { RpcError } from '../../lib/sample/node/rpc.js'
import { childrenOf, database, nodeOf, runToEnd, select, start, WAYBILL, writeConfig } from '../support/product.mjs'

const BLOCKS = 240
const SMALL_REPLY_BYTES = 2 ** 20

function networkOf(seed, blocks = BLOCKS, options = {}) {
  const network = new SampleNetwork({ seed, ...options })
  while (network.height < blocks) {
    network.send({ from: RELAY, to: ASSET_HUB })
    network.advance(10)
  }
  return network
}

/** Runs the relay's processor to its end, in a database of its own. */
async function backfill(entry) {
  const DB_URL = await database()
  const config = writeConfig([{ id: RELAY, from: 1, to: BLOCKS, ...entry }])
  const { code, output } = await runToEnd([...WAYBILL, 'process', RELAY, '--config', config], { env: { DB_URL } })
  expect(code, output).toBe(0)
  const [{ errors, limits }] = await select(DB_URL, 'SELECT errors, limits FROM heartbeat')
  return { errors, limits, output, rows: await select(DB_URL, 'SELECT body FROM observation ORDER BY id') }
}

describe('a backfill', () => {
  const network = networkOf('limits', BLOCKS, { mainnetSized: true })
  const [relay] = network.chains
  let clean
  beforeAll(async () => {
    clean = await backfill({ rpc: (await nodeOf(relay)).url() })
    expect(clean.rows.filter(({ body }) => body.kind === 'sent')).toHaveLength(network.transfers.length)
    expect(clean).toMatchObject({ errors: null, limits: [] })
  })

  test.concurrent.each([
    ['takes 3 calls in a batch', 'ws', { maxBatch: 3 }, { kind: 'batch', value: 3 }],
    ['takes no batches', 'http', { maxBatch: 0 }, { kind: 'batch', value: 1 }],
    ['makes calls wait', 'ws', { perSecond: 40, excess: 'wait' }, { kind: 'delay' }],
    ['answers calls beyond its rate with errors', 'ws', { perSecond: 60, excess: 'error' }, { kind: 'rate' }],
    ['says when to try again', 'http', { perSecond: 60, excess: 'retry-after' }, { kind: 'rate' }],
  ])('through a node that %s stores the same rows, with no error', async (_, scheme, limits, learned) => {
    const node = await nodeOf(relay, limits)
    const run = await backfill({ rpc: node.url(scheme) })
    expect(run).toMatchObject({ rows: clean.rows, errors: null, limits: [{ node: 1, ...learned }] })
    expect(run.output.match(/Node 1 has a .*limit/g)).toHaveLength(1)
    expect(node.calls.early).toBe(0)
    expect(node.calls.refused).toBeLessThan(node.calls.served)
  })

  test.each(['ws', 'http'])('splits the batches whose replies are too large, over %s', async (scheme) => {
    const heavy = networkOf('limits').chains[0]
    for (const block of heavy.blocks) block.extrinsics.push(`0x${'00'.repeat(300_000)}`)
    const node = await nodeOf(heavy, { maxReplyBytes: SMALL_REPLY_BYTES })
    const run = await backfill({ rpc: node.url(scheme) })
    expect(run).toMatchObject({ errors: null, limits: [{ kind: 'reply' }] })
    expect(run.rows.filter(({ body }) => body.kind === 'sent')).toHaveLength(network.transfers.length)
  })

  test('uses every node, and goes round those that are pruned, of another chain, or on a fork', async () => {
    const fork = new SampleNetwork({ seed: 'limits', mainnetSized: true })
    fork.advance(BLOCKS)
    fork.chains[0].finalizedHeight = 0
    const pruned = Object.assign(Object.create(relay), { prunedBelow: BLOCKS - 20 })
    const stranger = networkOf('stranger').chains[0]
    const good = await Promise.all([0, 1].map(() => nodeOf(relay, { perSecond: 60 })))
    const bad = await Promise.all([pruned, stranger, fork.chains[0]].map((chain) => nodeOf(chain)))
    const run = await backfill({ rpc: [good[0], ...bad, good[1]].map((node) => node.url()) })
    expect(run.rows).toEqual(clean.rows)
    expect(run.output).toMatch(/node 3: it is a node of another chain/)
    expect(good.map(({ calls }) => calls.served > BLOCKS / 5)).toEqual([true, true])
  })

  test('asks for one hash at a time where a list of heights is refused', async () => {
    const node = await nodeOf(relay)
    node.intercept = (method, [heights]) => {
      if (method === 'chain_getBlockHash' && Array.isArray(heights)) throw new RpcError(-32602, 'Invalid params')
    }
    expect(await backfill({ rpc: node.url() })).toMatchObject({ rows: clean.rows, errors: null })
  })

  test("keeps within the config's caps, so that the node never refuses", async () => {
    const node = await nodeOf(relay, { maxBatch: 2, perSecond: 100, excess: 'error' })
    const run = await backfill({ maxBatch: 2, rpc: [{ url: node.url('http'), rateLimit: 80 }] })
    expect([run.rows, run.limits, node.calls.refused]).toEqual([clean.rows, [], 0])
  })
})

const STATUS = '{ chainStatus { height node errors isFailing lastError limits { node kind description } } }'
const statusOf = async (waybill) => (await waybill.query(STATUS)).chainStatus[0]

test('a node that lags behind the same URL is asked again, and is no error', async () => {
  const network = networkOf('lag', 10)
  network.chains[0].finalityLag = 1
  const node = await nodeOf(network.chains[0], { lagMs: 700 })
  const waybill = await start(['--config', writeConfig([{ id: RELAY, rpc: node.url(), from: 1 }])])
  await waybill.reach('/ready')
  const parts = childrenOf(waybill.pid)
  for (let left = 6; left > 0; left--) {
    network.send({ from: RELAY, to: ASSET_HUB })
    network.advance()
    await expect.poll(() => statusOf(waybill)).toMatchObject({ height: network.height })
  }
  expect([await statusOf(waybill), childrenOf(waybill.pid)]).toMatchObject([{ errors: 0 }, parts])
  await expect.poll(async () => (await waybill.query('{ transfers { id } }')).transfers).toHaveLength(7)
  await waybill.stop()
})

test('a chain that stores nothing while its head moves is failing, and says which limit it met', async () => {
  const network = networkOf('stall', 10)
  const [relay] = network.chains
  const nodes = await Promise.all([0, 1].map(() => nodeOf(relay, { maxReplyBytes: SMALL_REPLY_BYTES })))
  const config = writeConfig([{ id: RELAY, rpc: nodes.map((node) => node.url()), from: 1 }])
  const waybill = await start(['--config', config], { env: { WAYBILL_RPC_TIMEOUT: '3' } })
  await waybill.reach('/ready')

  network.schedule(RELAY, (draft) => draft.extrinsics.push(`0x${'00'.repeat(SMALL_REPLY_BYTES)}`))
  network.send({ from: RELAY, to: ASSET_HUB })
  network.advance(3)
  const cause = /no block after 10 has been stored.*size of a reply is too low for one chain_getBlock/
  const failing = { height: 10, node: 2, isFailing: true, lastError: expect.stringMatching(cause) }
  await expect.poll(() => statusOf(waybill)).toMatchObject(failing)
  expect((await statusOf(waybill)).limits).toMatchObject([1, 2].map((node) => ({ node, kind: 'REPLY' })))
  expect(waybill.output).toMatch(cause)
  const metrics = await (await fetch(`${waybill.url}/metrics`)).text()
  expect(metrics).toContain('waybill_chain_failing{chain="polkadot:0"} 1')
  expect(metrics).toContain('waybill_chain_node_limit{chain="polkadot:0",node="1",limit="reply"}')

  nodes[0].limits = {}
  await expect.poll(() => statusOf(waybill)).toMatchObject({ height: network.height, isFailing: false })
  await waybill.stop()
})
