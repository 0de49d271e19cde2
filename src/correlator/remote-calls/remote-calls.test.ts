import { expect, test } from 'vitest'
import {
  A,
  B,
  deposit,
  executed,
  load,
  PAYEE,
  sent,
  STRANGER,
  transfersOf,
  USDT,
} from '../../../test/support/observations.mjs'
import { remoteAccount, sovereignAccount } from '../../xcm/accounts'
import { universalLocationOf } from '../../xcm/location'
import { remoteCallOf } from './remote-calls'

const transact = { op: 'transact', originKind: 'SovereignAccount', call: '0x00' }
const descend = { op: 'origin', change: 'descend', path: [`account:${STRANGER}`] }
const withdraw = { ...load([USDT, '9']), via: 'withdraw' }
const expectSuccess = { op: 'other', name: 'ExpectTransactStatus', args: 'Success' }
const [debit, refund] = ['Withdrawn', 'Deposited'].map((name) => ({
  name: `Tokens.${name}`,
  args: { who: PAYEE, amount: '9' },
}))
const fed = { name: 'Oracle.NewFeedData', args: {} }
const decoding = { call: { pallet: 'Oracle', method: 'feed_values' }, accountBytes: 32, hashesDescriptions: true }

function callOf(program, execution, runtime = decoding) {
  const [{ transacts }] = transfersOf([
    sent(1, { program, bytes: '0x05' }),
    executed(3, { events: [], followsHooks: true, ...execution }),
  ])
  return remoteCallOf(transacts[0], runtime)
}

test.each([
  [
    'SUCCEEDED',
    'it left an event of its pallet',
    [withdraw, transact, deposit(PAYEE)],
    { events: [debit, fed, refund] },
  ],
  ['UNKNOWN', 'that event came before its withdrawal', [withdraw, transact], { events: [fed, debit, refund] }],
  ['UNKNOWN', "that event may be a hook's", [transact], { events: [fed] }],
  ['UNKNOWN', "that event may be another call's", [withdraw, transact, { ...transact }], { events: [debit, fed] }],
  [
    'UNKNOWN',
    'its message failed at an unknown place',
    [transact],
    { outcome: 'failed', error: 'FailedToTransactAsset' },
  ],
  ['SUCCEEDED', 'the message checked it, and went on', [transact, expectSuccess], {}],
  [
    'FAILED',
    'the message checked it, and stopped',
    [transact, expectSuccess],
    { outcome: 'failed', error: 'ExpectationFalse' },
  ],
  ['FAILED', 'the message reported so', [transact], { reportedResult: 'FAILED' }],
  ['FAILED', 'it was never dispatched', [transact], { outcome: 'failed', error: 'NoPermission' }],
  [
    'FAILED',
    'a batch in it stopped',
    [withdraw, transact],
    { events: [debit, fed, { name: 'Utility.BatchInterrupted' }] },
  ],
])('a call is %s if %s', (result, _, program, execution) => {
  expect(callOf(program, execution).result).toBe(result)
})

test('its account is the one that paid, or else the one that its origin gives', () => {
  const derived = remoteAccount(universalLocationOf(`${A}/account:${STRANGER}`), B)
  expect(callOf([descend, withdraw, transact], { events: [debit] }).account).toBe(PAYEE)
  expect(callOf([withdraw, descend, transact], { events: [debit] }).account).toBe(derived)
  expect(callOf([descend, transact], {}, { ...decoding, accountBytes: 20 }).account).toBe(derived.slice(0, 42))
  expect(callOf([descend, transact], {}, { ...decoding, hashesDescriptions: false }).account).toBeNull()
  expect(callOf([transact]).account).toBe(sovereignAccount(A, B))
  expect(callOf([{ ...transact, originKind: 'Superuser' }]).account).toBeNull()
})
