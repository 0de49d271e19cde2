import type { ChainId } from '../xcm/chain'

export const NETWORKS = ['polkadot', 'kusama'] as const
export type Network = (typeof NETWORKS)[number]

export const GATEWAYS = 'https://v2.archive.subsquid.io/network/'

/** Coretime has no gateway, and it is not known which network People's is for. */
export const PRESET_CHAINS: { id: ChainId; rpc: string; gateway?: string }[] = [
  { id: 'polkadot:0', rpc: 'wss://polkadot-rpc.n.dwellir.com', gateway: 'polkadot' },
  { id: 'polkadot:1000', rpc: 'wss://asset-hub-polkadot-rpc.n.dwellir.com', gateway: 'asset-hub-polkadot' },
  { id: 'polkadot:1001', rpc: 'wss://collectives-polkadot-rpc.n.dwellir.com', gateway: 'collectives-polkadot' },
  { id: 'polkadot:1002', rpc: 'wss://bridge-hub-polkadot-rpc.n.dwellir.com', gateway: 'bridge-hub-polkadot' },
  { id: 'polkadot:1004', rpc: 'wss://people-polkadot-rpc.n.dwellir.com' },
  { id: 'polkadot:1005', rpc: 'wss://coretime-polkadot-rpc.n.dwellir.com' },
  { id: 'polkadot:2000', rpc: 'wss://acala-rpc.aca-api.network', gateway: 'acala' },
  { id: 'polkadot:2004', rpc: 'wss://wss.api.moonbeam.network', gateway: 'moonbeam-substrate' },
  { id: 'polkadot:2006', rpc: 'wss://astar-rpc.n.dwellir.com', gateway: 'astar-substrate' },
  { id: 'polkadot:2030', rpc: 'wss://hk.p.bifrost-rpc.liebi.com/ws', gateway: 'bifrost-polkadot' },
  { id: 'polkadot:2032', rpc: 'wss://api.interlay.io/parachain', gateway: 'interlay' },
  { id: 'polkadot:2034', rpc: 'wss://rpc.hydradx.cloud', gateway: 'hydradx' },
  { id: 'kusama:0', rpc: 'wss://kusama-rpc.n.dwellir.com', gateway: 'kusama' },
  { id: 'kusama:1000', rpc: 'wss://asset-hub-kusama-rpc.n.dwellir.com', gateway: 'asset-hub-kusama' },
  { id: 'kusama:1002', rpc: 'wss://bridge-hub-kusama-rpc.n.dwellir.com', gateway: 'bridge-hub-kusama' },
]
