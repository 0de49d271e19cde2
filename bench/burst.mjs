// What it costs to index one block of very many transfers that share a topic, against one whose topics all differ.
import assert from 'node:assert/strict'
import { ASSET_HUB, PARACHAIN, SampleNetwork, USDT } from '../lib/sample/index.js'
import { select, serve, start, writeConfig } from '../test/support/product.mjs'
import { cluster, mediansOfFigures, report, ROUNDS_IF_STEADY, scaled, seconds } from './support.mjs'

const COUNT = scaled(5000)

const STORED = `
  SELECT pg_database_size(current_database()) / 1e6 AS megabytes, count(*)::int AS paid
  FROM transfer WHERE outcome = 'PAID' AND sent_at IS NOT NULL`

async function configOf(names) {
  const network = new SampleNetwork({ seed: 'burst' })
  network.advance(3)
  for (let sent = 0; sent < COUNT; sent++) network.send({ from: ASSET_HUB, to: PARACHAIN, asset: USDT, ...names })
  network.advance(6)
  return writeConfig((await serve(network)).chains.slice(1))
}

export async function burst() {
  const emptyDatabase = await cluster()
  const configs = [await configOf({ topic: `0x${'42'.repeat(32)}` }), await configOf({})]
  const measures = configs.map((config) => async () => {
    const url = await emptyDatabase()
    const waybill = await start(['--config', config], { env: { DB_URL: url } })
    const time = await seconds(() => waybill.reach('/ready', 600_000))
    await waybill.stop()
    const [{ megabytes, paid }] = await select(url, STORED)
    assert.equal(paid, COUNT)
    return { time, size: Number(megabytes) }
  })
  const { time, size } = await mediansOfFigures(measures, ROUNDS_IF_STEADY)
  report(`Indexing a block of ${COUNT} with one topic`, ...time, 's')
  report('The size of its database', ...size, 'MB')
}
