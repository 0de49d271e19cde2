import type { ChainConfig } from '../../config'
import { isEthereum } from '../../xcm/chain'
import { EthereumNodes } from '../ethereum/nodes'
import { Nodes } from '../substrate/nodes/nodes'

/** The client for a chain's kind of node. A patient one waits out a limit that no node gets past. */
export function clientOf(chain: ChainConfig, isPatient = false): Nodes | EthereumNodes {
  return isEthereum(chain.id) ? new EthereumNodes(chain, isPatient) : new Nodes(chain, isPatient)
}

export async function connectTo(chain: ChainConfig): Promise<Nodes | EthereumNodes> {
  const nodes = clientOf(chain)
  await nodes.pool.connect()
  return nodes
}
