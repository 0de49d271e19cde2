// Describes where each family of chains keeps its assets' locations and labels. A runtime's storage items show which
// registries it has.
import type { Label } from '../../observations'
import { digitsOf, field, integerOf, isRecord } from '../../support/values'
import { textOf } from '../../xcm/bytes'
import { hexOf, kindOf, payloadOf } from '../../xcm/value'
import { argOf, type ChainEvent } from '../block/facts'

export interface Registry {
  /** The pallet that a credit's event names. `Tokens` stands for every ORML-style pallet. */
  pallet: string
  /**
   * The storage map from an id to its location. If there is no such map, the id is itself a location, or an index under
   * the pallet.
   */
  locations?: string
  /** The storage maps from an id to its label. A later map fills in the fields that an earlier map lacks. */
  labels: string[]
  /** The enum variant in which balance events wrap a numeric id, and the variant in which `labels` wrap it. */
  currencyVariant?: string
  labelVariant?: string
  /** Whether the registry's assets are also ERC-20 contracts. */
  isXc20?: boolean
}

const REGISTRIES: Registry[] = [
  { pallet: 'Assets', locations: 'XcAssetConfig.AssetIdToLocation', labels: ['Assets.Metadata'], isXc20: true },
  { pallet: 'Assets', locations: 'AssetManager.AssetIdType', labels: ['Assets.Metadata'], isXc20: true },
  { pallet: 'Assets', locations: 'EvmForeignAssets.AssetsById', labels: [], isXc20: true },
  { pallet: 'Assets', labels: ['Assets.Metadata'] },
  { pallet: 'ForeignAssets', labels: ['ForeignAssets.Metadata'] },
  { pallet: 'PoolAssets', labels: ['PoolAssets.Metadata'] },
  // These are the registries of Hydration, Acala and Bifrost, and ORML's own registry under its two usual names.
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

/** Returns the ids whose registry entries these events changed. */
export function idsChangedBy(events: ChainEvent[], registry: Registry): unknown[] {
  const pallets = [indexOf(registry), ...registry.labels].map((item) => item.split('.')[0])
  const ids = events
    .filter((event) => isRegistryEvent(event) && pallets.includes(event.name.split('.')[0]))
    .map((event) => argOf(event, 'assetId', 'currencyId', 0))
    .map((id) => (registry.labelVariant && kindOf(id) === registry.labelVariant ? payloadOf(id) : id))
  return [...new Map(ids.map((id) => [localIdOf(id), id])).values()].filter((id) => id !== undefined)
}

/**
 * Formats an id as people write it, such as `1984`, `Token2(0)` or `ForeignAsset(12)`. A location is formatted as JSON.
 */
export function localIdOf(id: unknown): string {
  if (Array.isArray(id)) return id.map(localIdOf).join(', ')
  if (!isRecord(id)) return digitsOf(id) ?? hexOf(id) ?? ''
  const kind = kindOf(id)
  if (!kind) return JSON.stringify(id)
  return id.value == null ? kind : `${kind}(${localIdOf(id.value)})`
}

/**
 * Extracts the location from an entry of `locations`. The entry may be the location itself, may wrap it, or may have it
 * as a field.
 */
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
