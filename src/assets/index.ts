// Symbols, decimals and chains' own asset ids, from the list that ParaSpell publishes.
import { digitsOf, field, isRecord, oneOrMany } from '../support/values'
import type { AssetId } from '../xcm/assets'
import { type ChainId, relayOf, usesRelayToken } from '../xcm/chain'
import { chainOf, idOf, readUniversalLocation, universalLocationOf } from '../xcm/location'
import { kindOf, payloadOf } from '../xcm/value'

export interface AssetLabel {
  symbol: string
  decimals: number
}

export interface AssetList {
  assets: AssetId[]
  labelOf: (asset: AssetId) => AssetLabel | undefined
  /** In any letter case. */
  withSymbol(symbol: string): AssetId[]
  /** `balancesPallet` is the index of the chain's `Balances` pallet, by which some chains locate their token. */
  nativeAssetOf(chain: ChainId, balancesPallet: number | undefined): AssetId
  assetOf(chain: ChainId, currency: unknown): AssetId | null
}

const NETWORK_BY_TOKEN = new Map([
  ['DOT', 'polkadot'],
  ['KSM', 'kusama'],
])

export async function loadAssetList(): Promise<AssetList> {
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
    const chain = native && chainOf(universalLocationOf(native.id))
    if (!chain?.startsWith(`${network}:`) || !native || usesRelayToken(chain)) continue
    natives.set(chain, native.id)
    for (const { id, assetId, symbol, isNative } of located) {
      if (assetId !== undefined) currencies.set(`${chain} ${assetId}`, id)
      if (isNative || id === relayOf(chain)) currencies.set(`${chain} ${symbol}`, id)
    }
  }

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

/** A number is listed as it is; `Token(DOT)` by its symbol. Other forms of id are not listed reliably. */
function currencyKey(currency: unknown): string | undefined {
  return digitsOf(currency) ?? (['Token', 'Native'].includes(kindOf(currency) ?? '') ? kindOf(payloadOf(currency)) : '')
}

/** The list writes locations as polkadot.js does, and as any parachain of the network sees them. */
function assetAt(location: unknown, network: string): AssetId | undefined {
  const parents = Number(field(location, 'parents'))
  const path = toVariant(field(location, 'interior'))
  const interior = { __kind: path.__kind, value: oneOrMany(path.value).map(toJunction) }
  const universal = parents > 0 ? readUniversalLocation({ parents, interior }, `${network}:1000`) : undefined
  return universal && idOf(universal)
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
