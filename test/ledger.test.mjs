// Transfers whose programs do more than deposit, through the product on the sample network.
import fs from 'node:fs'
import path from 'node:path'
import { Metadata, TypeRegistry } from '@polkadot/types'
import { beforeAll, describe, expect, test } from 'vitest'
import { ASSET_HUB, DOT, PARACHAIN, RELAY, SampleNetwork, scenariosOf, USDT } from '../lib/sample/index.js'
import {
  databaseIn,
  ROOT,
  runToEnd,
  scratch,
  select,
  serve,
  start,
  tablesOf,
  until,
  WAYBILL,
  writeConfig,
} from './support/product.mjs'
import { indexOf, netOf, truthOf } from './support/truth.mjs'

const network = new SampleNetwork({ seed: 'ledger' })
const castOf = () => ({
  sender: network.random.hash(),
  payee: network.random.hash(),
  other: network.random.hash(),
  units: 2000n,
})
const sent = Object.fromEntries(
  Object.keys(scenariosOf(castOf())).map((name) => {
    const cast = castOf()
    return [
      name,
      Object.assign(network.send({ sender: cast.sender, beneficiary: cast.payee, ...scenariosOf(cast)[name] }), {
        cast,
      }),
    ]
  }),
)
const claimer = network.random.hash()
sent.claimable = network.send({ from: PARACHAIN, to: ASSET_HUB, asset: USDT, fate: 'trapped', claimer })
sent.bond = network.send({ from: PARACHAIN, to: RELAY, remote: { kind: 'bond', value: 5n } })
sent.overdraft = network.send({ from: PARACHAIN, to: RELAY, remote: { kind: 'overdraft' } })
network.advance(12)

const dataDir = scratch()
let waybill, config
beforeAll(async () => {
  config = writeConfig((await serve(network)).chains.map((chain) => ({ ...chain, to: network.height })))
  waybill = await start(['--config', config, '--data-dir', dataDir])
  await waybill.reach('/ready')
})

async function about(name, fields) {
  const query = `query ($reference: String!) { track(reference: $reference) { ${fields} } }`
  return (await waybill.query(query, { reference: sent[name].extrinsicHash })).track[0]
}

test('each record, and each balance that its ledger changes, is what the network did', async () => {
  expect(await indexOf(waybill)).toEqual(truthOf(network))
})

test.each([
  [
    'paymentThenChange',
    'DELIVERED RECEIVED PAID',
    'PAID REFUNDED',
    /paid 5 USDt to the beneficiary, \w+\. .* refunded 14\.964 USDt to the sender/,
  ],
  ['twoPayees', 'DELIVERED RECEIVED PAID', 'PAID PAID', /paid 14\.9999964 DOT to the beneficiary/],
  ['changeSentHome', 'DELIVERED RECEIVED PAID', 'PAID REFUNDED', /paid 10 USDt to the beneficiary/],
  [
    'paidThenFails',
    'FAILED RECEIVED PAID',
    'PAID TRAPPED',
    /paid 18 DOT to the beneficiary.* holds [\d.]+ DOT in a trap\. Only the governance of Polkadot can/,
  ],
  ['swapped', 'DELIVERED RECEIVED PAID', 'SOLD BOUGHT PAID', /paid 80 USDt to the beneficiary/],
  [
    'refunded',
    'FAILED PAID_OUT RETURNED',
    'REFUNDED TRAPPED',
    /NoDeal, which means that .* Polkadot Asset Hub refunded [\d.]+ DOT to the sender/,
  ],
  [
    'errorCleared',
    'FAILED PAID_OUT RETURNED',
    'REFUNDED TRAPPED',
    /cleared the error, so the chain reported success.* refunded [\d.]+ USDt to the sender/,
  ],
  [
    'bouncedHome',
    'FAILED PAID_OUT RETURNED',
    'TRAPPED REFUNDED',
    /Polkadot Asset Hub refunded [\d.]+ USDt to the sender/,
  ],
  ['onlyFeeAssetArrives', 'DELIVERED TRAPPED TRAPPED', 'PAID TRAPPED', /ran the message\..* holds 20 USDt in a trap/],
  ['dropped', 'DELIVERED LOST LOST', 'PAID LOST', /dropped the deposit.* nothing to claim/],
  ['diverted', 'DELIVERED PAID_OUT DIVERTED', 'PAID', /paid [\d.]+ USDt to the treasury.* in place of the beneficiary/],
  ['executeKeepsChange', 'DELIVERED RECEIVED PAID', 'REFUNDED PAID', /paid 19\.964 USDt to the beneficiary/],
  [
    'executeTrapsRest',
    'DELIVERED RECEIVED PAID',
    'TRAPPED PAID',
    /Polkadot holds 40 DOT in a trap\. The account 1\w+ can claim the funds/,
  ],
  ['unfunded', 'FAILED WITH_SENDER RETURNED', '', /still with the sender/],
  [
    'remotePayment',
    'DELIVERED RECEIVED PAID',
    'PAID REFUNDED',
    /The remote call succeeded\. Polkadot paid 20 DOT to the beneficiary/,
  ],
  ['remoteTeleport', 'DELIVERED RECEIVED PAID', 'REFUNDED PAID', /The remote call succeeded\. Polkadot Asset Hub paid/],
  [
    'bond',
    'DELIVERED  EXECUTED',
    'REFUNDED',
    /Polkadot ran the message\. The remote call succeeded\. Polkadot refunded/,
  ],
  ['overdraft', 'DELIVERED  EXECUTED', 'REFUNDED', /The remote call left no sign of success or failure\./],
])('the status, funds state and outcome of %s are %s', async (name, states, kinds, words) => {
  const { status, fundsState, outcome, explanation, movements } = await about(
    name,
    'status fundsState outcome explanation movements(where: { kind_not_in: [DEBITED, FEE] }, orderBy: index_ASC) { kind }',
  )
  expect([[status, fundsState, outcome].join(' '), movements.map(({ kind }) => kind).join(' ')]).toEqual([
    states,
    kinds,
  ])
  expect(explanation).toMatch(words)
})

