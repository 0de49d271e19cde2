import { expect, test } from 'vitest'
import { retryAfterMsOf } from '../../support/net'
import { outcomesOf } from './outcomes'

const CALLS = [1, 2].map((id) => ({ id, method: 'chain_getBlock' }))
const error = (id, code, message) => ({ id, error: { code, message } })
const read = (reply, calls = CALLS) =>
  outcomesOf(calls, { bytes: 0, ...reply }).map((outcome) => outcome.limit ?? outcome.kind)

test.each([
  ['batch', { body: error(null, -32010, 'Exceeded the limit') }],
  ['batch', { body: error(null, -32005, 'Batched requests are not supported by this server') }],
  ['batch', { body: [error(1, -32600, 'batch too large')] }],
  ['batch', { status: 413 }],
  ['batch', { status: 400, body: { error: 'Batch of more than 3 requests is not allowed on the free plan' } }],
  ['reply', { body: error(null, -32011, 'The batch response was too large') }],
  ['rate', { status: 429 }],
  ['rate', { status: 503, retryAfterMs: 5000 }],
  ['rate', { body: error(null, -32005, 'limit exceeded') }],
  ['rate', { body: error(null, -32010, 'Too many requests in a batch per second') }],
  ['failure', { status: 502 }],
  ['failure', { body: error(null, -32700, 'Parse error') }],
  ['failure', { body: 42 }],
])('%s is what %j says of a whole request', (meaning, reply) => {
  expect(read(reply)).toEqual([meaning, meaning])
})

test('each call of a batch has its own outcome, in any order', () => {
  const calls = [1, 2, 3, 4, 5].map((id) => ({ id, method: 'state_getStorage' }))
  const body = [
    error(4, -32008, 'Too much'),
    error(3, 4003, 'Unknown block'),
    error(2, -32999, 'No'),
    { id: 1, result: null },
  ]
  expect(read({ body }, calls)).toEqual(['result', 'rate', 'error', 'reply', 'failure'])
})

test("a contract's revert is no limit, whatever it says", () => {
  expect(read({ body: error(1, -32603, 'execution reverted: rate limit') }, CALLS.slice(0, 1))).toEqual(['error'])
})

test('Retry-After is read as seconds or as a date', () => {
  const now = Date.UTC(2026, 0, 1)
  const headers = ['2', ' 0.5 ', 'Thu, 01 Jan 2026 00:00:30 GMT', 'Wed, 31 Dec 2025 00:00:00 GMT', '0', 'soon', null]
  expect(headers.map((header) => retryAfterMsOf(header, now))).toEqual([2000, 500, 30_000, ...Array(4).fill(undefined)])
})
