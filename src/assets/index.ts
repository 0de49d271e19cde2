// Symbols, decimals and chains' own asset ids, from the list that ParaSpell publishes.
import { readDataFile } from '../support/package'
import { digitsOf } from '../support/values'
import type { AssetId } from '../xcm/assets'
import { type ChainId, relayOf, usesRelayToken } from '../xcm/chain'
import { kindOf, payloadOf } from '../xcm/value'
import type { AssetLabel, PublishedAssets } from './published'

export type { AssetLabel }

export interface AssetList {
  assets: AssetId[]
  labelOf: (asset: AssetId) => AssetLabel | undefined
  /** Finds the assets that have this symbol, in any letter case. */
  withSymbol(symbol: string): AssetId[]
  /** `balancesPallet` is the index of the chain's `Balances` pallet, by which some chains locate their token. */
  nativeAssetOf(chain: ChainId, balancesPallet: number | undefined): AssetId
  assetOf(chain: ChainId, currency: unknown): AssetId | null
}

export function loadAssetList(): AssetList {
  const published = JSON.parse(readDataFile('assets.json').toString()) as PublishedAssets
  const labels = new Map(published.labels)
  const natives = new Map(published.natives)
  const currencies = new Map(published.currencies)

  return {
    assets: [...labels.keys()],
    labelOf: (asset) => labels.get(asset),
    withSymbol: (wanted) =>
      [...labels].flatMap(([id, { symbol }]) => (symbol.toLowerCase() === wanted.toLowerCase() ? id : [])),
    assetOf: (chain, currency) => currencies.get(`${chain} ${currencyKey(currency)}`) ?? null,
    nativeAssetOf(chain, balancesPallet) {
      if (usesRelayToken(chain)) return relayOf(chain)
      const byPallet = `${chain}/pallet:${balancesPallet}`
      return natives.get(chain) ?? (labels.has(byPallet) ? byPallet : chain)
    },
  }
}

/**
 * A numeric id is listed as it is, and `Token(DOT)` is listed by its symbol. The list is not reliable for other forms
 * of id.
 */
function currencyKey(currency: unknown): string | undefined {
  return digitsOf(currency) ?? (['Token', 'Native'].includes(kindOf(currency) ?? '') ? kindOf(payloadOf(currency)) : '')
}
