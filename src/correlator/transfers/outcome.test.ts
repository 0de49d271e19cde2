// Outcomes, finality and flows in cases that the sample network does not make. `test/ledger.test.mjs` has the others.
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
  PAYEE,
  sent,
  STRANGER as SENDER,
  transfersOf,
  USDT,
} from '../../../test/support/observations.mjs'
import { observationId } from '../../observations'

const order = { sender: SENDER, signer: SENDER, call: 'XTokens.transfer', funds: [], path: [] }
const paid = (account, amount) => credit(account, amount, { asset: USDT })

describe('a transfer whose fee travels in a message of its own, which fails', () => {
  const payment = sent(1, {
    order: { ...order, funds: [{ asset: USDT, amount: '100' }], destination: B, beneficiary: PAYEE },
  })
  const names = { hash: '0xfee', topic: '0xfee', messageId: '0xfee' }
  const program = [load([DOT, '10']), { op: 'buyExecution', funds: [{ asset: DOT, amount: '10' }] }, deposit(PAYEE)]
  const fee = sent(1, { ...names, id: observationId(A, 1, 1), to: C, leader: payment.id, program })
  const failure = executed(2, { chain: C, reportedId: '0xfee', outcome: 'failed', error: 'Barrier', credits: [] })
  const ranges = { [C]: indexed(0, 50) }

  test('is in progress, and is not final, while the payment is on its way', () => {
    expect(transfersOf([payment, fee, failure], ranges)).toMatchObject([
      { status: 'FAILED', outcome: 'IN_PROGRESS', finalized: true, isFinal: false, awaitedChain: B },
    ])
  })

  test('becomes overdue, and is still not final', () => {
    expect(transfersOf([payment, fee, failure], { ...ranges, [B]: indexed(0, 500) })).toMatchObject([
      { status: 'FAILED', outcome: 'OVERDUE', isFinal: false, awaitedChain: B },
    ])
  })

  test('is paid once the payment arrives, and final once that block is finalized', () => {
    const all = [payment, fee, failure, executed(30, { credits: [paid(PAYEE, '97')] })]
    const unfinalized = { ...ranges, [B]: { ...indexed(0, 50), finalHeight: 29 } }
    expect(transfersOf(all, unfinalized)).toMatchObject([{ outcome: 'PAID', isFinal: false, awaitedChain: null }])
    expect(transfersOf(all, ranges)).toMatchObject([{ status: 'FAILED', outcome: 'PAID', isFinal: true }])
  })
})

describe('a payment whose change is sent on', () => {
  const paying = (amount) => ({ ...deposit(PAYEE), funds: [{ asset: USDT, amount }] })
  const home = (to) => ({ op: 'forward', to, via: 'withdraw', funds: [], program: [deposit(SENDER)] })

  function transferOf(amount, to) {
    const run = executed(3, { credits: [paid(PAYEE, amount)] })
    const first = sent(1, { order, program: [load([USDT, '100']), paying(amount), home(to)] })
    const program = [load([USDT, String(100 - amount)]), deposit(SENDER)]
    return transfersOf([first, run, sent(3, { chain: B, to, parent: run.id, hash: '0xnext', program })])[0]
  }

  test.each(['90', '30'])(
    'is paid when the payee has %s of 100, but is not final while the change travels',
    (amount) => {
      expect(transferOf(amount, A)).toMatchObject({
        beneficiary: PAYEE,
        outcome: 'PAID',
        isFinal: false,
        awaitedChain: A,
      })
    },
  )

  test('awaits no chain if the change goes to one that is not indexed', () => {
    expect(transferOf('90', C)).toMatchObject({ outcome: 'PAID', isFinal: false, awaitedChain: null })
  })
})

test.each([
  ['IN_PROGRESS', B, indexed(0, 50)],
  ['OVERDUE', B, indexed(0, 500)],
  ['UNKNOWN', null, undefined],
])('funds in a message that has not run are %s', (outcome, awaitedChain, range) => {
  expect(transfersOf([sent(1)], { [B]: range })).toMatchObject([
    { outcome, awaitedChain, isFinal: false, assets: [{ outcome, amountMoved: '100', amountArrived: '0' }] },
  ])
})

test.each([
  ['EXECUTED', 'complete'],
  ['REJECTED', 'failed'],
])('a message that moves no funds is %s', (outcome, result) => {
  const observations = [sent(1, { program: [{ op: 'other', name: 'ReportError' }] })]
  expect(transfersOf([...observations, executed(3, { outcome: result, credits: [] })])).toMatchObject([
    { outcome, isFinal: true, flows: [] },
  ])
})

test("a treasury's payment within another chain is paid, and is no flow", () => {
  const payout = { op: 'transfer', funds: [{ asset: USDT, amount: '5000' }], to: { place: null, account: PAYEE } }
  const program = [{ op: 'origin', change: 'descend', path: ['pallet:19'] }, payout]
  const moneyEvents = [{ ...paid(PAYEE, '5000'), type: 'transfer', from: SENDER }]
  expect(transfersOf([sent(1, { program }), executed(3, { moneyEvents, credits: [] })])).toMatchObject([
    { outcome: 'PAID', flows: [], assets: [{ amountReceived: '5000', amountMoved: '0', amountArrived: '0' }] },
  ])
})

test("a duration is measured in relay blocks, even where the chains' times say that it is negative", () => {
  const [transfer] = transfersOf([sent(10, { time: 72_000 }), executed(13, { time: 60_000 })])
  expect(transfer).toMatchObject({
    sentAt: 72_000,
    receivedAt: 60_000,
    deliverySeconds: 18,
    hops: [{ durationSeconds: 18 }],
  })
})
