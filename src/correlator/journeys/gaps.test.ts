import { expect, test } from 'vitest'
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
  sent,
  STRANGER,
  USDT,
} from '../../../test/support/observations.mjs'

const buy = { op: 'buyExecution', funds: [{ asset: USDT, amount: '10' }] }
const forward = (to, ...program) => ({ op: 'forward', to, funds: [], program })
const first = sent(1, { program: [load([USDT, '100']), buy, forward(C, buy, deposit(PAYEE))] })
const landing = (block, program = [load([USDT, '90']), buy, deposit(PAYEE)], rest = {}) =>
  executed(block, {
    chain: C,
    from: B,
    arrivals: [{ from: B, hash: `0x${block}`, topic: '0xtopic', program }],
    ...rest,
  })
const withoutMiddle = (...observations) => outline(observations, { [B]: undefined, [C]: indexed(0, 900) })

test('joins the ends, whatever the outcome', () => {
  expect(withoutMiddle(first, landing(6))).toEqual(['DELIVERED 1> >6'])
  expect(withoutMiddle(first, landing(6, undefined, { outcome: 'failed' }))).toEqual(['FAILED 1> >6'])
})

test.each([
  ['pays someone else', landing(6, [load([USDT, '90']), buy, deposit(STRANGER)])],
  ['carries dust', landing(6, [load([USDT, '11']), buy, deposit(PAYEE)])],
  ['carries more than was sent', landing(6, [load([USDT, '101']), buy, deposit(PAYEE)])],
  ['carries another asset', landing(6, [load([DOT, '90']), buy, deposit(PAYEE)])],
  ['came from another chain', landing(6, undefined, { from: DOT })],
  ['came an hour later', landing(600)],
  ['has no body, and paid dust', executed(6, { chain: C, from: B, credits: [credit(PAYEE, '1', { asset: USDT })] })],
])('leaves alone a message with the topic that %s', (_, execution) => {
  expect(withoutMiddle(first, execution)).toEqual(['UNTRACKED 1>', `DELIVERED >${execution.block}`])
})

test('with no body, a payment of the right size to the right account is content enough', () => {
  expect(
    withoutMiddle(first, executed(6, { chain: C, from: B, credits: [credit(PAYEE, '85', { asset: USDT })] })),
  ).toEqual(['DELIVERED 1> >6'])
})

test('pairs identical transfers in order, and none if one is missing', () => {
  const identical = { ...sent(2), program: first.program }
  expect(withoutMiddle(first, identical, landing(6), landing(7))).toEqual(['DELIVERED 1> >6', 'DELIVERED 2> >7'])
  expect(withoutMiddle(first, identical, landing(7))).toEqual(['UNTRACKED 1>', 'UNTRACKED 2>', 'DELIVERED >7'])
  expect(withoutMiddle(first, landing(6), landing(7))).toEqual(['UNTRACKED 1>', 'DELIVERED >6', 'DELIVERED >7'])
})

test('waits for a middle chain that is only behind', () => {
  expect(outline([first, landing(6)], { [B]: indexed(0, 1) })).toEqual(['PENDING 1>', 'DELIVERED >6'])
})

test('is not delivered while a branch is unseen', () => {
  const branching = {
    ...first,
    program: [...first.program.slice(0, 2), forward(A, deposit(STRANGER)), first.program[2]],
  }
  expect(withoutMiddle(branching, landing(6))).toEqual(['UNTRACKED 1> >6'])
})
