import { describe, expect, test } from 'vitest'
import { HASH, observe } from '../../../test/support/blocks.mjs'
import { A, at, B, DOT, executed, indexed, outline, sent, transfersOf } from '../../../test/support/observations.mjs'
import { keysOf } from '../store/keys'

describe('a parked message', () => {
  const parked = executed(3, { outcome: 'parked', credits: [], page: 4 })
  const reaping = (block, rest) => ({ ...at(B, block), kind: 'reaping', from: A, page: 4, ...rest })

  test('has failed, and its funds are lost, once its page is reaped', () => {
    expect(transfersOf([sent(1), parked, reaping(9)])).toMatchObject([
      { status: 'FAILED', error: 'PageReaped', fundsState: 'LOST', isFinal: true, hops: [{ receivedBlock: 9 }] },
    ])
  })

  test('is not ended by another page, another queue, an earlier reaping, or one after it was run', () => {
    for (const other of [reaping(9, { page: 5 }), reaping(9, { from: DOT }), reaping(2)]) {
      expect(outline([sent(1), parked, other])).toEqual(['STALLED 1>'])
    }
    expect(outline([sent(1), parked, executed(5, { resumed: true }), reaping(9)])).toEqual(['DELIVERED 1>5'])
  })

  test('is derived together with the reaping of its page, by what the two events say', () => {
    const origin = { __kind: 'Sibling', value: 1000 }
    const [execution, reaped] = observe([
      ['MessageQueue.OverweightEnqueued', { id: HASH, origin, pageIndex: 4, messageIndex: 0 }],
      ['MessageQueue.PageReaped', { origin, index: 4 }],
    ])
    expect(keysOf(reaped)).toEqual([`page ${B} ${A} 4`])
    expect(keysOf(execution)).toContain(keysOf(reaped)[0])
  })
})

test("a message to a chain that has stopped is overdue by the relay's clock, but not one to an index that is behind", () => {
  const statusWith = (own, relayBlock) => transfersOf([sent(20)], { [B]: own, [DOT]: indexed(0, relayBlock) })[0].status
  const stopped = { ...indexed(0, 5), hasStopped: true }
  expect([statusWith(stopped, 119), statusWith(stopped, 120), statusWith(indexed(0, 5), 500)]).toEqual([
    'PENDING',
    'STALLED',
    'PENDING',
  ])
})
