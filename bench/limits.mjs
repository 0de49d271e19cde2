// Measures how much of the nodes' allowed rate a backfill uses, with no caps in the config.
import assert from 'node:assert/strict'
import { ASSET_HUB, RELAY, SampleNetwork, SampleNode } from '../lib/sample/index.js'
import { runToEnd, select, WAYBILL, writeConfig } from '../test/support/product.mjs'
import { cluster, medians, report, ROUNDS_IF_STEADY, scaled } from './support.mjs'

const SECONDS = scaled(20)
const ONE_IN = 20
const CASES = [
  { behaviour: 'makes calls wait', count: 1, scheme: 'ws', rate: { perSecond: 20, excess: 'wait' } },
  { behaviour: 'refuses calls', count: 3, scheme: 'ws', rate: { perSecond: 100, excess: 'error' } },
  { behaviour: 'answers 429', count: 1, scheme: 'http', rate: { perSecond: 100, excess: 'retry-after' } },
]

/** Resolves to the time from the first call to the last, and to the nodes' counts of calls. */
async function backfill(newDatabase, chain, to, { count, scheme, limits }) {
  const nodes = await Promise.all(Array.from({ length: count }, () => SampleNode.start(chain)))
  const times = []
  for (const node of nodes) {
    Object.assign(node, {
      limits,
      intercept: () => {
        times.push(performance.now())
      },
    })
  }
  const config = writeConfig([{ id: chain.id, rpc: nodes.map((node) => node.url(scheme)), from: 1, to }])
  const env = { DB_URL: await newDatabase() }
  for (const command of [['migrate'], ['process', chain.id]]) {
    const { code, output } = await runToEnd([...WAYBILL, ...command, '--config', config], { env })
    assert.equal(code, 0, output)
  }
  await Promise.all(nodes.map((node) => node.close()))
  const total = (kind) => nodes.reduce((sum, { calls }) => sum + calls[kind], 0)
  return {
    seconds: (times.at(-1) - times[0]) / 1000,
    calls: { served: total('served'), refused: total('refused'), early: total('early') },
    stored: await select(env.DB_URL, 'SELECT id, body FROM observation ORDER BY id'),
  }
}

export async function limits() {
  const newDatabase = await cluster()
  const network = new SampleNetwork({ seed: 'limits' })
  for (const { behaviour, count, scheme, rate } of CASES) {
    const perSecond = rate.perSecond * count
    const blocks = SECONDS * perSecond
    while (network.height < blocks) {
      network.send({ from: ASSET_HUB, to: RELAY })
      network.advance(ONE_IN)
    }
    const run = (nodes) => backfill(newDatabase, network.chains[1], blocks, { scheme, ...nodes })
    const free = await run({ count: 1, limits: {} })
    const calls = { served: 0, refused: 0, early: 0 }
    const measure = async () => {
      const limited = await run({ count, limits: { ...rate, maxBatch: 10 } })
      assert.deepEqual(limited.stored, free.stored)
      for (const kind in calls) calls[kind] += limited.calls[kind]
      return limited.seconds
    }
    const [seconds] = await medians([measure], ROUNDS_IF_STEADY)
    // A node allows a second's worth of calls at once.
    const leastSeconds = free.calls.served / perSecond - 1
    const what = `${count} of a node that ${behaviour} above ${rate.perSecond} a second (${JSON.stringify(calls)})`
    report(what, blocks / seconds, blocks / leastSeconds, 'blocks/s')
  }
}
