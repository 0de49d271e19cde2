import { expect, onTestFinished, test, vi } from 'vitest'
import { ASSET_HUB, ETH, ETHEREUM, SampleNetwork } from '../../sample'
import { SampleNode } from '../../sample/node/node'
import { logsOfSpan } from './logs'
import { EthereumNodes } from './nodes'

const LAGGING = { lagMs: 3_600_000 }

/** The node starts before the sends, so a backend that lags has none of them. */
async function setUp(limits, scheme, sendsInBlock = 1) {
  const network = new SampleNetwork({ seed: 'logs', ethereum: true })
  network.advance(2)
  const node = await SampleNode.start(network.ethereum)
  node.limits = limits
  const sent = []
  while (network.height < 60) {
    for (let count = 0; count < sendsInBlock; count++) {
      sent.push(network.send({ from: ETHEREUM, to: ASSET_HUB, asset: ETH }))
    }
    network.advance(5)
  }
  const nodes = new EthereumNodes({ id: ETHEREUM, rpc: [node.url(scheme)] })
  onTestFinished(() => {
    nodes.close()
    return node.close()
  })
  await nodes.pool.connect()
  while (nodes.finalizedHeight < network.height) await nodes.finalizedHead()

  async function read(isBackfill = false) {
    const found = new Set()
    for await (const { logs } of logsOfSpan(nodes, { from: 1, to: network.height }, isBackfill)) {
      for (const { transactionHash } of logs) found.add(transactionHash)
    }
    return found
  }
  return { network, nodes, sent: new Set(sent.map(({ evmTransactionHash }) => evmTransactionHash)), read }
}

test.each([
  [{}, 'http'],
  [{}, 'ws'],
  [{ maxBatch: 2 }, 'http'],
  [{ maxBatch: 0 }, 'http'],
  [{ maxBatch: 0, maxLogBlocks: 10 }, 'ws'],
  [{ maxBatch: 3, maxLogBlocks: 10 }, 'http'],
])('no log is lost to a backend that lags behind the same URL: %j over %s', async (limits, scheme) => {
  const { nodes, sent, read } = await setUp({ ...LAGGING, ...limits }, scheme)
  for (const isBackfill of [false, false, true, true]) expect(await read(isBackfill)).toEqual(sent)
  expect(nodes.logRange.limit).toBe(limits.maxLogBlocks)
})

test('a node that stays behind what it had finalized is an error, and no limit on ranges', async () => {
  vi.stubEnv('WAYBILL_RETRY_SCALE', '0.02')
  onTestFinished(() => vi.unstubAllEnvs())
  const { network, nodes, read } = await setUp({}, 'http')
  network.ethereum.show(network.ethereum.blocks.slice(0, 3), 2)
  await expect(read()).rejects.toThrow('the node that answered has finalized only block 2')
  expect(nodes.logRange.limit).toBeUndefined()
})

test('a node that takes no batches is read all the same', async () => {
  const { sent, read } = await setUp({ maxBatch: 0, maxLogBlocks: 10 }, 'http')
  expect(await read()).toEqual(sent)
})

test.each([
  [1, 1],
  [5, 2],
  [4, 7],
])('no log is lost to a node that cuts its answers at %i logs, with %i sends in a block', async (maxLogs, sends) => {
  const { network, nodes, sent, read } = await setUp({ maxLogs }, 'http', sends)
  // The newest blocks are checked against their headers too, which would hide a fault in the reading of ranges.
  network.advance(130)
  await nodes.finalizedHead()
  expect(await read()).toEqual(sent)
})
