/** `network:paraId`, with 0 for the relay; or `ethereum:chainId`. */
export type ChainId = string

export type Transport = 'DMP' | 'UMP' | 'HRMP' | 'BRIDGE'

export function networkOf(chain: ChainId): string {
  return chain.slice(0, chain.indexOf(':'))
}

export function paraIdOf(chain: ChainId): number {
  return Number(chain.slice(chain.indexOf(':') + 1))
}

export function isRelay(chain: ChainId): boolean {
  return paraIdOf(chain) === 0
}

/** Ids below 2000 are kept for system parachains, whose native token is the relay's. */
export function usesRelayToken(chain: ChainId): boolean {
  return paraIdOf(chain) < 2000
}

export function neighbour(chain: ChainId, paraId: number): ChainId {
  return `${networkOf(chain)}:${paraId}`
}

export function relayOf(chain: ChainId): ChainId {
  return neighbour(chain, 0)
}

export function isEthereum(chain: ChainId): boolean {
  return networkOf(chain) === 'ethereum'
}

/** The parachain through which a network's bridges run. */
export function bridgeHubOf(network: string): ChainId {
  if (network === 'rococo') return 'rococo:1013'
  return `${network}:${['polkadot', 'kusama', 'westend', 'paseo'].includes(network) ? 1002 : 0}`
}

export function transportBetween(from: ChainId, to: ChainId): Transport {
  if (networkOf(from) !== networkOf(to)) return 'BRIDGE'
  if (isRelay(from)) return 'DMP'
  return isRelay(to) ? 'UMP' : 'HRMP'
}
