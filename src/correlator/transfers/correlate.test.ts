import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import {
  A,
  B,
  C,
  credit,
  deposit,
  DOT,
  executed,
  indexed,
  load,
  outline,
  PAYEE,
  paying,
  sent,
  STRANGER,
  transfersOf,
  USDT,
} from '../../../test/support/observations.mjs'
import { ZERO_HASH } from '../../xcm/bytes'

describe('matching', () => {
  test('goes by topic, or by hash where the chain reports that', () => {
    expect(transfersOf([sent(1), executed(3)])).toMatchObject([{ status: 'DELIVERED', hops: [{ matchedBy: 'TOPIC' }] }])
    expect(transfersOf([sent(1), executed(3, { reportedId: '0xhash' })])).toMatchObject([
      { hops: [{ matchedBy: 'HASH' }] },
    ])
  })

  test('gives identical messages their executions in order, one each', () => {
    const observations = [sent(1), sent(2), sent(3), executed(5, { outcome: 'failed' }), executed(6)]
    expect(outline(observations)).toEqual(['FAILED 1>5', 'DELIVERED 2>6', 'PENDING 3>'])
  })

  test.each([
    ['came before the send', executed(4)],
    ['came from another chain', executed(7, { from: C })],
    ['ran on another chain', executed(7, { chain: C })],
    ['names another hash under the same topic', executed(7, { hash: '0xother' })],
    ['was of a message queued before the send', executed(7, { arrivals: [{ from: A, hash: '0xhash', queuedAt: 3 }] })],
    [
      'took in other bytes under the topic, and paid someone else',
      executed(7, { arrivals: [{ from: A, hash: '0xother', topic: '0xtopic', queuedAt: 6 }], credits: [] }),
    ],
  ])('never takes an execution that %s', (_, execution) => {
    expect(outline([sent(5), execution])).toEqual(['PENDING 5>', `DELIVERED >${execution.block}`])
  })

  test('gives a copied topic to the message whose beneficiary was paid', () => {
    const copy = sent(2, { hash: '0xcopy', program: paying(STRANGER) })
    expect(outline([sent(1), copy, executed(4, { credits: [credit(STRANGER, '97')] })])).toEqual([
      'PENDING 1>',
      'DELIVERED 2>4',
    ])
  })

  test("doesn't fail a transfer for a copy of its topic that failed", () => {
    const copy = sent(2, { hash: '0xcopy', program: paying(STRANGER) })
    const arrivals = [{ from: A, hash: '0xcopy', topic: '0xtopic', queuedAt: 3 }]
    const observations = [sent(1), copy, executed(4, { outcome: 'failed', credits: [], arrivals })]
    expect(outline(observations)).toEqual(['PENDING 1>', 'PENDING 2>', 'FAILED >4'])
    expect(outline(observations, { [B]: indexed(0, 200) })).toEqual(['STALLED 1>', 'FAILED 2>4'])
    // The first was only held up, if the copy runs after all.
    const second = executed(5, { credits: [credit(STRANGER, '97')], arrivals })
    expect(outline([...observations, second])).toEqual(['FAILED 1>4', 'DELIVERED 2>5'])
  })

  test('tells messages with a topic of zeros apart', () => {
    const blank = (block, payee) =>
      sent(block, { hash: payee, topic: ZERO_HASH, messageId: ZERO_HASH, program: paying(payee) })
    const execution = executed(4, { reportedId: ZERO_HASH, credits: [credit(STRANGER, '97')] })
    expect(outline([blank(1, PAYEE), blank(2, STRANGER), execution])).toEqual(['PENDING 1>', 'DELIVERED 2>4'])
  })

  test('gives the same rows for any order, and an execution to one send that came before it', () => {
    const block = fc.integer({ min: 1, max: 40 })
    const name = fc.constantFrom('0xa', '0xb', ZERO_HASH)
    const payee = fc.constantFrom(PAYEE, STRANGER)
    const sends = fc
      .tuple(block, name, payee)
      .map(([at, topic, to]) => sent(at, { topic, messageId: topic, hash: topic + to, program: paying(to) }))
    const executions = fc
      .tuple(block, name, payee, fc.constantFrom('complete', 'failed', 'parked'))
      .map(([at, reportedId, to, outcome]) => executed(at, { reportedId, outcome, credits: [credit(to, '97')] }))
    const seen = fc.uniqueArray(fc.oneof(sends, executions), { selector: ({ id }) => id, maxLength: 14 })
    const shuffled = seen.chain((all) =>
      fc.tuple(fc.constant(all), fc.shuffledSubarray(all, { minLength: all.length })),
    )
    const sameRows = fc.property(shuffled, ([observations, reordered]) => {
      const transfers = transfersOf(observations)
      expect(transfersOf(reordered)).toEqual(transfers)
      const hops = transfers.flatMap((transfer) => transfer.hops)
      expect(hops.flatMap((hop) => [hop.sendId ?? [], hop.executionId ?? []].flat()).sort()).toEqual(
        observations.map(({ id }) => id).sort(),
      )
      expect(hops.filter((hop) => hop.sentBlock && hop.receivedBlock && hop.receivedBlock <= hop.sentBlock)).toEqual([])
    })
    fc.assert(sameRows, { seed: 20261221, numRuns: 300 })
  })

  test("doesn't give a lost message the execution of a later identical one", () => {
    const late = { [A]: indexed(0, 600), [B]: indexed(0, 600) }
    expect(outline([sent(1), sent(500), executed(502)], late)).toEqual(['STALLED 1>', 'DELIVERED 500>502'])
  })

  test('ends an overdue message only once the origin shows that it had no identical message', () => {
    const observations = [sent(1), executed(502)]
    expect(outline(observations, { [B]: indexed(0, 600) })).toEqual(['STALLED 1>', 'DELIVERED >502'])
    expect(outline(observations, { [A]: indexed(0, 600), [B]: indexed(0, 600) })).toEqual(['DELIVERED 1>502'])
  })

  test('keeps the order of a backlog that ran late', () => {
    const observations = [sent(1), sent(90), executed(120), executed(121)]
    expect(outline(observations, { [A]: indexed(0, 200) })).toEqual(['DELIVERED 1>120', 'DELIVERED 90>121'])
  })

  test('takes the sender of an old event from the send, unless two chains could be it', () => {
    expect(outline([sent(1), executed(3, { from: null })])).toEqual(['DELIVERED 1>3'])
    const rivals = [sent(1), sent(1, { chain: C }), executed(3, { from: null })]
    expect(outline(rivals)).toEqual(['PENDING 1>', 'PENDING 1>', 'DELIVERED >3'])
  })

  test('ends a parked message when it is run by hand', () => {
    const parked = [sent(1), executed(3, { outcome: 'parked', credits: [] })]
    expect(outline(parked)).toEqual(['STALLED 1>'])
    expect(outline([...parked, executed(9000, { resumed: true })])).toEqual(['DELIVERED 1>9000'])
  })
})

