// What format 3 stored opens whole, and gains outcomes, flows and credits with no node and no flood of webhooks.
import { createRequire } from 'node:module'
import { expect, test } from 'vitest'
import { databaseOf, migrated } from './releases/restore.mjs'
import { linesOf } from './support/credits.mjs'
import { deposit, executed, load, PAYEE } from './support/observations.mjs'
import { runToEnd, WAYBILL } from './support/product.mjs'

const require = createRequire(import.meta.url)
const { loadAssetList } = require('../lib/assets')
const { correlateBatch } = require('../lib/correlator/batch')
const { recount, ROLLUPS } = require('../lib/correlator/store/rollups')
const { readAssetId } = require('../lib/input/catalogue')
const { registerEndpoints } = require('../lib/webhooks/endpoints')

const assets = loadAssetList()
const rowsOf = async (db, sql) => (await db.query(sql)).rows

async function deriveAll(db) {
  while (await correlateBatch(db, assets, 25));
}

test.each(['rows.json.gz', 'unfinalized.json.gz'])('the migration keeps every row of %s', async (file) => {
  const { db, tables, lostRowsOf } = await migrated('format-3', file)
  for (const table of Object.keys(tables).filter((name) => name !== 'correlator.inbox')) {
    expect([await lostRowsOf(table), (await db.query(`TABLE ${table}`)).rowCount], table).toEqual([
      [],
      tables[table].length,
    ])
  }
  expect(await rowsOf(db, 'SELECT DISTINCT outcome FROM transfer')).toEqual([{ outcome: 'UNKNOWN' }])
})

test('stored transfers get their outcomes, and keep all else but the amounts that crossed no chain', async () => {
  const { db, tables, lostRowsOf } = await migrated('format-3', 'rows.json.gz')
  await deriveAll(db)
  const corrected = {
    'public.transfer': ['digest', 'explanation'],
    'public.transfer_asset': ['amount_moved', 'value_moved_usd'],
  }
  for (const table of Object.keys(tables).filter((name) => name.startsWith('public.'))) {
    expect(await lostRowsOf(table, corrected[table]), table).toEqual([])
  }
  const kinds = new Map(tables['public.transfer'].map((row) => JSON.parse(row)).map(({ id, kind }) => [id, kind]))
  const changed = await lostRowsOf('public.transfer_asset')
  expect(changed.filter((row) => kinds.get(row.transfer_id) !== 'TRANSACT')).toEqual([])

  const pairs = await rowsOf(
    db,
    "SELECT DISTINCT concat(funds_state, '>', outcome) AS pair FROM transfer WHERE is_final",
  )
  expect(pairs.map(({ pair }) => pair).sort()).toEqual([
    '>EXECUTED',
    'CLAIMED>RECOVERED',
    'LOST>LOST',
    'PAID_OUT>DIVERTED',
    'PAID_OUT>RETURNED',
    'RECEIVED>PAID',
    'TRAPPED>TRAPPED',
    'WITH_SENDER>RETURNED',
  ])
})

test('the sums equal a recount before, during and after the new derivation', async () => {
  const { db } = await migrated('format-3', 'rows.json.gz')
  const sums = () =>
    rowsOf(db, `${ROLLUPS.map((table) => `SELECT t::text FROM ${table} t`).join(' UNION ALL ')} ORDER BY 1`)
  for (let hasWork = true; hasWork;) {
    hasWork = await correlateBatch(db, assets, 60)
    const kept = await sums()
    await db.query('BEGIN')
    await recount(db)
    expect(kept).toEqual(await sums())
    await db.query('ROLLBACK')
  }
})

test.each(['rows.json.gz', 'unfinalized.json.gz'])('each finalized payment in %s gets its credit', async (file) => {
  const { db } = await migrated('format-3', file)
  await deriveAll(db)
  const fields = 'chain_id AS chain, account, asset_id AS asset, amount::text'
  const credits = await rowsOf(db, `SELECT ${fields} FROM credit`)
  const payments = await rowsOf(
    db,
    `SELECT ${fields} FROM movement JOIN transfer ON transfer.id = transfer_id WHERE movement.kind IN ('PAID', 'REFUNDED') AND finalized`,
  )
  expect(payments.length).toBeGreaterThan(5)
  expect(linesOf(credits)).toEqual(expect.arrayContaining(linesOf(payments)))
  const early =
    'SELECT credit.id FROM credit JOIN indexed_range ON indexed_range.id = chain_id WHERE block > final_height'
  expect(await rowsOf(db, early)).toEqual([])
})

test.each(['rows.json.gz', 'unfinalized.json.gz'])(
  'the endpoint of %s is sent nothing by the upgrade',
  async (file) => {
    const { db, tables } = await migrated('format-3', file)
    await deriveAll(db)
    expect([tables['webhook.told'].length > 30, await rowsOf(db, 'SELECT type, data FROM webhook.delivery')]).toEqual([
      true,
      [],
    ])
  },
)

test('an endpoint that is added with the upgrade hears of the stored transfers that have its outcome', async () => {
  const { db } = await migrated('format-3', 'rows.json.gz')
  const endpoint = {
    name: 'new',
    since: Date.UTC(2020, 0),
    events: ['transfer.created'],
    filter: { outcome: ['TRAPPED'] },
  }
  await registerEndpoints({ connect: () => Object.assign(db, { release() {} }) }, [endpoint])
  await deriveAll(db)
  const trapped = await rowsOf(db, "SELECT id FROM transfer WHERE outcome = 'TRAPPED' ORDER BY 1")
  const queued = await rowsOf(db, 'SELECT transfer COLLATE "default" AS id FROM webhook.delivery ORDER BY 1')
  expect([trapped.length > 0, queued]).toEqual([true, trapped])
})

test("what was stored under the id of HOLLAR's contract moves to HOLLAR's one id", async () => {
  const [contract, hollar] = ['account:0x531a654d1696ed52e7275a8cede955e82620f99a', 'index:222'].map(
    (path) => `polkadot:2034/${path}`,
  )
  const { db, env } = await databaseOf('format-3')
  const program = [load([hollar, '100']), deposit(PAYEE)]
  const gain = {
    type: 'credit',
    account: PAYEE,
    amount: '100',
    currency: 'Tokens:222',
    asset: contract,
    listedAsset: null,
  }
  const arrival = { from: 'polkadot:1000', hash: '0xhash', topic: '0xtopic', queuedAt: 1, bytes: '0x', program }
  const observations = [executed(3, { arrivals: [arrival], moneyEvents: [gain] })]
  await db.query("INSERT INTO observation SELECT body ->> 'id', body FROM jsonb_array_elements($1) body", [
    JSON.stringify(observations),
  ])
  await db.query(`
    INSERT INTO asset (id, symbol, decimals) VALUES ('${contract}', 'HOLLAR', 18);
    INSERT INTO market.price VALUES ('${contract}', 'epoch', 1, 'import')`)
  expect(await runToEnd([...WAYBILL, 'migrate'], { env })).toMatchObject({ code: 0 })
  await deriveAll(db)
  expect(await rowsOf(db, "SELECT asset_id FROM movement WHERE kind = 'PAID'")).toEqual([{ asset_id: hollar }])
  expect(await rowsOf(db, "SELECT id FROM asset WHERE symbol = 'HOLLAR'")).toEqual([{ id: hollar }])
  expect(await rowsOf(db, 'SELECT value_usd > 0 AS priced FROM transfer')).toEqual([{ priced: true }])
  expect([readAssetId(contract, 'asset'), assets.assetOf('polkadot:2034', 222)]).toEqual([hollar, hollar])
})
