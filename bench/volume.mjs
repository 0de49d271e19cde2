// The correlator and the API, at 10,000 transfers and at ten times as many.
import assert from 'node:assert/strict'
import { randomInt } from 'node:crypto'
import { ROLLUPS } from '../lib/correlator/store/rollups.js'
import { ACCOUNTS } from '../lib/sample/index.js'
import { RESULT_TABLES } from '../test/support/product.mjs'
import { ACCOUNT_COPIES, Dataset, PER_COPY, rekeyed, YEAR_START } from './dataset.mjs'
import {
  ask,
  cluster,
  medians,
  p95sOf,
  report,
  scaled,
  seconds,
  serving,
  stockServer,
  warmMedians,
} from './support.mjs'

const SMALL = scaled(10_000)
const PROBE = 1000
const DERIVED = [...RESULT_TABLES, 'credit']

/** Milliseconds a transfer in each dataset, for a thousand new ones. */
async function probe(...datasets) {
  for (const { db } of datasets) {
    await db.query('VACUUM ANALYZE correlator.inbox, correlator.waiting')
    await db.query('CHECKPOINT')
  }
  const measureOf = (dataset) => async () => {
    const before = await dataset.counts()
    await dataset.observe(PROBE)
    const time = await seconds(() => dataset.correlate())
    assert.equal((await dataset.counts()).delivered - before.delivered, dataset.expected(PROBE).delivered)
    return (time * 1000) / PROBE
  }
  return medians(datasets.map(measureOf), 5)
}

export async function correlating() {
  const dataset = await Dataset.open(await (await cluster())(), SMALL)
  const { db } = dataset
  const tables = [...DERIVED, ...ROLLUPS]
  const empty = () => db.query(`TRUNCATE ${tables}, transfer_finding, proxy_relation, proxy_event; CHECKPOINT`)
  await dataset.observe(SMALL)
  const ours = async () => {
    await empty()
    await db.query('TRUNCATE correlator.inbox, correlator.link, correlator.twin, correlator.waiting')
    await db.query(
      "INSERT INTO correlator.inbox (observation, kind, chain, time) SELECT id, 'new', body ->> 'chain', coalesce((body ->> 'time')::bigint, 0) FROM observation",
    )
    const time = await seconds(() => dataset.correlate())
    assert.deepEqual(await dataset.counts(), dataset.expected(SMALL))
    return time
  }
  const bulkInsert = async () => {
    await db.query(tables.map((table, at) => `CREATE TEMP TABLE kept_${at} AS TABLE ${table}`).join(';'))
    await empty()
    const time = await seconds(() =>
      db.query(tables.map((table, at) => `INSERT INTO ${table} TABLE kept_${at}`).join(';')),
    )
    await db.query('DISCARD TEMP')
    return time
  }
  report(`Correlating ${SMALL} transfers`, ...(await medians([ours, bulkInsert])), 's')
  await db.query('VACUUM ANALYZE')
  const sizeOf = async (names) =>
    (
      await db.query('SELECT sum(pg_total_relation_size(name))::float8 AS size FROM unnest($1::regclass[]) name', [
        names,
      ])
    ).rows[0].size
  const bookkeeping = ['correlator.link', 'correlator.twin', 'correlator.waiting', ...ROLLUPS]
  for (const [what, names] of [
    ...DERIVED.map((table) => [table, [table]]),
    ['observations', ['observation']],
    ['links and rollups', bookkeeping],
    ['all', [...DERIVED, 'observation', ...bookkeeping]],
  ]) {
    console.log(`Bytes a transfer, with indexes, in ${what}: ${Math.round((await sizeOf(names)) / SMALL)}`)
  }
}

const FIELDS = 'id status extrinsicHash assets { asset { symbol } amountReceived } hops { receivedBlock }'

// Don't use the sample network's seeded picks. Each of those computes a BLAKE2 hash in JavaScript, which can take
// longer than the answer.
const pick = (items) => items[randomInt(items.length)]

function questionsOf({ network }) {
  const find = (query) => async (api) => {
    const hash = rekeyed(pick(network.transfers).extrinsicHash, 1 + randomInt(SMALL / PER_COPY))
    assert.equal((await ask(api, query, { hash }))[0].extrinsicHash, hash)
  }
  const filters = [
    { status: 'FAILED' },
    { origin: 'polkadot:0', destination: 'polkadot:1000' },
    { chain: 'polkadot:4000' },
    { asset: 'polkadot:1000/pallet:50/index:1337' },
  ]
  return {
    track: find(`query ($hash: String!) { track(reference: $hash) { ${FIELDS} } }`),
    stock: find(`query ($hash: String!) { transfers(where: { extrinsicHash_eq: $hash }) { ${FIELDS} } }`),
    'account history': async (api) => {
      const address = rekeyed(pick(ACCOUNTS), randomInt(ACCOUNT_COPIES))
      const query = `query ($address: String!) { accountHistory(address: $address, first: 10) { items { ${FIELDS} } } }`
      assert.equal((await ask(api, query, { address })).items.length, 10)
    },
    'a filtered page': async (api) => {
      const filter = { ...pick(filters), to: new Date(YEAR_START + (60 + randomInt(300)) * 86_400_000) }
      const query = `query ($filter: TransferFilter) { transferPage(filter: $filter, first: 25) { items { ${FIELDS} } } }`
      assert.equal((await ask(api, query, { filter })).items.length, 25)
    },
    "a year's daily volumes": async (api) => {
      const range = 'from: "2026-01-01T00:00:00Z", to: "2027-01-01T00:00:00Z"'
      const days = await ask(
        api,
        `{ transferStats(interval: DAY, filter: { ${range} }) { period count volumes { asset sent } } }`,
      )
      assert.ok(days.reduce((total, { count }) => total + count, 0) > SMALL * 0.9)
    },
  }
}

async function requestsASecond(api, question) {
  const end = Date.now() + 4000
  const clients = Array.from({ length: 50 })
  let answered = 0
  const time = await seconds(() =>
    Promise.all(
      clients.map(async () => {
        for (; Date.now() < end; answered++) await question(api)
      }),
    ),
  )
  return answered / time
}

export async function volume() {
  const dataset = await Dataset.open(await (await cluster())(), SMALL)
  await dataset.observe(SMALL)
  await dataset.correlate()
  await dataset.db.query('VACUUM ANALYZE')
  const small = await dataset.copy()
  await dataset.multiplyByTen()
  await dataset.db.query('VACUUM ANALYZE')
  await dataset.db.query('CHECKPOINT')
  const { all } = await dataset.counts()

  const { stock: stockLookup, ...questions } = questionsOf(dataset)
  const apis = [await serving(dataset), await serving(small)]
  for (const [name, question] of Object.entries(questions)) {
    report(`p95 of ${name}, at ${all}`, ...(await p95sOf(apis, question, name.includes('year') ? 20 : 300)), 'ms')
  }
  const stock = await stockServer(dataset.url)
  const rates = [() => requestsASecond(apis[0], questions.track), () => requestsASecond(stock, stockLookup)]
  report(`\`track\` with 50 clients, at ${all}`, ...(await warmMedians(rates)), 'requests/s')
  report(`Time a transfer, with ${all} stored`, ...(await probe(dataset, small)), 'ms')
}
