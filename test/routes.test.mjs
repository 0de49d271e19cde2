// Journeys of several messages, through the product on the bridged sample network.
import { decode } from '@subsquid/ss58-codec'
import { beforeAll, describe, expect, test } from 'vitest'
import * as sample from '../lib/sample/index.js'
import { serve, start, writeConfig } from './support/product.mjs'
import { indexOf, truthOf } from './support/truth.mjs'

const { ASSET_HUB, BRIDGE_HUB, DOT, ETH, ETHEREUM, KSM, KUSAMA_ASSET_HUB, PARACHAIN, RELAY, USDT } = sample
const network = new sample.SampleNetwork({ seed: 'routes', bridged: true })
const claimer = network.random.hash()
const other = network.random.hash()
const NEW_ASSET = `${ASSET_HUB}/pallet:50/index:777`
const throughHub = { from: PARACHAIN, via: [ASSET_HUB], to: RELAY }

network.advance(2)
network.label(ASSET_HUB, NEW_ASSET, { name: 'First', symbol: 'ONE', decimals: 1 })
const sent = Object.fromEntries(
  Object.entries({
    kept: throughHub,
    changed: { ...throughHub, onwardTopic: 'changed' },
    none: { ...throughHub, onwardTopic: 'none' },
    swapped: { from: RELAY, to: PARACHAIN, swap: { asset: USDT, amount: 4_000_000n } },
    split: { ...throughHub, split: { to: PARACHAIN, beneficiary: other, amount: 10n ** 9n } },
    halfway: { ...throughHub, fate: 'trapped', fateAt: ASSET_HUB },
    refused: { ...throughHub, fate: 'refused' },
    rejected: { ...throughHub, fate: 'rejected' },
    toKusama: { from: ASSET_HUB, to: KUSAMA_ASSET_HUB },
    alsoToKusama: { from: ASSET_HUB, to: KUSAMA_ASSET_HUB, fate: 'trapped' },
    fromKusama: { from: KUSAMA_ASSET_HUB, to: PARACHAIN, asset: KSM },
    toEthereum: { from: PARACHAIN, to: ETHEREUM, asset: ETH },
    confirmed: { from: ASSET_HUB, to: ETHEREUM, asset: ETH, snowbridge: 2 },
    reverted: { from: ASSET_HUB, to: ETHEREUM, asset: ETH, snowbridge: 2, fate: 'refused' },
    fromEthereum: { from: ETHEREUM, to: PARACHAIN, asset: ETH },
    fromEthereumV2: { from: ETHEREUM, to: ASSET_HUB, asset: ETH, snowbridge: 2 },
    claimed: { from: ASSET_HUB, to: PARACHAIN, asset: USDT, fate: 'trapped', claimer },
    open: { from: ASSET_HUB, to: PARACHAIN, asset: USDT, fate: 'trapped', claimer },
  }).map(([name, script]) => [name, network.send(script)]),
)
network.advance(5)
network.claim(sent.claimed)
// Remove the claimer, or the random traffic might claim this trap.
sent.open.claimer = undefined
network.advance()
network.label(ASSET_HUB, NEW_ASSET, { name: Buffer.of(0x41, 0, 0xff), symbol: 'TWO', decimals: 2 })
sample.runTraffic(network, 10, 2)
network.upgrade(PARACHAIN, 'asset-hub-polkadot')
sample.runTraffic(network, 10, 2)
network.advance(125)

async function index(wanted) {
  const chains = (await serve(network)).chains.filter(({ id }) => wanted(id))
  const waybill = await start(['--config', writeConfig(chains.map((chain) => ({ ...chain, to: network.height })))])
  await waybill.reach('/ready')
  const about = async (name, fields) => {
    const query = `query ($reference: String!) { track(reference: $reference) { ${fields} } }`
    return (await waybill.query(query, { reference: sent[name].extrinsicHash ?? sent[name].topic })).track[0]
  }
  return Object.assign(waybill, { about })
}

