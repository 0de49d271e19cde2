// Reads a chain's asset registry as it stood at a block.
import { RpcError } from '@subsquid/rpc-client'
import { type ChainEvent, currenciesIn } from '../../../mappings'
import { impliedAsset } from '../../../mappings/assets/currencies'
import {
  idsChangedBy,
  indexOf,
  labelIn,
  localIdOf,
  locationIn,
  registriesOf,
  type Registry,
} from '../../../mappings/assets/registries'
import { argOf } from '../../../mappings/block/facts'
import type { Label, Listing, Position } from '../../../observations'
import { groupBy } from '../../../support/collections'
import { digitsOf } from '../../../support/values'
import { ERC20_LABEL_CALLS, xc20Address } from '../../../xcm/accounts'
import type { AssetId } from '../../../xcm/assets'
import { textOf, toBytes, toHex } from '../../../xcm/bytes'
import { idOf, readUniversalLocation } from '../../../xcm/location'
import { assetOfRegistered } from '../../../xcm/aliases'
import { type Hex, hexOf, kindOf, payloadOf } from '../../../xcm/value'
import { type BlockRef, readEntries, readKeys } from './storage'

export type Entry = Omit<Listing, keyof Position | 'kind'>

export function registriesAt({ runtime }: BlockRef): Registry[] {
  return registriesOf((name) => runtime.hasStorageItem(name))
}

export async function locate(block: BlockRef, registry: Registry, ids: unknown[]): Promise<(AssetId | null)[]> {
  if (!registry.locations) return ids.map((id) => impliedAsset(registry.pallet, id, block.chain))
  const locations = (await readEntries(block, registry.locations, ids)).map((entry) =>
    readUniversalLocation(locationIn(entry), block.chain),
  )
  return locations.map((location, index) =>
    location ? assetOfRegistered(block.chain, localIdOf(ids[index]), idOf(location)) : null,
  )
}

/**
 * Resolves to `BlockFacts.registeredAsset`. The registry is read at each block, so that no cache can make two runs
 * differ.
 */
export async function locateCurrencies(block: BlockRef, events: ChainEvent[]) {
  const currencies = currenciesIn(events)
  const located = new Map<string, AssetId>()
  const lookups = registriesAt(block).map(async (registry) => {
    const own = registry.locations ? currencies.filter(({ pallet }) => pallet === registry.pallet) : []
    const ids = own.map(({ id }) => (kindOf(id) && kindOf(id) === registry.currencyVariant ? payloadOf(id) : id))
    for (const [index, asset] of (await locate(block, registry, ids)).entries()) {
      if (asset) located.set(`${registry.pallet} ${localIdOf(own[index]?.id)}`, asset)
    }
  })
  await Promise.all(lookups)
  return (pallet: string, id: unknown) => located.get(`${pallet} ${localIdOf(id)}`) ?? null
}

/** Every entry that has a location. */
export async function readRegistry(block: BlockRef): Promise<Entry[]> {
  const entries = await Promise.all(
    registriesAt(block).map(async (registry) => entriesOf(block, registry, await readKeys(block, indexOf(registry)))),
  )
  return merged(entries.flat()).filter(({ asset }) => asset)
}

/** The entries that these events changed or removed. */
export async function readChanges(block: BlockRef, events: ChainEvent[]): Promise<Entry[]> {
  const registries = registriesAt(block)
  const changed = (pallet: string) =>
    registries.flatMap((registry) => (registry.pallet === pallet ? idsChangedBy(events, registry) : []))
  const entries = await Promise.all(registries.map((registry) => entriesOf(block, registry, changed(registry.pallet))))
  const destroyed = events.flatMap((event) =>
    event.name.endsWith('Assets.Destroyed') ? `${event.name} ${localIdOf(argOf(event, 'assetId', 0))}` : [],
  )
  const isGone = ({ pallet, localId }: Entry) => destroyed.includes(`${pallet}.Destroyed ${localId}`)
  return merged(entries.flat()).map((entry) => (isGone(entry) ? { ...entry, asset: null } : entry))
}

/** Moonbeam moved its assets from one registry to another, under the same ids. */
function merged(entries: Entry[]): Entry[] {
  const byId = groupBy(entries, ({ pallet, localId }) => `${pallet} ${localId}`)
  return [...byId.values()].flatMap((same) => same.find(({ asset }) => asset) ?? same.slice(0, 1))
}

async function entriesOf(block: BlockRef, registry: Registry, ids: unknown[]): Promise<Entry[]> {
  const { pallet, labelVariant, currencyVariant, isXc20 } = registry
  const wrapped = (variant: string | undefined) =>
    ids.map((id) => (variant && digitsOf(id) ? { __kind: variant, value: id } : id))
  const [assets, ...labels] = await Promise.all([
    locate(block, registry, ids),
    ...registry.labels.map((item) => readEntries(block, item, wrapped(labelVariant))),
  ])
  const reading = wrapped(currencyVariant).map(async (currency, index): Promise<Entry> => {
    const asset = assets[index] ?? null
    const digits = digitsOf(currency)
    const address = isXc20 && digits ? xc20Address(digits) : null
    const isContract = address && asset && labels.length === 0
    const label = isContract ? await contractLabel(block, address) : labelIn(labels.map((each) => each[index]))
    return { pallet, localId: localIdOf(currency), asset, xc20Address: address, ...label }
  })
  return Promise.all(reading)
}

/** Moonbeam's newer assets keep their labels in a contract. A node that serves no `eth_call` leaves them unknown. */
async function contractLabel({ rpc, height }: BlockRef, to: Hex): Promise<Label> {
  const ask = async (data: Hex) => {
    const answer = await rpc.call('eth_call', [{ to, data }, `0x${height.toString(16)}`]).catch((error: unknown) => {
      if (!(error instanceof RpcError)) throw error
    })
    return toBytes(hexOf(answer) ?? '0x')
  }
  // A string is returned as an offset, a length and its bytes.
  const stringIn = (bytes: Buffer | undefined) =>
    bytes && bytes.length > 64 ? textOf(toHex(bytes.subarray(64, 64 + bytes.readUInt32BE(60)))) || null : null
  const [name, symbol, decimals] = await Promise.all(ERC20_LABEL_CALLS.map(ask))
  return { name: stringIn(name), symbol: stringIn(symbol), decimals: decimals?.[31] ?? null }
}
