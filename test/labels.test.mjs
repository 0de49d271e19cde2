// Labels of accounts in the API, the views and the exports, and the queries by which the explorer ranks and pages.
import { beforeAll, expect, test } from 'vitest'
import { ASSET_HUB, PARACHAIN, RELAY, SampleNetwork, USDT } from '../lib/sample/index.js'
import { palletAccount, sovereignAccount } from '../lib/xcm/accounts.js'
import { database, runToEnd, select, serve, start, WAYBILL, writeConfig } from './support/product.mjs'

const [WHALE, REGULAR] = ['aa', 'bb'].map((byte) => `0x${byte.repeat(32)}`)
const NAME = "=Our 'hot' wallet"

const network = new SampleNetwork({ seed: 'labels' })
const send = (script) => network.send({ from: ASSET_HUB, to: PARACHAIN, asset: USDT, amount: 10n ** 6n, ...script })
send({ sender: WHALE, beneficiary: palletAccount('py/trsry'), amount: 10n ** 12n })
send({ sender: REGULAR, beneficiary: WHALE })
send({ sender: REGULAR, beneficiary: sovereignAccount(ASSET_HUB, PARACHAIN) })
send({ sender: REGULAR })
network.advance(5)

let env, chains, waybill
beforeAll(async () => {
  env = { DB_URL: await database() }
  await select(env.DB_URL, "INSERT INTO market.price VALUES ($1, '2026-01-01Z', 1, 'import')", [USDT])
  chains = (await serve(network)).chains
  const labels = [{ account: WHALE, label: NAME, chain: ASSET_HUB }]
  waybill = await start(['--config', writeConfig(chains, { labels })], { env })
  await waybill.reach('/ready')
})

const LABELS = [
  [NAME, 'Treasury'],
  [null, null],
  [null, 'Sovereign account of Polkadot Asset Hub'],
  [null, null],
]

test("a derived label and the config's label are in the API and the views, each on its own chain", async () => {
  const { transfers } = await waybill.query('{ transfers(orderBy: id_ASC) { senderLabel beneficiaryLabel } }')
  expect(transfers.map(Object.values)).toEqual(LABELS)
  const rows = await select(env.DB_URL, 'SELECT sender_label, beneficiary_label FROM bi.transfers ORDER BY id')
  expect(rows.map(Object.values)).toEqual(LABELS)
  const { search } = await waybill.query('{ search(text: "hot") { labelled { account label } } }')
  expect(search.labelled).toEqual([{ account: WHALE, label: NAME }])
})

test('a label stays text in a spreadsheet', async () => {
  const { output } = await runToEnd([...WAYBILL, 'export', '--account', WHALE], { env })
  expect(output).toContain(`,'${NAME},'${NAME},Treasury\n`)
})

test('accounts are ranked by their number of transfers, or by their dollars', async () => {
  const first = async (rank) =>
    (await waybill.query(`{ accountStats(first: 1, rankBy: ${rank}) { account } }`)).accountStats
  expect([await first('COUNT'), await first('VALUE')]).toEqual([[{ account: REGULAR }], [{ account: WHALE }]])
})

test('the previous cursor leads back to the page before', async () => {
  const page = async (cursor = '') =>
    (await waybill.query(`{ transferPage(first: 1 ${cursor}) { items { id } nextCursor previousCursor } }`))
      .transferPage
  const second = await page(`after: "${(await page()).nextCursor}"`)
  const third = await page(`after: "${second.nextCursor}"`)
  expect(second.previousCursor).toBeNull()
  expect(await page(`after: "${third.previousCursor}"`)).toEqual(second)
})

test.each([
  [[{ account: 'nobody', label: 'x' }], 'labels[0].account'],
  [[{ account: WHALE, label: 'two\nlines' }], 'must be one line of text'],
  [[1, 2].map((n) => ({ account: WHALE, label: `Name ${n}`, chain: RELAY })), 'has a label already'],
])('a bad label stops the start with its cause: %j', async (labels, cause) => {
  const { code, output } = await runToEnd(
    [...WAYBILL, 'start', '--port', '0', '--config', writeConfig(chains, { labels })],
    { env },
  )
  expect([code, output]).toEqual([1, expect.stringContaining(cause)])
})
