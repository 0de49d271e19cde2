// Compares the statistics and the lists with a recount of the transfers themselves.
import fs from 'node:fs'
import path from 'node:path'
import { DuckDBInstance } from '@duckdb/node-api'
import { decode } from '@subsquid/ss58-codec'
import { parse } from 'csv-parse/sync'
import { beforeAll, describe, expect, test } from 'vitest'
import {
  ACCOUNTS,
  ASSET_HUB,
  DOT,
  PARACHAIN,
  RELAY,
  runTraffic,
  SampleNetwork,
  USDC,
  USDT,
} from '../lib/sample/index.js'
import { groupBy } from '../lib/support/collections.js'
import { examplesIn } from './support/docs.mjs'
import {
  databaseIn,
  ROOT,
  runToEnd,
  scratch,
  select,
  serve,
  start,
  tablesOf,
  until,
  WAYBILL,
  writeConfig,
} from './support/product.mjs'

// The traffic crosses midnight between a Sunday and the first Monday of a month.
const MIDNIGHT = '2026-06-01T00:00:00.000Z'
const HUGE = 2n ** 100n + 1n
function networkOf(isFork) {
  const own = new SampleNetwork({ seed: 'analytics', genesisTime: Date.parse(MIDNIGHT) - 20 * 6000 })
  own.label(ASSET_HUB, USDC, { name: 'Sum', symbol: '=1+1', decimals: 6 })
  own.send({ from: ASSET_HUB, to: PARACHAIN, asset: USDC, amount: HUGE })
  runTraffic(own, 36, 3)
  runTraffic(own, isFork ? 3 : 4, isFork ? 6 : 3)
  own.advance(isFork ? 0 : 10)
  return own
}
const network = networkOf(false)
const fork = networkOf(true)
const dataDir = scratch()
let waybill, transfers, config

const TRANSFERS = `{ transfers(orderBy: [seenAt_DESC, id_DESC]) { id kind status outcome error failedHop sender signer beneficiary seenAt deliverySeconds
  originChain { id } destinationChain { id } assets { asset { id } outcome amountSent amountMoved amountArrived amountReturned } fees { kind chain { id } asset { id } amount } } }`

beforeAll(async () => {
  // The parachain comes late, and all three are on a fork first.
  const stage = new SampleNetwork({ seed: 'analytics' })
  const show = (at, { chains }, finalized) => stage.chains[at].show(chains[at].blocks, finalized)
  stage.chains[2].show(network.chains[2].blocks.slice(0, 2), 1)
  for (const at of [0, 1]) show(at, fork, 36)
  config = writeConfig((await serve(stage)).chains)
  waybill = await start(['--config', config, '--data-dir', dataDir])
  const reach = (heights) =>
    until(async () => {
      const { ready, chains } = await (await fetch(`${waybill.url}/ready`)).json()
      return ready && String(chains.map(({ height }) => height)) === String(heights)
    }, `heights ${heights}`)
  await reach([39, 39, 1])
  show(2, fork, 36)
  await reach([39, 39, 39])
  for (const at of [0, 1, 2]) show(at, network, 50)
  await reach([50, 50, 50])
  await until(
    async () => (await waybill.query('{ transfers(where: { finalized_eq: false }) { id } }')).transfers.length === 0,
    'finality',
  )
  transfers = (await waybill.query(TRANSFERS)).transfers.map((each) => ({
    ...each,
    origin: each.originChain.id,
    destination: each.destinationChain.id,
  }))
})

const sum = (amounts) => String(amounts.reduce((total, amount) => total + BigInt(amount ?? 0), 0n))
const inAnyOrder = (rows) => rows.map((row) => JSON.stringify(row)).sort()
const moves = (asset) => (transfer) => transfer.assets.some((row) => row.asset.id === asset)
const PERIODS = {
  HOUR: (time) => `${time.slice(0, 13)}:00:00.000Z`,
  DAY: (time) => `${time.slice(0, 10)}T00:00:00.000Z`,
  WEEK: (time) => (time < MIDNIGHT.slice(0, 10) ? '2026-05-25T00:00:00.000Z' : MIDNIGHT),
  MONTH: (time) => `${time.slice(0, 7)}-01T00:00:00.000Z`,
}

