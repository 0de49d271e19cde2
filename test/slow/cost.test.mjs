// Tests that no request can hurt another, by its cost, the size of its answer, its time, or the connections that it
// holds.
import { once } from 'node:events'
import http from 'node:http'
import pg from 'pg'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { Dataset } from '../../bench/dataset.mjs'
import { SampleNetwork } from '../../lib/sample/index.js'
import { database, select, start, waitsForLocks } from '../support/product.mjs'
import { generateQuery, repeat, schemaOf, worstQueries } from '../support/queries.mjs'
import { clientOf, subscribe } from '../support/subscriptions.mjs'

const TRANSFERS = 3000
const SEED = process.env.QUERY_SEED ?? 'cost'
const GENERATED = Number(process.env.QUERIES ?? 25)

let env, waybill, known, track
beforeAll(async () => {
  env = { DB_URL: await database() }
  const dataset = await Dataset.open(env.DB_URL, TRANSFERS)
  await dataset.observe(TRANSFERS)
  await dataset.correlate()
  known = await dataset.busiest()
  track = `{ track(reference: "${known.single}") { status } }`
  const small = { ...env, NODE_OPTIONS: '--max-old-space-size=256' }
  waybill = await start('--trust-proxy loopback --max-sql-seconds 120 --max-slow-queries 4'.split(' '), {
    verb: 'serve',
    env: small,
  })
  await waybill.reach('/health')
})

async function askAs(client, body, { api = waybill, signal } = {}) {
  const headers = { 'content-type': 'application/json', 'x-forwarded-for': client, 'accept-encoding': 'identity' }
  const text = JSON.stringify(typeof body === 'string' ? { query: body } : body)
  return (await fetch(`${api.url}/graphql`, { method: 'POST', headers, body: text, signal })).json()
}

const refusalOf = (limit) => ({
  errors: [{ message: expect.stringContaining('page through'), extensions: { code: 'LIMIT_EXCEEDED', limit } }],
})
const metric = async (name, api = waybill) => {
  const lines = (await (await fetch(`${api.url}/metrics`)).text()).split('\n')
  return Number(lines.find((line) => line.startsWith(`waybill_api_${name} `))?.split(' ')[1])
}

/** Statements that read the table wait until the test ends. */
async function lock(table) {
  const locker = new pg.Client(env.DB_URL)
  await locker.connect()
  onTestFinished(() => locker.end())
  await locker.query(`BEGIN; LOCK ${table}`)
}
const expectWaiting = () =>
  expect.poll(async () => (await waitsForLocks(env.DB_URL)).length, {
    timeout: 20_000,
  })

const DEEP = 'hops { transfer { hops { transfer { hops { a: program b: program bytes } } } } }'

describe('the cost', () => {
  test.each([
    [
      'nested lists under many names',
      `{ ${repeat(30, (at) => `r${at}: transfers { ...Deep }`)} } fragment Deep on Transfer { ${DEEP} }`,
    ],
    ['full pages of programs', `{ ${repeat(30, (at) => `r${at}: hops(limit: 5000) { id program bytes }`)} }`],
    [
      'filters on lists inside filters on lists',
      `{ transfers(limit: 1, where: ${'{ hops_every: { transfer: '.repeat(15)} {} ${'} }'.repeat(15)}) { id } }`,
    ],
  ])('of %s is refused before any table is read', async (_, query) => {
    await lock('transfer, hop')
    expect(await waybill.ask(query)).toMatchObject(refusalOf('maxCost'))
  })

  test('goes by the variables, and their defaults', async () => {
    const query = `query ($limit: Int = 5000) { transfers(limit: $limit) { ${DEEP} } }`
    expect(await waybill.ask(query)).toMatchObject(refusalOf('maxCost'))
    expect((await waybill.query(query, { limit: 2 })).transfers).toHaveLength(2)
  })

  test("of a batch is its operations' sum", async () => {
    const query = `{ transfers(offset: 9999, limit: 1000) { ${DEEP} } }`
    const answers = await askAs('192.0.2.1', [{ query }, { query }, { query }, { query: track }])
    expect(answers).toMatchObject([{ data: {} }, { data: {} }, refusalOf('maxCost'), { data: { track: [{}] } }])
  })

  test('of a subscription is judged too', async () => {
    const nested = `${'movements { transfer { '.repeat(3)} ${repeat(100, (at) => `a${at}: id`)} ${'} }'.repeat(3)}`
    const strict = await start(['--max-cost', '100000'], { verb: 'serve', env })
    await strict.reach('/health')
    const pushes = subscribe(strict, `subscription { track(reference: "x") { ${nested} } }`)
    expect(await pushes.next()).toMatchObject(refusalOf('maxCost'))
    await strict.stop()
  })
})

