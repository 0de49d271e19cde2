// Where each family of chains keeps its assets' locations and labels. A runtime's storage tells which it has.
import type { Label } from '../../observations'
import { digitsOf, field, integerOf, isRecord } from '../../support/values'
import { textOf } from '../../xcm/bytes'
import { hexOf, kindOf, payloadOf } from '../../xcm/value'
import { argOf, type ChainEvent } from '../block/facts'

export interface Registry {
  /** The pallet that credits name, with `Tokens` for all of ORML's kind. */
  pallet: string
  /** The map from an id to its location. Without one, the id is the location or an index under the pallet. */
  locations?: string
  /** Maps from an id to its label. A later one fills in what an earlier one lacks. */
  labels: string[]
  /** The variant by which balances wrap a numeric id, and the one by which `labels` do. */
  currencyVariant?: string
  labelVariant?: string
  /** Its assets are also ERC-20 contracts. */
  isXc20?: boolean
}

const REGISTRIES: Registry[] = [
  { pallet: 'Assets', locations: 'XcAssetConfig.AssetIdToLocation', labels: ['Assets.Metadata'], isXc20: true },
  { pallet: 'Assets', locations: 'AssetManager.AssetIdType', labels: ['Assets.Metadata'], isXc20: true },
  { pallet: 'Assets', locations: 'EvmForeignAssets.AssetsById', labels: [], isXc20: true },
  { pallet: 'Assets', labels: ['Assets.Metadata'] },
  { pallet: 'ForeignAssets', labels: ['ForeignAssets.Metadata'] },
  { pallet: 'PoolAssets', labels: ['PoolAssets.Metadata'] },
  // Hydration, then Acala, Bifrost, and ORML's own under its two usual names.
  {
    pallet: 'Tokens',
    locations: 'AssetRegistry.AssetLocations',
    labels: ['AssetRegistry.Assets', 'AssetRegistry.AssetMetadataMap'],
  },
  {
    pallet: 'Tokens',
    locations: 'AssetRegistry.ForeignAssetLocations',
    labels: ['AssetRegistry.AssetMetadatas'],
    currencyVariant: 'ForeignAsset',
    labelVariant: 'ForeignAssetId',
  },
  { pallet: 'Tokens', locations: 'AssetRegistry.CurrencyIdToLocations', labels: ['AssetRegistry.CurrencyMetadatas'] },
  ...['AssetRegistry.Metadata', 'OrmlAssetRegistry.Metadata'].map((item) => ({
    pallet: 'Tokens',
    locations: item,
    labels: [item],
    currencyVariant: 'ForeignAsset',
  })),
]

/** The map whose keys are the registry's ids. */
export function indexOf({ locations, labels }: Registry): string {
  return locations ?? labels[0] ?? ''
}

export function registriesOf(hasStorage: (name: string) => boolean): Registry[] {
  const present = REGISTRIES.filter((registry) => hasStorage(indexOf(registry)))
  const isLocated = (pallet: string) => present.some((registry) => registry.pallet === pallet && registry.locations)
  return present
    .filter(({ pallet, locations }) => locations || !isLocated(pallet))
    .map((registry) => ({ ...registry, labels: registry.labels.filter(hasStorage) }))
}

const REGISTRY_EVENT =
  /^(\w*Assets|\w*AssetRegistry|AssetManager|XcAssetConfig)\.\w*(Regist|Updated|Metadata|Location|AssetCreated|Destroyed|Removed)/

export function isRegistryEvent({ name }: ChainEvent): boolean {
  return REGISTRY_EVENT.test(name)
}

/** The ids whose entries these events changed. */
export function idsChangedBy(events: ChainEvent[], registry: Registry): unknown[] {
  const pallets = [indexOf(registry), ...registry.labels].map((item) => item.split('.')[0])
  const ids = events
    .filter((event) => isRegistryEvent(event) && pallets.includes(event.name.split('.')[0]))
    .map((event) => argOf(event, 'assetId', 'currencyId', 0))
    .map((id) => (registry.labelVariant && kindOf(id) === registry.labelVariant ? payloadOf(id) : id))
  return [...new Map(ids.map((id) => [localIdOf(id), id])).values()].filter((id) => id !== undefined)
}

/** An id as people write it: `1984`, `Token2(0)`, `ForeignAsset(12)`. A location stays JSON. */
export function localIdOf(id: unknown): string {
  if (Array.isArray(id)) return id.map(localIdOf).join(', ')
  if (!isRecord(id)) return digitsOf(id) ?? hexOf(id) ?? ''
  const kind = kindOf(id)
  if (!kind) return JSON.stringify(id)
  return id.value == null ? kind : `${kind}(${localIdOf(id.value)})`
}

/** The location in an entry of `locations`: the entry itself, or wrapped, or one of its fields. */
export function locationIn(entry: unknown): unknown {
  return kindOf(entry) === 'Xcm' ? payloadOf(entry) : (field(entry, 'location') ?? entry)
}

export function labelIn(entries: unknown[]): Label {
  const first = (name: string) => entries.map((entry) => field(entry, name)).find((value) => value !== undefined)
  const [name, symbol] = ['name', 'symbol'].map((part) => textOf(hexOf(first(part)) ?? '0x') || null)
  // A pallet answers with zeros for an asset that has no label.
  const decimals = name || symbol ? integerOf(first('decimals')) : undefined
  return {
    name: name ?? null,
    symbol: symbol ?? null,
    decimals: decimals !== undefined && decimals < 256 ? decimals : null,
  }
}
