// An exchange on Asset Hub follows the feed of credits. It indexes its own chain first, and the others later.
import { beforeAll, describe, expect, test } from 'vitest'
import { ASSET_HUB, DOT, PARACHAIN, RELAY, SampleNetwork, scenariosOf, USDT } from '../lib/sample/index.js'
import { FeedReader, gainsOf, linesOf } from './support/credits.mjs'
import { database, runToEnd, select, serve, start, until, WAYBILL, writeConfig } from './support/product.mjs'
import { receiver } from './support/receiver.mjs'

const [EXCHANGE, SENDER, OTHER, CLAIMER] = ['e1', '5e', '07', 'c1'].map((byte) => `0x${byte.repeat(32)}`)
const ONE_DOT = 10n ** 10n
const pay = (amount) => ({ kind: 'pay', to: EXCHANGE, amount })

const network = new SampleNetwork({ seed: 'credits' })
const deposit = (script) =>
  network.send({ from: RELAY, to: ASSET_HUB, sender: SENDER, beneficiary: EXCHANGE, ...script })
const twice = deposit({
  amount: 101n * ONE_DOT,
  program: [pay(ONE_DOT), pay(99n * ONE_DOT), { kind: 'pay', to: SENDER }],
})
const sharingTopic = [3n, 4n, 5n].map((units) =>
  deposit({ from: PARACHAIN, asset: USDT, amount: units * 10n ** 6n, topic: OTHER }),
)
const trapped = deposit({ from: PARACHAIN, asset: USDT, fate: 'trapped', claimer: CLAIMER })
for (const script of Object.values(scenariosOf({ sender: SENDER, payee: OTHER, other: CLAIMER, units: 2000n }))) {
  deposit({ beneficiary: OTHER, ...script })
}
network.advance(8)
network.claim(trapped)
network.advance(6)

let env, chains, waybill, exchange, wallet
const reader = new FeedReader()
const command = (...args) => runToEnd([...WAYBILL, ...args], { env })
const isIdle = async () =>
  (await select(env.DB_URL, 'SELECT FROM correlator.inbox UNION ALL SELECT FROM webhook.delivery')).length === 0

async function launch(indexed) {
  const webhooks = [
    {
      name: 'exchange',
      url: exchange.url,
      events: 'credit.finalized',
      filter: { account: EXCHANGE, chain: ASSET_HUB },
    },
    { name: 'wallet', url: wallet.url, events: ['transfer.finalized'], filter: { outcome: 'diverted' } },
  ].map((entry) => ({ ...entry, secret: exchange.secret, since: '2020-01-01' }))
  await waybill?.stop()
  waybill = await start(['--config', writeConfig(indexed, { webhooks })], { env })
  await waybill.reach('/ready')
}

beforeAll(async () => {
  env = { DB_URL: await database() }
  exchange = await receiver()
  wallet = await receiver()
  chains = (await serve(network)).chains
  await launch(chains.filter(({ id }) => id === ASSET_HUB))
})

describe('with only its own chain indexed', () => {
  test('the feed has every gain of a balance on that chain, and each one once', async () => {
    await reader.catchUp(waybill)
    expect(linesOf(reader.taken)).toEqual(linesOf(gainsOf(network).filter(({ chain }) => chain === ASSET_HUB)))
    expect(await reader.catchUp(waybill)).toEqual([])
  })

  test('two payments of one message are two credits', () => {
    const own = reader.taken.filter(({ account, asset }) => account === EXCHANGE && asset === DOT)
    expect(own.map(({ block, amount }) => [block, BigInt(amount) / ONE_DOT])).toEqual([
      [twice.receivedBlock, 1n],
      [twice.receivedBlock, 99n],
    ])
    expect(own[0].id).toBe(
      `${ASSET_HUB}-${String(own[0].block).padStart(10, '0')}-${String(own[0].eventIndex).padStart(6, '0')}`,
    )
  })

  test('deposits that share a topic and a block each have their own ledger and credit', async () => {
    const { track } = await waybill.query(`{ track(reference: "${OTHER}") {
      outcome hops { messageHash } movements(where: { kind_eq: PAID }) { account amount } credits { amount } } }`)
    const expected = sharingTopic.map(({ messageHash, amountReceived }) => ({
      outcome: 'PAID',
      hops: [{ messageHash }],
      movements: [{ account: EXCHANGE, amount: String(amountReceived) }],
      credits: [{ amount: String(amountReceived) }],
    }))
    expect(track.toSorted((a, b) => a.credits[0].amount - b.credits[0].amount)).toEqual(expected)
  })
})

