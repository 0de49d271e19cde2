// History through stand-ins for SQD's Portal and for its gateway. A gateway has a router that wants a key, and a worker
// that wants its pass.
import http from 'node:http'
import { json } from 'node:stream/consumers'
import { HttpClient } from '@subsquid/http-client'
import { ArchiveClient } from '@subsquid/util-internal-archive-client'
import { toJSON } from '@subsquid/util-internal-json'
import { beforeAll, expect, test, vi } from 'vitest'
import { PARACHAIN, RELAY, runTraffic, SampleNetwork } from '../../lib/sample/index.js'
import { EVENTS_KEY } from '../../lib/scale/events.js'
import { listen } from '../../lib/support/net.js'
import {
  atCleanUp,
  database,
  nodeOf,
  runToEnd,
  serve,
  start,
  tablesOf,
  WAYBILL,
  writeConfig,
} from '../support/product.mjs'

const KEY = 'sqd_secret_key'
const PASS = 'pass-for-workers'
const GATEWAY_HEIGHT = 180
const BLOCKS_AN_ANSWER = 50

const network = new SampleNetwork({ seed: 'gateway' })
for (let round = 0; round < 4; round++) {
  network.addProxy(RELAY, { delegator: network.random.hash(), delegate: network.random.hash() })
  runTraffic(network, 3, 2)
  if (round === 1) network.upgrade(PARACHAIN, 'asset-hub-polkadot')
  network.advance(50)
}

function answerOf(chain, { type, fromBlock, toBlock, events: [{ name: names }] }) {
  expect(type).toBe('substrate')
  const last = Math.min(toBlock, fromBlock + BLOCKS_AN_ANSWER - 1, GATEWAY_HEIGHT)
  const blocks = chain.blocks.slice(fromBlock, last + 1).map(({ height, hash, storage }) => {
    const { runtime } = chain.blocks[height - 1].spec
    const records = runtime.decodeStorageValue('System.Events', storage.get(runtime.encodeStorageKey('System.Events')))
    const events = records.map(({ event }, index) => ({ index, ...toJSON(runtime.toEventRecord(event)) }))
    return { header: { number: height, hash }, events: events.filter(({ name }) => names.includes(name)) }
  })
  return blocks.filter(({ events }, at) => events.length > 0 || at === 0 || at === blocks.length - 1)
}

async function listening(handle) {
  const server = http.createServer(handle)
  atCleanUp(() => {
    server.close()
    server.closeAllConnections()
  })
  return `http://127.0.0.1:${await listen(server, 0, '127.0.0.1')}`
}

const seenByWorker = []
let router
beforeAll(async () => {
  const worker = await listening(async (request, response) => {
    seenByWorker.push(request.headers)
    if (request.headers['x-sqd-pass'] !== PASS) return response.writeHead(403).end()
    const answer = answerOf(network.chains[request.url.slice(1)], await json(request))
    response.setHeader('content-type', 'application/json').end(JSON.stringify(answer))
  })
  router = await listening(({ url, headers }, response) => {
    if (headers.authorization !== `Bearer ${KEY}` || headers.token !== KEY) return response.writeHead(401).end()
    response.writeHead(200, { 'content-type': 'text/plain', 'x-sqd-pass': PASS })
    response.end(url.endsWith('/height') ? String(GATEWAY_HEIGHT) : `${worker}/${url.split('/')[1]}`)
  })
})

/** It has no head at first, is often overloaded, and stops its answers early. `isDown` makes it fail outright. */
async function portalOf(isDown = () => false) {
  const requests = new Map()
  return listening(async (request, response) => {
    const [, dataset, route] = request.url.split('/')
    const count = (requests.get(dataset) ?? 0) + 1
    requests.set(dataset, count)
    if (isDown(count)) return response.writeHead(500).end()
    if (count % 3 === 0) return response.writeHead([529, 429, 503][(count / 3) % 3]).end()
    if (route === 'finalized-head') return response.end(JSON.stringify(count === 1 ? null : { number: GATEWAY_HEIGHT }))
    const query = await json(request)
    expect(query.fields).toMatchObject({ block: { number: true, hash: true }, event: { index: true } })
    const lines = answerOf(network.chains[dataset], query).map((block) => `${JSON.stringify(block)}\n`)
    response.end(lines.join(''))
  })
}