describe('a message with no outcome', () => {
  test.each([
    ['PENDING', 'has stored nothing yet', { firstTime: null, time: null, finished: false }],
    ['PENDING', 'is months behind', indexed(0, 1)],
    ['PENDING', 'is not quite ten minutes past it', indexed(0, 109)],
    ['STALLED', 'is ten minutes past it', indexed(0, 110)],
    ['UNTRACKED', 'is indexed only from later', indexed(20, 500)],
    ['UNTRACKED', 'is indexed no further', indexed(0, 11, true)],
    ['UNTRACKED', 'is not indexed', undefined],
  ])('is %s if the destination %s', (status, _, destination) => {
    expect(outline([sent(10)], { [B]: destination })).toEqual([`${status} 10>`])
  })
})

describe('a program that goes on', () => {
  const first = sent(1, {
    program: [load([USDT, '100']), { op: 'forward', to: C, funds: [], program: [deposit(PAYEE)] }],
  })
  const middle = executed(3, { credits: [] })
  const second = sent(3, {
    chain: B,
    to: C,
    parent: middle.id,
    hash: '0xnext',
    program: [load([USDT, '90']), deposit(PAYEE)],
  })

  test('is not delivered where its next message was not seen', () => {
    expect(transfersOf([first, middle])).toMatchObject([{ status: 'UNTRACKED', destination: C, receivedAt: null }])
  })

  test('is not delivered while one of its branches was not seen', () => {
    const branching = { ...first, program: [{ op: 'forward', to: DOT, funds: [], program: [] }, ...first.program] }
    expect(outline([branching, middle, second, executed(5, { chain: C, from: B })])).toEqual(['UNTRACKED 1>3 3>5'])
  })

  test('is one transfer, with a fee on each chain', () => {
    const last = executed(5, { chain: C, from: B, credits: [credit(PAYEE, '88')] })
    expect(transfersOf([first, middle, second, last], { [C]: indexed(0, 50) })).toMatchObject([
      {
        status: 'DELIVERED',
        assets: [{ amountSent: '100', amountReceived: '88' }],
        fees: [
          { chain: B, amount: '10' },
          { chain: C, amount: '2' },
        ],
      },
    ])
  })
})

describe('money', () => {
  const moneyOf = (credits, program = paying(PAYEE)) => {
    const [{ assets, fees }] = transfersOf([sent(1, { program }), executed(3, { credits, followsHooks: true })])
    return { received: assets.map(({ amountReceived }) => amountReceived), fees: fees.map(({ amount }) => amount) }
  }

  test("counts neither a fee receiver's credit nor a hook's", () => {
    const credits = [credit(PAYEE, '5000'), credit(PAYEE, '97'), credit(STRANGER, '3')]
    expect(moneyOf(credits)).toEqual({ received: ['97'], fees: ['3'] })
  })

  test('states no amount and no fee where no credit was seen', () => {
    expect(moneyOf([])).toEqual({ received: [null], fees: [] })
  })

  test("doesn't take a chain's own token for the message's asset", () => {
    expect(moneyOf([credit(PAYEE, '1', { currency: 'native', listedAsset: B })])).toEqual({
      received: [null],
      fees: [],
    })
  })

  test('tells two unlisted currencies apart by the order in which holding pays them', () => {
    const credits = [credit(PAYEE, '40', { currency: 'Tokens:5' }), credit(PAYEE, '45')]
    const program = [load([USDT, '50'], [DOT, '50']), deposit(PAYEE)]
    expect(moneyOf(credits, program).received).toEqual(['45', '40'])
  })
})

test.each([
  ['LOST', {}, {}],
  ['RECEIVED', { program: [...paying(PAYEE), { op: 'other', name: 'Trap' }] }, { credits: [credit(PAYEE, '100')] }],
  ['WITH_SENDER', { program: [{ op: 'origin' }, { ...load([USDT, '9']), via: 'withdraw' }, deposit(PAYEE)] }, {}],
  ['UNKNOWN', { program: null }, {}],
])('after a failure with no trap, the funds may be %s', (fundsState, send, execution) => {
  expect(transfersOf([sent(1, send), executed(3, { outcome: 'failed', credits: [], ...execution })])).toMatchObject([
    { fundsState },
  ])
})
