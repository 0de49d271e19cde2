// Tests the API's limits. Past each limit, the API must refuse the request, name the limit, and keep serving.
import { once } from 'node:events'
import { getIntrospectionQuery } from 'graphql'
import pg from 'pg'
import { beforeAll, expect, onTestFinished, test } from 'vitest'
import WebSocket from 'ws'
import { announce } from '../lib/correlator/store/changes.js'
import { ASSET_HUB, RELAY, SampleNetwork } from '../lib/sample/index.js'
import { freePort } from '../lib/support/net.js'
import { database, select, serve, start, until, waitsForLocks, writeConfig } from './support/product.mjs'
import { clientOf, socketUrlOf, subscribe } from './support/subscriptions.mjs'

const SECRET = 'hunter2secret'
const WALLET = 'https://wallet.example'
const network = new SampleNetwork({ seed: 'limits' })
for (let sent = 0; sent < 6; sent++) network.send({ from: RELAY, to: ASSET_HUB })
network.advance(3)

let env, waybill, strict, closedPort
beforeAll(async () => {
  env = { DB_URL: await database() }
  closedPort = await freePort()
  const [relay, hub] = (await serve(network)).chains
  const chains = [
    { ...relay, rpc: `${relay.rpc[0]}/${SECRET}` },
    { ...hub, rpc: `ws://localhost:${closedPort}/${SECRET}?key=${SECRET}` },
  ]
  waybill = await start(['--config', writeConfig(chains)], { env })
  await waybill.reach('/health')
  const flags =
    '--max-rows 5 --max-sql-seconds 1 --max-subscriptions 2 --max-connections 3 --max-requests 60 --trust-proxy loopback'
  strict = await start([...flags.split(' '), '--cors', WALLET], { verb: 'serve', env })
  await until(async () => (await waybill.query('{ transfers { id } }')).transfers.length === 6, 'the transfers')
  await strict.reach('/health')
})

const repeat = (count, write) => Array.from({ length: count }, (_, at) => write(at)).join(' ')
const nested = (levels, open) => `${repeat(levels, () => open)} id ${'}'.repeat(levels * open.match(/{/g).length)}`
const doubling = `{ transfers { ...f30 } } fragment f0 on Transfer { id } ${repeat(30, (at) => `fragment f${at + 1} on Transfer { ...f${at} ...f${at} }`)}`
const refusalOf = (limit) => ({
  errors: [{ message: expect.stringMatching(new RegExp(`^Over the limit on .*${limit}`)) }],
})
const askAs = async (client, query, headers = {}) =>
  fetch(`${strict.url}/graphql?${new URLSearchParams({ query })}`, {
    headers: { 'x-forwarded-for': client, ...headers },
  })

test.each([
  ['--max-request-kb', ' '.repeat(300_000)],
  ['--max-depth', `{ __type(name: "Transfer") { ${nested(20, 'ofType {')} } }`],
  ['--max-depth', `{ ${'a {'.repeat(50_000)} }`],
  ['lists inside lists', `{ transfers { ${nested(4, 'hops { transfer {')} } }`],
  ['lists inside lists', `{ __schema { types { ${nested(4, 'fields { type {')} } } }`],
  ['--max-fields', `{ transfers { ${'id '.repeat(40_000)} } }`],
  ['--max-fields', doubling],
  ['--max-fields', '{ transfers { ...a } } fragment a on Transfer { ...a }'],
  ['--max-aliases', `{ transfers { ${repeat(101, (at) => `a${at}: id`)} } }`],
  ['--max-root-fields', `{ ${repeat(31, (at) => `a${at}: isSimulated`)} }`],
  ['--max-rows', '{ transfers(limit: 5001) { id } }'],
  ['--max-rows', '{ transfersConnection(first: 5001, orderBy: id_ASC) { totalCount } }'],
])('by default, %s refuses a query that is past it', async (limit, query) => {
  expect(await waybill.ask(query)).toMatchObject(refusalOf(limit))
  expect(await waybill.query('{ isSimulated }')).toEqual({ isSimulated: false })
})

