import fs from 'node:fs'
import path from 'node:path'
import { encode } from '@subsquid/ss58-codec'
import { beforeAll, describe, expect, test } from 'vitest'
import { ASSET_HUB, PARACHAIN, RELAY, SampleNetwork, USDT } from '../lib/sample/index.js'
import { examplesIn } from './support/docs.mjs'
import { runToEnd, scratch, serve, start, WAYBILL, writeConfig } from './support/product.mjs'
import { subscribe } from './support/subscriptions.mjs'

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

const dataDir = scratch()
let waybill
beforeAll(async () => {
  waybill = await start(['--config', writeConfig((await serve(network)).chains), '--data-dir', dataDir])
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

  test('says so if a hash is cut short', async () => {
    await expect(track(transfer.topic.slice(0, -1))).rejects.toThrow('its length is 63 hex digits')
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

  test.each([account, account.toUpperCase(), ` ${account.slice(2)} `, ss58(0), ss58(2), ss58(1284)])(
    'lists both directions for %s',
    async (address) => {
      expect(await page({ address })).toEqual({ items: itemsOf(history), nextCursor: null })
    },
  )

  test('gives each its direction, and what was really received', async () => {
    const query = `{ accountHistory(address: "${account}") { entries { direction transfer { assets { amountReceived } } } } }`
    expect((await waybill.query(query)).accountHistory.entries).toEqual(
      history.map(({ sender, amountReceived }) => ({
        direction: sender === account ? 'OUT' : 'IN',
        transfer: { assets: [{ amountReceived: String(amountReceived) }] },
      })),
    )
  })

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
    [{ address: `${ss58(0).slice(0, -2)}zz` }, /^address is not an account: its SS58 checksum is wrong/],
    [{ address: ss58(0).slice(0, -9) }, /^address is not an account: its length is 3\d characters/],
    [{ address: '0x1234' }, /^address is not an account: its length is 4 hex digits/],
    [{ first: 0 }, /^first must be from 1/],
    [{ after: 'nonsense' }, /^after is not a cursor/],
  ])('refuses %j', async (variables, message) => {
    await expect(page(variables)).rejects.toThrow(message)
  })
})

test("a pending transfer is expected after its route's usual time, and is not final", async () => {
  const { extrinsicHash, sentBlock } = ((transfer) => {
    network.advance()
    return transfer
  })(network.send({ from: ASSET_HUB, to: PARACHAIN, asset: USDT }))
  const track = async () =>
    (await waybill.query(`{ track(reference: "${extrinsicHash}") { isFinal expectedAt hops { status } } }`)).track
  const usual = history[0].receivedBlock - history[0].sentBlock
  const expectedAt = new Date(network.timeAt(sentBlock + usual)).toISOString().replace('Z', '000Z')
  await expect.poll(track).toEqual([{ isFinal: false, expectedAt, hops: [{ status: 'PENDING' }] }])
  const awaited = async () =>
    (await waybill.query(`{ track(reference: "${extrinsicHash}") { awaitedChain { id } awaitedChainIndexedUntil } }`))
      .track
  const indexedUntil = new Date(network.timeAt(network.height)).toISOString().replace('Z', '000Z')
  await expect.poll(awaited).toEqual([{ awaitedChain: { id: PARACHAIN }, awaitedChainIndexedUntil: indexedUntil }])
  network.advance(usual)
  await expect.poll(track).toEqual([{ isFinal: true, expectedAt: null, hops: [{ status: 'DELIVERED' }] }])
  expect(await awaited()).toEqual([{ awaitedChain: null, awaitedChainIndexedUntil: null }])
})

describe('search', () => {
  const [transfer] = history
  const SEARCH =
    'query ($text: String!) { search(text: $text) { account transfers { extrinsicHash } chains { id } assets { id } } }'
  const found = { transfers: [{ extrinsicHash: transfer.extrinsicHash }] }
  const ss58 = encode({ prefix: 2, bytes: Buffer.from(account.slice(2), 'hex') })

  test.each([
    [transfer.messageHash.toUpperCase(), found],
    [`${ASSET_HUB} #${transfer.sentBlock}`, found],
    [`${PARACHAIN}-${transfer.receivedBlock}`, found],
    [network.chains[1].blocks[transfer.sentBlock].hash, found],
    [ss58, { account }],
    [account, { account }],
    ['asset hub', { chains: [{ id: ASSET_HUB }] }],
    ['4000', { chains: [{ id: PARACHAIN }] }],
    [' usdt ', { assets: [{ id: USDT }] }],
    ['%', {}],
  ])('finds what %s names', async (text, expected) => {
    const nothing = { account: null, transfers: [], chains: [], assets: [] }
    expect((await waybill.query(SEARCH, { text })).search).toEqual({ ...nothing, ...expected })
  })

  test('says so if an address is mistyped', async () => {
    await expect(waybill.query(SEARCH, { text: `${ss58.slice(0, -2)}zz` })).rejects.toThrow('checksum')
  })
})

test("chainStatus has each chain's height, time, head and lag", async () => {
  const query = '{ chainStatus { chain name height time finalizedHeight head lagBlocks isCaughtUp faults lastError } }'
  const { height } = network
  const status = {
    height,
    finalizedHeight: height,
    head: height,
    lagBlocks: 0,
    isCaughtUp: true,
    faults: 0,
    lastError: null,
  }
  const relay = { ...status, chain: RELAY, name: 'Polkadot', time: new Date(network.timeAt(height)).toISOString() }
  await expect.poll(async () => (await waybill.query(query)).chainStatus).toMatchObject([relay, status, status])
})

test('every query in the docs runs', async () => {
  const prices = path.join(scratch(), 'prices.csv')
  fs.writeFileSync(prices, examplesIn('csv')[0])
  expect((await runToEnd([...WAYBILL, 'prices', 'import', prices, '--data-dir', dataDir])).code).toBe(0)
  const queries = examplesIn('graphql')
  expect(queries.length).toBeGreaterThan(3)
  for (const query of queries) {
    const variables = { reference: history[0].topic, address: account, account, asset: 'polkadot:0' }
    const answer = query.startsWith('subscription')
      ? await subscribe(waybill, query, variables).next()
      : await waybill.ask(query, variables)
    expect(answer, query).toEqual({ data: expect.anything() })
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

test('serves metrics, and the explorer at the front page', async () => {
  const metrics = async () => (await fetch(`${waybill.url}/metrics`)).text()
  await expect.poll(metrics).toContain(`waybill_chain_height{chain="${RELAY}"} ${network.height}\n`)
  const front = await fetch(waybill.url, { headers: { accept: 'text/html' } })
  expect([front.url, front.headers.get('content-type')]).toEqual([`${waybill.url}/`, expect.stringContaining('html')])
})
