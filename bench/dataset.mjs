// Makes many transfers quickly: a short stretch of the sample network is indexed, and its observations are copied over a
// year, each copy with hashes of its own.
import { hash } from 'node:crypto'
import { createRequire } from 'node:module'
import pg from 'pg'
import { ACCOUNTS, runTraffic, SampleNetwork } from '../lib/sample/index.js'
import { atCleanUp, RESULT_TABLES, runToEnd, select, serve, WAYBILL, writeConfig } from '../test/support/product.mjs'
import { expectedOf } from '../test/support/truth.mjs'

const require = createRequire(import.meta.url)
const { loadAssetList } = require('../lib/assets')
const { correlateBatch } = require('../lib/correlator/batch')

export const PER_COPY = 100
export const YEAR_START = Date.UTC(2026, 0)
const YEAR_MS = 365 * 86_400_000
const BLOCKS_A_COPY = 100

/** Each of the sample's regular accounts is copied to this many accounts. */
export const ACCOUNT_COPIES = 50

export const rekeyed = (hex, copy) => `0x${hash('sha256', hex + copy)}`

async function connect(url) {
  const db = new pg.Client(url)
  await db.connect()
  atCleanUp(() => db.end())
  return db
}

export class Dataset {
  copies = 0

  static async open(url, total) {
    const network = new SampleNetwork({ seed: 'ledger', genesisTime: YEAR_START })
    while (network.transfers.length < PER_COPY - 2) runTraffic(network, 1, 1.5)
    while (network.transfers.length < PER_COPY) network.send({ from: 'polkadot:0', to: 'polkadot:1000' })
    network.advance(12)
    const chains = (await serve(network)).chains.map((chain) => ({ ...chain, to: network.height }))
    const env = { DB_URL: url }
    const config = ['--config', writeConfig(chains)]
    await runToEnd([...WAYBILL, 'migrate', ...config], { env })
    await Promise.all(chains.map(({ id }) => runToEnd([...WAYBILL, 'process', id, ...config], { env })))

    const taken =
      "DELETE FROM observation WHERE body ->> 'kind' IN ('sent', 'executed', 'trap', 'originFailure', 'claim', 'proxyAct', 'delegations') RETURNING body"
    const template = (await select(url, taken))
      .map(({ body }) => body)
      .filter(({ kind }) => !/claim|proxyAct|delegations/.test(kind))
    await select(
      url,
      "UPDATE indexed_range SET to_block = NULL, final_height = 2e9, time = first_time + interval '2 years'",
    )
    const dataset = Object.assign(new Dataset(), {
      url,
      db: await connect(url),
      network,
      template,
      assets: loadAssetList(),
      spacing: YEAR_MS / (total / PER_COPY),
    })
    await dataset.correlate()
    return dataset
  }

  /** Copies the dataset into a database of its own. */
  async copy() {
    const { database } = this.db
    await this.db.query(`CREATE DATABASE ${database}_copy TEMPLATE ${database} STRATEGY FILE_COPY`)
    const url = `${this.url}_copy`
    return Object.assign(new Dataset(), this, { url, db: await connect(url) })
  }

  /** Stores the observations of this many more transfers, as processors would. */
  async observe(count) {
    const names = new Set(
      this.network.transfers.flatMap(({ extrinsicHash, hops }) => [
        extrinsicHash,
        ...hops.flatMap((hop) => [hop.messageHash, hop.topic]),
      ]),
    )
    const text = JSON.stringify(this.template.map((body) => ({ id: body.id, body })))
    for (const end = this.copies + count / PER_COPY; this.copies < end;) {
      const copy = ++this.copies
      const blocks = copy * BLOCKS_A_COPY
      const ms = Math.round(copy * this.spacing)
      const known = new Map()
      const renamed = (hex) =>
        names.has(hex) ? rekeyed(hex, copy) : ACCOUNTS.includes(hex) ? rekeyed(hex, copy % ACCOUNT_COPIES) : hex
      const rows = text
        .replace(/0x[0-9a-f]{64}(?![0-9a-f])/g, (hex) => known.get(hex) ?? known.set(hex, renamed(hex)).get(hex))
        .replace(/-(\d{10})-/g, (_, block) => `-${String(Number(block) + blocks).padStart(10, '0')}-`)
        .replace(
          /"(block|relayBlock|queuedAt|time)":(\d+)/g,
          (_, name, value) => `"${name}":${Number(value) + (name === 'time' ? ms : blocks)}`,
        )
      await this.db.query('INSERT INTO observation SELECT * FROM json_populate_recordset(NULL::observation, $1)', [
        rows,
      ])
    }
  }

