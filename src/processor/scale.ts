// Decodes extrinsics and XCM with a block's own runtime. The bytes come from anyone, so none of it may throw or hang.
import { Src } from '@subsquid/scale-codec'
import type { Runtime } from '@subsquid/substrate-runtime'
import { TypeKind } from '@subsquid/substrate-runtime/lib/metadata'
import { toJSON } from '@subsquid/util-internal-json'
import type { Extrinsic } from '../mappings'
import { readAccount } from '../mappings/calls'
import { hashOf, toBytes, toHex } from '../xcm/bytes'
import { UNKNOWN_INSTRUCTION } from '../xcm/program'
import { field, type Hex } from '../xcm/value'

/** Refuses a list longer than its input, for which the codec would first allocate room. */
class BoundedSrc extends Src {
  constructor(private readonly input: Uint8Array) {
    super(input)
  }

  get offset(): number {
    return this.bytes(0).byteOffset - this.input.byteOffset
  }

  override compactLength(): number {
    const length = super.compactLength()
    if (length > this.input.length) throw new RangeError('a length runs past the end of the input')
    return length
  }
}

export function attempt<Value>(decode: () => Value): Value | undefined {
  try {
    return decode()
  } catch {
    return undefined
  }
}

function decode(runtime: Runtime, type: number, src: Src): unknown {
  return toJSON(runtime.scaleCodec.decode(type, src))
}

const SIGNED = 0x80
const GENERAL = 0x40

export function isBare(encoded: Hex): boolean {
  const src = new Src(toBytes(encoded.slice(0, 14)))
  return attempt(() => (src.compact(), (src.u8() & (SIGNED | GENERAL)) === 0)) ?? false
}

export function decodeExtrinsic(runtime: Runtime, encoded: Hex): Extrinsic {
  const bytes = toBytes(encoded)
  const { signature, call } = runtime.description
  const decoded = attempt(() => {
    const src = new BoundedSrc(bytes)
    src.compact()
    const format = src.u8()
    const signed = format & SIGNED ? decode(runtime, signature, src) : undefined
    if (format & GENERAL) skipExtensions(runtime, src)
    return { signer: readAccount(field(signed, 'address')), call: decode(runtime, call, src) }
  })
  return { hash: hashOf(bytes), signer: null, call: undefined, ...decoded }
}

/** A general transaction has a version byte and the extensions of a signed one, but no signature. */
function skipExtensions(runtime: Runtime, src: Src): void {
  const signature = runtime.description.types[runtime.description.signature]
  const parts = signature?.kind === TypeKind.Composite ? signature.fields : []
  src.u8()
  decode(runtime, parts.find(({ name }) => name === 'signedExtensions')?.type ?? -1, src)
}

export function decodeValue(runtime: Runtime, type: number, encoded: Hex): unknown {
  return attempt(() => decode(runtime, type, new BoundedSrc(toBytes(encoded))))
}

export function decodeCall(runtime: Runtime, encoded: Hex): unknown {
  return decodeValue(runtime, runtime.description.call, encoded)
}

export interface Message {
  bytes: Hex
  /** The versioned program; missing where this runtime can read none of it. */
  xcm: unknown
}

const xcmTypes = new WeakMap<Runtime, number>()

function xcmTypeOf(runtime: Runtime): number {
  let type = xcmTypes.get(runtime)
  if (type === undefined) {
    const send = runtime.calls.definitions['PolkadotXcm.send'] ?? runtime.calls.definitions['XcmPallet.send']
    const byCall = send?.fields.find(({ name }) => name === 'message')?.type
    type = byCall ?? runtime.description.types.findIndex(({ path }) => path?.at(-1) === 'VersionedXcm')
    xcmTypes.set(runtime, type)
  }
  return type
}

export function decodeMessage(runtime: Runtime, bytes: Hex): Message {
  const src = new BoundedSrc(toBytes(bytes))
  const xcm = attempt(() => decode(runtime, xcmTypeOf(runtime), src))
  return { bytes, xcm: xcm === undefined || src.hasBytes() ? salvageMessage(runtime, bytes) : xcm }
}

/**
 * As much as can be read of a message that the runtime can't decode, to be shown. From version 2 on a message is a
 * list, so the instructions before the first unknown one stand, and the rest is kept as bytes.
 */
function salvageMessage(runtime: Runtime, bytes: Hex): unknown {
  const body = toBytes(bytes)
  const { types } = runtime.description
  const versions = types[xcmTypeOf(runtime)]
  const version =
    versions?.kind === TypeKind.Variant ? versions.variants.find(({ index }) => index === body[0]) : undefined
  let list = types[version?.fields[0]?.type ?? -1]
  while (list?.kind === TypeKind.Composite) list = types[list.fields[0]?.type ?? -1]
  if (list?.kind !== TypeKind.Sequence) return undefined

  const [src, instruction, read] = [new BoundedSrc(body), list.type, new Array<unknown>()]
  let offset = 1
  attempt(() => {
    src.u8()
    for (let left = Number(src.compact()); left > 0; left--) {
      offset = src.offset
      read.push(decode(runtime, instruction, src))
    }
    offset = src.offset
  })
  return read.length > 0 ? [...read, { __kind: UNKNOWN_INSTRUCTION, bytes: toHex(body.subarray(offset)) }] : undefined
}

const CONCATENATED = 0
const LENGTH_PREFIXED = 3

/** The messages in an HRMP page, up to the first that can't be read: the chain drops the rest too. */
export function decodePage(runtime: Runtime, page: Hex): Message[] {
  const body = toBytes(page)
  const src = new BoundedSrc(body)
  const messages: Message[] = []
  attempt(() => {
    const format = src.u8()
    while (format === LENGTH_PREFIXED && src.hasBytes()) {
      messages.push(decodeMessage(runtime, toHex(src.bytes(src.compactLength()))))
    }
    while (format === CONCATENATED && src.hasBytes()) {
      const start = src.offset
      const xcm = decode(runtime, xcmTypeOf(runtime), src)
      messages.push({ bytes: toHex(body.subarray(start, src.offset)), xcm })
    }
  })
  return messages
}
