// The time of one page of the feed of credits, at a million credits and at ten thousand.
import assert from 'node:assert/strict'
import { randomInt } from 'node:crypto'
import { ASSET_HUB, DOT, PARACHAIN, USDT } from '../lib/sample/index.js'
import { runToEnd, select, WAYBILL } from '../test/support/product.mjs'
import { ask, cluster, p95sOf, report, scaled, serving } from './support.mjs'

const SIZES = [scaled(1_000_000), 10_000]
const PAGE = 50
const PER_ACCOUNT = 100

/** Each account's credits are spread over the whole feed. A third are on the parachain, and a fifth are of USDT. */
const fillWith = (size) => `
  INSERT INTO chain (id) VALUES ('${ASSET_HUB}'), ('${PARACHAIN}');
  INSERT INTO asset (id) VALUES ('${DOT}'), ('${USDT}');
  INSERT INTO credit (id, position, block, event_index, time, account, amount, observation, chain_id, asset_id)
  SELECT 'credit-' || at, at, at, 1, to_timestamp(at * 6), '0x' || lpad((at % ${size / PER_ACCOUNT})::text, 64, '0'), at, 'of-' || at,
         CASE WHEN at % 3 = 0 THEN '${PARACHAIN}' ELSE '${ASSET_HUB}' END, CASE WHEN at % 5 = 0 THEN '${USDT}' ELSE '${DOT}' END
  FROM generate_series(1, ${size}) at`

const QUERY = `query ($filter: CreditFilter, $after: String) { credits(filter: $filter, first: ${PAGE}, after: $after) {
  items { id chain { id } block time account asset { id } amount locked transfer { id } } nextCursor } }`

const cursorAt = (position) => Buffer.from(`${position} credit-${position}`).toString('base64url')
const anywhereIn = (size) => cursorAt(1 + randomInt(size - 20 * PAGE))
const anyAccountOf = (size) => `0x${String(randomInt(size / PER_ACCOUNT)).padStart(64, '0')}`

/** Each gives a query's variables and the number of rows that it must get, for a feed of this size. */
const PAGES = {
  'a page': (size) => [{ after: anywhereIn(size) }, PAGE],
  "an account's page": (size) => [{ filter: { account: anyAccountOf(size), chain: ASSET_HUB } }, PAGE],
  'a page of one chain and asset': (size) => [
    { after: anywhereIn(size), filter: { chain: PARACHAIN, asset: USDT } },
    PAGE,
  ],
  'a poll at the end': (size) => [{ after: cursorAt(size), filter: { account: anyAccountOf(size) } }, 0],
}

async function apiWith(size, url) {
  await runToEnd([...WAYBILL, 'migrate'], { env: { DB_URL: url } })
  await select(url, fillWith(size))
  await select(url, 'VACUUM ANALYZE')
  return Object.assign(await serving({ url }), { size })
}

export async function credits() {
  const emptyDatabase = await cluster()
  const apis = []
  for (const size of SIZES) apis.push(await apiWith(size, await emptyDatabase()))
  for (const [name, pageOf] of Object.entries(PAGES)) {
    const question = async (api) => {
      const [variables, rows] = pageOf(api.size)
      assert.equal((await ask(api, QUERY, variables)).items.length, rows)
    }
    report(`p95 of ${name}, at ${SIZES[0]} credits`, ...(await p95sOf(apis, question, 100)), 'ms')
  }
}
