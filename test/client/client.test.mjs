// The client as a wallet gets it: packed, installed alone, and run in Node and in Chromium against the real product.
import { once } from 'node:events'
import fs from 'node:fs'
import http from 'node:http'
import path from 'node:path'
import { gzipSync } from 'node:zlib'
import { beforeAll, expect, test } from 'vitest'
import { ASSET_HUB, PARACHAIN, SampleNetwork, USDT } from '../../lib/sample/index.js'
import { atCleanUp, database, ROOT, runToEnd, serve, start, writeConfig } from '../support/product.mjs'
import { receiver } from '../support/receiver.mjs'
import { subscribe } from '../support/subscriptions.mjs'
import { bothRuntimes, bundleOf, installClient } from './runtimes.mjs'

const CUSTOMER = `0x${'c5'.repeat(32)}`

/** A fork has its second deposit in block 7. The chain that wins has another deposit in block 14. */
function networkOf(isFork) {
  const own = new SampleNetwork({ seed: 'client' })
  const deposit = (amount) => own.send({ from: ASSET_HUB, to: PARACHAIN, asset: USDT, amount, beneficiary: CUSTOMER })
  deposit(5_000_000n)
  own.advance(isFork ? 6 : 13)
  deposit(isFork ? 7_000_000n : 9_526_000n)
  own.advance(6)
  return own
}
const [network, fork] = [false, true].map(networkOf)
const stage = new SampleNetwork({ seed: 'client' })
function show({ chains }, height, finalized, places = [0, 1, 2]) {
  for (const at of places) stage.chains[at].show(chains[at].blocks.slice(0, height + 1), finalized)
}

let folder, env, api, hooks, inBoth, httpOnly
const serveApi = (port) => start([], { verb: 'serve', env, port })

