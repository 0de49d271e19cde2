// Whether a watch list of a million addresses slows the correlator.
import assert from 'node:assert/strict'
import pg from 'pg'
import { ACCOUNTS } from '../lib/sample/index.js'
import { registerEndpoints } from '../lib/webhooks/endpoints.js'
import { addToList } from '../lib/webhooks/lists.js'
import { ACCOUNT_COPIES, Dataset, rekeyed } from './dataset.mjs'
import { cluster, medians, report, scaled, seconds } from './support.mjs'

const ADDRESSES = scaled(1_000_000)
const TRANSFERS = 1000
const ROUNDS = 7
const EVENTS = ['transfer.created', 'transfer.updated', 'transfer.finalized', 'credit.finalized']

async function watch({ url }, filter) {
  const pool = new pg.Pool({ connectionString: url })
  await registerEndpoints(pool, [{ name: 'exchange', since: 0, events: EVENTS, filter }])
  await pool.end()
}

/** All three databases index the same transfers. The two that have an endpoint must queue the same events. */
export async function lists() {
  const plain = await Dataset.open(await (await cluster())(), TRANSFERS * ROUNDS)
  const short = await plain.copy()
  const long = await short.copy()
  const customers = Array.from({ length: ACCOUNT_COPIES }, (_, copy) => rekeyed(ACCOUNTS[0], copy))
  const unused = Array.from({ length: ADDRESSES - customers.length }, (_, at) => rekeyed('unused', at))
  await watch(short, { account: customers })
  await watch(long, { list: ['deposits'] })
  const adding = await seconds(() => addToList(long.db, 'deposits', [...customers, ...unused]))
  const catchingUp = await seconds(() => long.correlate())
  console.log(`Adding the addresses took ${adding.toFixed(0)} s, and catching them up ${catchingUp.toFixed(0)} s.`)
  await long.db.query('VACUUM ANALYZE webhook.listed')
  await long.db.query('CHECKPOINT')

  const measureOf = (dataset) => async () => {
    dataset.events = (dataset.events ?? 0) + (await dataset.db.query('DELETE FROM webhook.delivery')).rowCount
    await dataset.observe(TRANSFERS)
    return ((await seconds(() => dataset.correlate())) * 1000) / TRANSFERS
  }
  const [listed, configured, none] = await medians([long, short, plain].map(measureOf), ROUNDS)
  assert.ok(short.events > 0)
  assert.equal(long.events, short.events)
  report(
    `A transfer, with ${ADDRESSES} addresses in a list against ${customers.length} in the config`,
    listed,
    configured,
    'ms',
  )
  report('The same, against no webhook at all', listed, none, 'ms')
}