async function index(env, archiveOf = () => ({})) {
  const { chains, nodes } = await serve(network)
  let eventReads = 0
  for (const node of nodes) {
    node.intercept = (method, [key]) => (eventReads += Number(key === EVENTS_KEY))
  }
  const config = writeConfig(chains.map((chain, at) => ({ ...chain, to: network.height, ...archiveOf(at) })))
  const url = await database()
  const waybill = await start(['--config', config], { env: { ...env, DB_URL: url } })
  await waybill.reach('/ready')
  const tables = await tablesOf(url)
  await waybill.stop()
  return { tables, eventReads, log: waybill.output }
}

let direct
beforeAll(async () => {
  direct = await index({})
})

test.each([
  ['forward', network.height],
  ['back from the head', undefined],
])("a Portal gives the node's rows with far fewer reads, when history is read %s", async (_, to) => {
  const portal = await portalOf()
  const read = await index({}, (at) => ({ portal: `${portal}/${at}/`, to }))
  expect(read.tables).toEqual(direct.tables)
  expect(read.eventReads).toBeLessThan(direct.eventReads * 0.6)
  expect(read.log).not.toContain('Portal')
})

test('a Portal that has failed is used again', async () => {
  const long = new SampleNetwork({ seed: 'long' })
  long.advance(2000)
  const [chain] = long.chains
  let isDown = true
  const portal = await listening(async (request, response) => {
    if (isDown) return response.writeHead(500).end()
    if (request.method === 'GET') return response.end(JSON.stringify({ number: long.height }))
    const { toBlock } = await json(request)
    response.end(JSON.stringify({ header: { number: toBlock, hash: chain.blocks[toBlock].hash } }))
  })
  const node = await nodeOf(chain)
  let eventReads = 0
  node.intercept = (_, [key]) => {
    if (key === EVENTS_KEY && ++eventReads > 50) isDown = false
  }
  const config = ['--config', writeConfig([{ id: RELAY, rpc: node.url(), portal, from: 1, to: long.height }])]
  const env = { DB_URL: await database(), WAYBILL_RETRY_SCALE: '0.01' }
  const { code, output } = await runToEnd([...WAYBILL, 'process', RELAY, ...config], { env })
  expect([code, output.match(/the Portal: it answered with HTTP status 500/g).length]).toEqual([0, 1])
  expect(eventReads).toBeLessThan(long.height * 0.75)
})

test('doctor counts a Portal in its estimate, and warns of one that fails', async () => {
  const rpc = (await nodeOf(network.chains[0])).url()
  async function doctor(portal) {
    const config = writeConfig([{ id: RELAY, rpc, portal: `${portal}/0`, from: 1, to: network.height }])
    return (await runToEnd([...WAYBILL, 'doctor', '--config', config])).output
  }
  expect(await doctor(await portalOf())).toMatch(/since SQD tells which to read[^]*Portal has the blocks up to 180/)
  expect(await doctor(await portalOf(() => true))).toMatch(/error from the Portal: .* 500\. Fix or remove its portal/)
})

test("a gateway gives the node's rows with far fewer reads; with a wrong key, the node takes over", async () => {
  const gateway = (at) => ({ gateway: `${router}/${at}` })
  expect(direct.tables.transfer).toHaveLength(network.transfers.length)

  const keyed = await index({ SQD_API_KEY: KEY }, gateway)
  expect(keyed.tables).toEqual(direct.tables)
  expect(keyed.eventReads).toBeLessThan(direct.eventReads / 2)
  expect(JSON.stringify([seenByWorker, keyed.log])).not.toContain(KEY)

  const refused = await index({ SQD_API_KEY: 'wrong_secret' }, gateway)
  expect(refused.tables).toEqual(direct.tables)
  expect(refused.log).toMatch(/gateway: it refused the request; check SQD_API_KEY/)
  expect(refused.log).not.toContain('wrong_secret')
})

test("the installed client still sends no key by itself, which is why Waybill's does", async () => {
  vi.stubEnv('SQD_API_KEY', KEY)
  const client = new ArchiveClient({ http: new HttpClient({ log: null }), url: `${router}/0` })
  await expect(client.getHeight()).rejects.toThrow('401')
})