function recount(own, asset) {
  const count = (status) => own.filter((each) => each.status === status).length
  const times = own.flatMap(({ deliverySeconds }) => deliverySeconds ?? [])
  const rank = (share) => times.toSorted((a, b) => a - b)[Math.ceil(times.length * share) - 1] ?? null
  const amounts = own.flatMap((each) => each.assets).filter((row) => !asset || row.asset.id === asset)
  const fees = groupBy(
    own.flatMap((each) => each.fees),
    (fee) => [fee.kind, fee.chain.id, fee.asset.id].join(' '),
  )
  return {
    count: own.length,
    delivered: count('DELIVERED'),
    failed: count('FAILED'),
    failureRate: count('DELIVERED') + count('FAILED') ? count('FAILED') / (count('DELIVERED') + count('FAILED')) : null,
    outcomes: [...groupBy(asset ? amounts : own, ({ outcome }) => outcome)]
      .map(([name, { length }]) => `${name} ${length}`)
      .sort(),
    medianSeconds: rank(0.5),
    p95Seconds: rank(0.95),
    volumes: [...groupBy(amounts, (row) => row.asset.id)]
      .map(([id, rows]) =>
        [
          id,
          ...['amountMoved', 'amountArrived', 'amountReturned'].map((name) => sum(rows.map((row) => row[name]))),
        ].join(' '),
      )
      .sort(),
    fees: [...fees].map(([name, rows]) => `${name} ${sum(rows.map(({ amount }) => amount))}`).sort(),
  }
}

async function expectStatsToEqualRecount(interval, grouping, filter, fits = () => true) {
  const query = `query ($interval: Interval, $grouping: [Grouping!], $filter: StatsFilter) {
    transferStats(interval: $interval, groupBy: $grouping, filter: $filter) { period origin destination asset
      count delivered failed failureRate outcomes { outcome count } medianSeconds p95Seconds
      volumes { asset sent received returned } fees { kind chain asset amount } } }`
  const words = (rows) => rows.map((row) => Object.values(row).join(' ')).sort()
  const stats = (await waybill.query(query, { interval, grouping, filter })).transferStats
  const isBy = (...names) => names.some((name) => grouping.includes(name))
  const shares = transfers
    .filter(fits)
    .flatMap((each) =>
      (isBy('ASSET') ? each.assets.map(({ asset }) => asset.id) : [null]).map((asset) => ({ each, asset })),
    )
  const keyOf = ({ each, asset }) => ({
    period: interval ? PERIODS[interval](each.seenAt) : null,
    origin: isBy('ROUTE', 'ORIGIN') ? each.origin : null,
    destination: isBy('ROUTE', 'DESTINATION') ? each.destination : null,
    asset,
  })
  const groups = [...groupBy(shares, (share) => JSON.stringify(keyOf(share))).values()]
  expect(groups.length).toBeGreaterThan(0)
  expect(
    inAnyOrder(
      stats.map((row) => ({
        ...row,
        outcomes: words(row.outcomes),
        volumes: words(row.volumes),
        fees: words(row.fees),
      })),
    ),
  ).toEqual(
    inAnyOrder(
      groups.map((own) => ({
        ...keyOf(own[0]),
        ...recount(
          own.map(({ each }) => each),
          own[0].asset ?? filter.asset,
        ),
      })),
    ),
  )
}

