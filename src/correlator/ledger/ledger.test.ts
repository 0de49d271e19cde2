// What the sample network's chains don't do: other chains' ways with accounts, currencies and fees, and missing parts.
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
import {
  A,
  at,
  B,
  C,
  deposit,
  DOT,
  executed,
  indexed,
  load,
  PAYEE,
  sent,
  STRANGER,
  USDT,
} from '../../../test/support/observations.mjs'
import { remoteAccount, sovereignAccount } from '../../xcm/accounts'
import { universalLocationOf } from '../../xcm/location'

describe('a payee', () => {
  const address = PAYEE.slice(0, 42)
  const remote = `${C}/account:${STRANGER.slice(0, 42)}`
  const located = (place) => ({ op: 'deposit', to: { place, account: null } })
  test.each([
    ['an EVM address that is bound to an account', deposit(address), PAYEE],
    ['an EVM address that is bound in a way of its own', deposit(address), STRANGER],
    ['a parachain', located(C), sovereignAccount(C, B)],
    ['an account of another chain', located(remote), remoteAccount(universalLocationOf(remote), B)],
    ['a location that the chain derives in a way of its own', located(`${A}/plurality:treasury`), STRANGER],
  ])('may be %s, and goes by the account that was credited', (_, payment, account) => {
    const transfer = ledgerOf([sending([payment]), running([credit(account, '97'), credit(TREASURY, '3')])])
    expect(transfer).toMatchObject({
      beneficiary: account,
      fundsState: 'RECEIVED',
      assets: [{ amountReceived: '97' }],
      fees: [{ amount: '3' }],
    })
  })

  test('may be the one who takes the fees', () => {
    const { lines } = ledgerOf([
      sending([deposit(TREASURY)]),
      running([credit(TREASURY, '97'), credit(TREASURY, '3')], { followsHooks: true }),
    ])
    expect(lines).toEqual(['DEBITED 100 USDT sender', 'PAID 97 USDT treasury', 'FEE 3 USDT'])
  })

  test("is not said to get what a block's hook paid it just before", () => {
    const events = [credit(PAYEE, '5'), credit(PAYEE, '97'), credit(TREASURY, '3')]
    expect(ledgerOf([sending([deposit(PAYEE)]), running(events, { followsHooks: true })]).lines).toContain(
      'PAID 97 USDT payee',
    )
  })

  test('is the sender, where a wallet takes its cut first', () => {
    const cut = { ...deposit(STRANGER), assets: [funds(USDT, '1')] }
    const transfer = ledgerOf([
      sending([cut, deposit(SENDER)]),
      running([credit(STRANGER, '1'), credit(SENDER, '96'), credit(TREASURY, '3')]),
    ])
    expect(transfer).toMatchObject({ beneficiary: SENDER, fundsState: 'RECEIVED' })
    expect(transfer.lines).toContain('PAID 1 USDT stranger')
  })

  test("is paid a contract's token by a transfer from the sending chain's account", () => {
    const token = `${B}/pallet:110/account:${address}`
    const moved = {
      type: 'transfer',
      from: sovereignAccount(A, B),
      account: PAYEE,
      ...named(token, '70'),
      currency: `EVM:${address}`,
    }
    const program = [withdraw([DOT, '10'], [token, '70']), CLEAR, buy(DOT, '10'), deposit(PAYEE)]
    const events = [
      debit(sovereignAccount(A, B), '10', DOT),
      credit(PAYEE, '9', DOT),
      moved,
      credit(TREASURY, '1', DOT),
    ]
    expect(ledgerOf([sent(1, { program }), running(events)]).lines.slice(2)).toEqual([
      'PAID 9 DOT payee',
      `PAID 70 ${token} payee`,
      'FEE 1 DOT',
    ])
  })

  test('is told when the chain locks its deposit', () => {
    const transfer = ledgerOf([
      sending([deposit(PAYEE)]),
      running([{ ...credit(PAYEE, '97'), locked: '90' }, credit(TREASURY, '3')]),
    ])
    expect(transfer.movements[1]).toMatchObject({ kind: 'PAID', amount: '97', locked: '90' })
    expect(transfer.explanation.funds).toContain('Hydration locked 90 base units')
  })
})

