// The simulated network. The indexer knows it only as nodes on loopback.
import type { ChainId } from '../xcm/chain'
import { BLOCK_MS, SampleNetwork } from './network'
import { SampleNode } from './node'
import { runTraffic } from './traffic'

export { SampleNetwork } from './network'
export { MISHAPS, SampleNode } from './node'
export { ACCOUNTS, runTraffic } from './traffic'
export * from './transfers'

/** Half an hour: long enough for a lost message to show as stalled. */
const HISTORY_BLOCKS = 300

export interface ServedNetwork {
  nodes: SampleNode[]
  /** The entries of a config that indexes it from its first block. */
  chains: { id: ChainId; rpc: string[]; from: number }[]
  close(): Promise<void>
}

export async function serveNetwork(network: SampleNetwork): Promise<ServedNetwork> {
  const nodes = await Promise.all(network.chains.map((chain) => SampleNode.start(chain)))
  return {
    nodes,
    chains: network.chains.map(({ id }, at) => ({ id, rpc: [nodes[at]?.url() ?? ''], from: 1 })),
    close: async () => void (await Promise.all(nodes.map((node) => node.close()))),
  }
}

/** A network with a history that ends now, which goes on making blocks until it is closed. */
export async function runSample(): Promise<ServedNetwork> {
  const network = new SampleNetwork({ genesisTime: Date.now() - HISTORY_BLOCKS * BLOCK_MS, bridged: true })
  for (const chain of network.chains) chain.finalityLag = 2
  runTraffic(network, HISTORY_BLOCKS)
  const served = await serveNetwork(network)
  const timer = setInterval(() => runTraffic(network, 1), BLOCK_MS)
  return { ...served, close: () => (clearInterval(timer), served.close()) }
}
