import type { AssetId } from '../xcm/assets'

/**
 * The assets that are known to be what their symbols say, each with the id that CoinGecko and DefiLlama give it.
 * They are listed by location, because anyone can name a token USDT.
 */
export const WELL_KNOWN_ASSETS: Record<AssetId, string> = {
  'polkadot:0': 'polkadot',
  'polkadot:1000/pallet:50/index:1337': 'usd-coin',
  'polkadot:1000/pallet:50/index:1984': 'tether',
  'polkadot:2000/key:0x0000': 'acala',
  'polkadot:2004/pallet:10': 'moonbeam',
  'polkadot:2006': 'astar',
  'polkadot:2030/key:0x0001': 'bifrost-native-coin',
  'polkadot:2030/key:0x0900': 'voucher-dot',
  'polkadot:2032/key:0x0002': 'interlay',
  'polkadot:2034/index:0': 'hydradx',
  'kusama:0': 'kusama',
  'kusama:1000/pallet:50/index:1984': 'tether',
  'ethereum:1': 'ethereum',
  'ethereum:1/account:0x2260fac5e5542a773aa44fbcfedf7c193bc2c599': 'wrapped-bitcoin',
  'ethereum:1/account:0xa0b86991c6218b36c1d19d4a2e9eb0ce3606eb48': 'usd-coin',
  'ethereum:1/account:0xc02aaa39b223fe8d0a0e5c4f27ead9083c756cc2': 'ethereum',
  'ethereum:1/account:0xdac17f958d2ee523a2206206994597c13d831ec7': 'tether',
}
