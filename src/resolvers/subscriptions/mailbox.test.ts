import { expect, test } from 'vitest'
import { Mailbox } from './mailbox'

function open(current = async () => ['latest']) {
  const listeners = new Set()
  const feed = {
    position: async () => 0,
    listen: (_, listener) => {
      listeners.add(listener)
      return () => listeners.delete(listener)
    },
  }
  const mailbox = new Mailbox(feed, { key: '*', current })
  const tell = (...changes) => listeners.forEach((listener) => listener(changes.map(([id, state]) => ({ id, state }))))
  return { mailbox, listeners, tell, next: async () => (await mailbox.next()).value }
}

test('a slow subscriber hears of each transfer once, as it last was', async () => {
  const { tell, next } = open()
  await next()
  tell(['a', 'ADDED'], ['b', 'CHANGED'], ['a', 'CHANGED'], ['b', 'REMOVED'], ['c', 'ADDED'])
  expect([await next(), await next(), await next()].map(({ id, state }) => `${id} ${state}`)).toEqual([
    'a ADDED',
    'b REMOVED',
    'c ADDED',
  ])
})

test('one that reads nothing is owed a bounded number, and begins again from the current state', async () => {
  const { mailbox, tell, next } = open()
  await next()
  for (let id = 0; id < 10_001; id++) tell([String(id), 'ADDED'])
  expect(await next()).toEqual({ id: 'latest', state: 'CURRENT' })
  const waiting = next()
  await mailbox.return()
  expect(await waiting).toBeUndefined()
})

test("one whose current state can't be read is told why, and ends", async () => {
  const { mailbox, next } = open(() => Promise.reject(new Error('timed out')))
  expect(await next()).toEqual(new Error('timed out'))
  expect(await mailbox.next()).toMatchObject({ done: true })
})

test('one that leaves is forgotten', async () => {
  const { mailbox, listeners } = open()
  await mailbox.return()
  expect(listeners.size).toBe(0)
})
