// What programs rely on in GraphQL over HTTP, beside the answers themselves.
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import http from 'node:http'
import zlib from 'node:zlib'
import { ApolloClient, ApolloLink, gql, HttpLink, InMemoryCache } from '@apollo/client'
import { BatchHttpLink } from '@apollo/client/link/batch-http'
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries'
import { getIntrospectionQuery } from 'graphql'
import { auditServer } from 'graphql-http'
import { beforeAll, describe, expect, test } from 'vitest'
import { database, select, start } from './support/product.mjs'

const sha256 = (text) => createHash('sha256').update(text).digest('hex')
const persisted = (query) => ({ persistedQuery: { version: 1, sha256Hash: sha256(query) } })

let waybill
let env
beforeAll(async () => {
  env = { DB_URL: await database(), NODE_ENV: 'production' }
  await select(env.DB_URL, "INSERT INTO chain (id, name) VALUES ('polkadot:0', 'Polkadot')")
  waybill = await start([], { verb: 'serve', env })
  await waybill.reach('/health')
})

async function post(body) {
  const response = await waybill.post(JSON.stringify(body))
  return { status: response.status, ...(await response.json()) }
}

/** `fetch` asks for a fresh copy whenever it is given an `If-None-Match`. */
function get(parameters, headers = {}) {
  return new Promise((resolve, reject) => {
    const url = `${waybill.url}/graphql?${new URLSearchParams(parameters)}`
    const request = http.get(url, { headers }, async (response) => {
      const body = (await response.setEncoding('utf8').toArray()).join('')
      resolve({ status: response.statusCode, etag: response.headers.etag, body })
    })
    request.on('error', reject)
  })
}

describe('persisted queries', () => {
  test.each([
    ['POST', false],
    ['GET', true],
  ])("Apollo Client's link sends a query's text once, and then its hash by %s", async (method, useGET) => {
    const sent = []
    function recordingFetch(url, options) {
      sent.push([options.method, decodeURIComponent(url + options.body).includes('chainById')])
      return fetch(url, options)
    }
    const link = ApolloLink.from([
      new PersistedQueryLink({ sha256, useGETForHashedQueries: useGET }),
      new HttpLink({ uri: `${waybill.url}/graphql`, fetch: recordingFetch }),
    ])
    const client = new ApolloClient({ link, cache: new InMemoryCache() })
    const query = gql(`query By${method}($id: String!) { chainById(id: $id) { name } }`)
    const ask = async (id) => (await client.query({ query, variables: { id }, fetchPolicy: 'no-cache' })).data

    expect(await ask('polkadot:0')).toMatchObject({ chainById: { name: 'Polkadot' } })
    expect(await ask('polkadot:1')).toEqual({ chainById: null })
    expect(sent).toEqual([
      [method, false],
      ['POST', true],
      [method, false],
    ])
  })

  test('a GET by hash gets JSON, though its client would take HTML', async () => {
    const query = '{ chains { id } }'
    await post({ query, extensions: persisted(query) })
    const { body } = await get({ extensions: JSON.stringify(persisted(query)) }, { accept: '*/*' })
    expect(JSON.parse(body)).toEqual({ data: { chains: [{ id: 'polkadot:0' }] } })
    expect((await get({}, { accept: '*/*' })).body).toContain('<title>Waybill console')
  })

  test('no text can be stored under the hash of another', async () => {
    const extensions = persisted('{ isSimulated }')
    expect(await post({ query: '{ chains { id } }', extensions })).toMatchObject({ status: 400 })
    expect(await post({ extensions })).toMatchObject({ errors: [{ message: 'PersistedQueryNotFound' }] })
  })

  test('a stored query is still held to the limits', async () => {
    const query = `{ ${Array.from({ length: 31 }, (_, at) => `r${at}: isSimulated`)} }`
    const refused = { status: 400, errors: [{ extensions: { code: 'LIMIT_EXCEEDED', limit: 'maxRootFields' } }] }
    expect(await post({ query, extensions: persisted(query) })).toMatchObject(refused)
    expect(await post({ extensions: persisted(query) })).toMatchObject(refused)
  })

  test('the cache drops the oldest once it is full', async () => {
    const queries = Array.from({ length: 20 }, (_, at) => `{ isSimulated } # ${at} ${'x'.repeat(250_000)}`)
    for (const query of queries) await post({ query, extensions: persisted(query) })
    expect(await post({ extensions: persisted(queries.at(-1)) })).toMatchObject({ data: { isSimulated: false } })
    expect(await post({ extensions: persisted(queries[0]) })).toMatchObject({
      errors: [{ extensions: { code: 'PERSISTED_QUERY_NOT_FOUND' } }],
    })
  })
})

