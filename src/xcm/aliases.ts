// Some assets have two locations. Waybill gives each one a single id, which is the location that messages use.
// Hydration's registry locates HOLLAR, its currency 222, at an ERC-20 contract. Its runtime calls it
// `GeneralIndex(222)` in the messages that it sends, and accepts either location in those that it receives.
import { type ChainId, paraIdOf } from './chain'

const HOLLAR = { paraId: 2034, currencyId: '222' }

/** Adding an alias needs a migration for the data that is stored under it, like `1798560100000-HollarAlias.js`. */
const ALIASES = new Map([
  ['polkadot:2034/account:0x531a654d1696ed52e7275a8cede955e82620f99a', 'polkadot:2034/index:222'],
])

/** Returns the one id of the asset at this location. */
export function canonicalAssetOf(asset: string): string {
  return ALIASES.get(asset) ?? asset
}

/** Returns the one id of a currency that a chain's registry puts at `registered`. The contract differs on each network. */
export function assetOfRegistered(chain: ChainId, currencyId: string, registered: string): string {
  const isHollar = paraIdOf(chain) === HOLLAR.paraId && currencyId === HOLLAR.currencyId
  return isHollar && registered.startsWith(`${chain}/account:`)
    ? `${chain}/index:${currencyId}`
    : canonicalAssetOf(registered)
}