describe('after late arrivals and a fork', () => {
  const touches = (chain) => (each) => [each.origin, each.destination].includes(chain)

  test.each([
    [null, [], {}],
    ['HOUR', ['ROUTE'], {}],
    ['DAY', ['ASSET'], {}],
    ['WEEK', ['ORIGIN', 'ASSET'], { chain: RELAY }, touches(RELAY)],
    ['MONTH', ['DESTINATION'], { asset: USDT }, moves(USDT)],
    [
      'DAY',
      [],
      { origin: PARACHAIN, destination: RELAY, kind: 'ASSET' },
      (each) => each.origin === PARACHAIN && each.destination === RELAY && each.kind === 'ASSET',
    ],
    [null, [], { from: '2026-05-31T23:00:00Z', to: MIDNIGHT }, (each) => each.seenAt < '2026-06'],
  ])('statistics by %s and %j, of %j, equal a recount', (interval, grouping, filter, fits) =>
    expectStatsToEqualRecount(interval, grouping, filter, fits),
  )

  test('net flows, errors and open traps equal a recount', async () => {
    const answer =
      await waybill.query(`{ netFlows(filter: { chain: "${PARACHAIN}", asset: "${USDC}" }) { inflow outflow net }
      commonErrors { error count } openTrapTotals { amount } traps(where: { claimed_eq: false }) { amount } }`)
    const inflow = sum(transfers.filter(moves(USDC)).map(({ assets }) => assets[0].amountArrived))
    expect([answer.netFlows, BigInt(inflow) > HUGE]).toEqual([[{ inflow, outflow: '0', net: inflow }], true])
    const failures = groupBy(
      transfers.filter(({ status }) => status === 'FAILED'),
      ({ error }) => error,
    )
    expect(inAnyOrder(answer.commonErrors)).toEqual(
      inAnyOrder([...failures].map(([error, { length }]) => ({ error, count: length }))),
    )
    expect(answer.traps.length).toBeGreaterThan(0)
    expect(sum(answer.openTrapTotals.map(({ amount }) => amount))).toBe(sum(answer.traps.map(({ amount }) => amount)))
  })

  test.each([
    [{}, () => true],
    [{ chain: RELAY }, touches(RELAY)],
    [{ chain: RELAY, asset: USDT }, (each) => touches(RELAY)(each) && moves(USDT)(each)],
    [{ origin: RELAY, destination: PARACHAIN }, (each) => each.origin === RELAY && each.destination === PARACHAIN],
    [{ status: 'FAILED', to: MIDNIGHT }, (each) => each.status === 'FAILED' && each.seenAt < '2026-06'],
    [{ outcome: 'TRAPPED' }, (each) => each.outcome === 'TRAPPED'],
    [{ kind: 'TRANSACT' }, (each) => each.kind === 'TRANSACT'],
    [
      { account: ACCOUNTS[0], asset: DOT },
      (each) => [each.sender, each.signer, each.beneficiary].includes(ACCOUNTS[0]) && moves(DOT)(each),
    ],
  ])('the pages of %j have each transfer that fits, once', async (filter, fits) => {
    const query =
      'query ($filter: TransferFilter, $after: String) { transferPage(filter: $filter, first: 7, after: $after) { items { id } nextCursor } }'
    const listed = []
    for (let after; after !== null;) {
      const { items, nextCursor } = (await waybill.query(query, { filter, after })).transferPage
      listed.push(...items.map(({ id }) => id))
      after = nextCursor
    }
    expect([listed.length > 0, listed]).toEqual([true, transfers.filter(fits).map(({ id }) => id)])
  })
})

test('statistics refuse a range that they would have to round', async () => {
  await expect(waybill.query('{ transferStats(filter: { from: "2026-06-01T00:30:00Z" }) { count } }')).rejects.toThrow(
    'whole hours',
  )
})

test("every query of the Grafana dashboard has rows, and the docs name every view's columns", async () => {
  const read = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8')
  for (const { title, targets } of JSON.parse(read('assets/grafana/dashboards/waybill.json')).panels) {
    const sql = targets[0].rawSql.replace(/\$__timeFilter\((\w+)\)/, "$1 BETWEEN '2026-05-01' AND '2026-07-01'")
    expect((await select(databaseIn(dataDir), sql)).length, title).toBeGreaterThan(0)
  }
  const views = await select(
    databaseIn(dataDir),
    `SELECT table_name AS name, string_agg(column_name, ', ' ORDER BY ordinal_position) AS columns
     FROM information_schema.columns WHERE table_schema = 'bi' GROUP BY 1`,
  )
  const documented = [...read('docs/analytics.md').matchAll(/^\| `bi\.(\w+)` .*\| `([\w, ]+)` +\|$/gm)]
  expect(inAnyOrder(documented.map(([, name, columns]) => ({ name, columns })))).toEqual(inAnyOrder(views))
})

