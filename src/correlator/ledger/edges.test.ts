// Money that moves by a remote call, beside the program, or in a way that could be taken for a loss or a fee.
import { describe, expect, test } from 'vitest'
import {
  ATTEMPT,
  buy,
  CLEAR,
  credit,
  debit,
  DESCEND,
  funds,
  ledgerOf,
  local,
  named,
  order,
  running,
  SENDER,
  sending,
  trap,
  TREASURY,
  withdraw,
} from '../../../test/support/ledgers.mjs'
import { A, B, deposit, DOT, load, PAYEE, sent, STRANGER, USDT } from '../../../test/support/observations.mjs'
import { CHECKING_ACCOUNT, sovereignAccount } from '../../xcm/accounts'
import { entriesOf } from '../transfers/account-entries'
import { assertBalanced } from './executor/movements'

const other = (name, args) => ({ op: 'other', name, args })
const forward = (to, assets = 'all') => ({
  op: 'forward',
  via: 'reserve',
  to,
  funds: [],
  assets,
  program: [deposit(PAYEE)],
})
const swap = (sold, bought, mayBuyFee = false) => ({
  type: 'swap',
  sold: named(...sold),
  bought: named(...bought),
  mayBuyFee,
})
const transfer = (from, to, amount, asset = DOT) => ({ ...credit(to, amount, asset), type: 'transfer', from })
const toHub = (program) => sending(program, { chain: B, to: A })
const onHub = (events, rest) => running(events, { chain: A, from: B, ...rest })

test('a ledger that does not balance is an error that names the asset', () => {
  const movements = [
    { kind: 'DEBITED', ...funds(DOT, '5') },
    { kind: 'PAID', ...funds(DOT, '4') },
  ]
  expect(() => assertBalanced(movements)).toThrow('5 of polkadot:0 came in, and 4 went out')
})

describe('a loss or a fee needs proof', () => {
  test('a refund of what a swap bought is not a loss of what it sold', () => {
    const appendix = { op: 'handler', when: 'always', program: [other('RefundSurplus'), deposit(SENDER)] }
    const exchange = { op: 'exchange', give: 'all', want: [funds(DOT, '20')], maximal: true }
    const events = [
      swap([USDT, '96'], [DOT, '25'], false),
      { type: 'error', error: 'NotHoldingFees' },
      credit(SENDER, '25', DOT),
      credit(TREASURY, '3'),
    ]
    const { outcome, lines } = ledgerOf([toHub([appendix, exchange, forward(B)]), onHub(events, { outcome: 'failed' })])
    expect([outcome, ...lines.slice(1)]).toEqual([
      'RETURNED',
      'SOLD 96 USDT',
      'BOUGHT 25 DOT',
      'REFUNDED 25 DOT sender',
      'LOST 1 USDT',
      'FEE 3 USDT',
    ])
  })

  test.each([
    ['is lost if it is all that the trap lacks', '70', ['LOST 30 USDT', 'TRAPPED 70 USDT']],
    ['is unknown if it may as well be part of a fee that left no event', '67', ['TRAPPED 67 USDT', 'UNKNOWN 33 USDT']],
  ])('what a failed program may have burned %s', (_, trapped, lines) => {
    const execution = running([], { outcome: 'failed' })
    const message = sending([other('BurnAsset', [funds(USDT, '30')]), forward(A)])
    expect(ledgerOf([message, execution, trap(execution, funds(USDT, trapped))]).lines.slice(1)).toEqual(lines)
  })

  test.each([
    ['puts it into custody', [credit(sovereignAccount(B, A), '100', DOT)]],
    ['burns it', []],
  ])('the cargo under an unknown id is no delivery fee, where the chain %s', (_, custody) => {
    const events = [debit(SENDER, '100', DOT), ...custody, { type: 'send', eventIndex: 0 }, ATTEMPT]
    const call = { ...local(...events), program: [withdraw([USDT, '100']), forward(B)] }
    expect(ledgerOf([sending([deposit(PAYEE)], { local: call })]).fees).toEqual([])
  })
})

describe('at the origin', () => {
  const executing = (program, ...events) =>
    sending([deposit(PAYEE)], { local: { ...local(...events, ATTEMPT), program } })
  const ofPallet = (event) => ({ ...event, currency: 'Assets:1984' })

  test('a delivery fee may come out of the account before the cargo goes into custody', () => {
    const events = [
      debit(SENDER, '100'),
      debit(SENDER, '4', DOT),
      credit(TREASURY, '4', DOT),
      credit(CHECKING_ACCOUNT, '100'),
    ]
    expect(ledgerOf([executing([withdraw([USDT, '100']), forward(B)], ...events)])).toMatchObject({
      lines: ['DEBITED 100 USDT sender', 'DEBITED 4 DOT sender', 'FEE 4 DOT', 'IN_TRANSIT 100 USDT'],
      fees: [{ kind: 'DELIVERY' }],
    })
  })

  test.each([
    ['an execute', executing([withdraw([USDT, '100']), forward(B)], ofPallet(debit(SENDER, '106')))],
    [
      'a transfer call',
      sending([deposit(PAYEE)], {
        order: order({ funds: [funds(USDT, '100')] }),
        local: local(ofPallet(transfer(SENDER, sovereignAccount(B, A), '106', USDT)), ATTEMPT),
      }),
    ],
  ])("the account's dust that goes with %s is debited and lost", (_, message) => {
    const { outcome, lines, explanation } = ledgerOf([message, running([credit(PAYEE, '97'), credit(TREASURY, '3')])])
    expect([outcome, ...lines.slice(0, 3)]).toEqual([
      'PAID',
      'DEBITED 100 USDT sender',
      'DEBITED 6 USDT sender',
      'LOST 6 USDT',
    ])
    expect(explanation.funds).toContain("also took the account's last 6 base units")
  })
})

