// Finds the storage entries that hold the supply and the balances of each asset on a Substrate chain.
import type { Runtime } from '@subsquid/substrate-runtime'
import type { AssetList } from '../../../assets'
import { indexOf, localIdOf, type Registry } from '../../../mappings/assets/registries'
import { storageItemOf } from '../../../scale/metadata'
import { digitsOf, field } from '../../../support/values'
import type { AssetId } from '../../../xcm/assets'
import { type Hex, kindOf, payloadOf } from '../../../xcm/value'
import { locate, registriesAt } from './registry'
import { type BlockRef, decodeStored, readKeys, storageKeyOf } from './storage'

export interface Currency {
  /** `Balances`, an assets pallet or `Tokens`. It is null if a contract keeps the balances, which Waybill can't read. */
  pallet: string | null
  id: unknown
  /** Whether the pallet has an entry for the currency's supply. Hydration's `Tokens` has none for an ERC-20. */
  hasSupply: boolean
}

const supplyItemOf = (pallet: string) => `${pallet}.${pallet.endsWith('Assets') ? 'Asset' : 'TotalIssuance'}`

async function currenciesOf(block: BlockRef, registry: Registry, list: AssetList): Promise<[AssetId, Currency][]> {
  const { pallet, currencyVariant, locations } = registry
  const isInStorage =
    registry.labels.length > 0 && storageItemOf(block.runtime, supplyItemOf(pallet))?.keys.length === 1
  const [issued, listed] = await Promise.all([
    isInStorage ? readKeys(block, supplyItemOf(pallet)) : [],
    locations ? readKeys(block, indexOf(registry)) : [],
  ])
  const isIssued = new Set(issued.map(localIdOf))
  const wrapped = listed.map((id) => (currencyVariant && digitsOf(id) ? { __kind: currencyVariant, value: id } : id))
  const located = await locate(block, registry, locations ? listed : issued)
  const pairs = (locations ? wrapped : issued).map((id, at) => ({ id, asset: located[at] }))
  // Some runtimes locate their oldest currencies in code, such as Acala's `Token(DOT)`. The published list has those.
  const inCode = issued.filter((id) => kindOf(id) && kindOf(payloadOf(id)))
  return [...inCode.map((id) => ({ id, asset: list.assetOf(block.chain, id) })), ...pairs].flatMap(({ id, asset }) =>
    asset ? [[asset, { pallet: isInStorage ? pallet : null, id, hasSupply: isIssued.has(localIdOf(id)) }]] : [],
  )
}

/** Resolves to every currency of the chain that has a location. `native` is the asset of its `Balances` pallet. */
export async function readCurrencies(
  block: BlockRef,
  list: AssetList,
  native: AssetId,
): Promise<Map<AssetId, Currency>> {
  const found = await Promise.all(registriesAt(block).map((registry) => currenciesOf(block, registry, list)))
  const currencies = new Map(found.flat())
  if (block.runtime.hasStorageItem('Balances.TotalIssuance')) {
    currencies.set(native, { pallet: 'Balances', id: null, hasSupply: true })
  }
  return currencies
}

export interface Entry {
  key: Hex
  /** An entry that is not stored means zero. Returns undefined if the value does not have the expected form. */
  amountIn(stored: Hex | undefined): bigint | undefined
}

function placeOf(pallet: string, id: unknown, account: Hex | null): [item: string, keys: unknown[]] {
  if (account === null) return [supplyItemOf(pallet), pallet === 'Balances' ? [] : [id]]
  if (pallet === 'Balances') return ['System.Account', [account]]
  return pallet === 'Tokens' ? ['Tokens.Accounts', [account, id]] : [`${pallet}.Account`, [id, account]]
}

/** A reserved balance counts too. For example, a parachain's deposit for a channel is reserved in its sovereign account. */
function amountOf(value: unknown): bigint | undefined {
  const data = field(value, 'data') ?? value
  const main = digitsOf(field(data, 'supply', 'balance', 'free') ?? data)
  return main === undefined ? undefined : BigInt(main) + BigInt(digitsOf(field(data, 'reserved')) ?? 0)
}

/** Returns the entry of an account's balance, or of the supply if the account is null. */
export function entryOf(runtime: Runtime, { pallet, id }: Currency, account: Hex | null): Entry | undefined {
  if (pallet === null) return undefined
  const [item, keys] = placeOf(pallet, id, account)
  const key = runtime.hasStorageItem(item) ? storageKeyOf(runtime, item, keys) : undefined
  return key ? { key, amountIn: (stored) => (stored ? amountOf(decodeStored(runtime, item, stored)) : 0n) } : undefined
}
