// The two promises, held against each release: its API still answers, and its data still opens.
// A release's folder has its GraphQL schema, and the rows that it stored for a short run of the sample network.
// Formats 1 and 2 both called themselves 0.1.0.
import fs from 'node:fs'
import { createRequire } from 'node:module'
import path from 'node:path'
import { gunzipSync } from 'node:zlib'
import { expect, onTestFinished, test } from 'vitest'
import * as sample from '../lib/sample/index.js'
import { runtimeSpec } from '../lib/sample/runtime/metadata.js'
import { surfaceOf } from './releases/surface.mjs'
import { database, ROOT, runToEnd, WAYBILL } from './support/product.mjs'
import { auditOf } from './support/truth.mjs'

const require = createRequire(import.meta.url)
const { buildSchema: parseSchema, findBreakingChanges } = require('graphql')
const { Client } = require('pg')
const { loadAssetList } = require('../lib/assets')
const { correlateBatch } = require('../lib/correlator/batch')
const { recount } = require('../lib/correlator/store/rollups')
const { useDatabase } = require('../lib/db/connection')
const { openStoreSource } = require('../lib/db/data-source')
const { ChainDatabase } = require('../lib/processor/store/database')
const { buildSchema } = require('../lib/server/graphql/schema')

const LAST_MIGRATIONS = { 'format-1': 1797866900000, 'format-2': 1797879000000 }
const PUBLIC_TABLES = ['chain', 'asset', 'transfer', 'hop', 'fee', 'transfer_asset', 'trap']
const read = (release, file) => fs.readFileSync(path.join(ROOT, 'test/releases', release, file))

test.each(Object.keys(LAST_MIGRATIONS))('the API has all that %s had', async (release) => {
  const released = parseSchema(gunzipSync(read(release, 'api.graphql.gz')).toString())
  expect(findBreakingChanges(released, (await buildSchema()).schema)).toEqual([])
})

test('the commands, flags, views, export and sample have all that format-2 had', async () => {
  const url = await database()
  await runToEnd([...WAYBILL, 'migrate'], { env: { DB_URL: url } })
  const { exportColumns, ...lists } = JSON.parse(read('format-2', 'surface.json'))
  const present = { ...(await surfaceOf(WAYBILL, url)), sampleExports: Object.keys(sample) }
  for (const [name, list] of Object.entries(lists)) expect(present[name]).toEqual(expect.arrayContaining(list))
  expect(present.exportColumns.slice(0, exportColumns.length)).toEqual(exportColumns)
})

/** An empty database with a release's tables. */
async function databaseOf(release) {
  const env = { DB_URL: await database() }
  const db = new Client({ connectionString: env.DB_URL, options: '-c timezone=UTC' })
  await db.connect()
  onTestFinished(() => db.end())
  await db.query('CREATE TABLE migrations (id serial PRIMARY KEY, timestamp bigint NOT NULL, name varchar NOT NULL)')
  for (const file of fs
    .readdirSync(path.join(ROOT, 'db/migrations'))
    .filter((name) => parseInt(name) <= LAST_MIGRATIONS[release])) {
    const migration = new (require(`../db/migrations/${file}`))()
    await migration.up(db)
    await db.query('INSERT INTO migrations (timestamp, name) VALUES ($1, $2)', [parseInt(file), migration.name])
  }
  return { db, env }
}

async function restoreFormat1(db, tables) {
  for (const [table, rows] of Object.entries(tables)) {
    if (table.endsWith('.status')) {
      await db.query(
        `CREATE SCHEMA ${table.split('.')[0]}; CREATE TABLE ${table} (id int, height int, hash text, nonce int)`,
      )
    }
    await db.query(`INSERT INTO ${table} SELECT * FROM json_populate_recordset(NULL::${table}, $1)`, [
      JSON.stringify(rows),
    ])
  }
  await db.query('DELETE FROM correlator.inbox')
}

