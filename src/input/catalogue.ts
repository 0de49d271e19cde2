// Reads the chains and assets of a question, with the help of a database that knows their names.
import type { AssetId } from '../xcm/assets'
import { type ChainId, networkOf } from '../xcm/chain'
import { canonicalAssetOf } from '../xcm/aliases'
import { chainIdIn, type ChainScope, readChain } from './chains'
import { ambiguity, InputError, quoted, unwrapped } from './text'

export interface Catalogue {
  chainScope(): Promise<ChainScope>
  /** Those with this symbol, name or contract address, in any letter case. */
  assetsCalled(text: string): Promise<AssetId[]>
  /** Those that the published list has under this symbol, whether or not they have been seen. */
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

/** For where a wrong asset would cost money, and so no symbol will do. */
export function readAssetId(given: string, name: string): AssetId {
  const id = assetIdIn(unwrapped(given, name))
  if (id) return id
  throw new InputError(
    `${name} ${quoted(given)} is no asset's id, and anyone can mint any symbol. Give an id, such as polkadot:0 for DOT or polkadot:1000/pallet:50/index:1984 for USDT.`,
  )
}

/** Anyone can mint any symbol, so one that is shared is never settled by a choice of ours. */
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
  // The only one seen so far may be a look-alike of one that has not been. A chain's own token is not minted at will.
  const listed = found.includes('/') ? await catalogue.listedAs(text) : []
  if (listed.length > 0 && !listed.includes(found)) throw ambiguity(name, text, 'asset', [...listed, found])
  return found
}