describe('a deposit that credits no one', () => {
  test('is lost on a system chain, which credits its fees in full', () => {
    const message = sending([deposit(PAYEE)], { chain: B, to: A })
    const transfer = ledgerOf([message, running([credit(TREASURY, '3')], { chain: A, from: B })])
    expect([transfer.fundsState, transfer.lines.slice(1)]).toEqual(['LOST', ['LOST 97 USDT', 'FEE 3 USDT']])
  })

  test.each([
    ['on a chain whose events may not all be known', running([credit(STRANGER, '97')])],
    ['where an earlier release kept only the credits', executed(3, { credits: [] })],
  ])('is unknown %s', (_, execution) => {
    const transfer = ledgerOf([sending([deposit(PAYEE)]), execution])
    expect([transfer.fundsState, transfer.lines.slice(1), transfer.fees]).toEqual(['UNKNOWN', ['UNKNOWN 100 USDT'], []])
  })
})

test('a fee that is burned is what holding lost', () => {
  expect(ledgerOf([sending([deposit(PAYEE)]), running([credit(PAYEE, '97')])]).lines.at(-1)).toBe('FEE 3 USDT')
})

test('a fee that is bought in a pool counts in the asset that was sold, and is no swap of the transfer', () => {
  const swap = { type: 'swap', sold: named(USDT, '3'), bought: named(DOT, '8'), mayBuyFee: true }
  const { lines } = ledgerOf([
    sending([deposit(PAYEE)]),
    running([swap, credit(PAYEE, '97'), credit(TREASURY, '8', DOT)]),
  ])
  expect(lines.slice(1)).toEqual(['PAID 97 USDT payee', 'FEE 3 USDT'])
})

test('a swap for just the amount wanted sells less than it offered, and the rest is change', () => {
  const exchange = { op: 'exchange', give: 'all', want: [funds(DOT, '20')], maximal: false }
  const swap = { type: 'swap', sold: named(USDT, '30'), bought: named(DOT, '20'), mayBuyFee: false }
  const program = [exchange, { ...deposit(PAYEE), assets: [{ asset: DOT }] }, deposit(SENDER)]
  const transfer = ledgerOf([
    sending(program),
    running([swap, credit(PAYEE, '20', DOT), credit(SENDER, '67'), credit(TREASURY, '3')]),
  ])
  expect(transfer.lines.slice(1)).toEqual([
    'SOLD 30 USDT',
    'BOUGHT 20 DOT',
    'PAID 20 DOT payee',
    'REFUNDED 67 USDT sender',
    'FEE 3 USDT',
  ])
  expect(transfer).toMatchObject({ beneficiary: PAYEE, fundsState: 'RECEIVED' })
})

test('what a program burns is lost', () => {
  const burn = { op: 'other', name: 'BurnAsset', args: [funds(USDT, '60')] }
  const transfer = ledgerOf([sending([burn, deposit(PAYEE)]), running([credit(PAYEE, '37'), credit(TREASURY, '3')])])
  expect([transfer.fundsState, transfer.lines[1]]).toEqual(['LOST', 'LOST 60 USDT'])
})

test('a failed message that carried only the fee leaves the transfer received', () => {
  const feeProgram = [withdraw([DOT, '9']), CLEAR, buy(DOT, '9'), deposit(STRANGER)]
  const events = local(debit(SENDER, '9', DOT), debit(SENDER, '100'), ATTEMPT)
  const call = order({ funds: [funds(USDT, '100'), funds(DOT, '9')] })
  const feeLeg = sent(1, {
    to: C,
    hash: '0xfee',
    topic: null,
    messageId: null,
    program: feeProgram,
    order: call,
    local: events,
  })
  const main = { ...sending([deposit(PAYEE)]), ...at(A, 1, 5), leader: feeLeg.id, local: null }
  const failed = running([], { chain: C, reportedId: '0xfee', outcome: 'failed' })
  const transfer = ledgerOf([feeLeg, main, failed, running([credit(PAYEE, '97'), credit(TREASURY, '3')])], {
    [C]: indexed(0, 50),
  })
  expect(transfer).toMatchObject({ status: 'FAILED', fundsState: 'RECEIVED', beneficiary: PAYEE })
  expect(transfer.lines).toContain('LOST 9 DOT')
})