test('what format-1 stored opens whole, and gains the new fields', async () => {
  const tables = JSON.parse(read('format-1', 'rows.json'))
  const { db, env } = await databaseOf('format-1')
  await restoreFormat1(db, tables)
  expect(await runToEnd([...WAYBILL, 'migrate'], { env })).toMatchObject({ code: 0 })

  const rowsOf = async (table) =>
    (await db.query(`SELECT to_json(t) AS row FROM ${table} t ORDER BY id`)).rows.map(({ row }) => row)
  const entries = async () => (await rowsOf('account_entry')).map(({ id: _, ...entry }) => JSON.stringify(entry)).sort()
  const migrated = await entries()
  const assets = await loadAssetList()
  // No reader may see a status change while the transfers are derived again.
  for (let hasWork = true; hasWork; hasWork = await correlateBatch(db, assets, 3)) {
    for (const table of PUBLIC_TABLES) {
      expect(await rowsOf(table)).toMatchObject(tables[table].toSorted((a, b) => (a.id < b.id ? -1 : 1)))
    }
  }
  expect([migrated.length, migrated]).toEqual([2 * tables.transfer.length, await entries()])
  for (const table of Object.keys(tables).filter((name) => name.endsWith('.status'))) {
    const [{ height, hash }] = tables[table]
    expect(await rowsOf(table)).toMatchObject([{ height, hash }])
  }
  expect((await rowsOf('transfer')).map(({ explanation }) => explanation)).not.toContain(null)
  expect(await rowsOf('trap')).toMatchObject([{ claimer: 'polkadot:1000', claim_assets: { __kind: 'V5' } }])
})

/** Rows stay JSON text on their way in, since amounts outgrow JavaScript's numbers. */
async function restoreCaptured(db, tables) {
  const runtimes = ['polkadot', 'asset-hub-polkadot', 'asset-hub-kusama', 'bridge-hub'].map(runtimeSpec)
  function withMetadata(row) {
    const stored = JSON.parse(row)
    const { metadata } = runtimes.find(({ version }) => version.specName === stored.spec_name)
    return JSON.stringify({ ...stored, metadata: metadata.replace('0x', '\\x') })
  }
  await db.query('SET session_replication_role = replica')
  for (const [table, rows] of Object.entries(tables)) {
    const whole = table === 'public.runtime' ? rows.map(withMetadata) : rows
    const sql = `INSERT INTO ${table} OVERRIDING SYSTEM VALUE SELECT * FROM jsonb_populate_recordset(NULL::${table}, $1)`
    await db.query(sql, [`[${whole}]`])
  }
  await db.query('RESET session_replication_role')
}

/** A migrated database of format 2's rows. Its cursors are apart from `tables`, since they have moved. */
async function migratedFormat2(file) {
  const captured = JSON.parse(gunzipSync(read('format-2', file)))
  const { db, env } = await databaseOf('format-2')
  await restoreCaptured(db, captured)
  expect(await runToEnd([...WAYBILL, 'migrate'], { env })).toMatchObject({ code: 0 })
  useDatabase(env.DB_URL)
  const { 'public.runtime': _, 'public.indexed_range': ranges, ...tables } = captured
  return { db, env, tables, ranges: ranges.map((row) => JSON.parse(row)) }
}

/** What a chain's processor finds when it starts. */
async function cursorOf(chain) {
  const source = await openStoreSource()
  const chainDatabase = new ChainDatabase(source, chain)
  await chainDatabase.open().finally(() => source.destroy())
  return chainDatabase.connect()
}

async function progressOf(db, chain) {
  const sql = 'SELECT to_jsonb(r) || to_jsonb(c) AS row FROM indexed_range r JOIN checkpoint c USING (id) WHERE id = $1'
  return (await db.query(sql, [chain])).rows[0].row
}

