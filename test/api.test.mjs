import fs from 'node:fs'
import path from 'node:path'
import { encode } from '@subsquid/ss58-codec'
import { beforeAll, describe, expect, test } from 'vitest'
import { ASSET_HUB, PARACHAIN, RELAY, SampleNetwork, USDT } from '../lib/sample/index.js'
import { ROOT, serve, start, writeConfig } from './support/product.mjs'

const network = new SampleNetwork({ seed: 'api' })
const account = network.random.hash()
const history = Array.from({ length: 5 }, (_, index) => {
  const role = index % 2 ? 'sender' : 'beneficiary'
  const transfer = network.send({ from: ASSET_HUB, to: PARACHAIN, asset: USDT, [role]: account })
  network.advance()
  return transfer
}).reverse()
network.send({ from: RELAY, to: ASSET_HUB })
network.advance(5)

let waybill
beforeAll(async () => {
  waybill = await start(['--config', writeConfig((await serve(network)).chains)])
  await waybill.reach('/ready')
})

describe('track', () => {
  const [transfer] = history
  const TRACK = `query ($reference: String!) { track(reference: $reference) {
    id state: status extrinsicHash assets { asset { symbol decimals } } hops { executionId }
  } }`
  const track = async (reference) => (await waybill.query(TRACK, { reference })).track

  test.each([
    ['its extrinsic hash', transfer.extrinsicHash],
    ['its message hash', transfer.messageHash],
    ['its topic', transfer.topic],
    ['a hash in upper case, with spaces and no 0x', ` ${transfer.topic.slice(2).toUpperCase()}\n`],
  ])('finds a transfer by %s', async (_, reference) => {
    const assets = [{ asset: { symbol: expect.stringMatching(/^USDt$/i), decimals: 6 } }]
    expect(await track(reference)).toMatchObject([
      { state: 'DELIVERED', extrinsicHash: transfer.extrinsicHash, assets },
    ])
  })

  test('finds a transfer by its id, and by the id that it would have had without its origin', async () => {
    const [found] = await track(transfer.topic)
    expect(await track(found.id)).toEqual([found])
    expect(await track(found.hops[0].executionId)).toEqual([found])
  })

  test.each([network.random.hash(), '', "' OR true --"])('finds nothing for %j', async (reference) => {
    expect(await track(reference)).toEqual([])
  })
})

describe('accountHistory', () => {
  const HISTORY = `query ($address: String!, $first: Int, $after: String) {
    accountHistory(address: $address, first: $first, after: $after) { items { extrinsicHash } nextCursor }
  }`
  const page = async (variables) => (await waybill.query(HISTORY, { address: account, ...variables })).accountHistory
  const itemsOf = (transfers) => transfers.map(({ extrinsicHash }) => ({ extrinsicHash }))
  const ss58 = (prefix) => encode({ prefix, bytes: Buffer.from(account.slice(2), 'hex') })

  test.each([account, account.toUpperCase(), ss58(0), ss58(2), ss58(1284)])(
    'lists both directions for %s',
    async (address) => {
      expect(await page({ address })).toEqual({ items: itemsOf(history), nextCursor: null })
    },
  )

  test('keeps its pages when a transfer arrives between them', async () => {
    const first = await page({ first: 3 })
    network.send({ from: RELAY, to: ASSET_HUB, sender: account })
    network.advance()
    await expect.poll(async () => (await page()).items.length).toBe(6)
    expect(first.items).toEqual(itemsOf(history.slice(0, 3)))
    expect(await page({ first: 2, after: first.nextCursor })).toEqual({
      items: itemsOf(history.slice(3)),
      nextCursor: null,
    })
  })

  test.each([
    [{ address: `${ss58(0).slice(0, -2)}zz` }, /^address is no account/],
    [{ address: '0x1234' }, /^address is no account/],
    [{ first: 0 }, /^first must be from 1/],
    [{ after: 'nonsense' }, /^after is no cursor/],
  ])('refuses %j', async (variables, message) => {
    await expect(page(variables)).rejects.toThrow(message)
  })
})

test('every query in the docs runs', async () => {
  const pages = ['README.md', 'docs/api.md'].map((file) => fs.readFileSync(path.join(ROOT, file), 'utf8'))
  const queries = [...pages.join('\n').matchAll(/```graphql\n(.*?)```/gs)].map(([, query]) => query)
  expect(queries.length).toBeGreaterThan(3)
  for (const query of queries) {
    expect(await waybill.ask(query, { reference: history[0].topic, address: account })).not.toHaveProperty('errors')
  }
})

test("shows the schema's descriptions, and none of Waybill's own tables", async () => {
  const { __schema, __type } = await waybill.query(`{
    __schema { queryType { fields { name } } mutationType { name } }
    __type(name: "Transfer") { fields { description } }
  }`)
  const names = __schema.queryType.fields.map(({ name }) => name)
  expect(names).toEqual(expect.arrayContaining(['transfers', 'transfersConnection', 'transferById', 'track']))
  expect(names.filter((name) => /observation|heartbeat|indexedRange/.test(name))).toEqual([])
  expect(__schema.mutationType).toBeNull()
  expect(__type.fields.filter(({ description }) => !description)).toEqual([])
})

test('answers a bad request with its cause, and no stack or SQL', async () => {
  const broken = await waybill.post('{"query":')
  expect([broken.status, await broken.text()]).toEqual([400, expect.stringMatching(/^\{"errors":.*can't be read/)])
  expect((await waybill.post(JSON.stringify({ query: ' '.repeat(300_000) }))).status).toBe(413)

  const { errors } = await waybill.ask('query ($id: String!) { transferById(id: $id) { id } }', { id: '\0' })
  expect(errors).toMatchObject([{ message: expect.stringMatching(/^A value in the query/) }])
  expect(JSON.stringify(errors)).not.toMatch(/SELECT|node_modules/)
})

test('serves metrics, and a console at the front page', async () => {
  const metrics = async () => (await fetch(`${waybill.url}/metrics`)).text()
  await expect.poll(metrics).toContain(`waybill_chain_height{chain="${RELAY}"} ${network.height}\n`)
  const front = await fetch(waybill.url, { headers: { accept: 'text/html' } })
  expect([front.url, front.headers.get('content-type')]).toEqual([
    `${waybill.url}/graphql`,
    expect.stringContaining('html'),
  ])
})
