import type { ChainId } from '../xcm/chain'

export const NETWORKS = ['polkadot', 'kusama'] as const
export type Network = (typeof NETWORKS)[number]

export const PRESET_CHAINS: { id: ChainId; rpc: string }[] = [
  { id: 'polkadot:0', rpc: 'wss://polkadot-rpc.n.dwellir.com' },
  { id: 'polkadot:1000', rpc: 'wss://asset-hub-polkadot-rpc.n.dwellir.com' },
  { id: 'polkadot:1001', rpc: 'wss://collectives-polkadot-rpc.n.dwellir.com' },
  { id: 'polkadot:1002', rpc: 'wss://bridge-hub-polkadot-rpc.n.dwellir.com' },
  { id: 'polkadot:1004', rpc: 'wss://people-polkadot-rpc.n.dwellir.com' },
  { id: 'polkadot:1005', rpc: 'wss://coretime-polkadot-rpc.n.dwellir.com' },
  { id: 'polkadot:2000', rpc: 'wss://acala-rpc.aca-api.network' },
  { id: 'polkadot:2004', rpc: 'wss://wss.api.moonbeam.network' },
  { id: 'polkadot:2006', rpc: 'wss://astar-rpc.n.dwellir.com' },
  { id: 'polkadot:2030', rpc: 'wss://hk.p.bifrost-rpc.liebi.com/ws' },
  { id: 'polkadot:2032', rpc: 'wss://api.interlay.io/parachain' },
  { id: 'polkadot:2034', rpc: 'wss://rpc.hydradx.cloud' },
  { id: 'kusama:0', rpc: 'wss://kusama-rpc.n.dwellir.com' },
  { id: 'kusama:1000', rpc: 'wss://asset-hub-kusama-rpc.n.dwellir.com' },
  { id: 'kusama:1002', rpc: 'wss://bridge-hub-kusama-rpc.n.dwellir.com' },
]
