// Real runtimes' metadata, which the build copies from `@polkadot/types-support`.
// That package has version 15 of the metadata format, and Subsquid reads version 14.
import { Codec, Src } from '@subsquid/scale-codec'
import { Runtime, type RuntimeVersionId } from '@subsquid/substrate-runtime'
import type { MetadataV14 } from '@subsquid/substrate-runtime/lib/metadata'
import { types } from '@subsquid/substrate-runtime/lib/metadata/old/definitions/metadata'
import { OldTypeRegistry } from '@subsquid/substrate-runtime/lib/metadata/old/typeRegistry'
import { readDataFile } from '../support/package'
import { toHex } from '../xcm/bytes'
import type { Hex } from '../xcm/value'

export interface PackagedRuntime {
  runtime: Runtime
  metadata: Hex
  version: RuntimeVersion
}

type Change = (metadata: MetadataV14) => void

/** `src/build/data.mjs` checks these fields when it writes them. */
interface RuntimeVersion extends RuntimeVersionId {
  transactionVersion: number
}

const MAGIC = Buffer.from('meta')

/** Defines the parts of version 15 that version 14 also has. */
const registry = new OldTypeRegistry({
  types: {
    ...types,
    DocumentedPallet: { pallet: 'PalletMetadataV14', docs: 'Vec<Text>' },
    MetadataV15: {
      lookup: 'PortableRegistryV14',
      pallets: 'Vec<DocumentedPallet>',
      version: 'u8',
      parts: '[Si1LookupTypeId; 4]',
      signedExtensions: 'Vec<SignedExtensionMetadataV14>',
      type: 'Si1LookupTypeId',
    },
  },
})
const V14 = registry.use('MetadataV14')
const V15 = registry.use('MetadataV15')
const codec = new Codec(registry.getTypes())

interface MetadataV15 extends Pick<MetadataV14, 'lookup' | 'type'>, Omit<MetadataV14['extrinsic'], 'type'> {
  pallets: { pallet: MetadataV14['pallets'][number] }[]
  /** The types of an extrinsic's address, call, signature and extensions. */
  parts: number[]
}

export function packagedRuntime(name: string, change?: Change, changed?: Partial<RuntimeVersion>): PackagedRuntime {
  const metadata = toVersion14(readDataFile(`${name}.scale`), change)
  const version = { ...(JSON.parse(readDataFile(`${name}.json`).toString()) as RuntimeVersion), ...changed }
  return { metadata, version, runtime: new Runtime(version, metadata) }
}

function toVersion14(wrapped: Buffer, change?: Change): Hex {
  const src = new Src(wrapped.subarray(wrapped.indexOf(MAGIC) + MAGIC.length + 1))
  const { lookup, pallets, version, parts, signedExtensions, type } = codec.decode(V15, src) as MetadataV15

  // Version 14 describes an extrinsic's parts in the parameters of the extrinsic's type.
  const extrinsic = lookup.types.length
  lookup.types.push({
    id: extrinsic,
    type: {
      path: ['sp_runtime', 'generic', 'unchecked_extrinsic', 'UncheckedExtrinsic'],
      params: ['Address', 'Call', 'Signature', 'Extra'].map((name, index) => ({ name, type: parts[index] })),
      def: { __kind: 'Composite', value: { fields: [] } },
      docs: [],
    },
  })
  const older: MetadataV14 = {
    lookup,
    pallets: pallets.map(({ pallet }) => pallet),
    extrinsic: { type: extrinsic, version, signedExtensions },
    type,
  }
  change?.(older)
  return encodeMetadata(older)
}

export function encodeMetadata(metadata: MetadataV14): Hex {
  return toHex(Buffer.concat([MAGIC, Buffer.of(14), codec.encodeToBinary(V14, metadata)]))
}