test("the console's introspection is within the limits, and its page names no other host", async () => {
  expect(await waybill.ask(getIntrospectionQuery())).not.toHaveProperty('errors')
  const page = await (await fetch(`${waybill.url}/graphql`, { headers: { accept: 'text/html' } })).text()
  const files = [...page.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, file]) => new URL(file, waybill.url))
  expect(new Set(files.map(({ origin }) => origin))).toEqual(new Set([waybill.url]))
})

test('a list with no limit is whole or refused, never cut short', async () => {
  expect(await strict.ask('{ transfers { id } }')).toMatchObject(refusalOf('--max-rows'))
  expect((await strict.query('{ transfers(offset: 1) { id } }')).transfers).toHaveLength(5)
})

test("one client's slow queries time out, and hold up no other client", async () => {
  const locker = new pg.Client(env.DB_URL)
  await locker.connect()
  onTestFinished(() => locker.end())
  await locker.query('BEGIN; LOCK proxy_event')
  const order = []
  const slow = Array.from({ length: 17 }, async () => {
    const answer = await (await askAs('192.0.2.1', '{ proxyEvents(limit: 1) { id } }')).json()
    order.push('slow')
    return answer
  })
  await expect.poll(() => waitsForLocks(env.DB_URL), { interval: 10 }).not.toEqual([])
  const other = await askAs('192.0.2.2', '{ chains(limit: 1) { id } }')
  order.push('other')
  expect([other.status, await other.json()]).toEqual([200, { data: { chains: [{ id: expect.any(String) }] } }])
  for (const answer of await Promise.all(slow)) expect(answer).toMatchObject(refusalOf('--max-sql-seconds'))
  expect(order[0]).toBe('other')
})

test('requests are counted by client, as a trusted proxy names it', async () => {
  const answers = await Promise.all(Array.from({ length: 61 }, () => askAs('192.0.2.3', '{ isSimulated }')))
  const [refused, ...others] = answers.filter(({ status }) => status !== 200)
  expect([refused.status, others, Number(refused.headers.get('retry-after')) > 0]).toEqual([429, [], true])
  expect(await refused.json()).toMatchObject(refusalOf('--max-requests'))
  // The API must not trust the entries that a client writes before the proxy's own entry.
  expect((await askAs('192.0.2.9, 192.0.2.3', '{ isSimulated }')).status).toBe(429)
  expect((await askAs('192.0.2.4', '{ isSimulated }')).status).toBe(200)
})

test('a connection has a limited number of subscriptions, under the same limits as queries', async () => {
  const client = clientOf(strict)
  const open = (query = 'subscription { track(reference: "x") { id } }') => subscribe(strict, query, {}, client).next()
  expect(await open(doubling.replace('{ transfers', 'subscription { track(reference: "x")'))).toMatchObject(
    refusalOf('--max-fields'),
  )
  expect([await open(), await open(), await open()]).toMatchObject([
    { data: {} },
    { data: {} },
    refusalOf('--max-subscriptions'),
  ])
})

test("pushes wait for their client's turns, so another client's poll overtakes them", async () => {
  const api = await start(['--trust-proxy', 'loopback'], { verb: 'serve', env })
  await api.reach('/health')
  const query = 'subscription { transferUpdates(recent: 6) { transfer { status } } }'
  const clients = Array.from({ length: 10 }, () => clientOf(api))
  const subscriptions = clients.flatMap((client) =>
    Array.from({ length: 100 }, () => subscribe(api, query, {}, client)),
  )
  const pushed = () => subscriptions.reduce((total, { pushes }) => total + pushes.length, 0)
  await expect.poll(pushed, { interval: 1 }).toBeGreaterThan(500)

  const headers = { 'content-type': 'application/json', 'x-forwarded-for': '192.0.2.6' }
  const body = JSON.stringify({ query: '{ track(reference: "x") { id } }' })
  const [poll, metrics] = await Promise.all([
    fetch(`${api.url}/graphql`, { method: 'POST', headers, body }).then((response) => response.json()),
    fetch(`${api.url}/metrics`).then((response) => response.text()),
  ])
  expect(poll).toEqual({ data: { track: [] } })
  expect(metrics).toMatch(/^waybill_api_pool_waiting\{pool="lookup"\} \d{2,}$/m)
  expect(metrics).toMatch(/^waybill_api_pool_busy\{pool="lookup"\} [1-5]$/m)
  await expect.poll(pushed).toBe(6000)
  await api.stop()
})