describe("an answer's size", () => {
  test('leaves room for every field of every transfer, with its parts', async () => {
    const schema = await schemaOf(waybill)
    const plain = (type) =>
      Object.values(schema.getType(type).getFields())
        .filter(({ type }) => !('getFields' in (type.ofType ?? type)) && !String(type).startsWith('['))
        .map(({ name }) => name)
        .join(' ')
    const parts = Object.entries({
      hops: 'Hop',
      movements: 'Movement',
      fees: 'Fee',
      assets: 'TransferAsset',
      traps: 'Trap',
    })
    const query = `{ transfers { ${plain('Transfer')} ${parts.map(([name, type]) => `${name} { ${plain(type)} }`)} } }`
    expect((await waybill.query(query)).transfers).toHaveLength(TRANSFERS)
  })

  test.each(['large values', 'many small objects', 'one value under many names', 'long names', 'introspection'])(
    'is held to its limit, for %s',
    async (kind) => expect(await waybill.ask(worstQueries(known)[kind])).toMatchObject(refusalOf('maxAnswerMb')),
  )

  test.each([
    [
      'small objects',
      (limit) =>
        `{ transfers(limit: ${limit}) { ${'movements { transfer { '.repeat(2)} movements { index } ${'} }'.repeat(2)} } }`,
    ],
    ['programs', (limit) => `{ ${repeat(20, (at) => `r${at}: hops(limit: ${limit}) { program bytes }`)} }`],
  ])('just within the limit fits the heap, for %s', async (_, queryOf) => {
    const results = new Set()
    let low = 0
    let high = TRANSFERS
    while (high - low > 200) {
      const limit = Math.ceil((low + high) / 2)
      const { errors } = await waybill.ask(queryOf(limit))
      results.add(errors?.[0].extensions.limit ?? errors?.[0].message ?? 'answered')
      if (errors) high = limit
      else low = limit
    }
    expect(results).toEqual(new Set(['answered', 'maxAnswerMb']))
  })

  test('of a push is held to it too, and the subscription beside it goes on', async () => {
    const client = clientOf(waybill)
    const large = subscribe(waybill, `subscription ${worstQueries(known)['a large track']}`, {}, client)
    expect(await large.next()).toMatchObject(refusalOf('maxAnswerMb'))
    expect(await subscribe(waybill, `subscription ${track}`, {}, client).next()).toMatchObject({
      data: { track: [{}] },
    })
    large.stop()
  })

  test('of a lookup that outgrows the main thread is the same as any other', async () => {
    const query = `{ track(reference: "${known.reference}") { id hops { program } } }`
    const { track: found } = await waybill.query(query)
    expect(JSON.stringify(found).length).toBeGreaterThan(256 * 1024)
    expect(await subscribe(waybill, `subscription ${query}`).next()).toEqual({ data: { track: found } })
  })

  test('that no one reads is dropped, with its connection, once such answers come to too much', async () => {
    const strict = await start(['--max-answer-mb', '16'], { verb: 'serve', env })
    await strict.reach('/health')
    const query = `{ hops(limit: 1000) { ${repeat(60, (at) => `${'a'.repeat(230)}${at}: index`)} } }`
    const responses = []
    for (let sent = 0; sent < 6; sent++) {
      const request = http.request(`${strict.url}/graphql`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
      })
      const [response] = await once(request.end(JSON.stringify({ query })), 'response')
      responses.push(response)
    }
    const reads = await Promise.allSettled(responses.map((response) => response.toArray()))
    expect(reads.map(({ status }) => status)).toEqual(['rejected', 'rejected', ...Array(4).fill('fulfilled')])
    await strict.stop()
  })
})

describe('SQL is cancelled', () => {
  test('at the one deadline of a request, however many statements and operations it has', async () => {
    const hasty = await start(['--max-sql-seconds', '2'], { verb: 'serve', env })
    await hasty.reach('/health')
    // Each statement of this view takes less time than the limit.
    await select(
      env.DB_URL,
      'ALTER TABLE path_step RENAME TO kept; CREATE VIEW path_step AS SELECT pg_sleep(0.7)::text AS id',
    )
    onTestFinished(() => select(env.DB_URL, 'DROP VIEW path_step; ALTER TABLE kept RENAME TO path_step'))
    const timeout = { errors: [{ extensions: { code: 'TIMEOUT', limit: 'maxSqlSeconds' } }] }
    expect(await hasty.ask(`{ ${repeat(30, (at) => `r${at}: pathSteps { id }`)} }`)).toMatchObject(timeout)
    const batch = await askAs('192.0.2.2', Array(30).fill({ query: '{ pathSteps { id } }' }), { api: hasty })
    expect(batch.slice(3)).toMatchObject(Array(27).fill(timeout))
    expect(await metric('refusals_total{limit="maxSqlSeconds"}', hasty)).toBeGreaterThan(27)
    await hasty.stop()
  })

  test('when an error in one field has ended the answer', async () => {
    await lock('hop')
    // The filter's error comes once the catalogue has been read, and by then the hops are being waited for.
    const query = '{ transferPage(filter: { asset: "none" }) { nextCursor } hops { id } }'
    expect(await waybill.ask(query)).toMatchObject({ data: null, errors: [{ extensions: { code: 'BAD_USER_INPUT' } }] })
    await expectWaiting().toBe(0)
  })

  test.each([
    ['an ad hoc query', () => '{ hops(limit: 1) { id } }'],
    ['a lookup', () => track],
  ])('when the client of %s hangs up, over HTTP or a WebSocket', async (_, queryOf) => {
    await lock('hop')
    const abort = new AbortController()
    const asked = askAs('192.0.2.3', queryOf(), { signal: abort.signal }).catch(({ name }) => name)
    const socket = clientOf(waybill)
    const [ended] = [1, 2].map(() => subscribe(waybill, queryOf(), {}, socket))
    await expectWaiting().toBe(3)
    abort.abort()
    await expectWaiting().toBe(2)
    ended.stop()
    await expectWaiting().toBe(1)
    socket.terminate()
    await expectWaiting().toBe(0)
    expect(await asked).toBe('AbortError')
  })

  test('when the last subscriber that shares it has left', async () => {
    await lock('hop')
    const before = await metric('subscriptions')
    const [one, other] = [1, 2].map(() => subscribe(waybill, `subscription ${track}`))
    await expect.poll(() => metric('subscriptions')).toBe(before + 2)
    one.stop()
    await expect.poll(() => metric('subscriptions')).toBe(before + 1)
    await expectWaiting().toBe(1)
    other.stop()
    await expectWaiting().toBe(0)
  })
})

