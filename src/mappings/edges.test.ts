// The rarer wrappers of calls, and the events of money that moves beside a program.
import { RLP } from '@ethereumjs/rlp'
import { describe, expect, test } from 'vitest'
import { CHAIN, DOT, HASH, HUB, observe, OWNER, PAYEE, SIGNER, USDT } from '../../test/support/blocks.mjs'
import { assetOf, locationOf, versioned } from '../sample/chain/xcm'
import { palletItem as call, variant } from '../sample/runtime/encoding'
import { palletAccount, sovereignAccount } from '../xcm/accounts'
import { readFunds } from '../xcm/assets'
import { toHex } from '../xcm/bytes'
import { assetOfRegistered } from '../xcm/aliases'

const TREASURY = palletAccount('py/trsry')
const transferOf = (amount) =>
  call('XTokens.transfer', { currencyId: 10, amount, dest: versioned(locationOf(`${HUB}/account:${PAYEE}`, CHAIN)) })
const SENT = ['XcmpQueue.XcmpMessageSent', { messageHash: HASH }]
const ERROR = variant('BadOrigin')
const FAILED = ['System.ExtrinsicFailed', { dispatchError: variant('Other') }]
const outlineOf = (observations) =>
  observations.map(({ kind, order, error }) => [order.funds[0].amount, error ?? kind].join(' ')).sort()

test.each([
  ['the main call succeeds', [SENT, ['Utility.IfElseMainSuccess']], ['1 sent']],
  ['the fallback succeeds', [SENT, ['Utility.IfElseFallbackCalled', { mainError: ERROR }]], ['1 BadOrigin', '2 sent']],
  ['both fail', [FAILED], ['1 Unknown', '2 Other']],
])('if_else has a record for each transfer that it tried, where %s', (_, events, outline) => {
  expect(
    outlineOf(observe(events, call('Utility.if_else', { main: transferOf('1'), fallback: transferOf('2') }))),
  ).toEqual(outline)
})

describe('a wrapper', () => {
  const EVM_ACCOUNT = OWNER.slice(0, 42).padEnd(66, 'e')
  const wrapping = (name, args) => call(name, { ...args, call: transferOf('1') })
  const dispatched = (result) => ['Dispatcher.TreasuryManagerCallDispatched', { result }]

  test.each([
    ['Recovery.as_recovered', { account: variant('Id', OWNER) }, [], OWNER],
    ['Revive.dispatch_as_fallback_account', {}, [], expect.stringMatching(/^0x(?!0101)\w{40}e{24}$/)],
    ['Dispatcher.dispatch_as_treasury', {}, [dispatched(variant('Ok'))], TREASURY],
    ['Dispatcher.dispatch_evm_call', {}, [], SIGNER],
  ])('%s sends as the account that it names', (name, args, events, sender) => {
    expect(observe([SENT, ...events], wrapping(name, args))).toMatchObject([
      { order: { sender, call: 'XTokens.transfer', path: [{ call: name }] } },
    ])
  })

  test("Hydration's dispatcher reports the failure of its call", () => {
    const events = [dispatched(variant('Err', { postInfo: {}, error: ERROR }))]
    expect(outlineOf(observe(events, wrapping('Dispatcher.dispatch_as_treasury')))).toEqual(['1 BadOrigin'])
  })

  test.each([
    ['succeeds', SENT, { kind: 'sent' }],
    ['is reverted', ['Revive.EthExtrinsicRevert', { dispatchError: ERROR }], { error: 'BadOrigin' }],
  ])("an Ethereum transaction to the runtime's pallets shows its call, when that %s", (_, event, expected) => {
    const payload = toHex(RLP.encode([0, 0, 0, palletAccount('py/paddr').slice(0, 42), 0, '0xabcd', 0, 0, 0]))
    const own = call('Revive.eth_transact', { payload })
    const facts = {
      extrinsicAt: () => ({ hash: '0xee', signer: null, call: own }),
      decodeCall: (bytes) => (bytes === '0xabcd' ? transferOf('1') : undefined),
    }
    const paid = ['TransactionPayment.TransactionFeePaid', { who: EVM_ACCOUNT, actualFee: '5' }]
    expect(observe([event, paid], own, facts)).toMatchObject([
      { ...expected, order: { sender: EVM_ACCOUNT, call: 'XTokens.transfer' } },
    ])
  })
})

test('a fee in PGAS is in the asset that the payer was debited', () => {
  const events = [
    ['Assets.Withdrawn', { assetId: 2000000000, who: SIGNER, amount: '9' }],
    SENT,
    ['PgasAllowance.PGASFeePaid', { who: SIGNER, actualFee: '7' }],
  ]
  expect(observe(events, transferOf('1'), { chain: HUB })[0].charges).toEqual([
    { kind: 'TRANSACTION', asset: `${HUB}/pallet:50/index:2000000000`, amount: '7', payer: SIGNER },
  ])
})