test('each asset has an outcome of its own', async () => {
  expect((await about('onlyFeeAssetArrives', 'assets(orderBy: asset_id_ASC) { asset { id } outcome }')).assets).toEqual(
    [
      { asset: { id: DOT }, outcome: 'PAID' },
      { asset: { id: USDT }, outcome: 'TRAPPED' },
    ],
  )
})

test("a chain's net flow is what its accounts, traps and fees gained from other chains", async () => {
  const { netFlows, movements } = await waybill.query(`{ netFlows { chain asset net }
    movements(where: { kind_not_eq: IN_TRANSIT }) { kind chain { id } asset { id } amount } }`)
  const gains = movements.map(({ kind, chain, asset, amount }) => ({
    chain: chain.id,
    asset: asset.id,
    amount: ['DEBITED', 'BOUGHT'].includes(kind) ? -BigInt(amount) : amount,
  }))
  const byChainAndAsset = ({ chain, asset }) => `${chain} ${asset}`
  const nets = netOf(
    netFlows.map((flow) => ({ ...flow, amount: flow.net })),
    byChainAndAsset,
  )
  expect([Object.keys(nets).length > 3, nets]).toEqual([true, netOf(gains, byChainAndAsset)])
})

test.each([
  ['twoPayees', "a second payee's share", ['200000000000', '200000000000', '0']],
  ['changeSentHome', 'change that is sent home', ['20000000', '20000000', '9964000']],
])('the amounts of %s that moved, arrived and returned count %s', async (name, _, amounts) => {
  const { assets } = await about(name, 'assets { amountMoved amountArrived amountReturned }')
  expect(assets.map(Object.values)).toEqual([amounts])
})

test('a volume counts only the funds that left', async () => {
  expect(await about('unfunded', 'assets { amountSent amountMoved }')).toEqual({
    assets: [{ amountSent: '20000000', amountMoved: '0' }],
  })
  expect(await about('dropped', 'assets(orderBy: id_ASC) { amountMoved }')).toEqual({
    assets: [{ amountMoved: '9999' }, { amountMoved: '1000000000' }],
  })
})

test.each([
  ['paymentThenChange', 'payee', 'IN', ['PAID 5000000']],
  [
    'paymentThenChange',
    'sender',
    'OUT',
    ['DEBITED 15400000', 'DEBITED 20000000', 'DEBITED 304500000', 'REFUNDED 14964000'],
  ],
  ['twoPayees', 'other', 'IN', ['PAID 50000000000']],
  ['twoPayees', 'payee', 'IN', ['PAID 149999964000']],
  ['remotePayment', 'payee', 'IN', ['PAID 200000000000']],
  ['refunded', 'payee', 'IN', []],
])("in %s, the %s's history has its own amounts", async (name, role, direction, lines) => {
  const query =
    'query ($address: String!) { accountHistory(address: $address) { entries { direction movements(orderBy: index_ASC) { kind amount } } } }'
  const { entries } = (await waybill.query(query, { address: sent[name].cast[role] })).accountHistory
  expect(
    entries.map((entry) => [entry.direction, entry.movements.map(({ kind, amount }) => `${kind} ${amount}`)]),
  ).toEqual([[direction, lines]])
})

test('the test for "paid" in the docs passes for just those who were', async () => {
  const section = fs.readFileSync(path.join(ROOT, 'docs/api.md'), 'utf8').split('## Was it paid?')[1]
  const query = section.split('```graphql')[1].split('```')[0]
  const isPaid = async ({ extrinsicHash, asset, cast }) => {
    const [transfer] = (await waybill.query(query, { reference: extrinsicHash, account: cast.payee, asset })).track
    return transfer.finalized && transfer.movements.length > 0
  }
  const names = [
    'paymentThenChange',
    'paidThenFails',
    'remotePayment',
    'errorCleared',
    'onlyFeeAssetArrives',
    'dropped',
    'unfunded',
  ]
  expect(await Promise.all(names.map((name) => isPaid(sent[name])))).toEqual([
    true,
    true,
    true,
    false,
    false,
    false,
    false,
  ])
})

