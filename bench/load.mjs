// Ten addresses, each with four requests open at all times. It fails if a query is refused before it runs.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import http from 'node:http'

const ADDRESSES = 10
const AT_ONCE = 4

const [{ url, queries }] = await once(process, 'message')
let sent = 0

async function keepAsking(address) {
  const headers = { 'content-type': 'application/json', 'accept-encoding': 'gzip', 'x-forwarded-for': address }
  for (;;) {
    // Make each query's text unique, so that no cache saves the server from validating it.
    const query = `${queries[sent % queries.length]} # ${sent++}`
    const request = http.request(`${url}/graphql`, { method: 'POST', headers })
    const [response] = await once(request.end(JSON.stringify({ query })), 'response')
    assert.equal(response.statusCode, 200)
    await once(response.resume(), 'end')
  }
}

await Promise.all(Array.from({ length: ADDRESSES * AT_ONCE }, (_, at) => keepAsking(`192.0.2.${at % ADDRESSES}`)))