describe('a message that claims a trap', () => {
  const program = [DESCEND, { ...load([USDT, '100']), via: 'claim' }, buy(USDT, '100'), deposit(PAYEE)]
  const claiming = sent(1, { program, order: order({ call: 'PolkadotXcm.send' }), local: local() })

  test('takes its funds from there', () => {
    const { lines } = ledgerOf([claiming, running([{ type: 'claim' }, credit(PAYEE, '97'), credit(TREASURY, '3')])])
    expect(lines).toEqual(['CLAIMED 100 USDT', 'PAID 97 USDT payee', 'FEE 3 USDT'])
  })

  test('moves nothing if there is no such trap', () => {
    expect(ledgerOf([claiming, running([], { outcome: 'failed' })])).toMatchObject({ lines: [], fundsState: 'UNKNOWN' })
  })
})

describe('with no body', () => {
  const call = order({ funds: [funds(USDT, '100')], destination: C, beneficiary: PAYEE })

  test("a transfer call tells the message's funds, and what its reserve is to do", () => {
    const reserve = running([
      credit(sovereignAccount(C, B), '97'),
      { type: 'send', eventIndex: 0 },
      credit(TREASURY, '3'),
    ])
    const onward = sent(3, { chain: B, to: C, parent: reserve.id, hash: '0xnext', program: null })
    const last = { ...running([credit(PAYEE, '95'), credit(TREASURY, '2')]), ...at(C, 5), from: B }
    const { lines } = ledgerOf([sending([], { program: null, order: call }), reserve, onward, last], {
      [C]: indexed(0, 50),
    })
    expect(lines).toEqual(['DEBITED 100 USDT sender', 'FEE 3 USDT', 'PAID 95 USDT payee', 'FEE 2 USDT'])
  })

  test("the parent's program names the next chain", () => {
    const middle = running([{ type: 'send', eventIndex: 0 }, credit(TREASURY, '3')])
    const forward = { op: 'forward', via: 'withdraw', to: C, funds: [], assets: 'all', program: [deposit(PAYEE)] }
    const transfer = ledgerOf([
      sending([forward]),
      middle,
      sent(3, { chain: B, to: null, parent: middle.id, hash: '0xnext', program: null }),
    ])
    expect([transfer.hops[1].to, transfer.lines.at(-1)]).toEqual([C, 'IN_TRANSIT 97 USDT'])
    expect(transfer.explanation.happening).toContain('was sent to Moonbeam')
  })

  test("a hop keeps its `Sent` event's id", () => {
    expect(ledgerOf([sent(1, { program: null, hash: null, topic: null, messageId: '0xid' })]).hops).toMatchObject([
      { sentId: '0xid' },
    ])
  })

  test('and no sender, only a trap is known', () => {
    const execution = running([credit(STRANGER, '3')], { outcome: 'failed' })
    expect(ledgerOf([execution, trap(execution, funds(USDT, '97'))])).toMatchObject({
      lines: ['CARRIED_IN 97 USDT', 'TRAPPED 97 USDT'],
      fundsState: 'TRAPPED',
    })
  })
})

