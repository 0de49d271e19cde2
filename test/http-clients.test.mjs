// What programs rely on in GraphQL over HTTP, beside the answers themselves.
import { createHash } from 'node:crypto'
import http from 'node:http'
import { ApolloClient, ApolloLink, gql, HttpLink, InMemoryCache } from '@apollo/client'
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries'
import { beforeAll, describe, expect, test } from 'vitest'
import { database, runToEnd, select, start, WAYBILL } from './support/product.mjs'

const sha256 = (text) => createHash('sha256').update(text).digest('hex')
const persisted = (query) => ({ persistedQuery: { version: 1, sha256Hash: sha256(query) } })

let waybill
let env
beforeAll(async () => {
  env = { DB_URL: await database(), NODE_ENV: 'production' }
  await runToEnd([...WAYBILL, 'migrate'], { env })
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
