// Who really acted: wrappers, proxies and remote calls, through the product on the sample network.
import { beforeAll, expect, test } from 'vitest'
import { palletItem, variant } from '../lib/sample/runtime/encoding.js'
import { ASSET_HUB, PARACHAIN, RELAY, SampleNetwork } from '../lib/sample/index.js'
import { setProxies, wrap } from '../lib/sample/pallets/proxies.js'
import { applyDispatch } from '../lib/sample/pallets/transactions.js'
import { scratch, serve, start, writeConfig } from './support/product.mjs'
import { indexOf, truthOf } from './support/truth.mjs'

const network = new SampleNetwork({ seed: 'authority' })
const [fund, elder, mover, signer, deputy, pure, callHash, ...others] = Array.from({ length: 9 }, () =>
  network.random.hash(),
)
const FIRST_BLOCK = 3
const heightOf = (act) => {
  act()
  network.advance()
  return network.height
}
const dispatch = (account, call, events = [], wrappers = []) =>
  network.schedule(ASSET_HUB, (draft) => applyDispatch(draft, account, wrap({ call, events }, account, wrappers)))
const unreserved = (who) => palletItem('Balances.Unreserved', { who })

network.addProxy(RELAY, { delegator: elder, delegate: deputy, proxyType: 'Staking', delay: 5 })
network.addProxy(RELAY, { delegator: mover, delegate: deputy })
network.advance(FIRST_BLOCK)

const multisig = { kind: 'multisig', others, threshold: 2 }
const { sender: board } = network.send({ from: ASSET_HUB, to: RELAY, signer, wrappers: [multisig] })
const added = heightOf(() =>
  network.addProxy(ASSET_HUB, { delegator: fund, delegate: board, proxyType: 'NonTransfer' }),
)
const wrappers = [multisig, { kind: 'proxy', real: fund }, { kind: 'batch' }, { kind: 'derivative', index: 7 }]
const [nested, refused] = ['delivered', 'rejected'].map((fate) =>
  network.send({ from: ASSET_HUB, to: RELAY, signer, wrappers, fate }),
)
const remote = (call) => network.send({ from: PARACHAIN, to: RELAY, remote: call })
const [stake, appointment, overdraft] = [
  { kind: 'bond', value: 5n },
  { kind: 'addProxy', delegate: deputy },
  { kind: 'overdraft' },
].map(remote)
network.advance(4)

dispatch(board, palletItem('Proxy.announce'), [palletItem('Proxy.Announced', { real: fund, proxy: board, callHash })])
dispatch(fund, palletItem('Proxy.reject_announcement', { delegate: variant('Id', board), callHash }), [
  unreserved(board),
])
dispatch(board, palletItem('Proxy.remove_announcement', { real: variant('Id', fund), callHash }), [unreserved(board)])
dispatch(signer, palletItem('Proxy.create_pure', { delay: 3 }), [
  palletItem('Proxy.PureCreated', { pure, who: signer }),
])
network.advance()
dispatch(
  signer,
  palletItem('Proxy.kill_pure', { spawner: variant('Id', signer) }),
  [unreserved(signer)],
  [{ kind: 'proxy', real: pure }],
)
const removed = heightOf(() => network.removeProxies(ASSET_HUB, fund))

// A call that Waybill can't decode removes the proxies, so only storage shows the change.
const hidden = heightOf(() =>
  network.schedule(RELAY, (draft) => {
    setProxies(draft, elder, [])
    applyDispatch(draft, elder, { call: palletItem('System.remark'), events: [unreserved(elder)] })
  }),
)
network.schedule(RELAY, (draft) => setProxies(draft, mover, []))
network.schedule(ASSET_HUB, (draft) => setProxies(draft, mover, [{ delegate: deputy }]))
network.advance(2)
const migrated = heightOf(() => {
  for (const chain of [RELAY, ASSET_HUB]) {
    network.schedule(chain, (draft) => draft.emit('Finalization', [palletItem('Migrator.AssetHubMigrationFinished')]))
  }
})
const tooDeep = heightOf(() =>
  dispatch(
    signer,
    palletItem('System.remark'),
    [unreserved(signer)],
    Array(301).fill({ kind: 'derivative', index: 0 }),
  ),
)
network.advance(2)

let waybill, undecoded
const about = async ({ extrinsicHash }, fields) =>
  (await waybill.query(`query ($hash: String!) { track(reference: $hash) { ${fields} } }`, { hash: extrinsicHash }))
    .track[0]
const REMOTE_CALLS = 'remoteCalls { chain { id } originKind origin account bytes pallet method args result events }'

beforeAll(async () => {
  const chains = (await serve(network)).chains.map((chain) => ({ ...chain, from: FIRST_BLOCK }))
  const data = ['--data-dir', scratch()]
  waybill = await start(['--config', writeConfig(chains.filter(({ id }) => id === PARACHAIN)), ...data])
  await waybill.reach('/ready')
  undecoded = await about(stake, REMOTE_CALLS)
  await waybill.stop()
  waybill = await start(['--config', writeConfig(chains), ...data])
  await waybill.reach('/ready')
})

test('the transfers are what the network did, whoever signed them', async () => {
  expect(await indexOf(waybill)).toEqual(truthOf(network))
})

