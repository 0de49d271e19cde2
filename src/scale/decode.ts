// Decodes extrinsics and calls with a block's own runtime. The bytes come from anyone, so none of it may throw or hang.
import type { Runtime } from '@subsquid/substrate-runtime'
import { TypeKind } from '@subsquid/substrate-runtime/lib/metadata'
import { hashOf, toBytes } from '../xcm/bytes'
import { field, type Hex } from '../xcm/value'
import { type Extrinsic, readAccount } from './calls'
import { type Mask, Walker } from './walker'

export function attempt<Value>(decode: () => Value): Value | undefined {
  try {
    return decode()
  } catch {
    return undefined
  }
}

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

export function decodeExtrinsic(runtime: Runtime, encoded: Hex): Extrinsic {
  const bytes = toBytes(encoded)
  const walker = Walker.of(runtime)
  const { signature, call } = runtime.description
  const decoded = attempt(() => {
    const format = bytes[formatAt(bytes)] ?? 0
    const start = formatAt(bytes) + 1
    const [signed, afterSignature] =
      format & SIGNED ? walker.read(signature, bytes, start, { address: true }) : [undefined, start]
    // A general transaction has a version byte and the extensions of a signed one, but no signature.
    const at = format & GENERAL ? walker.skip(extensionsTypeOf(runtime), bytes, start + 1) : afterSignature
    return { signer: readAccount(field(signed, 'address')), call: walker.read(call, bytes, at)[0] }
  })
  return { hash: hashOf(bytes), signer: null, call: undefined, ...decoded }
}

function extensionsTypeOf({ description }: Runtime): number {
  const signature = description.types[description.signature]
  const parts = signature?.kind === TypeKind.Composite ? signature.fields : []
  return parts.find(({ name }) => name === 'signedExtensions')?.type ?? -1
}

/** The masked arguments of an inherent. Inherents lead a block, in no fixed order. */
export function decodeInherent(runtime: Runtime, extrinsics: Hex[], name: string, mask: Mask): unknown {
  const walker = Walker.of(runtime)
  for (const encoded of extrinsics) {
    const head = toBytes(encoded.slice(0, 16))
    const at = formatAt(head) + 1
    if ((head[at - 1] ?? SIGNED) & (SIGNED | GENERAL)) break
    const [own, type = -1] = attempt(() => walker.nameAt(runtime.description.call, head, at)) ?? []
    if (own === name) return attempt(() => walker.read(type, toBytes(encoded), at + 1, mask)[0])
  }
  return undefined
}
