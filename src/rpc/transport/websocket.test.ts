import { once } from 'node:events'
import { expect, onTestFinished, test } from 'vitest'
import { WebSocketServer } from 'ws'
import { WebSocketConnection } from './websocket'

const REFUSAL = { id: null, error: { code: -32011, message: 'The batch response was too large' } }

async function connect(options = {}) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0, ...options })
  await once(server, 'listening')
  const listener = { onNotification() {}, onClose() {} }
  const connection = new WebSocketConnection(`ws://127.0.0.1:${server.address().port}`, listener)
  onTestFinished(() => {
    connection.close()
    return server.close()
  })
  const send = (id, signal = new AbortController().signal) => connection.send([{ id, method: 'ask' }], signal)
  const answer = (body) => [...server.clients][0].send(JSON.stringify(body))
  return { send, answer, opened: once(server, 'connection') }
}

test('a refusal that names no call goes to the request that gets no other answer', async () => {
  const { send, answer, opened } = await connect()
  const replies = [1, 2, 3, 4].map((id) => send(id))
  await opened
  for (const body of [REFUSAL, { id: 1, result: 'a' }, REFUSAL, { id: 4, result: 'd' }]) answer(body)
  expect((await Promise.all(replies)).map(({ body }) => body.result ?? body.error.code)).toEqual([
    'a',
    -32011,
    -32011,
    'd',
  ])
})

test('a request that times out leaves the others on their socket', async () => {
  const { send, answer, opened } = await connect()
  const timeout = new AbortController()
  const late = send(1, timeout.signal)
  const first = send(2)
  const second = send(3)
  await opened
  answer({ id: 2, result: 'b' })
  await first
  timeout.abort(new Error('too late'))
  await expect(late).rejects.toThrow('too late')
  answer({ id: 1, result: 'a' })
  answer({ id: 3, result: 'c' })
  expect((await second).body.result).toBe('c')
})

test('a handshake that is refused tells how long to wait', async () => {
  const { send } = await connect({ verifyClient: (_, done) => done(false, 429, 'Later', { 'Retry-After': '7' }) })
  expect(await send(1)).toMatchObject({ status: 429, retryAfterMs: 7000 })
})
