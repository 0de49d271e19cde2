// The facts about well-known chains that Waybill has without indexing them.
import type { ChainId } from './chain'

export interface ChainProfile {
  name: string | null
  ss58Prefix: number | null
  accountBytes: number | null
}

const substrate = (name: string, ss58Prefix: number): ChainProfile => ({ name, ss58Prefix, accountBytes: 32 })
const evm = (name: string, ss58Prefix: number | null): ChainProfile => ({ name, ss58Prefix, accountBytes: 20 })

const KNOWN = new Map<ChainId, ChainProfile>([
  ['polkadot:0', substrate('Polkadot', 0)],
  ['polkadot:1000', substrate('Polkadot Asset Hub', 0)],
  ['polkadot:1001', substrate('Polkadot Collectives', 0)],
  ['polkadot:1002', substrate('Polkadot Bridge Hub', 0)],
  ['polkadot:1004', substrate('Polkadot People', 0)],
  ['polkadot:1005', substrate('Polkadot Coretime', 0)],
  ['polkadot:2000', substrate('Acala', 10)],
  ['polkadot:2004', evm('Moonbeam', 1284)],
  ['polkadot:2006', substrate('Astar', 5)],
  ['polkadot:2030', substrate('Bifrost', 0)],
  ['polkadot:2032', substrate('Interlay', 2032)],
  ['polkadot:2034', substrate('Hydration', 0)],
  ['kusama:0', substrate('Kusama', 2)],
  ['kusama:1000', substrate('Kusama Asset Hub', 2)],
  ['kusama:1001', substrate('Encointer', 2)],
  ['kusama:1002', substrate('Kusama Bridge Hub', 2)],
  ['kusama:1004', substrate('Kusama People', 2)],
  ['kusama:1005', substrate('Kusama Coretime', 2)],
  ['kusama:2000', substrate('Karura', 8)],
  ['kusama:2001', substrate('Bifrost Kusama', 0)],
  ['kusama:2007', substrate('Shiden', 5)],
  ['kusama:2023', evm('Moonriver', 1285)],
  ['kusama:2090', substrate('Basilisk', 10041)],
  ['ethereum:1', evm('Ethereum', null)],
])

export const KNOWN_CHAINS = [...KNOWN.keys()]

/** The former names of chains, in lower case and with no spaces. */
const FORMER_NAMES = new Map<ChainId, string[]>([
  ['polkadot:1000', ['statemint']],
  ['polkadot:2034', ['hydradx']],
  ['kusama:1000', ['statemine']],
])

/** Each chain's host under subscan.io. */
const SUBSCAN = new Map<ChainId, string>([
  ['polkadot:0', 'polkadot'],
  ['polkadot:1000', 'assethub-polkadot'],
  ['polkadot:1001', 'collectives-polkadot'],
  ['polkadot:1002', 'bridgehub-polkadot'],
  ['polkadot:1004', 'people-polkadot'],
  ['polkadot:1005', 'coretime-polkadot'],
  ['polkadot:2000', 'acala'],
  ['polkadot:2004', 'moonbeam'],
  ['polkadot:2006', 'astar'],
  ['polkadot:2030', 'bifrost'],
  ['polkadot:2034', 'hydration'],
  ['kusama:0', 'kusama'],
  ['kusama:1000', 'assethub-kusama'],
  ['kusama:1002', 'bridgehub-kusama'],
])

export function formerNamesOf(chain: ChainId): string[] {
  return FORMER_NAMES.get(chain) ?? []
}

export function subscanSiteOf(chain: ChainId): string | undefined {
  return SUBSCAN.get(chain)
}

export function chainAtSubscan(site: string): ChainId | undefined {
  return KNOWN_CHAINS.find((chain) => SUBSCAN.get(chain) === site)
}

export function knownProfileOf(chain: ChainId): ChainProfile {
  return KNOWN.get(chain) ?? { name: null, ss58Prefix: null, accountBytes: null }
}

/**
 * Returns a chain's name for use in a sentence. The name that a node reports is never used, because a node could report
 * any text.
 */
export function nameOf(chain: ChainId | null): string {
  return chain ? (KNOWN.get(chain)?.name ?? chain) : 'an unknown chain'
}
