// What the mappings keep for the ledger, from chains and calls that the sample network doesn't have.
import { RLP } from '@ethereumjs/rlp'
import { describe, expect, test } from 'vitest'
import { CHAIN, DOT, HASH, HUB, observe, OWNER, PAYEE, SIGNER, USDT } from '../../test/support/blocks.mjs'
import { accountLocation, assetOf, locationOf, versioned } from '../sample/chain/xcm'
import { palletItem as call, variant } from '../sample/runtime/encoding'
import { formsOfEvmAddress } from '../xcm/accounts'
import { toHex } from '../xcm/bytes'

const ADDRESS = SIGNER.slice(0, 42)
const [, WRAPPED] = formsOfEvmAddress(ADDRESS)
const SUCCESS = ['XcmpQueue.Success', { messageHash: HASH }]
const native = (name, who, amount) => [`Balances.${name}`, { who, amount }]
const token = (name, who, amount) =>
  ['Tokens', 'Currencies'].map((pallet) => [`${pallet}.${name}`, { currencyId: 10, who, amount }])
const unsigned = (own) => ({ extrinsicAt: () => ({ hash: '0xee', signer: null, call: own }) })

describe("a transaction's fee", () => {
  const dest = locationOf(`${HUB}/account:${PAYEE}`, CHAIN)
  const transfer = call('XTokens.transfer', { currencyId: 10, amount: '500', dest: versioned(dest) })
  const sending = (sender) => [
    ...token('Withdrawn', sender, '500'),
    ['XcmpQueue.XcmpMessageSent', { messageHash: HASH }],
    ['XTokens.TransferredAssets', { sender, assets: [assetOf(USDT, 500n, CHAIN)], dest }],
  ]
  const permit = call('MultiTransactionPayment.dispatch_permit', { from: ADDRESS })
  const paidIn = (name, args) => [name, { who: SIGNER, ...args }]

  test('in a token is what left the account, not the native worth that is reported', () => {
    const closing = [
      ...token('Deposited', SIGNER, '2'),
      ...token('Deposited', OWNER, '7'),
      paidIn('TransactionPayment.TransactionFeePaid', { actualFee: '900' }),
    ]
    const [{ charges, local }] = observe([...token('Withdrawn', SIGNER, '9'), ...sending(SIGNER), ...closing], transfer)
    expect(charges).toEqual([{ kind: 'TRANSACTION', asset: USDT, amount: '7', payer: SIGNER }])
    expect(local.moneyEvents).toMatchObject([{ type: 'debit', amount: '500' }, { type: 'send' }, { type: 'attempt' }])
  })

  test('that is reported as zero is the debit less the refund', () => {
    const closing = [
      native('Deposit', SIGNER, '2'),
      native('Deposit', OWNER, '7'),
      paidIn('AssetTxPayment.AssetTxFeePaid', { actualFee: '0', assetId: locationOf(CHAIN, CHAIN) }),
    ]
    expect(observe([native('Withdraw', SIGNER, '9'), ...sending(SIGNER), ...closing], transfer)).toMatchObject([
      { charges: [{ asset: CHAIN, amount: '7' }] },
    ])
  })

  test('is not made up from the transfer itself, where none was paid', () => {
    expect(
      observe([...sending(SIGNER), paidIn('TransactionPayment.TransactionFeePaid', { actualFee: '0' })], transfer),
    ).toMatchObject([{ charges: [] }])
  })

  test.each([
    [
      'an EVM transaction',
      call('Ethereum.transact'),
      [['Ethereum.Executed', { from: ADDRESS, to: OWNER.slice(0, 42), transactionHash: HASH }]],
    ],
    ['a permit', permit, []],
  ])('of %s is paid by the account that stands for its signer', (_, own, ending) => {
    const events = [native('Burned', WRAPPED, '9'), ...sending(WRAPPED), native('Minted', WRAPPED, '2'), ...ending]
    expect(observe(events, own, unsigned(own))).toMatchObject([
      { order: { signer: ADDRESS }, charges: [{ amount: '7', payer: WRAPPED }] },
    ])
  })
})

