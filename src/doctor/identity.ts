// Checks that a node serves the chain that the config says it does.
import { NETWORKS } from '../config'
import { type ChainId, isRelay, networkOf, paraIdOf } from '../xcm/chain'
import { knownProfileOf } from '../xcm/known-chains'

const TEST_NETWORKS = ['westend', 'paseo', 'rococo']

export interface Identity {
  /** The node's own name for its chain, if it reports one. */
  name: string | undefined
  paraId: number | undefined
  hasRelayRuntime: boolean
}

/**
 * Returns the reason why the node does not serve this chain, if there is one. Polkadot and Kusama use the same para
 * ids, so the chain's name is checked too.
 */
export function mismatchOf(chain: ChainId, { name, paraId, hasRelayRuntime }: Identity): string | undefined {
  if (paraId !== undefined && paraId !== paraIdOf(chain)) return `it is parachain ${paraId}`
  if (hasRelayRuntime && !isRelay(chain)) return 'it is a relay chain'
  if (name !== undefined && isOfAnotherNetwork(chain, name.toLowerCase())) return `it calls its chain ${quoted(name)}`
  return undefined
}

function isOfAnotherNetwork(chain: ChainId, name: string): boolean {
  const own = networkOf(chain)
  if (name.includes(own)) return false
  if ([...NETWORKS, ...TEST_NETWORKS].some((network) => name.includes(network))) return true
  const nameOn = (network: string) => knownProfileOf(`${network}:${paraIdOf(chain)}`).name?.toLowerCase()
  return nameOn(own) !== undefined && nameOn(own) !== name && NETWORKS.some((network) => nameOn(network) === name)
}

const UNPRINTABLE = /\p{C}/gu

/** Removes control characters, because a node can send any text and the result is printed in a terminal. */
export function quoted(text: string): string {
  return `"${text.replace(UNPRINTABLE, ' ').slice(0, 60)}"`
}
