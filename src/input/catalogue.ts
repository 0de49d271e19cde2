// Reads the chains and assets that a user names, with the help of a database that knows their names.
import type { AssetId } from '../xcm/assets'
import { type ChainId, networkOf } from '../xcm/chain'
import { canonicalAssetOf } from '../xcm/aliases'
import { chainIdIn, type ChainScope, readChain } from './chains'
import { ambiguity, InputError, quoted, unwrapped } from './text'

export interface Catalogue {
  chainScope(): Promise<ChainScope>
  /** Finds the assets with this symbol, name or contract address, in any letter case. */
  assetsCalled(text: string): Promise<AssetId[]>
  /** Finds the assets that the published list has under this symbol, whether or not Waybill has seen them. */
  listedAs(symbol: string): Promise<AssetId[]>
  hasPrices(): Promise<boolean>
}

const PUBLIC_NETWORKS = ['polkadot', 'kusama', 'ethereum', 'westend', 'paseo', 'rococo']

export async function findChain(given: string, catalogue: Catalogue, name: string): Promise<ChainId> {
  const id = chainIdIn(unwrapped(given, name))
  if (id && PUBLIC_NETWORKS.includes(networkOf(id))) return id
  const scope = await catalogue.chainScope()
  const found = readChain(given, scope, name)
  const networks = [...PUBLIC_NETWORKS, ...scope.networks, ...scope.chains.map((chain) => networkOf(chain.id))]
  if (networks.includes(networkOf(found))) return found
  throw new InputError(`${name} ${quoted(found)} is in no known network. Give an id such as polkadot:1000, or a name.`)
}

const SPACES = /\s+/g

export function assetIdIn(text: string): AssetId | undefined {
  const [first = '', ...path] = text.toLowerCase().replace(SPACES, '').split('/')
  const chain = chainIdIn(first)
  return chain && canonicalAssetOf([chain, ...path.filter(Boolean)].join('/'))
}

/** Accepts only an id, and no symbol. Use this function where a wrong asset would cost money. */
export function readAssetId(given: string, name: string): AssetId {
  const id = assetIdIn(unwrapped(given, name))
  if (id) return id
  throw new InputError(
    `${name} ${quoted(given)} is no asset's id, and anyone can mint any symbol. Give an id, such as polkadot:0 for DOT or polkadot:1000/pallet:50/index:1984 for USDT.`,
  )
}

/** Anyone can mint any symbol. So if several assets have the symbol, this function throws, and never picks one. */
export async function findAsset(given: string, catalogue: Catalogue, name: string): Promise<AssetId> {
  const text = unwrapped(given, name)
  const id = assetIdIn(text)
  if (id) return id

  const [found, ...others] = await catalogue.assetsCalled(text)
  if (!found) {
    throw new InputError(
      `${name} ${quoted(text)} names no asset that is known here. Give a symbol, or an id such as polkadot:0 for DOT.`,
    )
  }
  if (others.length > 0) throw ambiguity(name, text, 'asset', [found, ...others])
  // The only asset with this symbol so far may imitate an asset that Waybill has not seen yet. A chain's own token
  // needs no check, since a stranger can't create one.
  const listed = found.includes('/') ? await catalogue.listedAs(text) : []
  if (listed.length > 0 && !listed.includes(found)) throw ambiguity(name, text, 'asset', [...listed, found])
  return found
}
