// History through a stand-in for an SQD Network gateway: a router that wants a key, and a worker that wants its pass.
import http from 'node:http'
import { json } from 'node:stream/consumers'
import { HttpClient } from '@subsquid/http-client'
import { ArchiveClient } from '@subsquid/util-internal-archive-client'
import { toJSON } from '@subsquid/util-internal-json'
import { beforeAll, expect, test, vi } from 'vitest'
import { PARACHAIN, RELAY, runTraffic, SampleNetwork } from '../../lib/sample/index.js'
import { listen } from '../../lib/support/net.js'
import { atCleanUp, databaseIn, scratch, serve, start, tablesOf, writeConfig } from '../support/product.mjs'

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

async function index(env, withGateway) {
  const { chains, nodes } = await serve(network)
  let eventReads = 0
  for (const node of nodes) {
    node.intercept = (method, [key]) => (eventReads += Number(String(key).startsWith('0x26aa394e')))
  }
  const config = writeConfig(
    chains.map((chain, at) => ({ ...chain, to: network.height, gateway: withGateway && `${router}/${at}` })),
  )
  const dataDir = scratch()
  const waybill = await start(['--config', config, '--data-dir', dataDir], { env })
  await waybill.reach('/ready')
  const tables = await tablesOf(databaseIn(dataDir))
  await waybill.stop()
  return { tables, eventReads, log: waybill.output }
}

test("it gives the node's rows with far fewer reads; with a wrong key, the node takes over", async () => {
  const direct = await index({}, false)
  expect(direct.tables.transfer).toHaveLength(network.transfers.length)

  const keyed = await index({ SQD_API_KEY: KEY }, true)
  expect(keyed.tables).toEqual(direct.tables)
  expect(keyed.eventReads).toBeLessThan(direct.eventReads / 2)
  expect(JSON.stringify([seenByWorker, keyed.log])).not.toContain(KEY)

  const refused = await index({ SQD_API_KEY: 'wrong_secret' }, true)
  expect(refused.tables).toEqual(direct.tables)
  expect(refused.log).toMatch(/gateway: it refused the request; check SQD_API_KEY/)
  expect(refused.log).not.toContain('wrong_secret')
})

test("the installed client still sends no key by itself, which is why Waybill's does", async () => {
  vi.stubEnv('SQD_API_KEY', KEY)
  const client = new ArchiveClient({ http: new HttpClient({ log: null }), url: `${router}/0` })
  await expect(client.getHeight()).rejects.toThrow('401')
})
