import { digitsOf, field, listOf } from '../support/values'
import type { ChainId } from './chain'
import { idOf, type Junction, readUniversalLocation, reanchor, universalLocationOf, valueOf } from './location'
import { canonicalAssetOf } from './aliases'
import { hexOf, kindOf, payloadOf, unversion } from './value'

/** An asset's absolute location, such as `polkadot:1000/pallet:50/index:1984`. */
export type AssetId = string

export interface Funds {
  asset: AssetId
  /** The amount in the asset's smallest unit. It is a string of digits, so that JSON doesn't round it. */
  amount: string
}

/** Reads one asset or a list of them, of any version, as `chain` names them. Wildcards state no funds. */
export function readFunds(versioned: unknown, chain: ChainId): Funds[] {
  const { value } = unversion(versioned)
  const items = Array.isArray(value) ? listOf(value) : [value]
  return items.flatMap((item) => readAsset(item, chain) ?? [])
}

function readAsset(item: unknown, chain: ChainId): Funds | undefined {
  const id = field(item, 'id', 'class')
  const location = readUniversalLocation(kindOf(id) === 'Concrete' ? payloadOf(id) : id, chain)
  if (!location) return undefined

  const fun = field(item, 'fun')
  const instance = kindOf(fun) === 'NonFungible' ? payloadOf(fun) : field(item, 'instance')
  if (instance) {
    const name = payloadOf(instance)
    return { asset: `${idOf(location)}/instance:${digitsOf(name) ?? hexOf(name) ?? ''}`, amount: '1' }
  }
  const amount = digitsOf(field(item, 'amount') ?? payloadOf(fun))
  return amount === undefined ? undefined : { asset: canonicalAssetOf(idOf(location)), amount }
}

/** Returns which item of its collection an NFT is, given its id as an asset or as a currency. A token has none. */
export function itemOf(id: string): string | undefined {
  return id.split('/instance:')[1]
}

/** Sums the funds by asset, in the order in which the assets first appear. */
export function totalsOf(funds: Funds[]): Map<AssetId, bigint> {
  const totals = new Map<AssetId, bigint>()
  for (const { asset, amount } of funds) totals.set(asset, (totals.get(asset) ?? 0n) + BigInt(amount))
  return totals
}

const JUNCTION_ORDER = ['parachain', 'account', 'accountIndex', 'pallet', 'index', 'key', 'other', 'plurality']

/** Sorts assets as the executor's holding register does, which is the order in which it deposits them. */
export function inHoldingOrder(assets: AssetId[], chain: ChainId): AssetId[] {
  const keyOf = (asset: AssetId) => {
    const { parents, interior } = reanchor(universalLocationOf(asset), chain)
    return [parents, interior.length, ...interior.map(sortKey)].join(' ')
  }
  return assets.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1))
}

function sortKey(junction: Junction): string {
  const rank = JUNCTION_ORDER.findIndex((kind) => junction.startsWith(`${kind}:`))
  return `${rank < 0 ? JUNCTION_ORDER.length : rank}${valueOf(junction).padStart(66, '0')}`
}
