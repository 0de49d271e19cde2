// Decodes extrinsics and calls with a block's own runtime. Anyone can choose the bytes, so this code must never throw
// or hang.
import type { Runtime } from '@subsquid/substrate-runtime'
import { attempt } from '../support/errors'
import { field } from '../support/values'
import { hashOf, toBytes } from '../xcm/bytes'
import type { Hex } from '../xcm/value'
import { HexBytes } from './bytes'
import { type Extrinsic, readAccount } from './calls'
import { FIRST_PIPELINE, firstPipelineOf, type Pipeline, readExtensions } from './pipelines'
import { type Mask, Walker } from './walker'

export function decodeValue(runtime: Runtime, type: number, encoded: Hex): unknown {
  return attempt(() => Walker.of(runtime).read(type, toBytes(encoded), 0)[0])
}

export function decodeCall(runtime: Runtime, encoded: Hex): unknown {
  return decodeValue(runtime, runtime.description.call, encoded)
}

const SIGNED = 0x80
const GENERAL = 0x40

/** The offset of an extrinsic's format byte, which follows its length. */
function formatAt(bytes: Buffer): number {
  return 1 << ((bytes[0] ?? 0) & 3)
}

/** Returns the version of a general transaction's pipeline of extensions, or undefined for any other extrinsic. */
export function pipelineVersionOf(encoded: Hex): number | undefined {
  const head = toBytes(encoded.slice(0, 16))
  const format = head[formatAt(head)] ?? 0
  return (format & (SIGNED | GENERAL)) === GENERAL ? head[formatAt(head) + 1] : undefined
}

/** A general transaction needs the argument `pipeline`, unless it uses the first pipeline. */
export function decodeExtrinsic(runtime: Runtime, encoded: Hex, pipeline?: Pipeline): Extrinsic {
  const bytes = toBytes(encoded)
  const version = pipelineVersionOf(encoded)
  const decoded = attempt(() => {
    if (version === undefined) return readSignedOrBare(runtime, bytes)
    const own = version === FIRST_PIPELINE ? firstPipelineOf(runtime) : pipeline
    return own && readGeneral(runtime, bytes, own)
  })
  return { hash: hashOf(bytes), signer: null, call: undefined, ...decoded }
}

function readSignedOrBare(runtime: Runtime, bytes: Buffer): Omit<Extrinsic, 'hash'> {
  const walker = Walker.of(runtime)
  const { signature, call } = runtime.description
  const start = formatAt(bytes) + 1
  const isSigned = (bytes[start - 1] ?? 0) & SIGNED
  const [signed, callAt] = isSigned ? walker.read(signature, bytes, start, { address: true }) : [undefined, start]
  return { signer: readAccount(field(signed, 'address')), call: walker.read(call, bytes, callAt)[0] }
}

function readGeneral(runtime: Runtime, bytes: Buffer, pipeline: Pipeline): Omit<Extrinsic, 'hash'> | undefined {
  const { signer, end: callAt } = readExtensions(pipeline, bytes, formatAt(bytes) + 2)
  const [call, end] = Walker.of(runtime).read(runtime.description.call, bytes, callAt)
  // Leftover bytes show that the extensions were misread. The signer is then unreliable too.
  return end === bytes.length ? { signer, call } : undefined
}

/** Decodes the arguments of an inherent that the mask selects. Inherents come first in a block, in no fixed order. */
export function decodeInherent(runtime: Runtime, extrinsics: Hex[], name: string, mask: Mask): unknown {
  const walker = Walker.of(runtime)
  for (const encoded of extrinsics) {
    const head = toBytes(encoded.slice(0, 16))
    const at = formatAt(head) + 1
    if ((head[at - 1] ?? SIGNED) & (SIGNED | GENERAL)) break
    const [own, type = -1] = attempt(() => walker.nameAt(runtime.description.call, head, at)) ?? []
    if (own === name) return attempt(() => walker.read(type, new HexBytes(encoded), at + 1, mask)[0])
  }
  return undefined
}
