// Tests dollar values from stand-ins of the price services and from a file, against sums that the test computes in
// exact decimals.
import fs from 'node:fs'
import path from 'node:path'
import { BigDecimal } from '@subsquid/big-decimal'
import { beforeAll, expect, test } from 'vitest'
import {
  ASSET_HUB,
  DOT,
  PARACHAIN,
  RELAY,
  SampleNetwork,
  samplePriceOf,
  SamplePrices,
  USDC,
  USDT,
} from '../lib/sample/index.js'
import {
  atCleanUp,
  database,
  runToEnd,
  scratch,
  select,
  serve,
  start,
  tablesOf,
  WAYBILL,
  writeConfig,
} from './support/product.mjs'

const HOUR_MS = 3_600_000
const hourOf = (time) => Math.floor(time / HOUR_MS) * HOUR_MS
const RECENT = hourOf(Date.now()) - 30 * HOUR_MS
const OLD = RECENT - 400 * 24 * HOUR_MS
const FAKE = `${ASSET_HUB}/pallet:50/index:667`
const PRICE_IDS = { [DOT]: 'polkadot', [USDT]: 'tether', [USDC]: 'usd-coin' }

const network = new SampleNetwork({ seed: 'prices', genesisTime: OLD })
const toParachain = { from: ASSET_HUB, to: PARACHAIN }
const pauseUntil = (time) => network.pause(time - network.timeAt(network.height))
network.label(ASSET_HUB, FAKE, { name: 'Tether USD', symbol: 'USDt', decimals: 6 })
const old = network.send({ from: RELAY, to: ASSET_HUB, amount: 12_345_678_901n })
network.advance(5)
pauseUntil(RECENT)
const huge = network.send({ ...toParachain, asset: USDT, amount: 2n ** 100n + 1n })
const fake = network.send({ ...toParachain, asset: FAKE })
network.send({ ...toParachain, asset: USDT, fate: 'trapped' })
network.send({ from: RELAY, to: ASSET_HUB, fate: 'rejected' })
network.advance(5)
pauseUntil(RECENT + HOUR_MS)
const inGap = network.send({ ...toParachain, asset: USDC })
network.send({ from: RELAY, to: PARACHAIN })
network.advance(8)

let env, chains, prices, waybill, gecko, llama
const command = (...args) => runToEnd([...WAYBILL, ...args], { env })
const launch = () => start(['--config', writeConfig(chains, { prices })], { env })
const valueOf = async ({ topic }) =>
  (await waybill.query(`{ track(reference: "${topic}") { valueUsd } }`)).track[0].valueUsd

/** What the test expects to be stored. */
let priceOf = () => undefined

beforeAll(async () => {
  env = { DB_URL: await database() }
  ;[gecko, llama] = await Promise.all([SamplePrices.start(), SamplePrices.start()])
  atCleanUp(() => Promise.all([gecko.close(), llama.close()]))
  gecko.mishap = () => [429, { status: { error_code: 429 } }, { 'retry-after': '1' }]
  llama.mishap = () => [502, 'Bad gateway']
  prices = {
    sources: [
      { name: 'coingecko', url: gecko.url, key: 'gecko-key', rateLimit: 50 },
      { name: 'defillama', url: llama.url, key: 'llama-key', rateLimit: 50 },
    ],
  }
  chains = (await serve(network)).chains
  waybill = await launch()
  await waybill.reach('/ready')
})

function worth(amount, { id, decimals }, time) {
  const price = priceOf(id, hourOf(Date.parse(time)))
  return amount === null || price === undefined ? null : BigDecimal(amount, decimals).times(String(price)).toFixed()
}
const total = (values) => values.reduce((sum, value) => sum.plus(value ?? 0), BigDecimal(0)).toFixed()
const sumOf = (rows, field) => total(rows.map((row) => row[field]))
const failing = async () =>
  (await (await fetch(`${waybill.url}/metrics`)).text()).match(/(?<=^waybill_price_source_failing).*/gm)?.sort()

