// Says which coin of the price services each asset is.
import { WELL_KNOWN_ASSETS } from '../assets/well-known'
import type { PriceSettings } from '../config'
import type { AssetId } from '../xcm/assets'

export function priceIdsOf({ ids }: PriceSettings): Map<AssetId, string> {
  const entries = Object.entries({ ...WELL_KNOWN_ASSETS, ...ids })
  return new Map(entries.flatMap(([asset, id]) => (id === false ? [] : [[asset, id] as const])))
}
