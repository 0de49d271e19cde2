// What an operator sees of the API itself.
import fs from 'node:fs'
import path from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { SampleNetwork } from '../lib/sample/index.js'
import { database, ROOT, runToEnd, select, serve, start, WAYBILL, writeConfig } from './support/product.mjs'
import { subscribe } from './support/subscriptions.mjs'

let env, waybill, metricsUrl
beforeAll(async () => {
  env = { DB_URL: await database() }
  const network = new SampleNetwork({ seed: 'metrics' })
  network.advance(3)
  const config = writeConfig((await serve(network)).chains.slice(0, 1))
  waybill = await start(['--config', config, '--metrics-port', '0'], { env })
  await waybill.reach('/ready')
  metricsUrl = /Metrics are at (\S+)/.exec(waybill.output)[1]
})

const scrape = async () => (await fetch(metricsUrl)).text()

test("--metrics-port takes /metrics off the API's port, and serves nothing else", async () => {
  expect(await waybill.statusOf('/metrics')).toBe(404)
  expect(await scrape()).toContain('waybill_chain_height{chain="polkadot:0"} 3\n')
  expect((await fetch(new URL('/graphql', metricsUrl))).status).toBe(404)

  const second = await runToEnd([...WAYBILL, 'serve', '--port', '0', '--metrics-port', new URL(metricsUrl).port], {
    env,
  })
  expect(second).toEqual({ code: 78, output: expect.stringContaining('pass another --metrics-port') })
})

test('it counts requests, their time, refusals, connections and subscribers', async () => {
  await waybill.query('{ track(reference: "x") { id } }')
  await waybill.query('{ transfers { id } }')
  await waybill.ask('{ transfers(limit: 5001) { id } }')
  await waybill.ask('{ nothing }')
  const pushes = subscribe(waybill, 'subscription { track(reference: "x") { id } }')
  await pushes.next()
  expect((await scrape()).split('\n')).toEqual(
    expect.arrayContaining(
      [
        'requests_total{transport="http",result="ok"} 2',
        'requests_total{transport="http",result="refused"} 1',
        'requests_total{transport="http",result="invalid"} 1',
        'requests_total{transport="push",result="ok"} 1',
        'refusals_total{limit="maxRows"} 1',
        'request_seconds_count{pool="lookup"} 2',
        'request_seconds_count{pool="ad_hoc"} 3',
        'pool_size{pool="lookup"} 8',
        'pool_busy{pool="ad_hoc"} 0',
        'subscriptions 1',
        'websockets 1',
      ].map((line) => `waybill_api_${line}`),
    ),
  )
  pushes.stop()
  await expect.poll(scrape).toContain('waybill_api_subscriptions 0\n')
})

test('every metric that the alert rules or the docs name is served', async () => {
  const texts = ['assets/alerts.yml', 'docs/operations.md'].map((file) =>
    fs.readFileSync(path.join(ROOT, file), 'utf8'),
  )
  const named = new Set(texts.join().match(/waybill_(api|chain|correlator|webhook)_\w+/g))
  const served = await scrape()
  expect(named.size).toBeGreaterThan(15)
  expect([...named].filter((name) => !new RegExp(`^(# TYPE )?${name}[{ ]`, 'm').test(served))).toEqual([])
})

test('a head that was noted before the last block was stored is not shown below it', async () => {
  await waybill.stop()
  await select(env.DB_URL, 'UPDATE heartbeat SET head = 1')
  const api = await start([], { verb: 'serve', env })
  await api.reach('/health')
  expect((await (await fetch(`${api.url}/ready`)).json()).chains).toMatchObject([{ height: 3, head: 3 }])
})
