// Lists of addresses that change while Waybill runs.
import { execFileSync } from 'node:child_process'
import { encode } from '@subsquid/ss58-codec'
import { beforeAll, expect, test } from 'vitest'
import { ASSET_HUB, PARACHAIN, SampleNetwork, USDT } from '../lib/sample/index.js'
import { database, runToEnd, select, serve, start, until, WAYBILL, writeConfig } from './support/product.mjs'
import { receiver } from './support/receiver.mjs'

const [EARLY, LATE, STATIC, STRANGER] = ['a1', 'b2', 'c3', 'd4'].map((byte) => `0x${byte.repeat(32)}`)
const ss58Of = (account) => encode({ prefix: 0, bytes: Buffer.from(account.slice(2), 'hex') })

const network = new SampleNetwork({ seed: 'watch lists' })
function deposit(...accounts) {
  for (const beneficiary of accounts) network.send({ from: PARACHAIN, to: ASSET_HUB, asset: USDT, beneficiary })
  network.advance(4)
}

let env, exchange
const lists = (...args) => runToEnd([...WAYBILL, 'lists', ...args], { env })
const pipeInto = (input, ...args) =>
  execFileSync(WAYBILL[0], [WAYBILL[1], 'lists', ...args], { input, env: { ...process.env, ...env } }).toString()

beforeAll(async () => {
  deposit(LATE)
  const since = new Date(network.timeAt(network.height)).toISOString()
  network.advance(1)
  deposit(EARLY, LATE, STATIC, STRANGER)
  env = { DB_URL: await database() }
  exchange = await receiver()
  const filter = { list: 'Deposits', account: STATIC, chain: ASSET_HUB }
  const webhook = {
    url: exchange.url,
    secret: exchange.secret,
    since,
    events: ['credit.finalized', 'transfer.created'],
    filter,
  }
  expect((await lists('add', 'deposits', ss58Of(EARLY))).output).toMatch(/added to deposits: 1\.[^]*No running webhook/)
  await start(['--config', writeConfig((await serve(network)).chains, { webhooks: [webhook] })], { env })
})

/** Resolves to the accounts that the endpoint has heard of, once everything up to the chains' heads is delivered. */
async function heard() {
  const unfinished = `
    SELECT FROM indexed_range WHERE final_height IS DISTINCT FROM ${network.height}
    UNION ALL SELECT FROM correlator.inbox UNION ALL SELECT FROM correlator.waiting WHERE kind = 'finality'
    UNION ALL SELECT FROM webhook.listed WHERE is_new UNION ALL SELECT FROM webhook.delivery
    UNION ALL SELECT WHERE (SELECT max(credit_position) FROM webhook.endpoint) IS DISTINCT FROM (SELECT max(position) FROM credit)
    UNION ALL SELECT WHERE NOT EXISTS (TABLE credit)`
  await until(async () => (await select(env.DB_URL, unfinished)).length === 0, 'all events')
  const ofType = (wanted) => exchange.taken.filter(({ type }) => type === wanted).map(({ data }) => data)
  return {
    credited: ofType('credit.finalized')
      .map(({ account }) => account)
      .sort(),
    paid: [...new Set(ofType('transfer.created').map(({ beneficiary }) => beneficiary))].sort(),
  }
}

test("an endpoint hears of its list's addresses and of its own, and of no others", async () => {
  expect(await heard()).toEqual({ credited: [EARLY, STATIC], paid: [EARLY, STATIC] })
})

test("an address that is added late gets what it missed since the endpoint's since, and nothing is sent twice", async () => {
  const saved = Buffer.from(`\uFEFF# new\r\n${ss58Of(LATE)}, ${STATIC}\r\n\r\n${EARLY.toUpperCase()}\r\n`, 'utf16le')
  expect(pipeInto(saved, 'add', 'DEPOSITS')).toMatch(/^Addresses added to deposits: 2\.[^\n]*\n$/)
  expect(await heard()).toEqual({ credited: [EARLY, LATE, STATIC], paid: [EARLY, LATE, STATIC] })
})

test('an address that is removed is no longer heard of', async () => {
  expect((await lists('remove', 'deposits', EARLY)).output).toContain('removed from deposits: 1.')
  deposit(EARLY, LATE)
  expect((await heard()).credited).toEqual([EARLY, LATE, LATE, STATIC])
})

test('an EVM address is shown once, and one wrong address keeps all of its input out', async () => {
  const address = `0x${'e5'.repeat(20)}`
  await lists('add', 'evm', address)
  expect(() => pipeInto(`${EARLY}\nabc-1\n`, 'add', 'evm')).toThrow()
  expect(await lists('add', 'evm', EARLY, 'abc-1')).toMatchObject({
    code: 1,
    output: expect.stringContaining('"abc-1" is not an account'),
  })
  expect([(await lists('show', 'evm')).output, (await lists('show')).output]).toEqual([
    `${address}\n`,
    'deposits\nevm\n',
  ])
})