test('a client has a limited number of connections', async () => {
  const connect = () =>
    new WebSocket(socketUrlOf(strict), 'graphql-transport-ws', { headers: { 'x-forwarded-for': '192.0.2.5' } })
  const sockets = [connect(), connect(), connect(), connect()]
  const [code, reason] = await Promise.race(sockets.map((socket) => once(socket, 'close')))
  expect([code, String(reason)]).toEqual([1013, expect.stringContaining('--max-connections')])
})

test('a subscriber that stops reading is owed the latest state, not a pile of pushes', async () => {
  const [{ id }] = (await waybill.query('{ transfers(limit: 1) { id } }')).transfers
  const query = `subscription { track(reference: "${id}") { ${repeat(90, (at) => `a${at}: hops { program bytes }`)} } }`
  const sockets = []
  const slowClient = clientOf(waybill)
  slowClient.on('connected', (socket) => sockets.push(socket))
  const slow = subscribe(waybill, query, {}, slowClient)
  const prompt = subscribe(waybill, query)
  await Promise.all([slow.next(), prompt.next()])
  sockets[0].pause()

  const db = new pg.Client(env.DB_URL)
  await db.connect()
  onTestFinished(() => db.end())
  const CHANGES = 250
  for (let made = 1; made <= CHANGES; made++) {
    if (made === CHANGES) await db.query("UPDATE hop SET bytes = '0x1a57' WHERE transfer_id = $1", [id])
    await announce(db, [{ id, state: 'CHANGED', keys: [id] }])
    await prompt.next()
    // The paused socket can't answer the server's pings, so the server would close it.
    sockets[0].pong()
  }
  sockets[0].resume()
  await expect.poll(() => slow.last().track[0].a0[0].bytes).toBe('0x1a57')
  // The earlier pushes that the slow client got were in the system's socket buffers, and not in the server's memory.
  expect(slow.pushes.length).toBeLessThan(CHANGES * 0.8)
})

test('CORS allows any origin, or those that are set', async () => {
  const allowed = async (answer) => (await answer).headers.get('access-control-allow-origin')
  expect(await allowed(fetch(`${waybill.url}/graphql`, { method: 'OPTIONS', headers: { origin: WALLET } }))).toBe('*')
  expect(await allowed(askAs('192.0.2.6', '{ isSimulated }', { origin: WALLET }))).toBe(WALLET)
  expect(await allowed(askAs('192.0.2.6', '{ isSimulated }', { origin: 'https://other.example' }))).toBeNull()
  const socket = new WebSocket(socketUrlOf(strict), 'graphql-transport-ws', { origin: 'https://other.example' })
  expect((await once(socket, 'close'))[0]).toBe(4403)
})

test("no part of a node's URL shows in the API, the metrics or the log", async () => {
  const status = async () => (await waybill.query('{ chainStatus { lastError isFailing } }')).chainStatus
  await expect
    .poll(status)
    .toMatchObject([{ isFailing: false }, { isFailing: true, lastError: expect.stringContaining("Can't reach") }])
  const pages = await Promise.all(
    ['/ready', '/metrics'].map(async (route) => (await fetch(waybill.url + route)).text()),
  )
  expect(JSON.stringify([await status(), pages, waybill.output])).not.toMatch(
    new RegExp(`${SECRET}|localhost|:${closedPort}`),
  )
})

test('it only reads, and a failure of its own shows no SQL and no stack', async () => {
  expect((await waybill.ask('mutation { anything }')).data ?? null).toBeNull()
  await select(env.DB_URL, 'ALTER TABLE fee RENAME TO gone')
  const { errors } = await waybill.ask('{ fees { id } }')
  expect(errors).toMatchObject([{ message: "Waybill couldn't answer. Try again; its log has the cause." }])
  expect(JSON.stringify(errors)).not.toMatch(/SELECT|relation|node_modules/)
})
