import type { ChainId } from '../xcm/chain'

export const NETWORKS = ['polkadot', 'kusama'] as const
export type Network = (typeof NETWORKS)[number]

export const PRESET_CHAINS: { id: ChainId; name: string; rpc: string }[] = [
  { id: 'polkadot:0', name: 'Polkadot', rpc: 'wss://polkadot-rpc.n.dwellir.com' },
  { id: 'polkadot:1000', name: 'Polkadot Asset Hub', rpc: 'wss://asset-hub-polkadot-rpc.n.dwellir.com' },
  { id: 'polkadot:1001', name: 'Polkadot Collectives', rpc: 'wss://collectives-polkadot-rpc.n.dwellir.com' },
  { id: 'polkadot:1002', name: 'Polkadot Bridge Hub', rpc: 'wss://bridge-hub-polkadot-rpc.n.dwellir.com' },
  { id: 'polkadot:1004', name: 'Polkadot People', rpc: 'wss://people-polkadot-rpc.n.dwellir.com' },
  { id: 'polkadot:1005', name: 'Polkadot Coretime', rpc: 'wss://coretime-polkadot-rpc.n.dwellir.com' },
  { id: 'polkadot:2000', name: 'Acala', rpc: 'wss://acala-rpc.aca-api.network' },
  { id: 'polkadot:2004', name: 'Moonbeam', rpc: 'wss://wss.api.moonbeam.network' },
  { id: 'polkadot:2006', name: 'Astar', rpc: 'wss://astar-rpc.n.dwellir.com' },
  { id: 'polkadot:2030', name: 'Bifrost', rpc: 'wss://hk.p.bifrost-rpc.liebi.com/ws' },
  { id: 'polkadot:2032', name: 'Interlay', rpc: 'wss://api.interlay.io/parachain' },
  { id: 'polkadot:2034', name: 'Hydration', rpc: 'wss://rpc.hydradx.cloud' },
  { id: 'kusama:0', name: 'Kusama', rpc: 'wss://kusama-rpc.n.dwellir.com' },
  { id: 'kusama:1000', name: 'Kusama Asset Hub', rpc: 'wss://asset-hub-kusama-rpc.n.dwellir.com' },
  { id: 'kusama:1002', name: 'Kusama Bridge Hub', rpc: 'wss://bridge-hub-kusama-rpc.n.dwellir.com' },
]

export function nameOf(chain: ChainId): string | null {
  return PRESET_CHAINS.find(({ id }) => id === chain)?.name ?? null
}
