import { beforeAll, expect, test } from 'vitest'
import {
  ACCOUNTS,
  ASSET_HUB,
  DOT,
  FEES,
  PARACHAIN,
  RELAY,
  SampleNetwork,
  scenariosOf,
  USDC,
  USDT,
} from '../lib/sample/index.js'
import { database, select, serve, start, writeConfig } from './support/product.mjs'

const HOUR_MS = 3_600_000
const network = new SampleNetwork({ seed: 'health', genesisTime: Date.now() - 30 * HOUR_MS })
function send(count, script) {
  for (let left = count; left > 0; left--) network.send({ from: ASSET_HUB, to: PARACHAIN, ...script })
  network.advance(5)
}
send(6, { asset: USDT, fate: 'trapped' })
network.pause(29 * HOUR_MS)
send(6, { asset: USDT })
send(20, { asset: USDC })
send(5, { asset: USDC, fate: 'trapped' })
send(5, { from: RELAY, to: ASSET_HUB })
send(1, { from: RELAY, to: ASSET_HUB, fate: 'lost' })
send(1, { from: PARACHAIN, to: RELAY })
const [sender, payee, other] = ACCOUNTS
const { diverted, onlyFeeAssetArrives } = scenariosOf({ sender, payee, other, units: 2000n })
const [SHUNNED, UNWANTED] = [1, 2].map((index) => `${ASSET_HUB}/pallet:50/index:${index}`)
for (const asset of [SHUNNED, UNWANTED]) network.label(ASSET_HUB, asset, { name: 'Token', symbol: 'TKN', decimals: 6 })
send(2, { ...diverted, asset: SHUNNED })
send(4, { asset: SHUNNED })
send(5, { ...onlyFeeAssetArrives, asset: UNWANTED, beneficiary: payee })
network.pause(Date.now() - network.timeAt(network.height))
network.advance(3)

let env, waybill
beforeAll(async () => {
  env = { DB_URL: await database() }
  waybill = await start(['--config', writeConfig((await serve(network)).chains)], { env })
  await waybill.reach('/ready')
})

async function healthOf(origin, destination, asset, hours) {
  const query = `query ($origin: String!, $destination: String!, $asset: String, $hours: Int) {
    routeHealth(origin: $origin, destination: $destination, asset: $asset, hours: $hours) { verdict explanation chainsBehind
      count delivered failed unpaid overdue outcomes { outcome count } commonestError usualSeconds usualFeeUsd usualFees { kind chain asset amount } } }`
  return (await waybill.query(query, { origin, destination, asset, hours })).routeHealth
}

test('a route is judged for one asset, by its recent transfers, and tells what is usual', async () => {
  const usual = (kind, chain, asset) => ({ kind, chain, asset, amount: String(FEES[kind.toLowerCase()]) })
  expect(await healthOf('Asset Hub', '4000', USDT)).toMatchObject({
    verdict: 'HEALTHY',
    count: 6,
    commonestError: null,
    usualSeconds: 18,
    usualFeeUsd: null,
    usualFees: [
      usual('TRANSACTION', ASSET_HUB, DOT),
      usual('DELIVERY', ASSET_HUB, DOT),
      usual('EXECUTION', PARACHAIN, USDT),
    ],
  })
  expect(await healthOf(ASSET_HUB, PARACHAIN, USDT, 48)).toMatchObject({ verdict: 'FAILING', count: 12 })
  expect(await healthOf(ASSET_HUB, PARACHAIN, USDC)).toMatchObject({
    verdict: 'FAILING',
    delivered: 20,
    failed: 5,
    commonestError: 'TooExpensive',
  })
  expect(await healthOf(RELAY, ASSET_HUB)).toMatchObject({ verdict: 'DEGRADED', delivered: 5, overdue: 1 })
})

test('a transfer that paid the treasury in place of its beneficiary is in trouble', async () => {
  const health = await healthOf(ASSET_HUB, PARACHAIN, SHUNNED)
  expect(health).toMatchObject({ verdict: 'DEGRADED', count: 6, delivered: 4, failed: 0, unpaid: 2 })
  expect(health.outcomes).toContainEqual({ outcome: 'DIVERTED', count: 2 })
})

test('an asset that arrives is healthy, though another that travels with it is trapped', async () => {
  expect(await healthOf(ASSET_HUB, PARACHAIN, DOT)).toMatchObject({ verdict: 'HEALTHY', delivered: 5 })
  expect(await healthOf(ASSET_HUB, PARACHAIN, UNWANTED)).toMatchObject({
    verdict: 'FAILING',
    outcomes: [{ outcome: 'TRAPPED', count: 5 }],
  })
})

test('its usual fee is in dollars once each part has a price', async () => {
  const hours = "generate_series(date_trunc('hour', now(), 'UTC') - interval '3 hours', now(), '1 hour')"
  await select(env.DB_URL, `INSERT INTO market.price SELECT unnest($1::text[]), hour, 2, 'import' FROM ${hours} hour`, [
    [DOT, USDT],
  ])
  await expect.poll(async () => (await healthOf(ASSET_HUB, PARACHAIN, USDT)).usualFeeUsd).toBe('0.13598')
})

test('it says when it cannot tell', async () => {
  expect(await healthOf(PARACHAIN, RELAY)).toMatchObject({ verdict: 'TOO_FEW', count: 1 })
  expect(await healthOf(RELAY, PARACHAIN)).toMatchObject({
    verdict: 'TOO_FEW',
    count: 0,
    usualSeconds: null,
    usualFees: [],
  })
  expect(await healthOf(ASSET_HUB, 'Hydration')).toMatchObject({
    verdict: 'UNTRACKED',
    explanation: expect.stringContaining('Hydration'),
  })
  await expect(healthOf(ASSET_HUB, 'Atlantis')).rejects.toThrow('destination "Atlantis" names no chain')

  await select(env.DB_URL, "UPDATE indexed_range SET time = time - interval '20 minutes' WHERE id = $1", [PARACHAIN])
  expect(await healthOf(ASSET_HUB, PARACHAIN, USDT)).toMatchObject({
    verdict: 'BEHIND',
    chainsBehind: [PARACHAIN],
    count: 6,
  })
})
