import { RLP } from '@ethereumjs/rlp'
import { encodeAbiParameters, pad, parseAbiParameters, toEventSelector, toHex } from 'viem/utils'
import { describe, expect, test } from 'vitest'
import { observe } from '../../../test/support/blocks.mjs'
import { at, credit, executed, indexed, PAYEE, sent, transfersOf } from '../../../test/support/observations.mjs'
import { parseObservation } from '../../observations'
import { hashOf } from '../../xcm/bytes'
import {
  ASSET_HUB,
  BRIDGE_HUB,
  bridgedOriginOf,
  ETHER,
  ETHEREUM,
  foreignIdOf,
  GATEWAY,
  unlocatedAsset,
} from '../../xcm/snowbridge'
import { observeEthereumBlock } from '.'
import { tokenLabelIn } from './tokens'

const [SENDER, RECIPIENT, TOKEN, ZERO] = ['0a', '0b', '0c', '00'].map((byte) => `0x${byte.repeat(20)}`)
const TOPIC = `0x${'77'.repeat(32)}`
const ERC20 = `${ETHEREUM}/account:${TOKEN}`
const DOT = 'polkadot:0'
const PAYLOAD = '(address,(uint8,bytes)[],(uint8,bytes),bytes,uint128,uint128,uint128)'

const abi = (types, ...values) => encodeAbiParameters(parseAbiParameters(types), values)
const log = (event, indexed, data, address = GATEWAY) => ({
  address,
  topics: [toEventSelector(event), ...indexed.map((each) => pad(each))],
  data,
})
const funds = (asset, amount) => ({ asset, amount: String(amount) })
const load = (via, ...loaded) => ({ op: 'load', via, funds: loaded })
const origin = (change, ...path) => ({ op: 'origin', change, path })
const deposit = (chain, account) => ({
  op: 'deposit',
  to: { place: `${chain}/account:${account}`, account },
  assets: 'all',
})
const linesOf = ({ movements }) =>
  movements.map(({ kind, feeKind, chain, asset, amount }) => `${feeKind ?? kind} ${chain} ${asset} ${amount}`)

function onEthereum(height, logs, transaction = {}, facts = {}) {
  const numbered = logs.map((each, logIndex) => ({ ...each, logIndex }))
  const observations = observeEthereumBlock({
    height,
    time: height * 6000,
    transactions: [
      { hash: '0xee', from: SENDER, to: GATEWAY, value: 0n, input: '0x', fee: 0n, logs: numbered, ...transaction },
    ],
    foreignAsset: unlocatedAsset,
    decodeXcm: () => undefined,
    fault: (message) => expect.fail(message),
    ...facts,
  })
  return observations.map((each) => parseObservation(JSON.parse(JSON.stringify(each))))
}

const acceptedV2 = (assets, address = GATEWAY) =>
  log(
    `OutboundMessageAccepted(uint64,${PAYLOAD})`,
    [],
    abi(`uint64, ${PAYLOAD}`, 5, [SENDER, assets, [0, '0x04ff'], '0x', 1000, 30, 50]),
    address,
  )

/** Bridge Hub takes a message in, and Asset Hub runs what it passes on. */
function throughHubs(crossing, program, credits, imported = {}) {
  const onHub = executed(10, {
    chain: BRIDGE_HUB,
    from: ETHEREUM,
    transport: 'BRIDGE',
    crossing,
    credits: [],
    ...imported,
  })
  const moneyEvents = credits.map(([account, asset, amount]) => ({
    type: 'credit',
    ...credit(account, String(amount), { asset, currency: asset }),
  }))
  return [
    onHub,
    sent(10, { chain: BRIDGE_HUB, to: ASSET_HUB, program, parent: onHub.id }),
    executed(12, { chain: ASSET_HUB, from: BRIDGE_HUB, credits: [], moneyEvents }),
  ]
}