describe('a remote call', () => {
  const POOL = `0x${'77'.repeat(32)}`
  const program = [
    DESCEND,
    withdraw([DOT, '10']),
    buy(DOT, '10'),
    { op: 'transact', originKind: 'SovereignAccount', call: '0x00' },
    deposit(SENDER),
  ]
  const message = sent(1, { program, order: order({ call: 'PolkadotXcm.send' }), local: local() })
  const calling = (...events) =>
    ledgerOf([
      message,
      running([debit(SENDER, '10', DOT), ...events, credit(SENDER, '9', DOT), credit(TREASURY, '1', DOT)]),
    ])
  const buying = (payee) => [
    debit(SENDER, '50', DOT),
    debit(POOL, '200'),
    credit(POOL, '50', DOT),
    credit(payee, '200'),
    swap([DOT, '50'], [USDT, '200']),
  ]

  test("pays from another account, as that account's proxy", () => {
    const { outcome, beneficiary, lines } = calling(transfer(STRANGER, PAYEE, '80'))
    expect([outcome, beneficiary, ...lines.slice(1, 3)]).toEqual([
      'PAID',
      PAYEE,
      'DEBITED 80 DOT stranger',
      'PAID 80 DOT payee',
    ])
  })

  test('is not credited with what its payee passes on', () => {
    expect(calling(transfer(SENDER, PAYEE, '80'), transfer(PAYEE, STRANGER, '80')).lines.join()).not.toContain(
      'stranger',
    )
  })

  test("is not credited with a transfer that a block's hook may have made", () => {
    const unpaid = sent(1, { ...message, program: [DESCEND, program[3]] })
    expect(ledgerOf([unpaid, running([transfer(STRANGER, PAYEE, '80')], { followsHooks: true })]).lines).toEqual([])
  })

  test.each([
    ['a merchant', PAYEE, 'payee'],
    ['itself', SENDER, 'sender'],
  ])('swaps, and pays %s', (_, payee, name) => {
    expect(calling(...buying(payee))).toMatchObject({
      outcome: 'PAID',
      beneficiary: payee,
      assets: [
        { asset: DOT, amountSent: '50', amountReceived: null },
        { asset: USDT, amountReceived: '200' },
      ],
      lines: [
        'DEBITED 10 DOT sender',
        'DEBITED 50 DOT sender',
        'SOLD 50 DOT',
        'BOUGHT 200 USDT',
        `PAID 200 USDT ${name}`,
        'REFUNDED 9 DOT sender',
        'FEE 1 DOT',
      ],
    })
  })

  test('swaps, and then pays a merchant a part of the proceeds', () => {
    expect(calling(...buying(SENDER), transfer(SENDER, PAYEE, '60', USDT))).toMatchObject({
      outcome: 'PAID',
      beneficiary: PAYEE,
      assets: [{ asset: USDT, amountSent: '60', amountReceived: '60' }],
    })
  })

  test('passes on the lock of a vested payment', () => {
    const { movements } = calling({ ...transfer(SENDER, PAYEE, '80'), locked: '80' })
    expect(movements[2]).toMatchObject({ kind: 'PAID', account: PAYEE, locked: '80' })
  })
})

test("a toll is the beneficiary's fee, and does not make the beneficiary a sender", () => {
  const toll = { ...debit(PAYEE, '11', DOT), type: 'toll' }
  const paid = ledgerOf([sending([deposit(PAYEE)]), running([toll, credit(PAYEE, '97'), credit(TREASURY, '3')])])
  expect(paid.lines.slice(-2)).toEqual(['DEBITED 11 DOT payee', 'FEE 11 DOT'])
  expect(entriesOf(paid)).toContainEqual({ account: PAYEE, direction: 'IN' })
})

test('an NFT is paid by the event of that item, and of no other', () => {
  const nft = `${B}/pallet:121/index:2/instance:7`
  const message = sent(1, { program: [load([USDT, '10'], [nft, '1']), CLEAR, buy(USDT, '10'), deposit(PAYEE)] })
  const linesWith = (item) => {
    const moved = { ...credit(PAYEE, '1'), currency: `NFT:2/instance:${item}`, asset: null }
    return ledgerOf([message, running([credit(PAYEE, '9'), moved, credit(TREASURY, '1')])]).lines
  }
  expect(linesWith(7)).toContain(`PAID 1 ${nft} payee`)
  expect(linesWith(8)).toContain(`UNKNOWN 1 ${nft}`)
})

test("a deposit to an EVM address's account on Asset Hub is in the address's history", () => {
  const address = PAYEE.slice(0, 42)
  const account = address.padEnd(66, 'e')
  const paid = ledgerOf([toHub([deposit(account)]), onHub([credit(account, '97'), credit(TREASURY, '3')])])
  expect(entriesOf(paid)).toContainEqual({ account: address, direction: 'IN' })
})

test.each([1, 40, 89])('a program of 90 deposits that fails after %i pays just those', (count) => {
  const payees = Array.from({ length: 90 }, (_, at) => `0x${String(at + 10).repeat(32)}`)
  const payments = payees.map((payee) => ({ ...deposit(payee), assets: [funds(USDT, '1')] }))
  const execution = running([...payees.slice(0, count).map((payee) => credit(payee, '1')), credit(TREASURY, '3')], {
    outcome: 'failed',
  })
  const { movements } = ledgerOf([sending(payments), execution, trap(execution, funds(USDT, String(97 - count)))])
  expect(movements.slice(1).map(({ kind }) => kind)).toEqual([...Array(count).fill('PAID'), 'FEE', 'TRAPPED'])
})