const exported = async (...flags) => (await runToEnd([...WAYBILL, 'export', '--data-dir', dataDir, ...flags])).output
const exportedRows = async (...flags) => parse(await exported(...flags), { columns: true })
const sumsBy = (rows, key, field) =>
  Object.fromEntries([...groupBy(rows, key)].map(([name, own]) => [name, sum(own.map((row) => row[field] || 0))]))

test("an export tells what never left, so that its sums are the views', and names chains and accounts", async () => {
  const rows = (await exportedRows()).filter(({ asset }) => asset)
  const hourly = await select(databaseIn(dataDir), 'SELECT asset, amount_sent FROM bi.hourly_volumes')
  const byAsset = ({ asset }) => asset
  expect(sumsBy(rows, byAsset, 'amount_moved')).toEqual(sumsBy(hourly, byAsset, 'amount_sent'))
  expect(sumsBy(rows, byAsset, 'amount_sent')).not.toEqual(sumsBy(hourly, byAsset, 'amount_sent'))
  expect(rows.find(({ funds_state }) => funds_state === 'WITH_SENDER').amount_moved).toMatch(/^0?$/)

  const { origin_name, sender, sender_ss58 } = rows.find(({ origin }) => origin === RELAY)
  const { prefix, bytes } = decode(sender_ss58)
  expect([origin_name, prefix, `0x${Buffer.from(bytes).toString('hex')}`]).toEqual(['Polkadot', 0, sender])
})

test.each(['movements', 'fees'])('%s are the same in an export and in their view', async (table) => {
  const fields = ({ transfer_id, kind, chain, asset, amount, units }) => [
    transfer_id,
    kind,
    chain,
    asset,
    amount,
    units,
  ]
  const view = await select(databaseIn(dataDir), `SELECT * FROM bi.${table} WHERE asset = $1`, [USDT])
  expect(view.length).toBeGreaterThan(10)
  expect(inAnyOrder((await exportedRows(table, '--asset', USDT)).map(fields))).toEqual(inAnyOrder(view.map(fields)))
})

test('DuckDB reads from Parquet what JSON Lines has, with its types', async () => {
  const out = path.join(scratch(), 'all.parquet')
  expect(await exported('--out', out)).toBe('')
  const lines = (await exported('--format', 'jsonl')).trim().split('\n')
  const duckdb = await (await DuckDBInstance.create()).connect()
  const rows = (await duckdb.runAndReadAll('FROM read_parquet($1)', [out])).getRowObjectsJS()
  expect(rows.map((row) => JSON.stringify(row))).toEqual(lines)
  expect(rows[0].seen_at).toBeInstanceOf(Date)
  expect(rows.map(({ amount_sent }) => amount_sent)).toContain(String(HUGE))
})

