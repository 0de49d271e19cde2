import { expect, test } from 'vitest'
import { progressTable, Speedometer } from './progress-table'

const chain = (id, rest) => ({
  chain: id,
  from: 0,
  to: null,
  height: 0,
  head: 0,
  isAtHead: false,
  historyBlocks: 0,
  lastError: null,
  ...rest,
})

test('shows height, head, speed and time left for each chain', () => {
  const speedometer = new Speedometer()
  speedometer.measure(chain('polkadot:0', { height: 100 }), 0)
  const rows = [
    chain('polkadot:0', { height: 300, head: 9300 }),
    chain('polkadot:1000', {
      height: 50,
      head: 50,
      isAtHead: true,
      firstTime: new Date('2025-11-04T10:00Z'),
      historyBlocks: 9,
      historySeconds: 250_000,
    }),
    chain('polkadot:2000', { height: 7, head: 50, to: 7 }),
    chain('polkadot:2034', { height: null, head: null, lastError: 'down' }),
  ]
  expect(progressTable(rows.map((row) => speedometer.measure(row, 2000))).split('\n')).toEqual([
    'chain           height   head   blocks/s   time left      back to   history left',
    'polkadot:0         300   9300      100.0      1m 30s            -           none',
    'polkadot:1000       50     50          -     at head   2025-11-04             3d',
    'polkadot:2000        7     50          -        done            -           none',
    'polkadot:2034        -      -          -    retrying            -           none',
  ])
})