test('track, histories and the probes answer while ad hoc queries hold every connection that they can', async () => {
  await lock('proxy_event')
  const abort = new AbortController()
  onTestFinished(() => abort.abort())
  for (let sent = 0; sent < 40; sent++) {
    askAs(`192.0.2.${10 + (sent % 10)}`, '{ proxyEvents { id } }', { signal: abort.signal }).catch(() => undefined)
  }
  await expect.poll(() => metric('pool_waiting{pool="ad_hoc"}')).toBeGreaterThan(20)
  expect(await askAs('192.0.2.10', track)).toMatchObject({ data: { track: [{}] } })

  // Once the API knows that these queries are slow, other clients' quick ad hoc queries overtake them too.
  await expect.poll(() => metric('pool_waiting{pool="slow"}')).toBe(36)
  await expectWaiting().toBe(4)
  expect(await askAs('192.0.2.20', '{ hops(limit: 1) { id } }')).toMatchObject({ data: { hops: [{}] } })

  const history = (first) =>
    `{ accountHistory(address: "${known.account}", first: ${first}) { items { id hops { program } } } }`
  for (const first of [1, 500]) {
    expect((await askAs('192.0.2.10', history(first))).data.accountHistory.items).toHaveLength(first)
  }
  expect(await waybill.statusOf('/health')).toBe(200)
})

test("a client's open requests have a limit, so that a queue of them can't fill the memory", async () => {
  await lock('proxy_event')
  const abort = new AbortController()
  onTestFinished(() => abort.abort())
  const query = `{ proxyEvents { id } } #${'x'.repeat(250_000)}`
  const answers = Array.from({ length: 18 }, () =>
    askAs('192.0.2.30', query, { signal: abort.signal }).catch(() => undefined),
  )
  expect(await Promise.race(answers)).toMatchObject({ errors: [{ extensions: { limit: 'openRequests' } }] })
})

test('with a heap of 256 MB, it lives through generated queries from five clients at once', async () => {
  const schema = await schemaOf(waybill)
  const { random } = new SampleNetwork({ seed: SEED })
  const queries = Array.from({ length: GENERATED }, () => generateQuery(schema, random, known))
  const results = []
  const clients = Array.from({ length: 5 }, async (_, client) => {
    for (let query = queries.pop(); query; query = queries.pop()) {
      const [error] = (await askAs(`192.0.2.${40 + client}`, query)).errors ?? []
      results.push(error ? (error.extensions.limit ?? error.message) : 'answered')
    }
  })
  await Promise.all(clients)
  expect(new Set(results)).toEqual(new Set(['answered', 'maxAnswerMb']))
  expect([waybill.hasEnded(), await metric('thread_deaths_total')]).toEqual([false, 0])
}, 600_000)

test('if the thread for ad hoc queries runs out of memory, lookups go on and another takes its place', async () => {
  const tiny = await start(['--max-answer-mb', '2000'], {
    verb: 'serve',
    env: { ...env, NODE_OPTIONS: '--max-old-space-size=96' },
  })
  await tiny.reach('/health')
  const { errors } = await tiny.ask(worstQueries(known)['many small objects'])
  expect(errors).toMatchObject([{ extensions: { code: 'INTERNAL_SERVER_ERROR' } }])
  expect(await metric('thread_deaths_total', tiny)).toBe(1)
  expect((await tiny.query(track)).track).toHaveLength(1)
  expect((await tiny.query('{ hops(limit: 1) { id } }')).hops).toHaveLength(1)
})
