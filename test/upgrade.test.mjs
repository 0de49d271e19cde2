// The two promises, held against each release: its API still answers, and its data still opens.
// A release's folder has its GraphQL schema, and the rows that it stored for a short run of the sample network.
// Formats 1 and 2 both called themselves 0.1.0.
import fs from 'node:fs'
import { createRequire } from 'node:module'
import path from 'node:path'
import { gunzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import * as sample from '../lib/sample/index.js'
import { databaseOf, LAST_MIGRATIONS, migrated, read } from './releases/restore.mjs'
import { surfaceOf } from './releases/surface.mjs'
import { runInProcess } from './support/commands.mjs'
import { database, ROOT, runToEnd, WAYBILL } from './support/product.mjs'
import { auditOf } from './support/truth.mjs'

const require = createRequire(import.meta.url)
const { buildSchema: parseSchema, findBreakingChanges } = require('graphql')
const { loadAssetList } = require('../lib/assets')
const { correlateBatch } = require('../lib/correlator/batch')
const { recount } = require('../lib/correlator/store/rollups')
const { openStoreSource } = require('../lib/db/data-source')
const { ChainDatabase } = require('../lib/processor/store/database')
const { buildSchema } = require('../lib/server/graphql/schema')

const PUBLIC_TABLES = ['chain', 'asset', 'transfer', 'hop', 'fee', 'transfer_asset', 'trap']

test.each(Object.keys(LAST_MIGRATIONS))('the API has all that %s had', async (release) => {
  const released = parseSchema(gunzipSync(read(release, 'api.graphql.gz')).toString())
  expect(findBreakingChanges(released, (await buildSchema()).schema)).toEqual([])
})

test.each(['format-2', 'format-3'])(
  'the commands, flags, views, export and sample have all that %s had',
  async (release) => {
    const url = await database()
    const { exportColumns, ...lists } = JSON.parse(read(release, 'surface.json'))
    const present = { ...(await surfaceOf(WAYBILL, url, runInProcess)), sampleExports: Object.keys(sample) }
    for (const [name, list] of Object.entries(lists)) expect(present[name]).toEqual(expect.arrayContaining(list))
    expect(present.exportColumns.slice(0, exportColumns.length)).toEqual(exportColumns)
  },
)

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
  const afterMigration = await entries()
  const assets = loadAssetList()
  // No reader may see a status change while the transfers are derived again.
  for (let hasWork = true; hasWork; hasWork = await correlateBatch(db, assets, 3)) {
    for (const table of PUBLIC_TABLES) {
      expect(await rowsOf(table)).toMatchObject(tables[table].toSorted((a, b) => (a.id < b.id ? -1 : 1)))
    }
  }
  expect([afterMigration.length, afterMigration]).toEqual([2 * tables.transfer.length, await entries()])
  for (const table of Object.keys(tables).filter((name) => name.endsWith('.status'))) {
    const [{ height, hash }] = tables[table]
    expect(await rowsOf(table)).toMatchObject([{ height, hash }])
  }
  expect((await rowsOf('transfer')).map(({ explanation }) => explanation)).not.toContain(null)
  expect(await rowsOf('trap')).toMatchObject([{ claimer: 'polkadot:1000', claim_assets: { __kind: 'V5' } }])
})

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
  const { db, env, tables, ranges, lostRowsOf } = await migrated('format-2', 'rows.json.gz')
  for (const { final_hash: hash, final_time: _, hot: top, ...range } of ranges) {
    expect(await progressOf(db, range.id)).toMatchObject(range)
    expect(await cursorOf({ id: range.id })).toEqual({ height: range.final_height, hash, top })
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
  // Its wrong results here: it took a remote call's change for a payment and its fee for a volume, and it saw no
  // payment in a receipt from Ethereum.
  const wasWrong = (row) => row.kind === 'TRANSACT' || (row.destination_chain_id ?? row.destination) === sample.ETHEREUM
  const wrong = tables['public.transfer'].map((row) => JSON.parse(row)).filter(wasWrong)
  const isOfWrong = (row) => wasWrong(row) || wrong.some(({ id }) => id === row.transfer_id)
  const corrected = ['beneficiary', 'funds_state', 'amount_received', 'sent']
  // A volume's `received` is now what messages carried in, where it was what the beneficiary got.
  const reworded = ['digest', 'explanation', 'received']
  for (const table of names.filter((name) => !name.startsWith('correlator.'))) {
    const changed = await lostRowsOf(table, reworded)
    expect(
      changed.filter((row) => !isOfWrong(row)),
      table,
    ).toEqual([])
    expect(await lostRowsOf(table, [...reworded, ...corrected]), table).toEqual([])
    expect((await db.query(`TABLE ${table}`)).rowCount, table).toBe(tables[table].length)
  }
  const { rows: movements } = await db.query('SELECT transfer_id, kind, asset_id AS asset, amount FROM movement')
  for (const { id } of tables['public.transfer'].map((row) => JSON.parse(row))) {
    const own = movements.filter((movement) => movement.transfer_id === id)
    expect([own.length > 0, auditOf(own).imbalance], id).toEqual([true, {}])
  }
})

test("format-2's sums say at once how many transfers have no price, and a price gives them their dollars", async () => {
  const { db } = await migrated('format-2', 'rows.json.gz')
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
  const assets = loadAssetList()
  while (await correlateBatch(db, assets));
  expect(await unpriced()).toBe(0)
  await expectToEqualRecount()
})

test("format-2's unfinalized blocks stay unfinalized, and can be undone one by one", async () => {
  const { db, tables, ranges } = await migrated('format-2', 'unfinalized.json.gz')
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
  const { db, ranges } = await migrated('format-2', 'unfinalized.json.gz')
  const since = fs.readdirSync(path.join(ROOT, 'db/migrations')).filter((file) => file >= '1798130000000')
  for (const file of since.sort().reverse()) await new (require(`../db/migrations/${file}`))().down(db)
  const { rows } = await db.query('SELECT to_jsonb(r) AS row FROM indexed_range r ORDER BY id')
  expect(rows.map(({ row }) => row)).toMatchObject(ranges)
})

test("the work that format-3's correlator had left keeps its kind and its time", async () => {
  const { db, env } = await databaseOf('format-3')
  const id = (block) => `kusama:1000-000000000${block}-000000`
  await db.query(`
    INSERT INTO correlator.inbox (observation, chain, time) VALUES
      ('${id(1)}', '', -1), ('${id(2)}', 'kusama:1000', 200), ('${id(3)}', 'history kusama:1000', 2e15 - 300),
      ('${id(4)}', '', 4e15 + 400);
    INSERT INTO correlator.waiting VALUES
      ('${id(1)}', 'kusama:0', 1), ('${id(1)}', 'final kusama:0', 2), ('${id(1)}', 'history kusama:0', 3)`)
  expect(await runToEnd([...WAYBILL, 'migrate'], { env })).toMatchObject({ code: 0 })
  const linesOf = async (table, column) =>
    (await db.query(`SELECT concat_ws(' ', kind, chain, ${column}) FROM correlator.${table} ORDER BY kind`)).rows.map(
      (row) => row.concat_ws,
    )
  expect(await linesOf('inbox', 'time')).toEqual([
    'urgent kusama:1000 0',
    'new kusama:1000 200',
    'history kusama:1000 300',
    'rederive kusama:1000 400',
  ])
  expect(await linesOf('waiting', 'due')).toEqual(['time kusama:0 1', 'finality kusama:0 2', 'history kusama:0 3'])
})
