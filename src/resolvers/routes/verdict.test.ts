import { expect, test } from 'vitest'
import { judge } from './verdict'

const OUTCOMES = { '.': 'delivered', x: 'failed', u: 'unpaid', o: 'overdue', '?': 'open' }
const verdictOf = (marks, rest) =>
  judge({
    standings: [...marks].map((mark) => OUTCOMES[mark]),
    untracked: [],
    behind: [],
    commonestError: null,
    ...rest,
  }).verdict

test.each([
  ['', 'TOO_FEW'],
  ['....??????', 'TOO_FEW'],
  ['.....', 'HEALTHY'],
  ['..........x', 'HEALTHY'],
  ['.........u', 'DEGRADED'],
  [`o${'.'.repeat(50)}`, 'DEGRADED'],
  ['.x.x.x', 'FAILING'],
  [`??xuoxx${'.'.repeat(100)}`, 'FAILING'],
])('newest first, %j is %s', (marks, verdict) => {
  expect(verdictOf(marks)).toBe(verdict)
})

test('a good past says nothing of now, if an index is behind or missing', () => {
  expect(verdictOf('......', { behind: ['Hydration'] })).toBe('BEHIND')
  expect(verdictOf('......', { untracked: ['Hydration'] })).toBe('UNTRACKED')
})
