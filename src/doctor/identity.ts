// Whether a node is of the chain that the config takes it for.
import { NETWORKS } from '../config'
import { type ChainId, isRelay, networkOf, paraIdOf } from '../xcm/chain'
import { knownProfileOf } from '../xcm/known-chains'

const TEST_NETWORKS = ['westend', 'paseo', 'rococo']

export interface Identity {
  /** What the node calls its chain, if it tells. */
  name: string | undefined
  paraId: number | undefined
  hasRelayRuntime: boolean
}

/** Why the node is not of this chain. A relay's para ids repeat on the other, so the name is read too. */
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

/** A node could say anything, and this goes to a terminal. */
export function quoted(text: string): string {
  return `"${text.replace(UNPRINTABLE, ' ').slice(0, 60)}"`
}