describe('a claim', () => {
  const CALL =
    'query ($trap: String!, $beneficiary: String!) { claimCall(trap: $trap, beneficiary: $beneficiary) { chain signer call } }'
  const trapOf = async (name) => (await about(name, 'traps { id claimAssetsEncoded claimAssetsPolkadotJs }')).traps[0]

  test.each([
    ['claimable', 1, 'polkadotXcm', () => claimer],
    ['executeTrapsRest', 0, 'xcmPallet', () => sent.executeTrapsRest.sender],
  ])('of %s is in the forms that polkadot.js takes', async (name, at, section, signerOf) => {
    const { id: chain, spec } = network.chains[at]
    const registry = new TypeRegistry()
    registry.setMetadata(new Metadata(registry, spec.metadata), undefined, undefined, true)
    const trap = await trapOf(name)
    expect(registry.createType('XcmVersionedAssets', trap.claimAssetsPolkadotJs).toHex()).toBe(trap.claimAssetsEncoded)

    const beneficiary = network.random.hash()
    const { claimCall } = await waybill.query(CALL, { trap: trap.id, beneficiary })
    const call = registry.createType('Call', claimCall.call)
    expect([claimCall.chain, claimCall.signer, call.section, call.method]).toEqual([
      chain,
      signerOf(),
      section,
      'claimAssets',
    ])
    expect([call.toHex(), call.args[0].toHex()]).toEqual([claimCall.call, trap.claimAssetsEncoded])
    expect(call.args[1].toJSON()).toEqual({
      v5: { parents: 0, interior: { x1: [{ accountId32: { network: null, id: beneficiary } }] } },
    })
  })

  test.each([
    [
      'no account can sign it',
      'paidThenFails',
      claimer,
      'No signed call can claim this trap: it is kept for polkadot:0.',
    ],
    ['the beneficiary is of another kind', 'claimable', claimer.slice(0, 42), 'beneficiary has 20 bytes'],
    ['there is no such trap', undefined, claimer, 'No trap has this id.'],
  ])('is refused where %s', async (_, name, beneficiary, words) => {
    await expect(waybill.query(CALL, { trap: name ? (await trapOf(name)).id : 'none', beneficiary })).rejects.toThrow(
      words,
    )
  })
})

test("`track` finds a transfer by its `Sent` event's id, where that is all that names it", async () => {
  const id = network.random.hash()
  const bare = `UPDATE observation SET body = body || jsonb_build_object('messageId', $2::text) WHERE body -> 'order' ->> 'extrinsicHash' = $1`
  await select(databaseIn(dataDir), bare, [sent.bond.extrinsicHash, id])
  await expect
    .poll(() => waybill.query(`{ track(reference: "${id}") { hops { sentId } } }`))
    .toEqual({ track: [{ hops: [{ sentId: id }] }] })
  await select(databaseIn(dataDir), bare, [sent.bond.extrinsicHash, sent.bond.topic])
  await expect.poll(() => waybill.query(`{ track(reference: "${id}") { id } }`)).toEqual({ track: [] })
})

/** Format 2 kept only the credits of an execution, and nothing of a call's. */
const AS_FORMAT_2 = `
  UPDATE observation SET body = (body - 'local' - 'moneyEvents') || jsonb_build_object('credits', coalesce((
    SELECT jsonb_agg(event || jsonb_build_object('moved', event ->> 'type' = 'transfer'))
    FROM jsonb_array_elements(body -> 'moneyEvents') event WHERE event ->> 'type' IN ('credit', 'transfer')), '[]'))
  WHERE body ->> 'kind' IN ('sent', 'executed')`

test('what an earlier release kept leaves movements unknown, until `retry` reads the blocks again', async () => {
  const url = databaseIn(dataDir)
  const whole = await tablesOf(url)
  await select(url, AS_FORMAT_2)
  await expect
    .poll(() => about('dropped', 'fundsState movements(where: { kind_eq: UNKNOWN }) { amount }'))
    .toEqual({ fundsState: 'UNKNOWN', movements: [{ amount: '9999' }] })
  for (const { id } of network.chains) {
    expect(
      await runToEnd([...WAYBILL, 'retry', id, '--from', '1', '--config', config, '--data-dir', dataDir]),
    ).toMatchObject({ code: 0 })
  }
  await until(async () => (await select(url, 'TABLE correlator.inbox')).length === 0, 'the correlator')
  expect(await tablesOf(url)).toEqual(whole)
})
