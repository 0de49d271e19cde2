// A general transaction carries no signature of its own. It names a pipeline of extensions, and one of those may hold it.
import type { V14Lookup } from '@polkadot-api/substrate-bindings' with { 'resolution-mode': 'import' }
import { type Primitive, TypeKind } from '@subsquid/scale-codec'
import type { CodecType, CodecVariant } from '@subsquid/scale-codec/lib/types-codec'
import type { Runtime } from '@subsquid/substrate-runtime'
import { toHex } from '../xcm/bytes'
import type { Hex } from '../xcm/value'
import { Skipper } from './skipper'
import { Walker } from './walker'

export interface Pipeline {
  /**
   * The skipper has the types of the metadata that listed the extensions, because each version of the metadata numbers
   * its types differently.
   */
  skipper: Skipper
  extensions: { name: string; type: number }[]
}

/** The pipelines, by their version numbers. */
export type Pipelines = ReadonlyMap<number, Pipeline>

/** The pipeline of signed extrinsics. Metadata before V16 lists only this pipeline. */
export const FIRST_PIPELINE = 0

const SIGNATURE_EXTENSION = /^verify\w*signature$/i

export function firstPipelineOf(runtime: Runtime): Pipeline {
  const skipper = Walker.of(runtime)
  const fieldsOf = (type: number | undefined) => {
    const shape = skipper.types[type ?? -1]
    return shape?.kind === TypeKind.Struct ? shape.fields : []
  }
  const signed = fieldsOf(runtime.description.signature).find(({ name }) => name === 'signedExtensions')
  return { skipper, extensions: fieldsOf(signed?.type) }
}

/** Reads the pipelines from V16 metadata, which Subsquid can't decode. Returns undefined for any other version. */
export async function pipelinesIn(encoded: Uint8Array): Promise<Pipelines | undefined> {
  const bindings = await import('@polkadot-api/substrate-bindings')
  try {
    // Copy the bytes, because the decoder reads the whole buffer behind a view.
    const { metadata } = bindings.metadata.dec(Uint8Array.from(encoded))
    if (metadata.tag !== 'v16') return undefined
    const { lookup, extrinsic } = metadata.value
    const skipper = new Skipper(lookup.map(({ def }) => codecTypeOf(def)))
    const extensionAt = (index: number) => {
      const { identifier = '', type = -1 } = extrinsic.signedExtensions[index] ?? {}
      return { name: identifier, type }
    }
    const listed = extrinsic.signedExtensionsByVersion
    return new Map(listed.map(([version, indexes]) => [version, { skipper, extensions: indexes.map(extensionAt) }]))
  } catch {
    return undefined
  }
}

/** Returns the signer and the offset of the call. Throws if the bytes don't fit the pipeline. */
export function readExtensions(pipeline: Pipeline, bytes: Buffer, start: number): { signer: Hex | null; end: number } {
  const { skipper, extensions } = pipeline
  let signer: Hex | null = null
  let at = start
  for (const { name, type } of extensions) {
    if (SIGNATURE_EXTENSION.test(name)) signer = signerIn(skipper, type, bytes, at)
    at = skipper.skip(type, bytes, at)
  }
  return { signer, end: at }
}

/** Returns no signer if the extension is disabled. Another extension then authorises the call, without an account. */
function signerIn(skipper: Skipper, type: number, bytes: Buffer, start: number): Hex | null {
  const shape = skipper.types[type]
  const variant = shape?.kind === TypeKind.Variant ? shape.variants[bytes[start] ?? -1] : undefined
  if (variant?.name !== 'Signed' || variant.kind !== 'struct') return null
  let at = start + 1
  for (const { name, type: own } of variant.def.fields) {
    const end = skipper.skip(own, bytes, at)
    if (name === 'account') return toHex(bytes.subarray(at, end))
    at = end
  }
  return null
}

/** Converts just enough of a type to skip its values. */
function codecTypeOf(def: V14Lookup[number]['def']): CodecType {
  switch (def.tag) {
    case 'primitive':
      return {
        kind: TypeKind.Primitive,
        primitive: (def.value.tag.charAt(0).toUpperCase() + def.value.tag.slice(1)) as Primitive,
      }
    case 'compact':
      return { kind: TypeKind.Compact, integer: 'U128' }
    case 'bitSequence':
      return { kind: TypeKind.BitSequence, ...def.value }
    case 'sequence':
      return { kind: TypeKind.Sequence, type: def.value }
    case 'array':
      return { kind: TypeKind.Array, ...def.value }
    case 'tuple':
      return { kind: TypeKind.Tuple, tuple: def.value }
    case 'composite':
      return { kind: TypeKind.Tuple, tuple: def.value.map(({ type }) => type) }
    case 'variant': {
      const variants: CodecVariant[] = []
      for (const { name, index, fields } of def.value) {
        const named = fields.map((own) => ({ name: own.name ?? '', type: own.type }))
        variants[index] = { kind: 'struct', name, index, def: { kind: TypeKind.Struct, fields: named } }
      }
      return { kind: TypeKind.Variant, variants, variantsByName: {} }
    }
  }
}
