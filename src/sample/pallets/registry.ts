// The labels that the sample's chains keep for their assets.
import type { AssetId } from '../../xcm/assets'
import { toHex } from '../../xcm/bytes'
import type { Draft } from '../chain/chain'
import { ASSET_HUB, DOT, ETH, KSM, KUSAMA_ASSET_HUB, PARACHAIN, USDC, USDT } from '../chain/transfers'
import { palletItem } from '../runtime/encoding'
import { tokenOf } from './balances'

export interface SampleLabel {
  /** A name can be raw bytes, as on a real chain, so it need not be valid text. */
  name: string | Uint8Array
  symbol: string | Uint8Array
  decimals: number
}

const label = (name: string, symbol: string, decimals: number) => ({ name, symbol, decimals })
const tether = label('Tether USD', 'USDt', 6)
const polkadot = label('Polkadot', 'DOT', 10)

const AT_GENESIS: Record<string, Record<AssetId, SampleLabel>> = {
  [ASSET_HUB]: {
    [USDT]: tether,
    [USDC]: label('USD Coin', 'USDC', 6),
    [KSM]: label('Kusama', 'KSM', 12),
    [ETH]: label('Ether', 'ETH', 18),
  },
  [PARACHAIN]: { [USDT]: tether, [DOT]: polkadot },
  [KUSAMA_ASSET_HUB]: { [DOT]: polkadot },
}

export function listGenesisAssets(draft: Draft): void {
  for (const [asset, own] of Object.entries(AT_GENESIS[draft.chain.id] ?? {})) setLabel(draft, asset, own)
}

/** Returns the event that reports the change. */
export function setLabel(draft: Draft, asset: AssetId, { name, symbol, decimals }: SampleLabel): object {
  const { pallet, assetId } = tokenOf(draft.chain.id, asset)
  const value = { name: toHex(Buffer.from(name)), symbol: toHex(Buffer.from(symbol)), decimals }
  draft.keep(`${pallet}.Metadata`, value, assetId)
  return palletItem(`${pallet}.MetadataSet`, { assetId, ...value })
}