async function expectValuesToFollowPrices() {
  const { transfers, all, byAsset, openTrapTotals, accountStats, netFlows } = await waybill.query(`{
    transfers { id seenAt valueUsd
      movements(orderBy: index_ASC) { kind amount asset { id decimals } entry { account } }
      assets { asset { id decimals } amountSent amountMoved amountArrived amountReceived valueUsd valueMovedUsd valueArrivedUsd valueReceivedUsd }
      fees { asset { id decimals } amount valueUsd } traps { asset { id decimals } amount valueUsd trappedAt } }
    all: transferStats { sentUsd unpriced fees { valueUsd unpriced } }
    byAsset: transferStats(interval: DAY, groupBy: [ASSET]) { volumes { sentUsd receivedUsd } }
    accountStats { account debitedUsd creditedUsd unpriced } netFlows { chain asset netUsd }
    openTrapTotals { valueUsd } }`)
  for (const { seenAt, valueUsd, assets, fees, traps } of transfers) {
    expect(valueUsd).toBe(worth(assets[0].amountSent, assets[0].asset, seenAt))
    for (const { asset, amountSent, amountMoved, amountArrived, amountReceived, ...values } of assets) {
      expect(Object.values(values)).toEqual(
        [amountSent, amountMoved, amountArrived, amountReceived].map((amount) => worth(amount, asset, seenAt)),
      )
    }
    for (const part of [...fees, ...traps]) {
      expect(part.valueUsd).toBe(worth(part.amount, part.asset, part.trappedAt ?? seenAt))
    }
  }
  const [lines, fees, traps] = ['assets', 'fees', 'traps'].map((part) => transfers.flatMap((each) => each[part]))
  const volumes = byAsset.flatMap((group) => group.volumes)
  expect(all[0].unpriced).toBe(lines.filter((line) => BigInt(line.amountMoved ?? 0) > 0n && !line.valueMovedUsd).length)
  expect([all[0].sentUsd ?? '0', sumOf(volumes, 'sentUsd')]).toEqual(Array(2).fill(sumOf(lines, 'valueMovedUsd')))
  expect(sumOf(volumes, 'receivedUsd')).toBe(sumOf(lines, 'valueArrivedUsd'))
  expect(sumOf(all[0].fees, 'valueUsd')).toBe(sumOf(fees, 'valueUsd'))
  expect(sumOf(all[0].fees, 'unpriced')).toBe(String(fees.filter(({ valueUsd }) => valueUsd === null).length))
  expect(sumOf(openTrapTotals, 'valueUsd')).toBe(sumOf(traps, 'valueUsd'))
  const [view] = await select(
    env.DB_URL,
    'SELECT trim_scale(sum(sent_usd)) AS usd, sum(unpriced)::int AS unpriced FROM bi.hourly_routes',
  )
  expect(all[0].unpriced).toBe(view.unpriced)
  expect(view.usd ?? '0').toBe(all[0].sentUsd ?? '0')
  await expectLedgersToFollowPrices(transfers, accountStats)
  await expectFlowsToFollowPrices(transfers, netFlows)
  return all[0]
}

async function expectLedgersToFollowPrices(transfers, accountStats) {
  const movements = transfers.flatMap(({ id, seenAt, movements: own }) =>
    own.map((movement, index) => ({ ...movement, id, index, usd: worth(movement.amount, movement.asset, seenAt) })),
  )
  const view = await select(env.DB_URL, 'SELECT transfer_id AS id, index, value_usd AS usd FROM bi.movements')
  expect(new Set(view)).toEqual(new Set(movements.map(({ id, index, usd }) => ({ id, index, usd }))))

  expect(accountStats.length).toBeGreaterThan(1)
  for (const { account, ...sums } of accountStats) {
    const own = movements.filter(({ entry }) => entry?.account === account)
    const dollarsOf = (side) => (side.length > 0 && side.every(({ usd }) => usd === null) ? null : sumOf(side, 'usd'))
    expect(sums).toEqual({
      debitedUsd: dollarsOf(own.filter(({ kind }) => kind === 'DEBITED')),
      creditedUsd: dollarsOf(own.filter(({ kind }) => kind !== 'DEBITED')),
      unpriced: new Set(own.filter(({ usd }) => usd === null).map(({ id }) => id)).size,
    })
  }
}

async function expectFlowsToFollowPrices(transfers, netFlows) {
  const ends = (await select(env.DB_URL, 'TABLE correlator.flow')).flatMap((flow) => {
    const { seenAt, assets } = transfers.find(({ id }) => id === flow.transfer_id)
    const { asset } = assets.find((each) => each.asset.id === flow.asset_id)
    const [out, into] = [flow.amount, flow.amount_arrived].map((amount) => worth(amount, asset, seenAt))
    return [
      { chain: flow.from_chain, asset: asset.id, amount: flow.amount, usd: out && `-${out}` },
      { chain: flow.to_chain, asset: asset.id, amount: flow.amount_arrived, usd: into },
    ]
  })
  expect(netFlows.length).toBeGreaterThan(1)
  for (const { chain, asset, netUsd } of netFlows) {
    const priced = ends.filter((end) => end.chain === chain && end.asset === asset && end.amount > 0 && end.usd)
    expect(netUsd).toBe(priced.length > 0 ? sumOf(priced, 'usd') : null)
  }
}

const eventually = () => expect.poll(expectValuesToFollowPrices)

test('while the sources are down, all is indexed, and values are null and not 0', async () => {
  expect(await expectValuesToFollowPrices()).toMatchObject({ sentUsd: null, unpriced: 6 })
  await expect(waybill.query('{ transferPage(filter: { minUsd: 5 }) { items { id } } }')).rejects.toThrow(
    'No price is stored',
  )
  await expect
    .poll(() => waybill.output)
    .toMatch(/coingecko fails: it has a rate limit.*defillama fails: it answered 502/s)
  await expect.poll(failing).toEqual(['{source="coingecko"} 1', '{source="defillama"} 1'])
})