describe('an Ethereum transaction that calls the XCM precompile and reverts', () => {
  const program = versioned([
    variant('WithdrawAsset', [assetOf(DOT, 90n, CHAIN)]),
    {
      __kind: 'InitiateTeleport',
      assets: variant('Wild', variant('All')),
      dest: locationOf(DOT, CHAIN),
      xcm: [
        { __kind: 'DepositAsset', assets: variant('Wild', variant('All')), beneficiary: accountLocation(PAYEE, DOT) },
      ],
    },
  ])
  const word = (value) => value.toString(16).padStart(64, '0')
  const data = `0xd3b7e04d${word(96)}${word(1)}${word(1)}${word(1)}05`
  const precompile = `0x${'0a0000'.padStart(40, '0')}`
  const account = `${ADDRESS}${'ee'.repeat(12)}`
  const dispatchError = variant('Module', { index: 60, error: '0x1a000000' })
  const paid = ['TransactionPayment.TransactionFeePaid', { who: account, actualFee: '9' }]

  test.each([
    ['legacy', '', 3, [paid, ['System.ExtrinsicFailed', { dispatchError }]]],
    ['with an access list', '01', 4, [paid, ['System.ExtrinsicFailed', { dispatchError }]]],
    [
      'with a dynamic fee, whose extrinsic succeeds',
      '02',
      5,
      [['Revive.EthExtrinsicRevert', { dispatchError }], paid, ['System.ExtrinsicSuccess']],
    ],
  ])('is a failure at the origin: %s', (_, type, fieldsBefore, events) => {
    const payload = `0x${type}${toHex(RLP.encode([...Array(fieldsBefore).fill(1), precompile, 0, data])).slice(2)}`
    const own = call('Revive.eth_transact', { payload })
    const decodeArgument = (_call, _name, bytes) => (bytes === '0x05' ? program : undefined)
    expect(observe(events, own, { ...unsigned(own), decodeArgument })).toMatchObject([
      {
        kind: 'originFailure',
        error: 'Error60.26',
        order: { signer: ADDRESS, sender: account, destination: DOT, beneficiary: PAYEE, funds: [{ amount: '90' }] },
      },
    ])
  })
})

test("a treasury's payout from a relay, which tells of no send, is found by its query", () => {
  const queued = (queryId) => ({
    from: DOT,
    to: HUB,
    hash: `0x0${queryId}`,
    isWhole: true,
    program: [{ op: 'handler', when: 'always', program: [{ op: 'other', name: 'ReportError', args: { queryId } }] }],
  })
  const observed = observe([['Treasury.Paid', { index: 1, paymentId: '7' }]], call('Treasury.payout'), {
    chain: DOT,
    outbound: [queued('6'), queued('7')],
  })
  expect(observed).toMatchObject([
    { hash: '0x06', order: null },
    { hash: '0x07', order: { signer: SIGNER, sender: null, call: 'Treasury.payout' } },
  ])
})

test.each([
  ['a teleport', 'limited_teleport_assets', {}, 'polkadot:2004'],
  ['a transfer whose reserve may be a third chain', 'limited_reserve_transfer_assets', {}, null],
  [
    'a transfer that names its reserve',
    'transfer_assets_using_type_and_then',
    { assetsTransferType: variant('RemoteReserve', versioned(locationOf(HUB, CHAIN))) },
    HUB,
  ],
])('with no body, the first stop of %s is what its call tells', (_, method, args, to) => {
  const own = call(`PolkadotXcm.${method}`, {
    dest: versioned(locationOf('polkadot:2004', CHAIN)),
    assets: versioned([assetOf(USDT, 5n, CHAIN)]),
    ...args,
  })
  expect(observe([['XcmpQueue.XcmpMessageSent', { messageHash: HASH }]], own)).toMatchObject([{ to }])
})

test('a deposit notes what the chain reserved of it', () => {
  const reserved = ['Tokens.Reserved', { currencyId: 10, who: PAYEE, amount: '90' }]
  const [{ moneyEvents }] = observe([
    reserved,
    ['CircuitBreaker.AssetLockdown'],
    ...token('Deposited', PAYEE, '97'),
    ...token('Deposited', PAYEE, '95'),
    SUCCESS,
  ])
  expect(moneyEvents.map(({ amount, locked }) => [amount, locked])).toEqual([
    ['97', '90'],
    ['95', undefined],
  ])
})

test("a router's swap has what it took and what it gave", () => {
  const [{ moneyEvents }] = observe([
    ['Router.Executed', { assetIn: 0, assetOut: 10, amountIn: '30', amountOut: '20' }],
    SUCCESS,
  ])
  expect(moneyEvents).toMatchObject([
    { type: 'swap', sold: { listedAsset: CHAIN, amount: '30' }, bought: { listedAsset: USDT, amount: '20' } },
  ])
})

test("a contract's transfer counts only where XCM moves the chain's own ERC-20s", () => {
  const topicOf = (account) => `0x${account.slice(2, 42).padStart(64, '0')}`
  const topics = ['0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef', topicOf(OWNER), topicOf(PAYEE)]
  const events = [['EVM.Log', { log: { address: ADDRESS, topics, data: `0x${'10'.padStart(64, '0')}` } }], SUCCESS]
  expect(observe(events)).toMatchObject([{ moneyEvents: [] }])
  expect(observe(events, undefined, { erc20Pallet: 110 })).toMatchObject([
    {
      moneyEvents: [
        { type: 'transfer', from: OWNER.slice(0, 42), amount: '16', asset: `${CHAIN}/pallet:110/account:${ADDRESS}` },
      ],
    },
  ])
})