test('what format-2 stored opens whole, and is derived again as it was, with a ledger', async () => {
  const { db, env, tables, ranges } = await migratedFormat2('rows.json.gz')
  for (const { final_hash: hash, final_time: _, hot: top, ...range } of ranges) {
    expect(await progressOf(db, range.id)).toMatchObject(range)
    expect(await cursorOf({ id: range.id })).toEqual({ height: range.final_height, hash, top })
  }
  async function lostRowsOf(table, ignored = []) {
    const lost = `SELECT row FROM unnest($1::jsonb[]) row WHERE NOT EXISTS (SELECT FROM ${table} t WHERE to_jsonb(t) @> (row - $2::text[]))`
    return (await db.query(lost, [tables[table], ignored])).rows.map(({ row }) => row)
  }
  const names = Object.keys(tables).filter((table) => table !== 'correlator.inbox')
  expect(tables['public.transfer'].length).toBeGreaterThan(50)
  for (const table of names) {
    expect([await lostRowsOf(table), (await db.query(`TABLE ${table}`)).rowCount], table).toEqual([
      [],
      tables[table].length,
    ])
  }

  expect(await runToEnd([...WAYBILL, 'rebuild'], { env })).toMatchObject({ code: 0 })
  // Its wrong results here: it took a remote call's change for a payment, and saw no payment in a receipt from Ethereum.
  const wasWrong = (row) => row.kind === 'TRANSACT' || (row.destination_chain_id ?? row.destination) === sample.ETHEREUM
  const wrong = tables['public.transfer'].map((row) => JSON.parse(row)).filter(wasWrong)
  const isOfWrong = (row) => wasWrong(row) || wrong.some(({ id }) => id === row.transfer_id)
  const corrected = ['beneficiary', 'funds_state', 'amount_received', 'received']
  for (const table of names.filter((name) => !name.startsWith('correlator.'))) {
    const changed = await lostRowsOf(table, ['digest', 'explanation'])
    expect(
      changed.filter((row) => !isOfWrong(row)),
      table,
    ).toEqual([])
    expect(await lostRowsOf(table, ['digest', 'explanation', ...corrected]), table).toEqual([])
    expect((await db.query(`TABLE ${table}`)).rowCount, table).toBe(tables[table].length)
  }
  const { rows: movements } = await db.query('SELECT transfer_id, kind, asset_id AS asset, amount FROM movement')
  for (const { id } of tables['public.transfer'].map((row) => JSON.parse(row))) {
    const own = movements.filter((movement) => movement.transfer_id === id)
    expect([own.length > 0, auditOf(own).imbalance], id).toEqual([true, {}])
  }
})

test("format-2's sums say at once how many transfers have no price, and a price gives them their dollars", async () => {
  const { db } = await migratedFormat2('rows.json.gz')
  const sums = async () => (await db.query('SELECT t::text FROM rollup.transfers t ORDER BY 1')).rows
  async function expectToEqualRecount() {
    const kept = await sums()
    await recount(db)
    expect(kept).toEqual(await sums())
  }
  const unpriced = async () => (await db.query('SELECT sum(unpriced)::int FROM bi.hourly_routes')).rows[0].sum
  expect(await unpriced()).toBeGreaterThan(50)
  await expectToEqualRecount()

  await db.query("INSERT INTO market.price SELECT asset, hour, 2, 'import' FROM market.wanted")
  const assets = await loadAssetList()
  while (await correlateBatch(db, assets));
  expect(await unpriced()).toBe(0)
  await expectToEqualRecount()
})

test("format-2's unfinalized blocks stay unfinalized, and can be undone one by one", async () => {
  const { db, tables, ranges } = await migratedFormat2('unfinalized.json.gz')
  const released = (table) => tables[`public.${table}`].map((row) => JSON.parse(row))
  const storedIds = async (table, chain) =>
    (await db.query(`SELECT id FROM ${table} WHERE starts_with(id, $1 || '-')`, [chain])).rows
      .map(({ id }) => id)
      .sort()

  for (const { id, final_height: height, final_hash: hash, final_time: finalTime, hot } of ranges) {
    const observations = released('observation').filter(({ body }) => body.chain === id)
    expect(observations.some(({ body }) => body.block > height)).toBe(true)
    expect(await cursorOf({ id })).toEqual({ height, hash, top: hot.map(({ time: _, ...block }) => block) })

    // A processor undoes the blocks beyond its `to`, as it does those of a fork.
    for (const last of [...hot.toReversed(), { height, time: Date.parse(finalTime) }]) {
      await cursorOf({ id, to: last.height })
      const kept = observations.filter(({ body }) => body.block <= last.height)
      expect(await storedIds('observation', id)).toEqual(kept.map((row) => row.id).sort())
      const keptBlocks = released('block').filter((block) => block.chain === id && block.height <= last.height)
      expect(await storedIds('block', id)).toEqual(keptBlocks.map((row) => row.id).sort())
      const progress = await progressOf(db, id)
      expect([progress.height, Date.parse(progress.time), progress.final_height]).toEqual([
        last.height,
        last.time,
        height,
      ])
    }
  }
})

test("undoing the move to state schemas gives back format-2's cursors", async () => {
  const { db, ranges } = await migratedFormat2('unfinalized.json.gz')
  const since = fs.readdirSync(path.join(ROOT, 'db/migrations')).filter((file) => file >= '1798130000000')
  for (const file of since.sort().reverse()) await new (require(`../db/migrations/${file}`))().down(db)
  const { rows } = await db.query('SELECT to_jsonb(r) AS row FROM indexed_range r ORDER BY id')
  expect(rows.map(({ row }) => row)).toMatchObject(ranges)
})