test("statistics by account equal a recount of the accounts' histories", async () => {
  const fields = 'account count failed volumes { asset debited credited }'
  const { busiest, days } = await waybill.query(`{ busiest: accountStats(first: 3) { ${fields} }
    days: accountStats(interval: DAY, filter: { account: "${ACCOUNTS[0]}" }) { period count } }`)
  const { accountEntries } = await waybill.query(`{ accountEntries(where: { seenAt_gt: "2020" }) {
    account seenAt transfer { status } movements { kind amount asset { id } } } }`)
  const histories = groupBy(accountEntries, ({ account }) => account)
  const counts = [...histories.values()].map(({ length }) => length).sort((a, b) => b - a)
  expect(busiest.map(({ count }) => count)).toEqual(counts.slice(0, 3))
  for (const { account, failed, volumes } of busiest) {
    const entries = histories.get(account)
    const amounts = entries
      .flatMap(({ movements }) => movements)
      .map(({ kind, amount, asset }) => ({
        asset: asset.id,
        [kind === 'DEBITED' ? 'debited' : 'credited']: amount,
      }))
    expect(failed).toBe(entries.filter(({ transfer }) => transfer.status === 'FAILED').length)
    for (const side of ['debited', 'credited']) {
      expect(sumsBy(volumes, ({ asset }) => asset, side)).toEqual(sumsBy(amounts, ({ asset }) => asset, side))
    }
  }
  const own = groupBy(histories.get(ACCOUNTS[0]), ({ seenAt }) => PERIODS.DAY(seenAt))
  expect(inAnyOrder(days)).toEqual(inAnyOrder([...own].map(([period, { length }]) => ({ period, count: length }))))
})

test("the docs name every export's columns", async () => {
  const docs = fs.readFileSync(path.join(ROOT, 'docs/analytics.md'), 'utf8')
  for (const table of ['transfers', 'movements', 'fees', 'credits', 'flows', 'traps', 'backings', 'findings']) {
    const [header] = (await exported(table, '--chain', 'polkadot:1')).split('\n')
    expect(docs).toContain(`\`${header.replaceAll(',', ', ')}\``)
  }
})

test('every SQL statement in the docs runs', async () => {
  const statements = examplesIn('sql')
  expect(statements.length).toBeGreaterThan(1)
  for (const sql of statements) await select(databaseIn(dataDir), sql)
  const asAnalyst = databaseIn(dataDir).replace(/\/\/.*@/, '//analyst:choose-one@')
  for (const sql of statements.filter((each) => each.startsWith('SELECT'))) await select(asAnalyst, sql)
  const views = await select(databaseIn(dataDir), "SELECT viewname FROM pg_views WHERE schemaname = 'bi'")
  for (const { viewname } of views) await select(asAnalyst, `TABLE bi.${viewname}`)
  expect((await select(asAnalyst, 'TABLE bi.movements')).length).toBeGreaterThan(0)
})

test('an export is filtered and exact, and keeps a symbol from becoming a formula', async () => {
  const out = path.join(scratch(), 'usdc.csv')
  expect(await exported('--asset', USDC, '--out', out)).toBe('')
  const rows = parse(fs.readFileSync(out), { columns: true })
  expect(rows.map(({ id }) => id).reverse()).toEqual(transfers.filter(moves(USDC)).map(({ id }) => id))
  expect(rows[0]).toMatchObject({
    symbol: "'=1+1",
    amount_sent: String(HUGE),
    units_sent: '1267650600228229401496703.205377',
  })

  const lines = (await exported('--format', 'jsonl', '--status', 'FAILED', '--from', '2026-06-01'))
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
  expect(lines.map(({ id }) => id).reverse()).toEqual(
    transfers.filter((each) => each.status === 'FAILED' && each.seenAt > '2026-06').map(({ id }) => id),
  )
})

test('a rebuild mends damaged rows and sums, while every transfer stays listed', async () => {
  const url = databaseIn(dataDir)
  const sound = await tablesOf(url)
  await select(
    url,
    "UPDATE transfer SET status = 'DELIVERED'; DELETE FROM fee; UPDATE rollup.transfers SET count = count + 3",
  )
  const counts = new Set()
  let code
  void runToEnd([...WAYBILL, 'rebuild', '--data-dir', dataDir]).then((run) => (code = run.code))
  while (code === undefined) {
    counts.add(
      (await waybill.query('{ transfersConnection(orderBy: id_ASC) { totalCount } }')).transfersConnection.totalCount,
    )
  }
  expect([code, [...counts]]).toEqual([0, [transfers.length]])
  expect(await tablesOf(url)).toEqual(sound)
  await expectStatsToEqualRecount('HOUR', ['ROUTE', 'ASSET'], {})
})
