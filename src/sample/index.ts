// The simulated network. The indexer reaches it only through nodes on loopback.
import { setImmediate } from 'node:timers/promises'
import { HOUR_MS } from '../support/time'
import type { ChainId } from '../xcm/chain'
import { PARACHAIN, USDT } from './chain/transfers'
import { BLOCK_MS, SampleNetwork } from './network'
import { SampleNode } from './node/node'
import { runTraffic } from './traffic'

export type { NodeLimits } from './node/limits'
export { SampleNetwork } from './network'
export { MISHAPS, SampleNode } from './node/node'
export { samplePriceOf, SamplePrices } from './prices'
export { scenariosOf } from './scenarios'
export { ACCOUNTS, runTraffic } from './traffic'
export type { Step } from './chain/steps'
export * from './chain/transfers'

const HISTORY_HOURS = 24

/** Each hour of the history has some busy blocks, and then enough quiet blocks for the longest route to finish. */
const BUSY_BLOCKS = 6
const QUIET_BLOCKS = 14

export interface ServedNetwork {
  nodes: SampleNode[]
  /** The `chains` of a config that indexes the network from its first block. */
  chains: { id: ChainId; rpc: string[]; from: number }[]
  close(): Promise<void>
}

export async function serveNetwork(network: SampleNetwork): Promise<ServedNetwork> {
  const nodes = await Promise.all(network.served.map((chain) => SampleNode.start(chain)))
  return {
    nodes,
    chains: network.served.map(({ id }, at) => ({ id, rpc: [nodes[at]?.url() ?? ''], from: 1 })),
    close: async () => {
      await Promise.all(nodes.map((node) => node.close()))
    },
  }
}

/**
 * A network with a history that ends now, which goes on making blocks until it is closed.
 * `onChains` is called before the history is made, which takes a while.
 */
export async function runSample(onChains?: (ids: ChainId[]) => void): Promise<ServedNetwork> {
  const spellMs = (BUSY_BLOCKS + QUIET_BLOCKS) * BLOCK_MS
  // Ethereum's times are whole seconds.
  const now = Math.floor(Date.now() / 1000) * 1000
  const genesisTime = now - HISTORY_HOURS * HOUR_MS - spellMs
  const network = new SampleNetwork({ genesisTime, bridged: true, ethereum: true })
  onChains?.(network.served.map(({ id }) => id))
  for (const chain of network.served) chain.finalityLag = 2
  for (let hour = 0; hour < HISTORY_HOURS; hour++) {
    runTraffic(network, BUSY_BLOCKS, 1 + network.random.below(20) / 10)
    network.advance(QUIET_BLOCKS)
    network.pause(HOUR_MS - spellMs)
    // Yield to the event loop, because this process also prints the logs of the other parts, which are starting
    // meanwhile.
    await setImmediate()
  }
  // The audit of backings begins near the head. So quiet blocks come first, and then the one unexplained mint.
  network.advance(QUIET_BLOCKS)
  network.mint(PARACHAIN, USDT, 25_000n * 10n ** 6n)
  runTraffic(network, BUSY_BLOCKS, 1.5)
  const served = await serveNetwork(network)
  const timer = setInterval(() => runTraffic(network, 1), BLOCK_MS)
  return {
    ...served,
    close: () => {
      clearInterval(timer)
      return served.close()
    },
  }
}
