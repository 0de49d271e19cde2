// The runtimes of the sample's chains: real ones, and some that are made from those.
import type { MetadataV14 } from '@subsquid/substrate-runtime/lib/metadata'
import { type PackagedRuntime, packagedRuntime } from '../../scale/packaged'
import { memoized } from '../../support/collections'
import type { Hex } from '../../xcm/value'
import { BRIDGE_PALLETS } from './bridge-pallets'
import { graft, type Graft } from './graft'
import { pageDownwardQueue } from './paged-queue'

export type RuntimeName = 'polkadot' | 'polkadot-paged' | 'asset-hub-polkadot' | 'asset-hub-kusama' | 'bridge-hub'

export interface RuntimeSpec extends PackagedRuntime {
  /** The packaged runtimes have none. A script may give them one. */
  metadataV16?: Hex
}

/** The packaged runtimes are from before the move to Asset Hub. */
const MIGRATOR: Graft = { name: 'Migrator', index: 229, events: { AssetHubMigrationFinished: {} }, calls: {} }

interface Derivation {
  base: RuntimeName
  change: (metadata: MetadataV14) => void
  version: Partial<RuntimeSpec['version']>
}

/** The runtimes that no package has, each made from one that a package has. */
const DERIVED: Partial<Record<RuntimeName, Derivation>> = {
  'bridge-hub': {
    base: 'asset-hub-polkadot',
    change: (metadata) => BRIDGE_PALLETS.forEach((pallet) => graft(metadata, pallet)),
    version: { specName: 'bridge-hub' },
  },
  'polkadot-paged': { base: 'polkadot', change: pageDownwardQueue, version: { specVersion: 2_006_000 } },
}

const specs = new Map<RuntimeName, RuntimeSpec>()

export function runtimeSpec(name: RuntimeName): RuntimeSpec {
  const derived = DERIVED[name]
  function change(metadata: MetadataV14): void {
    derived?.change(metadata)
    graft(metadata, MIGRATOR)
  }
  return memoized(specs, name, () => packagedRuntime(derived?.base ?? name, change, derived?.version))
}
