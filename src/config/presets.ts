import type { ChainId } from '../xcm/chain'

export const NETWORKS = ['polkadot', 'kusama'] as const
export type Network = (typeof NETWORKS)[number]

export const PORTAL = 'https://portal.sqd.dev/datasets/'

export interface PresetChain {
  id: ChainId
  rpc: string[]
  /** The name of the chain's dataset in the Portal. */
  dataset?: string
  /**
   * The chain has stopped. Waybill indexes it only if the user names it, and `/ready` ignores it. Its nodes still serve
   * its history.
   */
  isRetired?: true
  /** Acala's and Karura's Homa mints the relay's token when unbonding ends, and so does Bifrost's `SystemStaking`. */
  expectedMints?: string[]
}

const dwellir = (name: string) => `wss://${name}-rpc.n.dwellir.com`
const parity = (name: string) => `wss://${name}-rpc.polkadot.io`
const luckyFriday = (name: string) => `wss://rpc-${name}.luckyfriday.io`

/** The providers that serve the relays and their system chains. `path` is the chain's path at Stakeworld. */
function providersOf(name: string, path?: string): string[] {
  const stakeworld = `wss://${name.endsWith('kusama') ? 'ksm' : 'dot'}-rpc.stakeworld.io/${path}`
  return [dwellir(name), luckyFriday(name), ...(path === undefined ? [] : [stakeworld])]
}

/**
 * The Portal has no dataset for the chains that name none here. Hydration's dataset ends in May 2026, but still serves
 * the blocks before that.
 */
export const PRESET_CHAINS: PresetChain[] = [
  { id: 'polkadot:0', rpc: [...providersOf('polkadot', ''), 'wss://rpc.polkadot.io'], dataset: 'polkadot' },
  {
    id: 'polkadot:1000',
    rpc: [...providersOf('asset-hub-polkadot', 'assethub'), parity('polkadot-asset-hub')],
    dataset: 'asset-hub-polkadot',
  },
  { id: 'polkadot:1001', rpc: providersOf('collectives-polkadot', 'collectives') },
  { id: 'polkadot:1002', rpc: providersOf('bridge-hub-polkadot', 'bridgehub') },
  { id: 'polkadot:1004', rpc: providersOf('people-polkadot', 'people') },
  { id: 'polkadot:1005', rpc: providersOf('coretime-polkadot', 'coretime') },
  {
    id: 'polkadot:2000',
    expectedMints: ['polkadot:0'],
    rpc: ['wss://acala-rpc.aca-api.network', 'wss://acala-rpc-0.aca-api.network', luckyFriday('acala')],
  },
  { id: 'polkadot:2004', rpc: [dwellir('moonbeam')], dataset: 'moonbeam-substrate', isRetired: true },
  { id: 'polkadot:2006', rpc: [dwellir('astar'), 'wss://rpc.astar.network'], dataset: 'astar-substrate' },
  {
    id: 'polkadot:2030',
    expectedMints: ['polkadot:0'],
    rpc: ['wss://eu.bifrost-polkadot-rpc.liebi.com/ws', 'wss://hk.p.bifrost-rpc.liebi.com/ws'],
  },
  {
    id: 'polkadot:2032',
    rpc: ['wss://api.interlay.io/parachain', luckyFriday('interlay')],
    isRetired: true,
  },
  { id: 'polkadot:2034', rpc: [dwellir('hydration'), 'wss://rpc.hydradx.cloud'], dataset: 'hydradx' },

  { id: 'kusama:0', rpc: [...providersOf('kusama'), parity('kusama')], dataset: 'kusama' },
  {
    id: 'kusama:1000',
    rpc: [...providersOf('asset-hub-kusama', 'assethub'), parity('kusama-asset-hub')],
    dataset: 'asset-hub-kusama',
  },
  { id: 'kusama:1001', rpc: providersOf('encointer-kusama') },
  { id: 'kusama:1002', rpc: providersOf('bridge-hub-kusama', 'bridgehub') },
  { id: 'kusama:1004', rpc: providersOf('people-kusama', 'people') },
  { id: 'kusama:1005', rpc: providersOf('coretime-kusama', 'coretime') },
  {
    id: 'kusama:2000',
    expectedMints: ['kusama:0'],
    rpc: ['wss://karura-rpc.aca-api.network', dwellir('karura'), luckyFriday('karura')],
  },
  {
    id: 'kusama:2001',
    expectedMints: ['kusama:0'],
    rpc: ['wss://bifrost-rpc.liebi.com/ws', 'wss://hk.bifrost-rpc.liebi.com/ws'],
  },
  { id: 'kusama:2007', rpc: [dwellir('shiden'), 'wss://rpc.shiden.astar.network'] },
  { id: 'kusama:2090', rpc: ['wss://rpc.basilisk.cloud', dwellir('basilisk')] },
]