describe('from Ethereum', () => {
  const programV2 = (...assets) => [
    origin('descend', 'pallet:91'),
    origin('become', `network:${ETHEREUM}`),
    load('reserve', funds(ETHER, 30)),
    { op: 'other', name: 'SetHints' },
    { op: 'buyExecution', funds: [funds(ETHER, 30)] },
    load('reserve', funds(ETHER, 1000), ...assets),
    origin('descend', `account:${SENDER}`),
    deposit(ASSET_HUB, PAYEE),
  ]
  const paid = [
    [PAYEE, ETHER, 1010],
    [ZERO, ETHER, 20],
  ]

  test.each(['its log', "Bridge Hub's proof"])("version 2's fees are no part of the ether sent, by %s", (witness) => {
    const provenSend = { block: 2, time: 12_000, sender: SENDER, relayerFee: '50' }
    const logged = witness === 'its log' ? onEthereum(2, [acceptedV2([])]) : []
    const [transfer, ...others] = transfersOf([
      ...logged,
      ...throughHubs({ lane: 'v2', nonce: '5' }, programV2(), paid, { provenSend }),
    ])
    expect(others).toEqual([])
    expect(transfer).toMatchObject({
      status: 'DELIVERED',
      origin: ETHEREUM,
      sender: SENDER,
      beneficiary: PAYEE,
      sentAt: 12_000,
    })
    expect(transfer.assets).toMatchObject([{ asset: ETHER, amountSent: '1000', amountReceived: '1010' }])
    expect(linesOf(transfer)).toEqual([
      'DEBITED ethereum:1 ethereum:1 50',
      'DELIVERY ethereum:1 ethereum:1 50',
      'DEBITED ethereum:1 ethereum:1 1030',
      'PAID polkadot:1000 ethereum:1 1010',
      'EXECUTION polkadot:1000 ethereum:1 20',
    ])
  })

  test("the DOT that version 1 brings is the bridge's, even where DOT is what is sent, and pays Asset Hub's fee", () => {
    const program = [
      load('teleport', funds(DOT, 100)),
      { op: 'buyExecution', funds: [funds(DOT, 100)] },
      origin('descend', 'pallet:80'),
      origin('become', `network:${ETHEREUM}`),
      load('withdraw', funds(DOT, 7000)),
      deposit(ASSET_HUB, PAYEE),
    ]
    const [onHub, passedOn, ran] = throughHubs({ lane: TOPIC, nonce: '1' }, program, [
      [PAYEE, DOT, 7060],
      [ZERO, DOT, 40],
    ])
    ran.moneyEvents.unshift({ ...ran.moneyEvents[1], type: 'debit', amount: '7000' })
    for (const seen of [
      [onHub, passedOn, ran],
      [
        {
          ...ran,
          arrivals: [{ from: BRIDGE_HUB, hash: '0xhash', topic: '0xtopic', queuedAt: 11, bytes: '0x', program }],
        },
      ],
    ]) {
      const [transfer] = transfersOf(seen)
      expect(transfer).toMatchObject({ origin: ETHEREUM, fundsState: 'RECEIVED', assets: [{ amountSent: '7000' }] })
      expect(linesOf(transfer)).toEqual([
        'CARRIED_IN ethereum:1 polkadot:0 7000',
        'CARRIED_IN polkadot:1002 polkadot:0 100',
        'PAID polkadot:1000 polkadot:0 7060',
        'EXECUTION polkadot:1000 polkadot:0 40',
      ])
    }
  })

  test('a token that the gateway names by an unknown hash gets its own id from Bridge Hub', () => {
    const asset = 'polkadot:4000/index:9'
    const logged = onEthereum(2, [acceptedV2([[1, abi('bytes32, uint128', foreignIdOf(asset), 8)]])])
    const crossed = throughHubs({ lane: 'v2', nonce: '5' }, programV2(funds(asset, 8)), [[PAYEE, asset, 8], ...paid])
    const assetsOf = (seen) => transfersOf(seen)[0].assets.map((each) => each.asset)
    expect(assetsOf(logged)).toEqual([ETHER, unlocatedAsset(foreignIdOf(asset))])
    expect(assetsOf([...logged, ...crossed])).toEqual([ETHER, asset])
  })

  test("another contract's event is nothing, even beside the gateway's", () => {
    const tokenSent = log(
      'TokenSent(address,address,uint32,(uint8,bytes),uint128)',
      [TOKEN, RECIPIENT, '0x01'],
      abi('(uint8,bytes), uint128', [1, PAYEE], 1),
      TOKEN,
    )
    const accepted = log(
      'OutboundMessageAccepted(bytes32,uint64,bytes32,bytes)',
      [TOPIC, TOPIC],
      abi('uint64, bytes', 1, `0x${'00'.repeat(46)}`),
    )
    expect(onEthereum(2, [acceptedV2([], TOKEN), tokenSent, accepted], { to: TOKEN })).toMatchObject([
      { order: { sender: null } },
    ])
  })

  test('a payload of an unknown form is a fault, and its message is still a transfer', () => {
    const faults = []
    const logged = onEthereum(2, [acceptedV2([[7, '0x']])], {}, { fault: (message) => faults.push(message) })
    expect(faults).toEqual(["the gateway's message 5 can't be read: an asset is of an unknown kind"])
    expect(transfersOf(logged)).toMatchObject([
      { kind: 'UNKNOWN', sender: SENDER, destination: null, fundsState: 'UNKNOWN' },
    ])
  })

  test('only a bridge hub can speak for another network', () => {
    const fromKusama = [
      origin('descend', 'pallet:53'),
      origin('become', 'network:kusama'),
      origin('descend', 'parachain:1000'),
    ]
    expect(bridgedOriginOf(fromKusama)).toBe('kusama:1000')
    expect(bridgedOriginOf([origin('descend', `account:${PAYEE}`), ...fromKusama])).toBeUndefined()
    const originFrom = (from) => {
      const arrivals = [{ from, hash: '0xhash', topic: '0xtopic', queuedAt: 11, bytes: '0x', program: fromKusama }]
      return transfersOf([executed(12, { chain: ASSET_HUB, from, arrivals })])[0].origin
    }
    expect([BRIDGE_HUB, 'polkadot:2034'].map(originFrom)).toEqual(['kusama:1000', 'polkadot:2034'])
  })
})