test('chains that are indexed later append their credits, and change none but for its transfer', async () => {
  const before = [...reader.taken]
  await launch(chains)
  const added = await reader.catchUp(waybill)
  expect(added.filter(({ chain }) => chain === ASSET_HUB)).toEqual([])
  expect(linesOf(reader.taken)).toEqual(linesOf(gainsOf(network)))
  expect(await new FeedReader({ first: 100 }).catchUp(waybill)).toEqual([...before, ...added])

  const { track } = await waybill.query(`{ track(reference: "${twice.extrinsicHash}") { credits { account } } }`)
  expect(track[0].credits.map(({ account }) => account).sort()).toEqual([SENDER, EXCHANGE, EXCHANGE])
})

test('a credit is in the feed only once its block is finalized', async () => {
  for (const chain of network.chains) chain.finalityLag = 5
  const late = deposit({ amount: 7n * ONE_DOT })
  const about = async () =>
    (await waybill.query(`{ track(reference: "${late.extrinsicHash}") { outcome isFinal } }`)).track[0]
  network.advance(4)
  await expect.poll(about).toEqual({ outcome: 'PAID', isFinal: false })
  expect(await reader.catchUp(waybill)).toEqual([])

  network.advance(6)
  await expect.poll(about).toEqual({ outcome: 'PAID', isFinal: true })
  expect(await reader.catchUp(waybill)).toMatchObject([{ account: EXCHANGE, amount: String(late.amountReceived) }])
})

test.each([
  [{ account: EXCHANGE }, ({ account }) => account === EXCHANGE],
  [{ chain: 'Polkadot' }, ({ chain }) => chain === RELAY],
  [
    { account: OTHER, chain: PARACHAIN, asset: USDT },
    (each) => each.account === OTHER && each.chain === PARACHAIN && each.asset === USDT,
  ],
])('the filter %o gives its credits in the order of the feed', async (filter, fits) => {
  const found = await new FeedReader({ filter, first: 2 }).catchUp(waybill)
  expect([found.length > 1, found]).toEqual([true, reader.taken.filter(fits)])
})

test.each([
  ['after: "yesterday"', 'after is not a cursor'],
  [`after: "${Buffer.from('1 polkadot:0-0000000009-000009').toString('base64url')}"`, 'a cursor of another database'],
  ['filter: { account: "" }', 'account'],
  ['filter: { chain: "Atlantis" }', 'names no chain'],
])('credits(%s) is refused', async (given, words) => {
  await expect(waybill.query(`{ credits(${given}) { nextCursor } }`)).rejects.toThrow(words)
})

test('`retry` and `rebuild` leave the feed as it is', async () => {
  const stored = () => select(env.DB_URL, 'TABLE credit ORDER BY position')
  const before = await stored()
  expect(await command('retry', ASSET_HUB, '--from', '1', '--config', writeConfig(chains))).toMatchObject({ code: 0 })
  expect(await command('rebuild')).toMatchObject({ code: 0 })
  await until(isIdle, 'the correlator')
  expect([await stored(), await select(env.DB_URL, 'TABLE fault')]).toEqual([before, []])
})