test('a GET has an ETag, and gets a 304 until its answer changes', async () => {
  const parameters = { query: '{ chains { ss58Prefix } }' }
  const { etag } = await get(parameters)
  expect(await get(parameters, { 'if-none-match': etag })).toEqual({ status: 304, etag, body: '' })
  await select(env.DB_URL, 'UPDATE chain SET ss58_prefix = 42')
  expect(await get(parameters, { 'if-none-match': etag })).toMatchObject({
    status: 200,
    body: expect.stringContaining('42'),
  })
})

test('variables may come as text, and an unknown extension is ignored', async () => {
  const query = 'query ($id: String!) { chainById(id: $id) { name } }'
  const answer = await post({ query, variables: '{"id":"polkadot:0"}', extensions: { clientLibrary: 'any' } })
  expect(answer).toEqual({ status: 200, data: { chainById: { name: 'Polkadot' } } })
})

test('errors of syntax and of validation say where they are', async () => {
  const at = (code, line, column) => ({ locations: [{ line, column }], extensions: { code } })
  expect(await post({ query: '{\n  chains { id ) }' })).toMatchObject({
    status: 400,
    errors: [at('GRAPHQL_PARSE_FAILED', 2, 15)],
  })
  expect(await post({ query: '{ one\n two }' })).toMatchObject({
    status: 400,
    errors: [at('GRAPHQL_VALIDATION_FAILED', 1, 3), at('GRAPHQL_VALIDATION_FAILED', 2, 2)],
  })
})

test.each([
  ['no query', {}, 'BAD_REQUEST'],
  ['an empty query', { query: '' }, 'GRAPHQL_PARSE_FAILED'],
  ['an unknown operation', { query: 'query A { isSimulated }', operationName: 'B' }, 'BAD_USER_INPUT'],
  ['two operations and no name', { query: 'query A { isSimulated } query B { isSimulated }' }, 'BAD_USER_INPUT'],
  ['a missing variable', { query: 'query ($id: String!) { chainById(id: $id) { id } }' }, 'BAD_USER_INPUT'],
  ['a mutation', { query: 'mutation { send }' }, 'BAD_REQUEST'],
  ['a subscription', { query: 'subscription { transferUpdates { id } }' }, 'BAD_REQUEST'],
  ["more depth than the parser's stack", { query: '{a'.repeat(50_000) }, 'LIMIT_EXCEEDED'],
])('%s is a 400 with its own code', async (_, body, code) => {
  expect(await post(body)).toMatchObject({ status: 400, errors: [{ extensions: { code } }] })
})

describe("graphql-http's audit", () => {
  const GRAPHQL_TYPE = 'application/graphql-response+json'

  async function failuresOf(fetchFn) {
    const results = await auditServer({ url: `${waybill.url}/graphql`, fetchFn })
    expect(results.length).toBeGreaterThan(50)
    return results.filter(({ status, name }) => status !== 'ok' && !name.startsWith('MAY')).map(({ name }) => name)
  }

  test('passes every MUST and SHOULD, but for the statuses that plain JSON clients have always had', async () => {
    expect(await failuresOf(fetch)).toEqual([
      'SHOULD use 200 status code on document parsing failure when accepting application/json',
      'SHOULD use 200 status code on document validation failure when accepting application/json',
      'SHOULD use a status code of 200 on variable coercion failure when accepting application/json',
    ])
  })

  test.each([
    [`${GRAPHQL_TYPE}, application/json;q=0.9`, GRAPHQL_TYPE],
    [`${GRAPHQL_TYPE};q=0.5, application/json`, 'application/json'],
    ['text/plain', 'application/json'],
  ])('a client that accepts %s gets %s', async (accept, type) => {
    const response = await fetch(`${waybill.url}/graphql?query={isSimulated}`, { headers: { accept } })
    expect([response.headers.get('content-type'), response.headers.get('vary')]).toEqual([
      `${type}; charset=utf-8`,
      expect.stringMatching(/Accept(,|$)/),
    ])
  })
})

