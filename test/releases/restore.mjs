// Gives a test a database as an earlier release left it.
import fs from 'node:fs'
import { createRequire } from 'node:module'
import path from 'node:path'
import { gunzipSync } from 'node:zlib'
import { expect, onTestFinished } from 'vitest'
import { runtimeSpec } from '../../lib/sample/runtime/metadata.js'
import { emptyDatabase, ROOT, runToEnd, WAYBILL } from '../support/product.mjs'

const require = createRequire(import.meta.url)
const { Client } = require('pg')
const { useDatabase } = require('../../lib/db/connection')

export const LAST_MIGRATIONS = { 'format-1': 1797866900000, 'format-2': 1797879000000, 'format-3': 1798200000000 }
export const read = (release, file) => fs.readFileSync(path.join(import.meta.dirname, release, file))

/** An empty database with a release's tables. */
export async function databaseOf(release) {
  const env = { DB_URL: await emptyDatabase() }
  const db = new Client({ connectionString: env.DB_URL, options: '-c timezone=UTC' })
  await db.connect()
  onTestFinished(() => db.end())
  await db.query('CREATE TABLE migrations (id serial PRIMARY KEY, timestamp bigint NOT NULL, name varchar NOT NULL)')
  for (const file of fs
    .readdirSync(path.join(ROOT, 'db/migrations'))
    .filter((name) => parseInt(name) <= LAST_MIGRATIONS[release])) {
    const migration = new (require(`../../db/migrations/${file}`))()
    await migration.up(db)
    await db.query('INSERT INTO migrations (timestamp, name) VALUES ($1, $2)', [parseInt(file), migration.name])
  }
  return { db, env }
}

/** From format 3 on, each processor creates these tables when it first starts. */
const stateSchema = (schema) => `
  CREATE SCHEMA ${schema};
  CREATE TABLE ${schema}.status (id int4 PRIMARY KEY, height int4 NOT NULL, hash text, nonce int4);
  CREATE TABLE ${schema}.hot_block (height int4 PRIMARY KEY, hash text NOT NULL);
  CREATE TABLE ${schema}.hot_change_log (
    block_height int4 REFERENCES ${schema}.hot_block ON DELETE CASCADE, index int4, change jsonb, PRIMARY KEY (block_height, index)
  )`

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
    if (table.endsWith('.hot_block')) await db.query(stateSchema(table.split('.')[0]))
    const whole = table === 'public.runtime' ? rows.map(withMetadata) : rows
    const sql = `INSERT INTO ${table} OVERRIDING SYSTEM VALUE SELECT * FROM jsonb_populate_recordset(NULL::${table}, $1)`
    await db.query(sql, [`[${whole}]`])
  }
  await db.query('RESET session_replication_role')
}

/** Up to format 3, the kind of a wait was a prefix of its chain. */
function waitWithKind(row) {
  const wait = JSON.parse(row)
  const [chain, prefix] = wait.chain.split(' ').reverse()
  return JSON.stringify({ ...wait, chain, kind: { final: 'finality', history: 'history' }[prefix] ?? 'time' })
}

/** Restores a release's rows and migrates them. The chains' ranges are apart from `tables`, since their columns have changed. */
export async function migrated(release, file) {
  const captured = JSON.parse(gunzipSync(read(release, file)))
  const { db, env } = await databaseOf(release)
  await restoreCaptured(db, captured)
  expect(await runToEnd([...WAYBILL, 'migrate'], { env })).toMatchObject({ code: 0 })
  useDatabase(env.DB_URL)
  const { 'public.runtime': _, 'public.indexed_range': ranges, ...tables } = captured
  tables['correlator.waiting'] &&= tables['correlator.waiting'].map(waitWithKind)

  /** Returns the release's rows of a table that the database no longer has, if some columns are ignored. */
  async function lostRowsOf(table, ignored = []) {
    const lost = `SELECT row FROM unnest($1::jsonb[]) row WHERE NOT EXISTS (SELECT FROM ${table} t WHERE to_jsonb(t) @> (row - $2::text[]))`
    return (await db.query(lost, [tables[table], ignored])).rows.map(({ row }) => row)
  }
  return { db, env, tables, ranges: ranges.map((row) => JSON.parse(row)), lostRowsOf }
}
