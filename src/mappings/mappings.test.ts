// Tests forms that the sample network's runtimes don't have: XTokens, the queues before MessageQueue, and wrappers.
import { describe, expect, test } from 'vitest'
import { CHAIN, DOT, HASH, HUB, observe, OTHER_HASH, OWNER, PAYEE, SIGNER, USDT } from '../../test/support/blocks.mjs'
import { accountLocation, assetOf, locationOf, versioned } from '../sample/chain/xcm'
import { palletItem as call, variant } from '../sample/runtime/encoding'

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

  const ok = { result: variant('Ok') }
  const signed = variant('system', variant('Signed', OWNER))
  test.each([
    ['Sudo.sudo_as', { who: OWNER }, ['Sudo.SudoAsDone', ok], { kind: 'SUDO', account: OWNER }],
    ['Sudo.sudo', {}, ['Sudo.Sudid', ok], { kind: 'SUDO', account: null }],
    [
      'Utility.dispatch_as',
      { asOrigin: signed },
      ['Utility.DispatchedAs', ok],
      { kind: 'DISPATCH_AS', account: OWNER },
    ],
    [
      'Multisig.as_multi_threshold_1',
      { otherSignatories: [OWNER] },
      ['Multisig.MultisigExecuted', ok],
      { threshold: 1 },
    ],
    ['Multisig.as_multi_threshold_1', { otherSignatories: [OWNER] }, ['System.Remarked'], { threshold: 1 }],
    [
      'Delegation.proxy_announced',
      { real: OWNER, delegate: PAYEE },
      ['Delegation.ProxyExecuted', ok],
      { kind: 'PROXY', delegate: PAYEE },
    ],
  ])('%s is a step of the path', (name, args, result, step) => {
    expect(observe([...sending(HASH, OWNER), result], call(name, { ...args, call: transfer }))).toMatchObject([
      { order: { sender: OWNER, call: 'XTokens.transfer', path: [{ call: name, ...step }] } },
    ])
  })

  test.each([
    ['under a wrapper that is not known', call('Council.execute', { proposal: transfer })],
    ['where `ProxyExecuted` is missing', call('Proxy.proxy', { real: OWNER, call: transfer })],
  ])('%s, the sender comes from the events', (_, wrapper) => {
    expect(observe(sending(HASH, OWNER), wrapper)).toMatchObject([
      { order: { ...order, sender: OWNER, signer: SIGNER } },
    ])
  })

  test('a new kind of origin is not an account', () => {
    const wrapper = call('Utility.dispatch_as', { asOrigin: variant('system', variant('Authorized')), call: transfer })
    expect(observe([...sending(HASH), ['Utility.DispatchedAs', ok]], wrapper)).toMatchObject([
      { order: { path: [{ account: null }] } },
    ])
  })

  test('a batch that rolled back sends nothing, and one that stopped makes no transfer of the rest', () => {
    const calls = [transfer, transfer]
    const rolledBack = observe([['System.ExtrinsicFailed', { dispatchError }]], call('Utility.batch_all', { calls }))
    expect(rolledBack.map(({ kind }) => kind)).toEqual(['originFailure', 'originFailure'])
    const stopped = [['Utility.BatchInterrupted', { index: 0, error: dispatchError }]]
    expect(observe(stopped, call('Utility.batch', { calls }))).toMatchObject([{ order: { path: [{ position: 0 }] } }])
  })

  test('a call that fails under a proxy fails for its owner, though the extrinsic succeeds', () => {
    const events = [['Proxy.ProxyExecuted', { result: variant('Err', dispatchError) }], ['System.ExtrinsicSuccess']]
    expect(observe(events, call('Proxy.proxy', { real: OWNER, call: transfer }))).toMatchObject([
      { kind: 'originFailure', order: { sender: OWNER, signer: SIGNER, call: 'XTokens.transfer' } },
      { action: 'EXECUTED', delegator: OWNER, delegate: SIGNER, error: 'Error137.5' },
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
  [
    'MessageQueue.Processed',
    { id: HASH, origin: variant('Sibling', 1000), success: false },
    { from: HUB, outcome: 'failed' },
  ],
])('%s %j is an outcome', (name, args, outcome) => {
  expect(observe([[name, args]])).toMatchObject([{ kind: 'executed', reportedId: HASH, ...outcome }])
})

test('an event that no longer tells of success is no failure', () => {
  expect(observe([['MessageQueue.Processed', { id: HASH, origin: variant('Parent'), outcome: 'fine' }]])).toEqual([])
})

test('running out of weight is no outcome, since the queue tries again', () => {
  expect(observe([['XcmpQueue.Fail', [HASH, variant('WeightLimitReached')]]])).toEqual([])
})

test("each message has the credits since the one before it, and an event's echo counts once", () => {
  const deposit = (pallet, amount) => [`${pallet}.Deposited`, { currencyId: 10, who: PAYEE, amount }]
  const events = [deposit('Tokens', '4'), deposit('Currencies', '4'), ['XcmpQueue.Success', HASH]]
  expect(observe([...events, deposit('Tokens', '6'), ['XcmpQueue.Success', OTHER_HASH]])).toMatchObject([
    { moneyEvents: [{ type: 'credit', account: PAYEE, amount: '4', listedAsset: USDT }] },
    { moneyEvents: [{ type: 'credit', amount: '6' }] },
  ])
})

describe('other ways to send', () => {
  const EVM_SENDER = `0x${'07'.repeat(20)}`
  const unsigned = (extrinsicCall) => ({ extrinsicAt: () => ({ hash: '0xee', signer: null, call: extrinsicCall }) })
  const failed = ['System.ExtrinsicFailed', { dispatchError: variant('Module', { index: 1, error: '0x02' }) }]
  const queued = ['XcmpQueue.XcmpMessageSent', { messageHash: HASH }]
  const forward = { __kind: 'InitiateTeleport', dest: locationOf(HUB, CHAIN), xcm: [] }
  const message = versioned([variant('WithdrawAsset', [assetOf(DOT, 5n, CHAIN)]), forward])

  test('a hook has no extrinsic and no sender', () => {
    expect(observe([queued, ['Scheduler.Dispatched', {}]])).toMatchObject([
      { order: { sender: null, extrinsicHash: null } },
    ])
  })

  test("Polkadot Hub's EVM transaction has its own hash, and the fee's payer as its sender", () => {
    const transact = call('Revive.eth_transact', { payload: '0x' })
    const paid = ['TransactionPayment.TransactionFeePaid', { who: EVM_SENDER + 'ee'.repeat(12) }]
    const keccakOfNothing = '0xc5d2460186f7233c927e7db2dcc703c0e500b653ca82273b7bfad8045d85a470'
    expect(observe([queued, paid], transact, unsigned(transact))).toMatchObject([
      { order: { signer: EVM_SENDER, evmTransactionHash: keccakOfNothing } },
    ])
  })

  test("a failed call of Polkadot Hub's precompile is the transfer that it asked for", () => {
    const word = (number) => number.toString(16).padStart(64, '0')
    const data = `0xd3b7e04d${[96, 0, 0, 2].map(word).join('')}${'beef'.padEnd(64, '0')}`
    const decodeArgument = (_call, _name, bytes) => (bytes === '0xbeef' ? message : undefined)
    const precompile = call('Revive.call', { dest: `0x${'0a0000'.padStart(40, '0')}`, data })
    expect(observe([failed], precompile, { decodeArgument })).toMatchObject([
      { kind: 'originFailure', order: { destination: HUB, funds: [{ asset: DOT, amount: '5' }] } },
    ])
  })

  test.each([
    ['0804', 'XcmTransactor'],
    ['5004', 'XcAssetConfig'],
  ])('a revert at %s is a failure, on a chain that has the precompile', (address, pallet) => {
    const exitReason = variant('Revert', variant('Reverted'))
    const events = [
      [
        'Ethereum.Executed',
        { from: EVM_SENDER, to: `0x${address.padStart(40, '0')}`, transactionHash: HASH, exitReason },
      ],
    ]
    const transact = call('Ethereum.transact')
    expect(observe(events, transact, { ...unsigned(transact), hasPallet: (name) => name === pallet })).toMatchObject([
      { kind: 'originFailure', error: 'Reverted', order: { signer: EVM_SENDER, evmTransactionHash: HASH } },
    ])
    expect(observe(events, transact)).toEqual([])
  })

  test('an EIP-7702 transaction is read like any other', () => {
    const transact = call('Ethereum.transact', {
      transaction: variant('EIP7702', { authorizationList: [{ address: EVM_SENDER }] }),
    })
    const executed = [
      'Ethereum.Executed',
      { from: EVM_SENDER, transactionHash: OTHER_HASH, exitReason: variant('Succeed') },
    ]
    expect(observe([queued, executed], transact, unsigned(transact))).toMatchObject([
      { hash: HASH, order: { signer: EVM_SENDER, evmTransactionHash: OTHER_HASH } },
    ])
  })

  test("XcmTransactor's failed call is a failure", () => {
    const transact = call('XcmTransactor.transact_through_derivative', { dest: variant('Relay'), innerCall: '0x01' })
    expect(observe([failed], transact)).toMatchObject([{ order: { destination: DOT }, program: [{ op: 'transact' }] }])
  })

  test('a failed `execute` names the instruction that stopped it', () => {
    const moduleError = () => ({ __kind: 'LocalExecutionIncompleteWithError', index: 1, error: variant('Unroutable') })
    expect(observe([failed], call('PolkadotXcm.execute', { message }), { moduleError })).toMatchObject([
      { error: 'LocalExecutionIncompleteWithError', stop: { index: 1, name: 'InitiateTeleport', error: 'Unroutable' } },
    ])
  })
})

test('of the messages that a relayer brings, each that was passed on has its own send', () => {
  const dispatched = (result) => variant('Dispatched', { dispatchLevelResult: variant(result) })
  const results = [
    dispatched('Dispatched'),
    dispatched('NotDispatched'),
    dispatched('Dispatched'),
    variant('InvalidNonce'),
  ]
  const events = [
    ...[HASH, OTHER_HASH].map((messageHash) => ['XcmpQueue.XcmpMessageSent', { messageHash }]),
    [
      'BridgeKusamaMessages.MessagesReceived',
      { lane: '0x01', receiveResults: results.map((result, nonce) => [nonce, result]) },
    ],
  ]
  const [first, second, ...runs] = observe(events, call('BridgeKusamaMessages.receive_messages_proof'))
  expect(runs.map(({ from, crossing, outcome }) => [from, crossing.nonce, outcome].join(' '))).toEqual([
    'kusama:1002 0 complete',
    'kusama:1002 1 failed',
    'kusama:1002 2 complete',
  ])
  expect([first.parent, second.parent]).toEqual([runs[0].id, runs[2].id])
})

test("an ERC-20 mint is a credit, of the asset that the registry gives the contract's id", () => {
  const topics = ['0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef', `0x${'0'.repeat(64)}`, PAYEE]
  const log = { address: `0xffffffff${'2a'.padStart(32, '0')}`, topics, data: `0x${'10'.padStart(64, '0')}` }
  const registeredAsset = (pallet, id) => (pallet === 'Assets' && id === '42' ? DOT : null)
  expect(
    observe(
      [
        ['EVM.Log', { log }],
        ['XcmpQueue.Success', HASH],
      ],
      undefined,
      { registeredAsset },
    ),
  ).toMatchObject([{ moneyEvents: [{ type: 'credit', account: PAYEE.slice(0, 42), amount: '16', asset: DOT }] }])
})

describe('a proxy pallet under another name, with 20-byte accounts', () => {
  const [spawner, pure] = ['05', '06'].map((byte) => `0x${byte.repeat(20)}`)
  const observeOld = (events, extrinsicCall) =>
    observe(events, extrinsicCall, {
      proxyPallets: ['Delegation'],
      announcesProxies: false,
      extrinsicAt: () => ({ hash: '0xee', signer: spawner, call: extrinsicCall }),
    })

  test('tells of a pure account under its old name, with unnamed arguments', () => {
    const created = ['Delegation.AnonymousCreated', [pure, spawner, variant('Any'), 0]]
    expect(observeOld([created], call('Delegation.anonymous', { delay: 4 }))).toMatchObject([
      { action: 'PURE_CREATED', pallet: 'Delegation', delegator: pure, delegate: spawner, proxyType: 'Any', delay: 4 },
    ])
  })

  test('is read from its calls where it has no event for a new proxy', () => {
    const adding = call('Delegation.add_proxy', { delegate: pure, proxyType: variant('Staking'), delay: 0 })
    expect(observeOld([['Balances.Reserved', [spawner, '1']]], adding)).toMatchObject([
      { action: 'ADDED', delegator: spawner, delegate: pure, proxyType: 'Staking' },
    ])
  })
})
