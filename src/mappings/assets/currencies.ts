// Maps the names that a chain's events use for currencies to assets.
import { type CurrencyAmount, NATIVE_CURRENCY } from '../../observations'
import { digitsOf } from '../../support/values'
import type { AssetId } from '../../xcm/assets'
import { type ChainId, paraIdOf, usesRelayToken } from '../../xcm/chain'
import { idOf, readUniversalLocation } from '../../xcm/location'
import { canonicalAssetOf } from '../../xcm/aliases'
import type { Hex } from '../../xcm/value'
import type { BlockFacts } from '../block/facts'

export interface Currency {
  pallet: string
  id: unknown
}

type CurrencyNames = Omit<CurrencyAmount, 'amount'>

const ASSET_HUB_PALLETS = new Map([
  ['Assets', 50],
  ['PoolAssets', 55],
])

/** Returns the asset of an id that needs no registry, which is a location or an index on Asset Hub. */
export function impliedAsset(pallet: string, id: unknown, chain: ChainId): AssetId | null {
  const location = readUniversalLocation(id, chain)
  if (location) return canonicalAssetOf(idOf(location))
  const instance = paraIdOf(chain) === 1000 ? ASSET_HUB_PALLETS.get(pallet) : undefined
  return instance && digitsOf(id) ? `${chain}/pallet:${instance}/index:${digitsOf(id)}` : null
}

export function nativeNamesOf({ chain, nativeAsset }: BlockFacts): CurrencyNames {
  const isSure = usesRelayToken(chain)
  return { currency: NATIVE_CURRENCY, asset: isSure ? nativeAsset : null, listedAsset: isSure ? null : nativeAsset }
}

export function tokenNamesOf({ pallet, id }: Currency, facts: BlockFacts): CurrencyNames {
  const asset = impliedAsset(pallet, id, facts.chain) ?? facts.registeredAsset(pallet, id)
  const currency = `${pallet}:${digitsOf(id) ?? (readUniversalLocation(id, facts.chain) ? asset : JSON.stringify(id))}`
  return { currency, asset, listedAsset: asset ? null : facts.listedAsset(id) }
}

/** An XC-20 address is four bytes of 0xff, followed by the asset's id. */
const XC20_ADDRESS = /^0xffffffff([0-9a-f]{32})$/

export function xc20At(address: Hex): Currency | undefined {
  const digits = XC20_ADDRESS.exec(address)?.[1]
  return digits ? { pallet: 'Assets', id: String(BigInt(`0x${digits}`)) } : undefined
}

/** A contract stands for a foreign asset, or is an asset itself where the chain lets XCM move its own ERC-20s. */
export function contractNamesOf(address: Hex, facts: BlockFacts): CurrencyNames {
  const xc20 = xc20At(address)
  const own = facts.erc20Pallet === undefined ? null : `${facts.chain}/pallet:${facts.erc20Pallet}/account:${address}`
  const asset = xc20 ? facts.registeredAsset(xc20.pallet, xc20.id) : own
  return { currency: `EVM:${address}`, asset, listedAsset: null }
}
