import { expect, test } from 'vitest'
import { redact } from './log'

test.each([
  ['at wss://node.example/key123.', 'at wss://….'],
  ['at https://me:p@ss@node.example:9944?key=1 failed', 'at https://… failed'],
  ['postgres://waybill:secret@db/waybill', 'postgres://db'],
  ['at https://key.node.example/graphql', 'at https://…'],
])('%s is logged as %s', (text, logged) => {
  expect(redact(text)).toBe(logged)
})
