import { expect, test } from 'vitest'
import { judgeBlock } from './findings'

const supply = { backing: 'b', role: 'supply', trapped: 0n, claimed: 0n }
const arrival = (low, high = low) => [{ ...supply, low, high }]

test.each([
  ['an arrival', { change: 100n, postings: arrival(100n) }, undefined],
  ['a mint beside an arrival', { change: 130n, postings: arrival(100n) }, ['UNBACKED_MINT', 30n]],
  ['an arrival whose amount has a doubt', { change: 60n, postings: arrival(50n, 100n) }, undefined],
  ['a message of unknown content', { change: 60n, postings: arrival(0n, null) }, undefined],
  ['a burn', { change: -5n, postings: [] }, ['BURN', 5n]],
  ['a claim that mints', { change: 7n, postings: [], claimed: 7n }, undefined],
  ['a claim that mints nothing', { change: 0n, postings: [], claimed: 7n }, undefined],
  ['a reserve that falls', { role: 'sovereign', change: -5n, postings: [] }, ['RESERVE_DRAINED', 5n]],
  ['a reserve that rises', { role: 'checking', change: 5n, postings: [] }, ['RESERVE_TOPPED_UP', 5n]],
  [
    'a mint beside a larger trap, on an old runtime',
    { change: 30n, postings: arrival(100n), trapped: 100n, dropsTraps: true },
    ['UNBACKED_MINT', 30n],
  ],
  [
    'a small burn beside a trap that a new runtime keeps',
    { change: 99n, postings: arrival(100n), trapped: 100n },
    ['BURN', 1n],
  ],
])('the finding of %s', (_, block, expected) => {
  const { finding } = judgeBlock({ ...supply, ...block })
  expect(finding && [finding.kind, finding.amount]).toEqual(expected)
})

test.each([
  [0n, true],
  [100n, false],
])('a supply that rose by %s shows whether its trap left it, whatever the runtime', (change, hasDroppedTraps) => {
  for (const dropsTraps of [true, false]) {
    expect(judgeBlock({ ...supply, change, postings: arrival(100n), trapped: 100n, dropsTraps })).toEqual({
      hasDroppedTraps,
    })
  }
})