describe('to Ethereum, in version 2', () => {
  const exported = [
    load('withdraw', funds(ETHER, 60)),
    { op: 'buyExecution', funds: [funds(ETHER, 60)] },
    load('withdraw', funds(ETHER, 100), funds(ERC20, 500)),
    origin('become', 'network:polkadot', 'parachain:1000', `account:${PAYEE}`),
    deposit(ETHEREUM, RECIPIENT),
  ]
  const onHub = executed(4, { chain: BRIDGE_HUB, from: ASSET_HUB, exported: true, credits: [] })
  const queued = [
    sent(2, { to: BRIDGE_HUB, program: [{ op: 'export', to: ETHEREUM, program: exported }] }),
    onHub,
    sent(4, {
      chain: BRIDGE_HUB,
      to: ETHEREUM,
      transport: 'BRIDGE',
      program: null,
      hash: null,
      topic: TOPIC,
      messageId: TOPIC,
      parent: onHub.id,
    }),
    { ...at(BRIDGE_HUB, 4, 2), kind: 'commitment', messageId: TOPIC, crossing: { lane: 'v2', nonce: '31' } },
  ]
  const dispatched = (success) =>
    log(
      'InboundMessageDispatched(uint64,bytes32,bool,bytes32)',
      ['0x1f'],
      abi('bytes32, bool, bytes32', TOPIC, success, TOPIC),
    )
  const receipt = (succeeded) => ({
    ...at(BRIDGE_HUB, 30),
    kind: 'receipt',
    messageId: TOPIC,
    nonce: '31',
    succeeded,
    ethereumBlock: 20,
    ethereumTime: 120_000,
  })
  const outcomeOf = (...seen) => {
    const transfers = transfersOf([...queued, ...seen], { [ETHEREUM]: indexed(0, 50) })
    return transfers.map((transfer) => [
      transfer.status,
      ...linesOf(transfer).filter((line) => !line.startsWith('CARRIED_IN')),
    ])
  }
  const FEE = 'DELIVERY polkadot:1002 ethereum:1 60'

  test('has failed on Bridge Hub, with all of its funds, if that rejects it', () => {
    const rejected = (id, facts) => observe([['EthereumOutboundQueueV2.MessageRejected', { id }]], undefined, facts)
    const [rejection] = rejected(TOPIC, { chain: BRIDGE_HUB })
    const [transfer] = transfersOf([...queued.slice(0, -1), rejection], { [BRIDGE_HUB]: indexed(0, 50) })
    expect(transfer).toMatchObject({ status: 'FAILED', error: 'MessageRejected', fundsState: 'LOST', isFinal: true })
    expect(transfer.explanation.happening).toMatch(/failed on Polkadot Bridge Hub with MessageRejected/)
    expect(transfer.hops.at(-1)).toMatchObject({ nonce: null, receivedBlock: null })

    const faults = []
    expect(rejected(undefined, { fault: (message) => faults.push(message) })).toEqual([])
    expect(faults).toEqual([expect.stringContaining('without naming it')])
  })

  test("the relayer's fee is no part of the ether sent", () => {
    expect(outcomeOf()).toEqual([
      ['PENDING', FEE, 'IN_TRANSIT ethereum:1 ethereum:1 100', `IN_TRANSIT ethereum:1 ${ERC20} 500`],
    ])
    expect(transfersOf(queued)[0].assets).toMatchObject([{ amountSent: '100' }, { amountSent: '500' }])
  })

  test('each command stands alone, and a receipt beside the log changes nothing', () => {
    const logged = onEthereum(
      20,
      [log('CommandFailed(uint64,uint256)', ['0x1f'], abi('uint256', 1)), dispatched(false)],
      { to: TOKEN },
    )
    const outcome = [['FAILED', FEE, 'PAID ethereum:1 ethereum:1 100', `LOST ethereum:1 ${ERC20} 500`]]
    expect(outcomeOf(...logged)).toEqual(outcome)
    expect(outcomeOf(...logged, receipt(false))).toEqual(outcome)
  })

  test('a receipt alone does not tell which command failed', () => {
    expect(outcomeOf(receipt(false))).toEqual([
      ['FAILED', FEE, 'UNKNOWN ethereum:1 ethereum:1 100', `UNKNOWN ethereum:1 ${ERC20} 500`],
    ])
  })

  test('a token that keeps a part pays what its log says', () => {
    const transfer = log('Transfer(address,address,uint256)', [SENDER, RECIPIENT], abi('uint256', 490), TOKEN)
    expect(outcomeOf(...onEthereum(20, [transfer, dispatched(true)]))).toEqual([
      [
        'DELIVERED',
        FEE,
        'PAID ethereum:1 ethereum:1 100',
        `PAID ethereum:1 ${ERC20} 490`,
        `UNKNOWN ethereum:1 ${ERC20} 10`,
      ],
    ])
  })
})