  async correlate() {
    while (await correlateBatch(this.db, this.assets));
  }

  async counts() {
    const sql =
      "SELECT count(*)::int AS all, count(*) FILTER (WHERE status = 'DELIVERED')::int AS delivered FROM transfer"
    return (await this.db.query(sql)).rows[0]
  }

  /** Gives a thousand hops one topic, and a thousand entries one account, as a bot would. `single` names one transfer. */
  async busiest() {
    const [reference, account] = ['topic', 'account'].map((name) => rekeyed(name, 0))
    await this.db.query('UPDATE hop SET topic = $1 WHERE id IN (SELECT id FROM hop ORDER BY id LIMIT 1000)', [
      reference,
    ])
    await this.db.query(
      'UPDATE account_entry SET account = $1 WHERE id IN (SELECT min(id) FROM account_entry GROUP BY transfer_id ORDER BY 1 LIMIT 1000)',
      [account],
    )
    await this.db.query('ANALYZE')
    const { rows } = await this.db.query("SELECT max(id) AS id FROM transfer WHERE status = 'DELIVERED'")
    return { reference, account, single: rows[0].id }
  }

  expected(count) {
    const delivered = this.network.transfers.filter(
      (each) => expectedOf(each, this.network).status === 'DELIVERED',
    ).length
    return { all: count, delivered: (delivered * count) / PER_COPY }
  }

  /** Makes ten of every row in SQL, which is far quicker than correlating them. The new observations have empty bodies. */
  async multiplyByTen() {
    const { db } = this
    const tables = [...RESULT_TABLES, 'observation', 'correlator.link', 'correlator.twin']
    const { rows: indexes } = await db.query(
      'SELECT indexrelid::regclass::text AS name, pg_get_indexdef(indexrelid) AS sql FROM pg_index WHERE indrelid = ANY($1::regclass[]) AND NOT indisprimary',
      [tables],
    )
    await db.query(
      `DROP INDEX ${indexes.map(({ name }) => name)}; SET session_replication_role = replica; SET maintenance_work_mem = '1GB'`,
    )
    for (const table of tables) {
      const { fields } = await db.query(`TABLE ${table} LIMIT 0`)
      const columns = fields.map(({ name }) =>
        table === 'correlator.twin' && name === 'key' ? 'key + copy' : copiedColumn(`"${name}"`),
      )
      await db.query(
        `INSERT INTO ${table} SELECT ${columns} FROM generate_series(1, 9) copy, ${table} ORDER BY ${table.startsWith('correlator.') ? '1' : 'copy'}`,
      )
    }
    for (const { sql } of indexes) await db.query(sql)
    await db.query('RESET session_replication_role; ANALYZE')
    await require('../lib/correlator/store/rollups').recount(db)
  }
}

function copiedColumn(column) {
  const asId = `overlay(${column} PLACING copy::text FROM strpos(${column}, '-') + 1)`
  const asHash = `'0x' || md5(${column} || copy) || substr(${column}, 35)`
  if (/^"(id|transfer_id|entry_id|event_id|send_id|execution_id|observation)"$/.test(column)) return asId
  if (/^"(extrinsic_hash|message_hash|topic|reported_id)"$/.test(column)) return asHash
  if (column === '"key"') {
    return `CASE WHEN key LIKE '0x%' THEN ${asHash} WHEN key LIKE '%-%' THEN ${asId} ELSE key || copy END`
  }
  if (column === '"body"') return "'{}'"
  return /_at"$/.test(column) ? `${column} + copy * interval '53 minutes'` : column
}
