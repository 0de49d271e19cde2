// Converts ParaSpell's list of assets to Waybill's ids. Only the build runs this, and saves the result in `lib/data`.
import { field, isRecord, oneOrMany } from '../support/values'
import type { AssetId } from '../xcm/assets'
import { type ChainId, relayOf, usesRelayToken } from '../xcm/chain'
import { homeOf, idOf, readUniversalLocation } from '../xcm/location'
import { canonicalAssetOf } from '../xcm/aliases'

export interface AssetLabel {
  symbol: string
  decimals: number
}

/** Each list holds the entries of a map. */
export interface PublishedAssets {
  labels: [AssetId, AssetLabel][]
  /** Each chain's own token. */
  natives: [ChainId, AssetId][]
  /** The key is a chain's id and that chain's own id for the asset, with a space between them. */
  currencies: [string, AssetId][]
}

const NETWORK_BY_TOKEN = new Map([
  ['DOT', 'polkadot'],
  ['KSM', 'kusama'],
])

export async function readPublishedAssets(): Promise<PublishedAssets> {
  const [{ getAssetsObject }, { CHAINS }] = await Promise.all([
    import('@paraspell/assets'),
    import('@paraspell/sdk-common'),
  ])
  const labels = new Map<AssetId, AssetLabel>()
  const natives = new Map<ChainId, AssetId>()
  const currencies = new Map<string, AssetId>()

  // An issuer's own symbol, such as USDC, is better than another chain's alias for it.
  const issuersFirst = CHAINS.toSorted((a, b) => Number(b.startsWith('AssetHub')) - Number(a.startsWith('AssetHub')))
  for (const { relaychainSymbol, nativeAssetSymbol, assets } of issuersFirst.map(getAssetsObject)) {
    const network = NETWORK_BY_TOKEN.get(relaychainSymbol)
    if (!network) continue
    const located = assets.flatMap((listed) => {
      const id = assetAt(listed.location, network)
      return id ? [{ ...listed, id }] : []
    })
    for (const { id, symbol, decimals } of located) if (!labels.has(id)) labels.set(id, { symbol, decimals })

    // The list has no parachain ids, but a chain's own token is located on it.
    const native = located.find(({ isNative, symbol }) => isNative && symbol === nativeAssetSymbol)
    const chain = native && homeOf(native.id)
    if (!chain?.startsWith(`${network}:`) || !native || usesRelayToken(chain)) continue
    natives.set(chain, native.id)
    for (const { id, assetId, symbol, isNative } of located) {
      if (assetId !== undefined) currencies.set(`${chain} ${assetId}`, id)
      if (isNative || id === relayOf(chain)) currencies.set(`${chain} ${symbol}`, id)
    }
  }

  return { labels: [...labels], natives: [...natives], currencies: [...currencies] }
}

/** The list writes locations as polkadot.js does, and as any parachain of the network sees them. */
function assetAt(location: unknown, network: string): AssetId | undefined {
  const parents = Number(field(location, 'parents'))
  const path = toVariant(field(location, 'interior'))
  const interior = { __kind: path.__kind, value: oneOrMany(path.value).map(toJunction) }
  const universal = parents > 0 ? readUniversalLocation({ parents, interior }, `${network}:1000`) : undefined
  return universal && canonicalAssetOf(idOf(universal))
}

function toJunction(junction: unknown): unknown {
  const { __kind, value } = toVariant(junction)
  if (__kind === 'GlobalConsensus') return { __kind, value: toJunction(value) }
  return isRecord(value) ? { __kind, ...value } : { __kind, value }
}

function toVariant(tagged: unknown): { __kind: string; value: unknown } {
  const [name = '', value] = isRecord(tagged) ? (Object.entries(tagged)[0] ?? []) : [String(tagged)]
  return { __kind: name.charAt(0).toUpperCase() + name.slice(1), value }
}
