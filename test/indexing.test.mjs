import { describe, expect, test } from 'vitest'
import { ASSET_HUB, PARACHAIN, RELAY, runTraffic, SampleNetwork, USDT } from '../lib/sample/index.js'
import { scratch, serve, start, writeConfig } from './support/product.mjs'
import { indexOf, truthOf } from './support/truth.mjs'

const FATES = ['delivered', 'rejected', 'trapped', 'refused', 'overweight', 'lost']

function busyNetwork() {
  const network = new SampleNetwork({ seed: 'indexing' })
  network.advance(2)
  const routes = [
    { from: RELAY, to: ASSET_HUB },
    { from: PARACHAIN, to: RELAY },
    { from: ASSET_HUB, to: PARACHAIN, asset: USDT },
  ]
  for (const route of routes) for (const fate of FATES) network.send({ ...route, fate })
  const parked = routes.map((route) => network.send({ ...route, fate: 'overweight' }))

  // Send the same bytes three times. Also send a message that is lost, and whose topic someone else then uses.
  const beneficiary = network.random.hash()
  const topic = network.random.hash()
  const copied = network.random.hash()
  const identical = () => network.send({ from: PARACHAIN, to: ASSET_HUB, beneficiary, topic })
  identical()
  identical()
  network.send({ from: ASSET_HUB, to: RELAY, topic: copied, fate: 'lost' })
  network.advance()
  identical()
  network.send({ from: ASSET_HUB, to: RELAY, topic: copied })

  runTraffic(network, 20, 2)
  for (const transfer of parked) network.release(transfer)
  network.advance(115)
  return network
}

const upTo = (chains, to) => chains.map((chain) => ({ ...chain, to }))

describe('the index equals what the network did', () => {
  const network = busyNetwork()

  test('over WebSocket', async () => {
    const { chains } = await serve(network)
    const waybill = await start(['--config', writeConfig(upTo(chains, network.height))])
    await waybill.reach('/ready')
    expect(await indexOf(waybill)).toEqual(truthOf(network))
    expect(await waybill.query('{ faults { message } }')).toEqual({ faults: [] })
    await waybill.stop()
  })

  test('over HTTP, with Asset Hub indexed after the others', async () => {
    const { chains, nodes } = await serve(network)
    let open
    const gate = new Promise((resolve) => (open = resolve))
    nodes[1].intercept = (method) => method === 'state_getMetadata' && gate
    const overHttp = chains.map((chain, index) => ({ ...chain, rpc: nodes[index].url('http') }))
    const waybill = await start(['--config', writeConfig(upTo(overHttp, network.height))])
    await waybill.reach('/health')

    const progress = async () => (await fetch(`${waybill.url}/ready`)).json()
    const caughtUp = [{ isCaughtUp: true }, { isCaughtUp: false }, { isCaughtUp: true }]
    await expect.poll(progress).toMatchObject({ ready: false, correlated: true, chains: caughtUp })
    const early = await indexOf(waybill)
    const inbound = early.filter(({ destinationChain, hops }) => destinationChain.id === ASSET_HUB && hops.length > 0)
    expect(new Set(inbound.map(({ status }) => status))).toEqual(new Set(['PENDING']))
    expect(early.some(({ originChain, sentAt }) => originChain.id === ASSET_HUB && sentAt === null)).toBe(true)

    open()
    await waybill.reach('/ready')
    expect(await indexOf(waybill)).toEqual(truthOf(network))
    await waybill.stop()
  })

  test('when a second start, after a kill, extends the range and adds a chain', async () => {
    const { chains } = await serve(network)
    const data = ['--data-dir', scratch()]
    const first = await start(['--config', writeConfig(upTo(chains.slice(0, 2), 12)), ...data])
    await first.reach('/ready')
    const outbound = (await indexOf(first)).filter(({ hops }) => hops[0]?.toChain.id === PARACHAIN)
    expect(new Set(outbound.map(({ status }) => status))).toEqual(new Set(['UNTRACKED']))
    await first.stopGroup('SIGKILL')

    const second = await start(['--config', writeConfig(upTo(chains, network.height)), ...data])
    await second.reach('/ready')
    expect(await indexOf(second)).toEqual(truthOf(network))
    await second.stop()
  })
})

test('with no from, it starts at the head and follows a transfer from pending to delivered', async () => {
  const network = new SampleNetwork()
  network.send({ from: RELAY, to: ASSET_HUB })
  network.advance(10)
  const { chains } = await serve(network)
  const waybill = await start(['--config', writeConfig(chains.map(({ id, rpc }) => ({ id, rpc })))])
  await waybill.reach('/ready')
  const statuses = async () => (await indexOf(waybill)).map(({ status }) => status)
  expect(await statuses()).toEqual([])

  network.send({ from: ASSET_HUB, to: PARACHAIN, asset: USDT })
  network.advance()
  await expect.poll(statuses).toEqual(['PENDING'])
  network.advance(3)
  await expect.poll(statuses).toEqual(['DELIVERED'])
})