describe('with every chain indexed, through a runtime upgrade', () => {
  let waybill
  beforeAll(async () => {
    waybill = await index(() => true)
    return () => waybill.stop()
  })

  test('each journey is one record, equal to what the network did', async () => {
    expect(await indexOf(waybill)).toEqual(truthOf(network))
    expect(await waybill.query('{ faults { message } }')).toEqual({ faults: [] })
  })

  test('a hop has its bytes, its program, and what it was matched by', async () => {
    const { hops } = await waybill.about(
      'alsoToKusama',
      'hops(orderBy: index_ASC) { matchedBy lane nonce bytes program }',
    )
    const exported = { op: 'export', to: KUSAMA_ASSET_HUB }
    expect(hops).toMatchObject([
      {
        matchedBy: 'TOPIC',
        bytes: expect.stringMatching(/^0x05/),
        program: [{ name: 'UnpaidExecution' }, exported, {}],
      },
      { matchedBy: 'NONCE', lane: '0x00000001', nonce: '2', bytes: null, program: hops[0].program[1].program },
      { matchedBy: 'TOPIC' },
    ])
    const { hops: plain } = await waybill.about('none', 'hops(orderBy: index_ASC) { matchedBy linkedBy }')
    expect(plain[1]).toEqual({ matchedBy: 'HASH', linkedBy: 'EXECUTION' })
  })

  test('each branch names its own beneficiary', async () => {
    const { hops } = await waybill.about('split', 'hops(orderBy: index_ASC) { beneficiary }')
    expect(hops.map(({ beneficiary }) => beneficiary)).toEqual([null, other, sent.split.beneficiary])
  })

  test.each([
    [
      'kept',
      null,
      'RECEIVED',
      /^The account \w+ began a transfer of 1 DOT from polkadot:4000 to Polkadot\. Polkadot ran the message\. Polkadot paid 0\.9999928 DOT to the beneficiary, 1\w+\.$/,
    ],
    ['rejected', null, 'WITH_SENDER', /failed on polkadot:4000 .* still with the sender/],
    [
      'halfway',
      0,
      'TRAPPED',
      /failed on Polkadot Asset Hub with TooExpensive, which means that the fee was too small.* Polkadot Asset Hub holds 1 DOT in a trap/,
    ],
    ['refused', 1, 'LOST', /failed on Polkadot with Unsupported, which means that .* nothing to claim/],
    ['claimed', 0, 'CLAIMED', /claimed/],
    ['toEthereum', null, 'UNKNOWN', /handed to the bridge to Ethereum/],
    ['reverted', 1, 'LOST', /failed on Ethereum/],
  ])('%s says where it failed and where the funds are', async (name, failedHop, fundsState, words) => {
    const explanation = expect.stringMatching(words)
    expect(await waybill.about(name, 'failedHop fundsState explanation')).toEqual({
      failedHop,
      fundsState,
      explanation,
    })
  })

  test('of two identical traps the older is claimed, and the other has the arguments of its claim', async () => {
    const fields = 'traps { hash claimer claimerAccount claimAssets claimAssetsEncoded claimExtrinsicHash claimedAt }'
    const [[claimed], [open]] = await Promise.all(
      ['claimed', 'open'].map(async (name) => (await waybill.about(name, fields)).traps),
    )
    expect(claimed).toMatchObject({
      hash: open.hash,
      claimedAt: expect.any(String),
      claimExtrinsicHash: expect.any(String),
    })
    expect(open).toMatchObject({ claimer: `${PARACHAIN}/account:${claimer}`, claimerAccount: claimer, claimedAt: null })
    const { assets } = sent.open.trap.event
    expect(open.claimAssets).toEqual(assets)
    expect(open.claimAssetsEncoded).toBe(network.chains[2].encoder.named('xcm::VersionedAssets', assets))
  })

  test("assets have their registries' latest labels, and each chain's id", async () => {
    const asset = async (id) => {
      const query = `query ($id: String!) { assetById(id: $id) {
        name symbol decimals localAssets(orderBy: id_ASC) { chain { id } pallet localId } } }`
      return (await waybill.query(query, { id })).assetById
    }
    expect(await asset(NEW_ASSET)).toMatchObject({ name: 'A\ufffd\ufffd', symbol: 'TWO', decimals: 2 })
    expect(await asset(PARACHAIN)).toMatchObject({ symbol: 'SIM', localAssets: [{ localId: 'native' }] })
    expect(await asset(DOT)).toMatchObject({ name: 'Polkadot', symbol: 'DOT', decimals: 10 })
    expect((await asset(USDT)).localAssets).toMatchObject([
      { chain: { id: ASSET_HUB }, pallet: 'Assets', localId: '1984' },
      { chain: { id: PARACHAIN }, pallet: 'ForeignAssets' },
    ])
  })

  test("chains have names, and an account each chain's form", async () => {
    const { chainById, addresses } = await waybill.query(
      `query ($account: String!) { chainById(id: "${PARACHAIN}") { name } addresses(account: $account) { chain address } }`,
      { account: claimer },
    )
    expect(chainById.name).toBe(`Simulated ${PARACHAIN}`)
    const forms = Object.fromEntries(addresses.map(({ chain, address }) => [chain, decode(address)]))
    expect([forms[RELAY].prefix, forms[KUSAMA_ASSET_HUB].prefix, forms[ETHEREUM]]).toEqual([0, 2, undefined])
    expect(`0x${Buffer.from(forms[RELAY].bytes).toString('hex')}`).toBe(claimer)
  })
})

test('where the middle is not indexed, a topic that survives joins the ends', async () => {
  const waybill = await index((id) => [RELAY, PARACHAIN, KUSAMA_ASSET_HUB].includes(id))
  const outline = async (name) => {
    const fields = 'status assets { amountReceived } hops(orderBy: index_ASC) { toChain { id } linkedBy }'
    const { status, assets, hops } = await waybill.about(name, fields)
    const received = assets.flatMap(({ amountReceived }) => amountReceived ?? [])
    expect(received).toEqual(status === 'DELIVERED' ? [String(sent[name].amountReceived)] : [])
    return [status, ...hops.map(({ toChain, linkedBy }) => (linkedBy ? `${linkedBy} ${toChain.id}` : toChain.id))]
  }
  expect(await outline('kept')).toEqual(['DELIVERED', ASSET_HUB, `TOPIC ${RELAY}`])
  expect(await outline('refused')).toEqual(['FAILED', ASSET_HUB, `TOPIC ${RELAY}`])
  expect(await outline('swapped')).toEqual(['DELIVERED', ASSET_HUB, `TOPIC ${PARACHAIN}`])
  expect(await outline('fromKusama')).toEqual(['DELIVERED', 'kusama:1002', `TOPIC ${PARACHAIN}`])
  expect(await outline('changed')).toEqual(['UNTRACKED', ASSET_HUB])
  expect(await outline('halfway')).toEqual(['UNTRACKED', ASSET_HUB])
  expect(await waybill.query(`{ hops(where: { executionId_startsWith: "${BRIDGE_HUB}" }) { id } }`)).toEqual({
    hops: [],
  })
})
