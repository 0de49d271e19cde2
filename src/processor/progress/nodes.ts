import type { ChainConfig } from '../../config'
import { isEthereum } from '../../xcm/chain'
import { EthereumNodes } from '../ethereum/nodes'
import { Nodes } from '../substrate/nodes/nodes'

/**
 * Returns the client for the chain's kind of node. A patient client keeps waiting when every node refuses a call
 * because of a limit.
 */
export function clientOf(chain: ChainConfig, isPatient = false): Nodes | EthereumNodes {
  return isEthereum(chain.id) ? new EthereumNodes(chain, isPatient) : new Nodes(chain, isPatient)
}

export async function connectTo(chain: ChainConfig): Promise<Nodes | EthereumNodes> {
  const nodes = clientOf(chain)
  await nodes.pool.connect()
  return nodes
}
