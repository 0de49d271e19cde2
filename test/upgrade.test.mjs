// The two promises, held against each release: its API still answers, and its data still opens.
// A release's folder has its GraphQL schema, and the rows that it stored for a short run of the sample network.
import fs from 'node:fs'
import { createRequire } from 'node:module'
import path from 'node:path'
import { gunzipSync } from 'node:zlib'
import { expect, onTestFinished, test } from 'vitest'
import { database, ROOT, runToEnd, WAYBILL } from './support/product.mjs'

const require = createRequire(import.meta.url)
const { buildSchema: parseSchema, findBreakingChanges } = require('graphql')
const { Client } = require('pg')
const { loadAssetList } = require('../lib/assets')
const { correlateBatch } = require('../lib/correlator')
const { buildSchema } = require('../lib/server/schema')

const RELEASES = [['0.1.0', 1797866900000]]
const PUBLIC_TABLES = ['chain', 'asset', 'transfer', 'hop', 'fee', 'transfer_asset', 'trap']
const read = (release, file) => fs.readFileSync(path.join(ROOT, 'test/releases', release, file))

test.each(RELEASES)('the API has all that %s had', async (release) => {
  const released = parseSchema(gunzipSync(read(release, 'api.graphql.gz')).toString())
  expect(findBreakingChanges(released, (await buildSchema()).schema)).toEqual([])
})

async function restore(db, tables, lastMigration) {
  await db.query('CREATE TABLE migrations (id serial PRIMARY KEY, timestamp bigint NOT NULL, name varchar NOT NULL)')
  for (const file of fs
    .readdirSync(path.join(ROOT, 'db/migrations'))
    .filter((name) => parseInt(name) <= lastMigration)) {
    const migration = new (require(`../db/migrations/${file}`))()
    await migration.up(db)
    await db.query('INSERT INTO migrations (timestamp, name) VALUES ($1, $2)', [parseInt(file), migration.name])
  }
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

test.each(RELEASES)('what %s stored opens whole, and gains the new fields', async (release, lastMigration) => {
  const tables = JSON.parse(read(release, 'rows.json'))
  const env = { DB_URL: await database() }
  const db = new Client({ connectionString: env.DB_URL, options: '-c timezone=UTC' })
  await db.connect()
  onTestFinished(() => db.end())
  await restore(db, tables, lastMigration)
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
  const cursors = (await rowsOf('indexed_range')).map(({ final_height: height, final_hash: hash }) => ({
    height,
    hash,
  }))
  expect(['0', '1000', '4000'].map((id) => tables[`processor_polkadot_${id}.status`][0])).toMatchObject(cursors)
  expect((await rowsOf('transfer')).map(({ explanation }) => explanation)).not.toContain(null)
  expect(await rowsOf('trap')).toMatchObject([{ claimer: 'polkadot:1000', claim_assets: { __kind: 'V5' } }])
})