test('a transfer has the path from its signer to its sender, whether or not its call fails', async () => {
  const path = [
    {
      kind: 'MULTISIG',
      call: 'Multisig.as_multi',
      account: board,
      threshold: 2,
      signatories: [signer, ...others].sort(),
    },
    { kind: 'PROXY', account: fund, delegate: board, proxyType: 'NonTransfer' },
    { kind: 'BATCH', account: fund, position: 1 },
    { kind: 'DERIVATIVE', account: nested.sender, position: 7 },
  ]
  const fields =
    'call error path(orderBy: index_ASC) { kind call account delegate proxyType threshold signatories position }'
  expect(await about(nested, fields)).toMatchObject({ call: 'PolkadotXcm.limited_teleport_assets', error: null, path })
  expect(await about(refused, fields)).toMatchObject({ error: 'LocalExecutionIncomplete', path })
})

test('a remote stake keeps its bytes, and is decoded once its chain is indexed', async () => {
  const known = {
    chain: { id: RELAY },
    originKind: 'SovereignAccount',
    origin: `${PARACHAIN}/account:${stake.sender}`,
    bytes: stake.remoteBytes,
  }
  expect(undecoded.remoteCalls).toMatchObject([{ ...known, pallet: null, result: 'UNKNOWN' }])
  const events = [{ name: 'Staking.Bonded', args: { stash: stake.beneficiary, amount: '5' } }]
  expect((await about(stake, REMOTE_CALLS)).remoteCalls).toMatchObject([
    {
      ...known,
      account: stake.beneficiary,
      pallet: 'Staking',
      method: 'bond',
      args: { value: '5' },
      result: 'SUCCEEDED',
      events,
    },
  ])
})

test('a proxy that is added from another chain links to its transfer', async () => {
  const { id, remoteCalls, proxyEvents } = await about(appointment, `id ${REMOTE_CALLS} proxyEvents { kind delegate }`)
  expect(remoteCalls).toMatchObject([
    {
      account: appointment.beneficiary,
      pallet: 'Proxy',
      method: 'add_proxy',
      args: { delegate: { value: deputy } },
      result: 'SUCCEEDED',
    },
  ])
  expect(proxyEvents).toEqual([{ kind: 'ADDED', delegate: deputy }])
  expect(await relationsOf(appointment.beneficiary, 'active transfer { id }')).toEqual([
    { active: true, transfer: { id } },
  ])
})

test('a remote call that leaves no trace has no known result', async () => {
  expect(await about(overdraft, `status explanation ${REMOTE_CALLS}`)).toMatchObject({
    status: 'DELIVERED',
    explanation: expect.stringContaining('The remote call left no sign of success or failure'),
    remoteCalls: [{ method: 'transfer_keep_alive', result: 'UNKNOWN', events: [] }],
  })
})

async function relationsOf(delegator, fields) {
  const query = `query ($delegator: String!) { proxyRelations(where: { delegator_eq: $delegator }, orderBy: startBlock_ASC) { ${fields} } }`
  return (await waybill.query(query, { delegator })).proxyRelations
}

test('each delegation has its beginning and its end, however silent', async () => {
  const fields = 'chain { id } proxyType delay pure active preexisting startBlock endBlock'
  const ended = (chain, startBlock, endBlock) => ({ chain: { id: chain }, active: false, startBlock, endBlock })
  expect(await relationsOf(fund, fields)).toMatchObject([{ ...ended(ASSET_HUB, added, removed), preexisting: false }])
  expect(await relationsOf(pure, fields)).toMatchObject([
    { ...ended(ASSET_HUB, removed - 1, removed), pure: true, delay: 3 },
  ])
  expect(await relationsOf(elder, fields)).toMatchObject([
    { ...ended(RELAY, FIRST_BLOCK, hidden), preexisting: true, proxyType: 'Staking', delay: 5 },
  ])
  expect(await relationsOf(mover, fields)).toMatchObject([
    ended(RELAY, FIRST_BLOCK, migrated),
    { chain: { id: ASSET_HUB }, active: true, startBlock: migrated },
  ])
})

test('the history has every kind of act', async () => {
  const { proxyEvents } =
    await waybill.query(`{ proxyEvents(where: { chain: { id_eq: "${ASSET_HUB}" } }, orderBy: id_ASC) {
    kind delegator delegate callHash succeeded } }`)
  const ofFund = (kind, rest) => ({ kind, delegator: fund, delegate: board, ...rest })
  const ofPure = (kind) => ({ kind, delegator: pure, delegate: signer })
  expect(proxyEvents).toMatchObject([
    ofFund('ADDED'),
    ...[1, 2].map(() => ofFund('EXECUTED', { succeeded: true })),
    ...['ANNOUNCED', 'ANNOUNCEMENT_REJECTED', 'ANNOUNCEMENT_REMOVED'].map((kind) => ofFund(kind, { callHash })),
    ...['PURE_CREATED', 'PURE_KILLED', 'EXECUTED'].map(ofPure),
    ofFund('REMOVED'),
    { kind: 'ADDED', delegator: mover },
  ])
})

test('a query tells who could act for an account, now or at a time', async () => {
  const query =
    'query ($address: String!, $at: DateTime) { proxiesOf(address: $address, at: $at) { chain { id } delegate } }'
  const at = async (address, height) =>
    (await waybill.query(query, { address, at: height && new Date(network.timeAt(height)) })).proxiesOf
  expect(
    await Promise.all([added - 1, added, removed - 1, removed].map(async (height) => (await at(fund, height)).length)),
  ).toEqual([0, 1, 1, 0])
  expect([await at(mover, added), await at(mover)]).toEqual(
    [RELAY, ASSET_HUB].map((id) => [{ chain: { id }, delegate: deputy }]),
  )
})

test('a call that is nested too deep is a fault, and the chain goes on', async () => {
  const { faults } = await waybill.query('{ faults { chain block message } }')
  expect(faults).toEqual([{ chain: ASSET_HUB, block: tooDeep, message: 'a call is nested over 300 deep' }])
})
