// The correlator derives only what a change may affect. That must equal deriving everything at once.
import { createRequire } from 'node:module'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { ASSET_HUB, PARACHAIN, runTraffic, SampleNetwork } from '../lib/sample/index.js'
import { database, runToEnd, serve, WAYBILL, writeConfig } from './support/product.mjs'

const require = createRequire(import.meta.url)
const { loadAssetList } = require('../lib/assets')
const { correlateBatch } = require('../lib/correlator/batch')
const { Client } = require('pg')

const network = new SampleNetwork({ seed: 'correlator' })
let db, assets, observations, whole, lost

async function settle(batchSize) {
  while (await correlateBatch(db, assets, batchSize));
  const tables = ['transfer', 'hop', 'fee', 'transfer_asset', 'movement', 'trap']
  const rows = {}
  for (const table of tables) rows[table] = (await db.query(`SELECT * FROM ${table} ORDER BY id`)).rows
  return rows
}

const insert = (body) => db.query('INSERT INTO observation VALUES ($1, $2)', [body.id, body])

beforeAll(async () => {
  const identical = { from: ASSET_HUB, to: PARACHAIN, beneficiary: network.random.hash(), topic: network.random.hash() }
  for (const fate of ['delivered', 'trapped', 'trapped', 'delivered']) network.send({ ...identical, fate })
  lost = network.send({ from: ASSET_HUB, to: PARACHAIN, fate: 'lost' })
  for (let count = 0; count < 2; count++) network.send({ from: PARACHAIN, to: ASSET_HUB, fate: 'overweight' })
  runTraffic(network, 15, 2)
  network.advance(110)

  const env = { DB_URL: await database() }
  const { chains } = await serve(network)
  const config = ['--config', writeConfig(chains.map((chain) => ({ ...chain, to: network.height })))]
  await runToEnd([...WAYBILL, 'migrate', ...config], { env })
  await Promise.all(chains.map(({ id }) => runToEnd([...WAYBILL, 'process', id, ...config], { env })))

  db = new Client(env.DB_URL)
  await db.connect()
  assets = loadAssetList()
  observations = (await db.query('SELECT body FROM observation ORDER BY id')).rows.map(({ body }) => body)
  whole = await settle(observations.length)
})
afterAll(() => db.end())

test('observations that are taken back take their transfers with them', async () => {
  expect(whole.transfer).toHaveLength(network.transfers.length)
  await db.query("DELETE FROM observation WHERE body ->> 'kind' IN ('executed', 'trap')")
  const { transfer, trap } = await settle(7)
  expect(transfer.filter(({ status }) => status === 'DELIVERED')).toEqual([])
  expect(transfer.filter(({ extrinsic_hash }) => extrinsic_hash)).toHaveLength(network.transfers.length)
  expect(trap).toEqual([])

  await db.query('DELETE FROM observation')
  expect(Object.values(await settle(7)).flat()).toEqual([])
})

test('one at a time, in any order, they give the same rows', async () => {
  for (let round = 0; round < 3; round++) {
    await db.query('DELETE FROM observation')
    const left = [...observations]
    while (left.length > 0) {
      await insert(left.splice(network.random.below(left.length), 1)[0])
      while (await correlateBatch(db, assets));
    }
    expect(await settle()).toEqual(whole)
  }
})

test('a lost message becomes overdue when an ended range is extended, and ends again before the next batch', async () => {
  const endAt = (height) =>
    db.query('UPDATE indexed_range SET to_block = $1, height = $1, time = $2', [
      height,
      new Date(network.timeAt(height)),
    ])
  const outcomeIn = ({ transfer }) => transfer.find((row) => row.extrinsic_hash === lost.extrinsicHash).outcome
  await endAt(30)
  await db.query('SELECT correlator.rederive()')
  expect(outcomeIn(await settle())).toBe('UNKNOWN')
  await endAt(network.height)
  expect(outcomeIn(await settle())).toBe('OVERDUE')
  expect(await settle()).toEqual(whole)
})

test("an observation that can't be derived is a fault, and the rest of its batch goes on", async () => {
  await db.query('DELETE FROM observation')
  await settle()
  const poison = { id: `${ASSET_HUB}-0000000005-000999`, chain: ASSET_HUB, kind: 'sent' }
  for (const body of [poison, ...observations]) await insert(body)
  expect(await settle()).toEqual(whole)
  const faults = async () => (await db.query('SELECT chain, block FROM fault')).rows
  expect(await faults()).toEqual([{ chain: ASSET_HUB, block: 5 }])

  await db.query('DELETE FROM observation WHERE id = $1', [poison.id])
  expect([await settle(), await faults()]).toEqual([whole, []])
})

test('a claim marks the oldest of identical traps, for as long as it stands', async () => {
  const [{ chain, hash, id }] = observations.filter(({ kind, chain }) => kind === 'trap' && chain === PARACHAIN)
  const claim = { kind: 'claim', id: `${chain}-0000000100-000000`, chain, hash, block: 100, eventIndex: 0 }
  await insert({ ...claim, time: network.timeAt(100), relayBlock: 99 })
  const same = (await settle()).trap.filter((trap) => trap.hash === hash)
  expect(same).toMatchObject([{ event_id: id, claimed: true }, { claimed: false }])

  await db.query('DELETE FROM observation WHERE id = $1', [claim.id])
  expect(await settle()).toEqual(whole)
})

test('the reaping of a page ends all of its parked messages, for as long as it stands', async () => {
  const [{ chain, from, page }] = observations.filter(({ outcome, from }) => outcome === 'parked' && from === PARACHAIN)
  const reaping = { kind: 'reaping', id: `${chain}-0000000100-000000`, chain, from, page, block: 100, eventIndex: 0 }
  await insert({ ...reaping, time: network.timeAt(100), relayBlock: 99 })
  const reaped = (await settle()).transfer.filter(({ error }) => error === 'PageReaped')
  expect(reaped.slice(0, 2)).toMatchObject(Array(2).fill({ status: 'FAILED', is_final: true }))

  await db.query('DELETE FROM observation WHERE id = $1', [reaping.id])
  expect(await settle()).toEqual(whole)
})
