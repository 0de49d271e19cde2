import { describe, expect, test } from 'vitest'
import { observationId } from '../observations'
import { correlate } from './correlate'

const [A, B, C] = ['polkadot:1000', 'polkadot:2034', 'polkadot:2004']
const [DOT, USDT] = ['polkadot:0', `${A}/pallet:50/index:1984`]
const [PAYEE, STRANGER] = ['01', '02'].map((byte) => `0x${byte.repeat(32)}`)

/** Blocks are six seconds apart, so a message is overdue after 100. */
const at = (chain, block, eventIndex = 0) => ({
  ...{ id: observationId(chain, block, eventIndex), chain, block, eventIndex },
  ...{ time: block * 6000, relayBlock: block },
})
const load = (...funds) => ({ op: 'load', via: 'reserve', funds: funds.map(([asset, amount]) => ({ asset, amount })) })
const deposit = (account) => ({ op: 'deposit', to: { place: null, account } })
const paying = (account) => [load([USDT, '100']), deposit(account)]
const credit = (account, amount, rest) => ({
  ...{ account, amount, currency: 'Tokens:10', asset: null, listedAsset: null, moved: false },
  ...rest,
})
const sent = (block, rest) => ({
  ...at(rest?.chain ?? A, block),
  ...{ kind: 'sent', to: B, transport: 'HRMP', hash: '0xhash', topic: '0xtopic', messageId: '0xtopic', bytes: null },
  ...{ program: paying(PAYEE), parent: null, leader: null, order: null, charges: [] },
  ...rest,
})
const ran = (block, rest) => ({
  ...at(rest?.chain ?? B, block, 1),
  ...{ kind: 'executed', from: A, transport: 'HRMP', reportedId: '0xtopic', hash: null, outcome: 'complete' },
  ...{ error: null, resumed: false, exported: false, arrivals: [], credits: [credit(PAYEE, '97')] },
  ...rest,
})
const extent = (first, last, finished = false) => ({ firstTime: first * 6000, time: last * 6000, finished })

function transfersOf(observations, extents = {}) {
  const coverage = new Map(Object.entries({ [A]: extent(0, 50), [B]: extent(0, 50), ...extents }))
  const { transfers } = correlate(observations, coverage)
  expect(correlate(observations.toReversed(), coverage).transfers).toEqual(transfers)
  return transfers
}

/** Each transfer as `status sentBlock>receivedBlock`. */
const outline = (...given) =>
  transfersOf(...given).map(({ status, hops }) =>
    [status, ...hops.map((hop) => `${hop.sentBlock ?? ''}>${hop.receivedBlock ?? ''}`)].join(' '),
  )

describe('matching', () => {
  test('goes by topic, or by hash where the chain reports that', () => {
    expect(transfersOf([sent(1), ran(3)])).toMatchObject([{ status: 'DELIVERED', hops: [{ matchedBy: 'TOPIC' }] }])
    expect(transfersOf([sent(1), ran(3, { reportedId: '0xhash' })])).toMatchObject([{ hops: [{ matchedBy: 'HASH' }] }])
  })

  test('gives identical messages their executions in order, one each', () => {
    const observations = [sent(1), sent(2), sent(3), ran(5, { outcome: 'failed' }), ran(6)]
    expect(outline(observations)).toEqual(['FAILED 1>5', 'DELIVERED 2>6', 'PENDING 3>'])
  })

  test.each([
    ['came before the send', ran(4)],
    ['came from another chain', ran(7, { from: C })],
    ['ran on another chain', ran(7, { chain: C })],
    ['names another hash under the same topic', ran(7, { hash: '0xother' })],
    ['was of a message queued before the send', ran(7, { arrivals: [{ from: A, hash: '0xhash', queuedAt: 3 }] })],
    [
      'took in other bytes under the topic, and paid someone else',
      ran(7, { arrivals: [{ from: A, hash: '0xother', topic: '0xtopic', queuedAt: 6 }], credits: [] }),
    ],
  ])('never takes an execution that %s', (_, run) => {
    expect(outline([sent(5), run])).toEqual(['PENDING 5>', `DELIVERED >${run.block}`])
  })

  test('gives a copied topic to the message whose beneficiary was paid', () => {
    const copy = sent(2, { hash: '0xcopy', program: paying(STRANGER) })
    expect(outline([sent(1), copy, ran(4, { credits: [credit(STRANGER, '97')] })])).toEqual([
      'PENDING 1>',
      'DELIVERED 2>4',
    ])
  })

  test("doesn't give a lost message the execution of a later twin", () => {
    const late = { [A]: extent(0, 600), [B]: extent(0, 600) }
    expect(outline([sent(1), sent(500), ran(502)], late)).toEqual(['STALLED 1>', 'DELIVERED 500>502'])
  })

  test('ends an overdue message only once the origin shows that it had no twin', () => {
    const observations = [sent(1), ran(502)]
    expect(outline(observations, { [B]: extent(0, 600) })).toEqual(['STALLED 1>', 'DELIVERED >502'])
    expect(outline(observations, { [A]: extent(0, 600), [B]: extent(0, 600) })).toEqual(['DELIVERED 1>502'])
  })

  test('keeps the order of a backlog that ran late', () => {
    const observations = [sent(1), sent(90), ran(120), ran(121)]
    expect(outline(observations, { [A]: extent(0, 200) })).toEqual(['DELIVERED 1>120', 'DELIVERED 90>121'])
  })

  test('takes the sender of an old event from the send, unless two chains could be it', () => {
    expect(outline([sent(1), ran(3, { from: null })])).toEqual(['DELIVERED 1>3'])
    const rivals = [sent(1), sent(1, { chain: C }), ran(3, { from: null })]
    expect(outline(rivals)).toEqual(['PENDING 1>', 'PENDING 1>', 'DELIVERED >3'])
  })

  test('ends a parked message when it is run by hand', () => {
    const parked = [sent(1), ran(3, { outcome: 'parked', credits: [] })]
    expect(outline(parked)).toEqual(['STALLED 1>'])
    expect(outline([...parked, ran(9000, { resumed: true })])).toEqual(['DELIVERED 1>9000'])
  })
})

describe('a message with no outcome', () => {
  test.each([
    ['PENDING', 'has stored nothing yet', { firstTime: null, time: null, finished: false }],
    ['PENDING', 'is months behind', extent(0, 1)],
    ['PENDING', 'is not quite ten minutes past it', extent(0, 109)],
    ['STALLED', 'is ten minutes past it', extent(0, 110)],
    ['UNTRACKED', 'is indexed only from later', extent(20, 500)],
    ['UNTRACKED', 'is indexed no further', extent(0, 11, true)],
    ['UNTRACKED', 'is not indexed', undefined],
  ])('is %s if the destination %s', (status, _, destination) => {
    expect(outline([sent(10)], { [B]: destination })).toEqual([`${status} 10>`])
  })
})

describe('a program that goes on', () => {
  const first = sent(1, {
    program: [load([USDT, '100']), { op: 'forward', to: C, funds: [], program: [deposit(PAYEE)] }],
  })
  const middle = ran(3, { credits: [] })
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
    expect(outline([branching, middle, second, ran(5, { chain: C, from: B })])).toEqual(['UNTRACKED 1>3 3>5'])
  })

  test('is one transfer, with a fee on each chain', () => {
    const last = ran(5, { chain: C, from: B, credits: [credit(PAYEE, '88')] })
    expect(transfersOf([first, middle, second, last], { [C]: extent(0, 50) })).toMatchObject([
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
    const [{ assets, fees }] = transfersOf([sent(1, { program }), ran(3, { credits })])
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