describe("Bridge Hub's proofs", () => {
  const proving = (executionHeader) => ({
    __kind: 'EthereumOutboundQueueV2',
    value: {
      __kind: 'submit_delivery_receipt',
      event: {
        eventLog: { data: abi('bytes32, bool, bytes32', TOPIC, true, TOPIC) },
        proof: { executionProof: { executionHeader } },
      },
    },
  })
  const events = [['EthereumOutboundQueueV2.MessageDelivered', { nonce: '31' }], ['System.ExtrinsicSuccess']]

  test('a header in raw RLP gives its block and time', () => {
    const header = [...Array(8).fill(TOPIC), 25_000_000, 60_000_000, 1, 1_800_000_000, '0x']
    expect(observe(events, proving({ __kind: 'Gloas', value: toHex(RLP.encode(header)) }))).toMatchObject([
      { kind: 'receipt', succeeded: true, ethereumBlock: 25_000_000, ethereumTime: 1_800_000_000_000 },
    ])
  })

  test('a header of an unknown form is a fault', () => {
    const faults = []
    expect(
      observe(events, proving({ __kind: 'Later', value: TOPIC }), { fault: (message) => faults.push(message) }),
    ).toEqual([])
    expect(faults).toEqual([expect.stringMatching(/^the receipt of Snowbridge's message 31 has .* can't be read/)])
  })
})

test("the gateway's id of a token is the hash of its description", () => {
  const described = (tail) =>
    hashOf(Buffer.concat([Buffer.from('GlobalConsensus'), ...tail.map((part) => Buffer.from(part))]))
  expect(foreignIdOf(DOT)).toBe(described([[2, 0]]))
  expect(foreignIdOf('kusama:0')).toBe(described([[3, 0]]))
  expect(foreignIdOf('polkadot:2004/pallet:10')).toBe(
    described([[2, 28 << 2], 'ChildChain', [0x51, 0x1f, 15 << 2], 'PalletInstance', [10]]),
  )
  expect(foreignIdOf(ERC20)).toBeUndefined()
})

test("a contract's label is only text, in either form, and absurd decimals are none", () => {
  const word = pad(toHex('MKR'), { dir: 'right' })
  expect(tokenLabelIn([abi('string', `<b>\0${'x'.repeat(999)}`), word, abi('uint256', 18)])).toEqual({
    name: `<b>\ufffd${'x'.repeat(252)}`,
    symbol: 'MKR',
    decimals: 18,
  })
  expect(tokenLabelIn([undefined, '0x12', abi('uint256', 2n ** 200n)])).toEqual({
    name: null,
    symbol: null,
    decimals: null,
  })
})