test('an endpoint gets the events that it lists: the same credits as the feed, or transfers by their outcome', async () => {
  const own = reader.taken.filter(({ account, chain }) => account === EXCHANGE && chain === ASSET_HUB)
  const byId = (a, b) => (a.id < b.id ? -1 : 1)
  await expect.poll(() => new Set(exchange.taken.map(({ id }) => id)).size).toBe(own.length)
  expect(new Set(exchange.taken.map(({ type }) => type))).toEqual(new Set(['credit.finalized']))
  const sent = [
    ...new Map(
      exchange.taken.map(({ id, data }) => [id, { ...data, time: new Date(data.time).toISOString() }]),
    ).values(),
  ]
  expect(sent.sort(byId)).toMatchObject(own.sort(byId))
  expect(wallet.taken).toMatchObject([
    { type: 'transfer.finalized', data: { outcome: 'DIVERTED', status: 'DELIVERED' } },
  ])
})

test('the view and the export have the rows of the feed', async () => {
  const expected = reader.taken.map(({ id, chain, account, asset, amount }) => ({ id, chain, account, asset, amount }))
  expect(await select(env.DB_URL, 'TABLE bi.credits ORDER BY position')).toMatchObject(expected)
  const { output } = await command('export', 'credits', '--format', 'jsonl', '--account', EXCHANGE)
  const rows = output.split('\n').filter((line) => line.startsWith('{'))
  expect(rows.map((line) => JSON.parse(line))).toMatchObject(expected.filter(({ account }) => account === EXCHANGE))
})

test('a claimed trap tells who claimed it and who was paid, and its claim finds its transfer', async () => {
  const track = async (reference) =>
    (
      await waybill.query(`{ track(reference: "${reference}") {
      id outcome explanation traps { claimedBy claimBeneficiary claimExtrinsicHash claimExtrinsicIndex claimId } } }`)
    ).track
  const [transfer] = await track(trapped.extrinsicHash)
  expect(transfer).toMatchObject({ outcome: 'RECOVERED', traps: [{ claimedBy: CLAIMER, claimBeneficiary: CLAIMER }] })
  const [{ claimExtrinsicHash, claimExtrinsicIndex, claimId }] = transfer.traps
  expect(await track(claimExtrinsicHash)).toEqual([transfer])
  expect(await track(`${ASSET_HUB} ${Number(claimId.split('-')[1])}-${claimExtrinsicIndex}`)).toEqual([transfer])
})

test('a credit that its block no longer shows stays in the feed, and becomes a fault', async () => {
  const { id } = reader.taken.find(({ account }) => account === EXCHANGE)
  const erase = `UPDATE observation SET body = body || '{"moneyEvents": []}' WHERE id = (SELECT observation FROM credit WHERE id = $1)`
  await select(env.DB_URL, erase, [id])
  const faults = async () => (await waybill.query('{ faults { message } }')).faults.map(({ message }) => message)
  await expect.poll(faults).toContainEqual(expect.stringContaining(`the credit ${id} is in the feed`))
  expect(await new FeedReader({ first: 100 }).catchUp(waybill)).toEqual(reader.taken)

  await command('retry', '--config', writeConfig(chains))
  await expect.poll(faults).toEqual([])
})

test('a credit that format 3 stored has an id of its own kind, and `retry` does not add it a second time', async () => {
  const AS_FORMAT_3 = `
    DELETE FROM credit;
    UPDATE observation SET body = regexp_replace(body::text, '("currency": "[^"]*"), "eventIndex": \\d+', '\\1', 'g')::jsonb`
  await select(env.DB_URL, AS_FORMAT_3)
  await until(isIdle, 'the correlator')
  const upgraded = await new FeedReader({ first: 100 }).catchUp(waybill)
  expect(linesOf(upgraded)).toEqual(linesOf(reader.taken))
  expect(upgraded.filter(({ id }) => reader.taken.some((credit) => credit.id === id))).toEqual([])

  await command('retry', ASSET_HUB, '--from', '1', '--config', writeConfig(chains))
  await until(isIdle, 'the correlator')
  expect(await new FeedReader({ first: 100 }).catchUp(waybill)).toEqual(upgraded)
})