describe('a batch', () => {
  test("from Apollo Client's link is one request, and one bad operation spoils no other", async () => {
    let requests = 0
    const counting = (url, options) => {
      requests++
      return fetch(url, options)
    }
    const link = new BatchHttpLink({ uri: `${waybill.url}/graphql`, fetch: counting })
    const client = new ApolloClient({ link, cache: new InMemoryCache() })
    const queries = ['{ isSimulated }', '{ nothing }', '{ chains { id } }']
    const answers = await Promise.allSettled(queries.map((query) => client.query({ query: gql(query) })))
    expect([requests, answers]).toMatchObject([
      1,
      [
        { value: { data: { isSimulated: false } } },
        { reason: { message: expect.stringContaining('Cannot query field "nothing"') } },
        { value: { data: { chains: [{ id: 'polkadot:0' }] } } },
      ],
    ])
  })

  test('counts each operation against the rate, and has a limit of its own', async () => {
    const strict = await start(['--max-requests', '10', '--max-batch', '6'], { verb: 'serve', env })
    await strict.reach('/health')
    const statuses = []
    for (const size of [0, 7, 6, 6]) {
      statuses.push((await strict.post(JSON.stringify(Array(size).fill({ query: '{ isSimulated }' })))).status)
    }
    expect(statuses).toEqual([400, 400, 200, 429])
  })
})

test('a poll gets a 304 through fetch too, by GET or by POST, and an error has no tag', async () => {
  const query = '{ track(reference: "x") { status } }'
  const byGet = (headers) => fetch(`${waybill.url}/graphql?${new URLSearchParams({ query })}`, { headers })
  const byPost = (headers, text = query) =>
    fetch(`${waybill.url}/graphql`, {
      method: 'POST',
      headers: { ...headers, 'content-type': 'application/json' },
      body: JSON.stringify({ query: text }),
    })
  for (const poll of [byGet, byPost]) {
    const { headers } = await poll({ origin: 'https://wallet.example' })
    expect(headers.get('access-control-expose-headers')).toContain('ETag')
    expect((await poll({ 'if-none-match': headers.get('etag') })).status).toBe(304)
    expect((await poll({ 'if-none-match': 'W/"other"' })).status).toBe(200)
  }
  expect((await byPost({}, '{ track(reference: "0x1") { id } }')).headers.has('etag')).toBe(false)
})

test.each([
  ['gzip', zlib.gunzipSync],
  ['br', zlib.brotliDecompressSync],
])("answers and the explorer's files go out as %s to a client that takes it", async (encoding, inflate) => {
  const script = /src="(\/assets\/[^"]+)"/.exec(await (await fetch(waybill.url)).text())[1]
  const introspection = `/graphql?${new URLSearchParams({ query: getIntrospectionQuery() })}`
  const bytesOf = async (route, headers) => {
    const [response] = await once(http.get(waybill.url + route, { headers }), 'response')
    return Buffer.concat(await response.toArray())
  }
  for (const route of [introspection, script]) {
    const plain = await bytesOf(route, {})
    const packed = await bytesOf(route, { 'accept-encoding': encoding })
    expect(inflate(packed).equals(plain)).toBe(true)
    expect(packed.length).toBeLessThan(plain.length / 2)
  }
})

test('a selection of __typename alone is answered, wherever it is', async () => {
  await select(
    env.DB_URL,
    `INSERT INTO transfer (id, kind, status, outcome, finalized, is_final, seen_at, origin_chain_id)
     VALUES ('t', 'ASSET', 'PENDING', 'IN_PROGRESS', false, false, now(), 'polkadot:0');
     INSERT INTO hop (id, transfer_id, index, transport) VALUES ('h', 't', 0, 'DMP')`,
  )
  const transfer = { __typename: 'Transfer' }
  expect(
    await waybill.query(`{
      __typename
      transfers { __typename }
      transferById(id: "t") { __typename }
      track(reference: "t") { __typename }
      transferPage { __typename items { __typename } }
      hops { transfer { __typename } skipped: transfer { id @skip(if: true) hops { __typename } } }
      edges: transfersConnection(orderBy: id_ASC) { edges { __typename } }
      nodes: transfersConnection(orderBy: id_ASC) { edges { node { __typename } } }
    }`),
  ).toEqual({
    __typename: 'Query',
    transfers: [transfer],
    transferById: transfer,
    track: [transfer],
    transferPage: { __typename: 'TransferPage', items: [transfer] },
    hops: [{ transfer, skipped: { hops: [{ __typename: 'Hop' }] } }],
    edges: { edges: [{ __typename: 'TransferEdge' }] },
    nodes: { edges: [{ node: transfer }] },
  })
})