describe('across a chain that is not indexed', () => {
  const forward = { op: 'forward', via: 'reserve', to: C, funds: [], assets: 'all', program: [deposit(PAYEE)] }
  const exchange = { op: 'exchange', give: 'all', want: [funds(DOT, '20')], maximal: true }
  const ranges = { [B]: undefined, [C]: indexed(0, 50) }
  const arrival = (paid, ...brought) => {
    const program = [load(...brought), CLEAR, deposit(PAYEE)]
    const arrivals = brought.length > 0 ? [{ from: B, hash: '0xnext', topic: '0xtopic', queuedAt: 5, program }] : []
    return { ...running([paid]), ...at(C, 6), from: B, arrivals }
  }

  test.each([
    [
      'what it kept is unknown',
      [forward],
      arrival(credit(PAYEE, '90'), [USDT, '90']),
      ['UNKNOWN 10 USDT', 'PAID 90 USDT payee'],
    ],
    [
      'so is what a swap there sold',
      [exchange, forward],
      arrival(credit(PAYEE, '25', DOT), [DOT, '25']),
      ['UNKNOWN 100 USDT', 'CARRIED_IN 25 DOT', 'PAID 25 DOT payee'],
    ],
    [
      'and with no body, the deposit tells what came',
      [forward],
      arrival(credit(PAYEE, '90')),
      ['UNKNOWN 100 USDT', 'CARRIED_IN 90 USDT', 'PAID 90 USDT payee'],
    ],
  ])('%s', (_, program, execution, lines) => {
    expect(ledgerOf([sending(program), execution], ranges)).toMatchObject({
      fundsState: 'RECEIVED',
      lines: ['DEBITED 100 USDT sender', ...lines],
    })
  })
})

test.each([
  ['IN_TRANSIT', indexed(0, 50)],
  ['UNKNOWN', undefined],
])('a refund that is sent on is %s, by whether its chain is indexed', (fundsState, range) => {
  const home = { op: 'forward', via: 'reserve', to: C, funds: [], assets: 'all', program: [deposit(SENDER)] }
  const program = [{ op: 'handler', when: 'error', program: [home] }, { op: 'other', name: 'Trap' }, deposit(PAYEE)]
  const failed = running([{ type: 'send', eventIndex: 0 }, credit(TREASURY, '3')], { outcome: 'failed' })
  const refund = sent(3, {
    chain: B,
    to: C,
    parent: failed.id,
    hash: '0xnext',
    program: [load([USDT, '97']), CLEAR, deposit(SENDER)],
  })
  expect(ledgerOf([sending(program), failed, refund], { [C]: range })).toMatchObject({ status: 'FAILED', fundsState })
})

test("a contract's own program is read off its events", () => {
  const send = { type: 'send', eventIndex: 0 }
  const events = [
    debit(SENDER, '150'),
    credit(sovereignAccount(B, A), '100'),
    credit(STRANGER, '4'),
    send,
    credit(SENDER, '45'),
    credit(TREASURY, '1'),
    ATTEMPT,
  ]
  const transfer = ledgerOf([
    sending([deposit(PAYEE)], { order: order({ call: 'Revive.call' }), local: local(...events) }),
  ])
  expect(transfer.lines).toEqual([
    'DEBITED 150 USDT sender',
    'FEE 4 USDT',
    'REFUNDED 45 USDT sender',
    'FEE 1 USDT',
    'IN_TRANSIT 100 USDT',
  ])
  expect(transfer.fees.map(({ kind }) => kind)).toEqual(['DELIVERY', 'EXECUTION'])
})

test.each([
  ['WITH_SENDER', 'PolkadotXcm.send'],
  ['UNKNOWN', 'SomePallet.send_out'],
])('a failed message whose funds no event shows taken leaves them %s, if %s sent it', (fundsState, call) => {
  const message = sending([deposit(PAYEE)], { order: order({ call }), local: local() })
  expect(ledgerOf([message, running([], { outcome: 'failed' })])).toMatchObject({ fundsState, lines: [] })
})

test('a program of thousands of instructions is not walked', () => {
  const transfer = ledgerOf([sending([...Array(5000).fill(CLEAR), deposit(PAYEE)]), running([], { outcome: 'failed' })])
  expect(transfer.lines.at(-1)).toBe('UNKNOWN 100 USDT')
})