test("each hour gets the first source's price, or the second's, and a gap or a look-alike gets none", async () => {
  // The second source's prices differ, so that it shows which was used.
  gecko.priceOf = (id, time) => (id === 'usd-coin' ? undefined : samplePriceOf(id, time))
  llama.priceOf = (id, time) => (id === 'usd-coin' && time === RECENT + HOUR_MS ? undefined : 7)
  priceOf = (asset, hour) => PRICE_IDS[asset] && (hour === OLD ? 7 : gecko.priceOf(PRICE_IDS[asset], hour))
  // Waybill skips a source that is down. So the second source recovers only after the first has answered.
  gecko.mishap = () => undefined
  await expect.poll(() => valueOf(huge)).not.toBeNull()
  await expect.poll(() => waybill.output).toContain("CoinGecko's plan reaches back 365 days")
  await expect.poll(failing).toEqual(['{source="coingecko"} 0', '{source="defillama"} 1'])
  await waybill.stop()
  llama.mishap = () => undefined
  waybill = await launch()
  await eventually().toMatchObject({ unpriced: 2 })

  expect(await Promise.all([old, fake, inGap].map(valueOf))).toEqual(['8.6419752307', null, null])
  expect(gecko.requests.at(-1).headers['x-cg-demo-api-key']).toBe('gecko-key')
  expect(llama.requests.at(-1).url).toMatch(/^\/llama-key\/coins\/chart\/coingecko:/)
  expect(waybill.output).not.toMatch(/gecko-key|llama-key/)
})

test('lists, and OpenReader, filter by value', async () => {
  const { page, exact, transfers } = await waybill.query(`{
    page: transferPage(filter: { minUsd: "1e20" }) { items { valueUsd } }
    exact: transferPage(filter: { minUsd: 8.6419752307, maxUsd: "8.6419752307" }) { items { valueUsd } }
    transfers(where: { valueUsd_gt: 1000000 }, orderBy: valueUsd_DESC) { valueUsd } }`)
  const largest = [{ valueUsd: await valueOf(huge) }]
  expect([page.items, transfers, exact.items]).toEqual([largest, largest, [{ valueUsd: '8.6419752307' }]])
  await expect(waybill.query('{ transferPage(filter: { minUsd: "1,000" }) { items { id } } }')).rejects.toThrow(
    'no commas',
  )
})

function fileOf(...rows) {
  const file = path.join(scratch(), 'prices.csv')
  const lines = rows.map(([asset, hour, usd]) => [asset, new Date(hour).toISOString(), usd].join(';'))
  fs.writeFileSync(file, `\uFEFFasset;time;usd\r\n${lines.join('\r\n')}\r\n`)
  return file
}

test('an import fills a gap and corrects a price, and a bad file stores nothing', async () => {
  const bad = await command('prices', 'import', fileOf([DOT, OLD, '1'], ['DOT', OLD, '2']))
  expect(bad).toEqual({ code: 1, output: expect.stringMatching(/prices\.csv: line 3: asset "DOT" is no asset's id/) })
  await expectValuesToFollowPrices()

  const good = await command(
    'prices',
    'import',
    fileOf([USDC, RECENT + HOUR_MS, '0,9998'], [DOT, OLD, '0,1'], ['polkadot:9', OLD, '1']),
  )
  expect(good).toEqual({ code: 0, output: expect.stringMatching(/stored: 3,.*check their ids: polkadot:9\./s) })
  const fetched = priceOf
  const imported = { [`${USDC} ${RECENT + HOUR_MS}`]: '0.9998', [`${DOT} ${OLD}`]: '0.1' }
  priceOf = (asset, hour) => imported[`${asset} ${hour}`] ?? fetched(asset, hour)
  expect(await expectValuesToFollowPrices()).toMatchObject({ unpriced: 1 })
  expect(await valueOf(old)).toBe('0.12345678901')
})

test('values follow a change of decimals, and equal those of a rebuild', async () => {
  const sound = await tablesOf(env.DB_URL)
  await select(env.DB_URL, 'UPDATE asset SET decimals = 12 WHERE id = $1', [DOT])
  await expect.poll(() => valueOf(old)).toBe('0.0012345678901')
  expect((await command('rebuild')).code).toBe(0)
  await expect.poll(() => tablesOf(env.DB_URL)).toEqual(sound)
})

test('a changed price id drops what was fetched under the old one, and an import works with nothing running', async () => {
  await waybill.stop()
  expect((await command('prices', 'import', fileOf([FAKE, RECENT, '0,5']))).code).toBe(0)
  expect(await select(env.DB_URL, 'SELECT value_usd FROM bi.transfer_assets WHERE asset = $1', [FAKE])).toEqual([
    { value_usd: '5000' },
  ])

  prices.ids = { [USDT]: false }
  waybill = await launch()
  const before = priceOf
  priceOf = (asset, hour) => (asset === USDT ? undefined : (before(asset, hour) ?? '0.5'))
  await eventually().toMatchObject({ unpriced: 2 })
})
