// Maps each asset to its coin's id at the price services.
import { WELL_KNOWN_ASSETS } from '../assets/well-known'
import type { PriceSettings } from '../config'
import type { AssetId } from '../xcm/assets'

export function priceIdsOf({ ids }: PriceSettings): Map<AssetId, string> {
  const entries = Object.entries({ ...WELL_KNOWN_ASSETS, ...ids })
  return new Map(entries.flatMap(([asset, id]) => (id === false ? [] : [[asset, id] as const])))
}