describe("among a message's money events", () => {
  const moneyEventsOf = (...events) => observe([...events, ['XcmpQueue.Success', { messageHash: HASH }]])[0].moneyEvents
  const paying = (amount, to = PAYEE) => ['Balances.Transfer', { from: OWNER, to, amount }]

  test.each([
    [
      'the balances pallet',
      [
        ['Balances.Locked', { who: PAYEE, amount: '150' }],
        ['Vesting.VestingUpdated', { account: PAYEE, unvested: '900' }],
      ],
      '150',
    ],
    ["an old runtime's vesting pallet", [['Vesting.VestingUpdated', [PAYEE, '900']]], '200'],
    [
      "ORML's vesting pallet",
      [['Vesting.VestingScheduleAdded', { to: PAYEE, vestingSchedule: { periodCount: 4, perPeriod: '50' } }]],
      '200',
    ],
    ["no event of another account's lock", [['Balances.Locked', { who: OWNER, amount: '150' }]], undefined],
    ['no event after a later transfer', [paying('1'), ['Balances.Locked', { who: PAYEE, amount: '1' }]], undefined],
  ])("a transfer's locked part comes from %s", (_, events, locked) => {
    expect(moneyEventsOf(paying('200'), ...events)[0].locked).toBe(locked)
  })

  test("Hydration's toll takes the place of its transfer", () => {
    const report = ['AssetRegistry.ExistentialDepositPaid', { who: OWNER, feeAsset: 0, amount: '11' }]
    expect(moneyEventsOf(paying('11', TREASURY), report)).toMatchObject([
      { type: 'toll', account: OWNER, amount: '11', listedAsset: CHAIN },
    ])
  })

  test.each([
    ['NFT.TransferredToken', { classId: 2, tokenId: '7' }],
    ['Uniques.Transferred', { collection: 2, item: 7 }],
  ])('%s is a debit and a credit of one item', (name, args) => {
    const item = { amount: '1', currency: expect.stringMatching(/:2\/instance:7$/) }
    expect(moneyEventsOf([name, { from: OWNER, to: PAYEE, ...args }])).toMatchObject([
      { type: 'debit', account: OWNER, ...item },
      { type: 'credit', account: PAYEE, ...item },
    ])
  })

  test("a call's swap in a pool is no purchase of a fee", () => {
    const path = [
      [locationOf(DOT, CHAIN), '5'],
      [locationOf(USDT, CHAIN), '9'],
    ]
    expect(moneyEventsOf(['AssetConversion.SwapExecuted', { path, amountIn: '5', amountOut: '9' }])).toMatchObject([
      { sold: { asset: DOT, amount: '5' }, bought: { asset: USDT, amount: '9' }, mayBuyFee: false },
    ])
  })
})

test.each([
  ['set its funds aside', [['Balances.Minted', { who: sovereignAccount(CHAIN, DOT), amount: '50' }]], true],
  ['shows no sign of it', [], false],
])("a relay's unannounced message belongs to a failed execution that %s", (_, events, isChild) => {
  const deposit = { op: 'deposit', to: { place: null, account: PAYEE } }
  const queued = { topic: null, queuedAt: 1, bytes: '0x', isWhole: true }
  const inbound = {
    ...queued,
    from: HUB,
    to: DOT,
    hash: HASH,
    program: [{ op: 'forward', to: CHAIN, funds: [], program: [deposit] }],
  }
  const load = { op: 'load', via: 'reserve', funds: [{ asset: DOT, amount: '50' }] }
  const outbound = { ...queued, from: DOT, to: CHAIN, hash: '0x01', program: [load, deposit] }
  const processed = [
    'MessageQueue.Processed',
    { id: HASH, origin: variant('Ump', variant('Para', 1000)), success: false },
  ]
  const seen = observe([...events, processed], undefined, {
    chain: DOT,
    inboundBefore: [inbound],
    outbound: [outbound],
  })
  const [execution, send] = ['executed', 'sent'].map((kind) => seen.find((each) => each.kind === kind))
  expect(send.parent).toBe(isChild ? execution.id : null)
})

test("HOLLAR has one id, whether a message or Hydration's registry names it", () => {
  const contract = `${CHAIN}/account:0x531a654d1696ed52e7275a8cede955e82620f99a`
  const hollar = `${CHAIN}/index:222`
  const location = { parents: 0, interior: variant('X1', [{ __kind: 'AccountKey20', key: contract.slice(-42) }]) }
  expect(readFunds([{ ...assetOf(USDT, 5n, CHAIN), id: location }], CHAIN)).toEqual([{ asset: hollar, amount: '5' }])
  expect(assetOfRegistered('paseo:2034', '222', 'paseo:2034/account:0x01')).toBe('paseo:2034/index:222')
  expect(assetOfRegistered(CHAIN, '1001', `${CHAIN}/account:0x01`)).toBe(`${CHAIN}/account:0x01`)
})
