// Shapes that the sample network's runtimes don't have: XTokens, the queues before MessageQueue, and wrappers.
import { describe, expect, test } from 'vitest'
import { palletItem as call, variant } from '../sample/encoding'
import { accountLocation, assetOf, locationOf, versioned } from '../sample/xcm'
import { observeBlock } from '.'

const [CHAIN, HUB, DOT] = ['polkadot:2034', 'polkadot:1000', 'polkadot:0']
const USDT = `${HUB}/pallet:50/index:1984`
const [SIGNER, OWNER, PAYEE, HASH, OTHER_HASH] = ['01', '02', '03', 'aa', 'bb'].map((byte) => `0x${byte.repeat(32)}`)

function observe(events, extrinsicCall) {
  const at = extrinsicCall ? { phase: 'ApplyExtrinsic', extrinsicIndex: 2 } : { phase: 'Initialization' }
  return observeBlock({
    chain: CHAIN,
    height: 7,
    time: 1000,
    relayBlock: 70,
    events: events.map(([name, args], index) => ({ index, name, args, ...at })),
    extrinsicAt: () => ({ hash: '0xee', signer: SIGNER, call: extrinsicCall }),
    outbound: [],
    inboundBefore: [],
    inboundNow: [],
    announcesUpward: true,
    nativeAsset: CHAIN,
    listedAsset: (currency) => (currency === 10 ? USDT : null),
    decodeCall: () => undefined,
    moduleError: (pallet, error) => `Error${pallet}.${error}`,
  })
}

describe('XTokens', () => {
  const dest = locationOf(`${HUB}/account:${PAYEE}`, CHAIN)
  const transfer = call('XTokens.transfer', { currencyId: 10, amount: '500', dest: versioned(dest) })
  const sending = (messageHash, sender = SIGNER) => [
    ['XcmpQueue.XcmpMessageSent', { messageHash }],
    ['XTokens.TransferredAssets', { sender, assets: [assetOf(USDT, 500n, CHAIN)], dest }],
  ]
  const paid = ['TransactionPayment.TransactionFeePaid', { actualFee: '9' }]
  const fee = { kind: 'TRANSACTION', asset: CHAIN, amount: '9' }
  const order = { funds: [{ asset: USDT, amount: '500' }], destination: HUB, beneficiary: PAYEE }
  const dispatchError = variant('Module', { index: 137, error: '0x05000000' })

  test('a send is read from its events alone', () => {
    expect(observe([...sending(HASH), paid, ['System.ExtrinsicSuccess']], transfer)).toMatchObject([
      { kind: 'sent', to: HUB, transport: 'HRMP', hash: HASH, order: { ...order, sender: SIGNER }, charges: [fee] },
    ])
  })

  test('a failed call is a failure at the origin', () => {
    expect(observe([paid, ['System.ExtrinsicFailed', { dispatchError }]], transfer)).toMatchObject([
      { kind: 'originFailure', error: 'Error137.5', order, charges: [fee] },
    ])
  })

  test('each send of a batch stands alone, and only the first bears the fee', () => {
    const done = ['Utility.ItemCompleted']
    const events = [...sending(HASH), done, ...sending(OTHER_HASH), done, ['Utility.BatchCompleted'], paid]
    expect(observe(events, call('Utility.batch', { calls: [transfer, transfer] }))).toMatchObject([
      { hash: HASH, leader: null, charges: [fee] },
      { hash: OTHER_HASH, leader: null, charges: [] },
    ])
  })

  test('a call that fails under a proxy fails for its owner, though the extrinsic succeeds', () => {
    const events = [['Proxy.ProxyExecuted', { result: variant('Err', dispatchError) }], ['System.ExtrinsicSuccess']]
    expect(observe(events, call('Proxy.proxy', { real: OWNER, call: transfer }))).toMatchObject([
      { kind: 'originFailure', order: { sender: OWNER, signer: SIGNER, call: 'XTokens.transfer' } },
    ])
  })
})

test('a failed call that sends nothing is no transfer', () => {
  const failed = ['System.ExtrinsicFailed', { dispatchError: variant('BadOrigin') }]
  expect(observe([failed], call('Balances.transfer_keep_alive'))).toEqual([])
})

test('whoever relays a message signs it, but is not its sender', () => {
  const events = [['XcmpQueue.XcmpMessageSent', { messageHash: HASH }], ['System.ExtrinsicSuccess']]
  expect(observe(events, call('EthereumInboundQueue.submit'))).toMatchObject([
    { order: { sender: null, signer: SIGNER } },
  ])
})

test('a local program that stops is a failure, though its extrinsic succeeds', () => {
  const teleport = call('PolkadotXcm.teleport_assets', {
    dest: versioned(locationOf(DOT, CHAIN)),
    beneficiary: versioned(accountLocation(PAYEE, DOT)),
    assets: versioned([assetOf(DOT, 5n, CHAIN)]),
  })
  const attempted = ['PolkadotXcm.Attempted', variant('Incomplete', ['1', variant('FailedToTransactAsset')])]
  expect(observe([attempted, ['System.ExtrinsicSuccess']], teleport)).toMatchObject([
    { error: 'FailedToTransactAsset' },
  ])
})

test.each([
  ['XcmpQueue.Success', HASH, { transport: 'HRMP', from: null, outcome: 'complete' }],
  ['XcmpQueue.Fail', [HASH, variant('Barrier')], { outcome: 'failed', error: 'Barrier' }],
  ['DmpQueue.ExecutedDownward', [HASH, variant('Complete', '1')], { transport: 'DMP', from: DOT, outcome: 'complete' }],
  [
    'DmpQueue.ExecutedDownward',
    [HASH, variant('Incomplete', ['1', variant('TooExpensive')])],
    { error: 'TooExpensive' },
  ],
  ['MessageQueue.Processed', { id: HASH, origin: variant('Sibling', 1000) }, { from: HUB, outcome: 'failed' }],
])('%s %j is an outcome', (name, args, outcome) => {
  expect(observe([[name, args]])).toMatchObject([{ kind: 'executed', reportedId: HASH, ...outcome }])
})

test('running out of weight is no outcome, since the queue tries again', () => {
  expect(observe([['XcmpQueue.Fail', [HASH, variant('WeightLimitReached')]]])).toEqual([])
})

test("each message has the credits since the one before it, and an event's echo counts once", () => {
  const deposit = (pallet, amount) => [`${pallet}.Deposited`, { currencyId: 10, who: PAYEE, amount }]
  const events = [deposit('Tokens', '4'), deposit('Currencies', '4'), ['XcmpQueue.Success', HASH]]
  expect(observe([...events, deposit('Tokens', '6'), ['XcmpQueue.Success', OTHER_HASH]])).toMatchObject([
    { credits: [{ account: PAYEE, amount: '4', listedAsset: USDT }] },
    { credits: [{ amount: '6' }] },
  ])
})