/** A proxy that passes no WebSocket, as many company networks have. It also serves an empty page, on another origin. */
async function proxyOf({ url }) {
  const server = http.createServer((request, response) => {
    if (request.url === '/') return response.end()
    const { method, headers } = request
    const passed = http.request(url + request.url, { method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    )
    request.pipe(passed).on('error', () => response.writeHead(502).end('<h1>Bad Gateway</h1>'))
  })
  await once(server.on('upgrade', (_, socket) => socket.destroy()).listen(0, '127.0.0.1'), 'listening')
  atCleanUp(() => server.close().closeAllConnections())
  return `http://127.0.0.1:${server.address().port}`
}

beforeAll(async () => {
  folder = installClient()
  env = { DB_URL: await database() }
  hooks = await receiver()
  // Asset Hub is indexed late, so the first deposit is first seen as it arrives.
  show(network, 6, 1, [0, 2])
  const events = ['transfer.*', 'credit.finalized']
  const webhooks = [{ url: hooks.url, secret: hooks.secret, since: '2020-01-01', events }]
  await start(['--config', writeConfig((await serve(stage)).chains, { webhooks })], { env })
  api = await serveApi()
  await api.reach('/health')
  httpOnly = await proxyOf(api)
  inBoth = await bothRuntimes(folder, httpOnly)
})

/** Starts a watch in both runtimes. Resolves to a function that waits until both have got to the given state. */
async function watch(url, reference, pollMs) {
  const name = url + reference
  await inBoth(
    ({ createClient }, { name, url, reference, pollMs }) => {
      const seen = { isOver: false }
      globalThis[name] = seen
      const onConnection = (state) => (seen.connection = state)
      void (async () => {
        for await (const transfers of createClient(url, { pollMs }).watch(reference, { onConnection })) {
          seen.transfers = transfers
        }
        seen.isOver = true
      })()
    },
    { name, url, reference, pollMs },
  )
  return (state) => expect.poll(() => inBoth((_, name) => globalThis[name], name)).toMatchObject([state, state])
}

test('with its dependencies, it is under 15 KB gzipped, and has no GPL code', async () => {
  expect(gzipSync(await bundleOf(folder)).length).toBeLessThan(15_000)
  const { packages } = JSON.parse(fs.readFileSync(path.join(folder, 'package-lock.json'), 'utf8'))
  expect(packages['node_modules/waybill-client'].license).toBe('Apache-2.0')
  expect(Object.values(packages).filter(({ license }) => /GPL/.test(license))).toEqual([])
})

test('watch follows a transfer through a change of its id, by pushes alone', async () => {
  await expect.poll(async () => (await api.query('{ transfers { id } }')).transfers).toHaveLength(1)
  const [{ id }] = (await api.query('{ transfers { id } }')).transfers
  const updates = subscribe(api, 'subscription { transferUpdates(recent: 1) { id state replacedBy } }')
  await updates.next()
  const reaches = await watch(api.url, id, 600_000)
  await reaches({ connection: 'live', transfers: [{ id, isFinal: false }] })

  show(network, 6, 1)
  await reaches({ isOver: false, transfers: [{ id: expect.stringContaining(ASSET_HUB) }] })
  show(network, 6, 6)
  await reaches({ isOver: true, transfers: [{ outcome: 'PAID' }] })
  const [{ id: replacedBy }] = (await api.query('{ transfers { id } }')).transfers
  await expect
    .poll(() => updates.pushes)
    .toContainEqual({ data: { transferUpdates: { id, state: 'REMOVED', replacedBy } } })
})

test('watch says that nothing is indexed, both before a transfer and after a fork has taken it back', async () => {
  const reaches = await watch(api.url, fork.transfers[1].extrinsicHash, 200)
  await reaches({ transfers: [] })
  show(fork, 7, 6)
  await reaches({ transfers: [{ outcome: 'IN_PROGRESS' }] })
  show(network, 13, 13)
  await reaches({ isOver: false, transfers: [] })
})

test('watch goes on through a restart of the API, and polls where WebSockets are blocked', async () => {
  const { extrinsicHash } = network.transfers[1]
  const [direct, blocked] = await Promise.all([api.url, httpOnly].map((url) => watch(url, extrinsicHash, 200)))
  show(network, 14, 13)
  await direct({ connection: 'live', transfers: [{ outcome: 'IN_PROGRESS' }] })
  await blocked({ connection: 'polling', transfers: [{ outcome: 'IN_PROGRESS' }] })

  await api.stop()
  for (const reaches of [direct, blocked]) await reaches({ connection: 'disconnected' })
  api = await serveApi(api.port)
  await direct({ connection: 'live' })
  show(network, 19, 19)
  const assets = [{ amountSent: '9526000', amountReceived: '9490000', asset: { decimals: 6 } }]
  for (const reaches of [direct, blocked]) await reaches({ isOver: true, transfers: [{ outcome: 'PAID', assets }] })
})

test('the history and the credits are read page by page, and the credits from a saved cursor', async () => {
  const read = async ({ createClient, formatAmount }, { url, account }) => {
    const client = createClient(`${url}/graphql/`)
    const all = async (iterator, items = []) => {
      for await (const item of iterator) items.push(item)
      return items
    }
    const feed = (after) => all(client.credits({ filter: { account }, pageSize: 1, after }))
    const amountsOf = (pages) => pages.map(({ credits: [one] }) => formatAmount(one.amount, one.asset.decimals))
    const pages = await feed()
    return {
      history: (await all(client.history(account, { pageSize: 1 }))).map(({ movements }) => movements[0].amount),
      credits: amountsOf(pages),
      resumed: amountsOf(await feed(pages[0].cursor)),
    }
  }
  const expected = { history: ['9490000', '4964000'], credits: ['4.964', '9.49'], resumed: ['9.49'] }
  await expect.poll(() => inBoth(read, { url: api.url, account: CUSTOMER })).toEqual([expected, expected])
})

test('it tells the health of a route, runs any query, and gives each error a code', async () => {
  const ask = async ({ createClient, graphql, WaybillError }, url) => {
    const client = createClient(url)
    const failure = (error) => error instanceof WaybillError && [error.code, error.isTemporary, error.limit ?? null]
    return [
      (await client.routeHealth({ origin: 'Asset Hub', destination: 'polkadot:4000' })).count,
      await client.query(graphql('query ($id: String!) { chainById(id: $id) { name } }'), { id: 'polkadot:0' }),
      await client.watch('0x1234').next().catch(failure),
      await client.query('{ transfers(limit: 999999) { id } }').catch(failure),
      await client.query('{ chains { id } }', {}, { signal: AbortSignal.abort() }).catch(failure),
    ]
  }
  const expected = [
    2,
    { chainById: { name: 'Polkadot' } },
    ['BAD_USER_INPUT', false, null],
    ['LIMIT_EXCEEDED', false, 'maxRows'],
    ['DISCONNECTED', true, null],
  ]
  expect(await inBoth(ask, api.url)).toEqual([expected, expected])
})

test('formatAmount is exact, and refuses a number', async () => {
  const format = ({ formatAmount }) =>
    [
      ['340282366920938463463374607431768211455', 18],
      [1n, 10],
      ['-1500', 3],
      ['1000', 0],
      ['0', 6],
      [1.5, 6],
      ['1', null],
    ].map(([amount, decimals]) => {
      try {
        return formatAmount(amount, decimals)
      } catch (error) {
        return error.name
      }
    })
  const expected = ['340282366920938463463.374607431768211455', '0.0000000001', '-1.5', '1000', '0']
  expect(await inBoth(format)).toEqual(Array(2).fill([...expected, 'TypeError', 'TypeError']))
})

test('its types fit every webhook that was sent, and are as strict as the schema', async () => {
  await expect.poll(() => new Set(hooks.taken.map(({ type }) => type)).size).toBe(5)
  const program = `
    import { createClient, graphql, type WebhookEvent } from 'waybill-client'
    export const bodies: WebhookEvent[] = [${hooks.requests.map(({ body }) => body)}]
    const client = createClient('')
    const { chains } = await client.query(graphql('{ chains { id } }'))
    export const id: string = chains[0].id
    // @ts-expect-error The query has no such field.
    chains[0].name
    // @ts-expect-error There is no such outcome.
    for await (const [{ outcome }] of client.watch('')) outcome === 'DELIVERED'`
  fs.writeFileSync(path.join(folder, 'app.ts'), program)
  const tsc = [path.join(ROOT, 'node_modules/.bin/tsc'), '--noEmit', '--strict', '--skipLibCheck', '--module', 'node20']
  expect(await runToEnd([...tsc, 'app.ts'], { cwd: folder })).toEqual({ code: 0, output: '' })
})
