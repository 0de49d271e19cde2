// Steps over SCALE values without building them. Most of a block is never looked at, and bytes from strangers must be
// shown to be well-formed before the codec, which trusts every length, allocates for them.
import { Src, TypeKind } from '@subsquid/scale-codec'
import { type CodecType, type CodecVariant, toCodecTypes } from '@subsquid/scale-codec/lib/types-codec'
import type { Runtime } from '@subsquid/substrate-runtime'
import { toJSON } from '@subsquid/util-internal-json'

/** In types, one inside the other. It leaves room for calls nested past the limit at which they are refused by name. */
const MAX_DEPTH = 1500

/** Gives the offset after the value at `at`, or throws. A number stands for a type of that fixed size. */
type Skip = number | ((bytes: Buffer, at: number, depth: number) => number)

/** The fields to decode. It passes through lists, and through any variant that has fields. */
export interface Mask {
  [field: string]: Mask | true
}

function malformed(): never {
  throw new RangeError('the bytes are not a value of their type')
}

function compactSize(bytes: Buffer, at: number): number {
  const first = bytes[at] ?? malformed()
  return (first & 3) === 3 ? (first >> 2) + 5 : 1 << (first & 3)
}

/** No list can be longer than its input, unless its items are empty, and no runtime has a use for that. */
function lengthAt(bytes: Buffer, at: number): number {
  const size = compactSize(bytes, at)
  const length = size > 4 ? Infinity : bytes.readUIntLE(at, size) >>> 2
  return length > bytes.length * 8 ? malformed() : length
}

const run = (skip: Skip, bytes: Buffer, at: number, depth: number) =>
  typeof skip === 'number' ? at + skip : depth > MAX_DEPTH ? malformed() : skip(bytes, at, depth + 1)

const skipCompact: Skip = (bytes, at) => at + compactSize(bytes, at)
const skipBytes: Skip = (bytes, at) => at + compactSize(bytes, at) + lengthAt(bytes, at)
const skipBits: Skip = (bytes, at) => at + compactSize(bytes, at) + Math.ceil(lengthAt(bytes, at) / 8)

function inTurn(parts: Skip[]): Skip {
  const merged: Skip[] = []
  for (const part of parts) {
    const last = merged.at(-1)
    if (typeof part === 'number' && typeof last === 'number') merged[merged.length - 1] = last + part
    else merged.push(part)
  }
  if (merged.length < 2) return merged[0] ?? 0
  return (bytes, at, depth) => {
    for (const part of merged) at = run(part, bytes, at, depth)
    return at
  }
}

function repeat(item: Skip, count: number, bytes: Buffer, at: number, depth: number): number {
  if (typeof item === 'number') return item === 0 && count > bytes.length ? malformed() : at + item * count
  for (let done = 0; done < count; done++) at = run(item, bytes, at, depth)
  return at
}

function partsOf(variant: CodecVariant): number[] {
  if (variant.kind === 'struct') return variant.def.fields.map(({ type }) => type)
  return variant.kind === 'tuple' ? variant.def.tuple : variant.kind === 'value' ? [variant.type] : []
}

export class Walker {
  private static readonly known = new WeakMap<Runtime, Walker>()
  readonly types: CodecType[]
  private readonly skips: (Skip | undefined)[] = []

  private constructor(private readonly runtime: Runtime) {
    this.types = toCodecTypes(runtime.description.types)
  }

  static of(runtime: Runtime): Walker {
    const walker = Walker.known.get(runtime) ?? new Walker(runtime)
    Walker.known.set(runtime, walker)
    return walker
  }

  /** The offset after the value. Throws if there is no whole value of this type. */
  skip(type: number, bytes: Buffer, at: number): number {
    const end = run(this.skipOf(type), bytes, at, 0)
    return end > bytes.length ? malformed() : end
  }

  /** A list's length, and the offset of its first item. */
  open(bytes: Buffer, at: number): [count: number, at: number] {
    return [lengthAt(bytes, at), at + compactSize(bytes, at)]
  }

  /** The value in JSON form, or only its masked fields, and the offset after it. */
  read(type: number, bytes: Buffer, at: number, mask: Mask | true = true): [value: unknown, end: number] {
    const shape = this.types[type]
    if (mask !== true && shape?.kind === TypeKind.Sequence) {
      const [count, first] = this.open(bytes, at)
      const items: unknown[] = []
      for (at = first; items.length < count;) [items[items.length], at] = this.read(shape.type, bytes, at, mask)
      return [items, at]
    }
    const variant = shape?.kind === TypeKind.Variant ? shape.variants[bytes[at] ?? -1] : undefined
    const struct = variant?.kind === 'struct' ? variant.def : shape?.kind === TypeKind.Struct ? shape : undefined
    if (mask === true || !struct) {
      const end = this.skip(type, bytes, at)
      return [toJSON(this.runtime.scaleCodec.decode(type, new Src(bytes.subarray(at, end)))), end]
    }
    const value: Record<string, unknown> = {}
    if (variant) at++
    for (const { name, type: own } of struct.fields) {
      if (mask[name]) [value[name], at] = this.read(own, bytes, at, mask[name])
      else at = this.skip(own, bytes, at)
    }
    return [value, at]
  }

  private skipOf(type: number): Skip {
    return (this.skips[type] ??= this.compile(this.types[type]))
  }

  /** Lists, options and variants are compiled when first met, since types refer to themselves through them. */
  private compile(shape: CodecType | undefined): Skip {
    switch (shape?.kind) {
      case TypeKind.Primitive:
        return shape.primitive === 'Str'
          ? skipBytes
          : Number(shape.primitive.slice(1)) / 8 || (shape.primitive === 'Bool' ? 1 : 4)
      case TypeKind.Compact:
        return skipCompact
      case TypeKind.BitSequence:
        return skipBits
      case TypeKind.Bytes:
      case TypeKind.HexBytes:
        return skipBytes
      case TypeKind.BytesArray:
      case TypeKind.HexBytesArray:
        return shape.len
      case TypeKind.BooleanOption:
        return 1
      case TypeKind.Tuple:
        return inTurn(shape.tuple.map((type) => this.skipOf(type)))
      case TypeKind.Struct:
        return inTurn(shape.fields.map(({ type }) => this.skipOf(type)))
      case TypeKind.Array:
        return (bytes, at, depth) => repeat(this.skipOf(shape.type), shape.len, bytes, at, depth)
      case TypeKind.Sequence:
        return (bytes, at, depth) =>
          repeat(this.skipOf(shape.type), lengthAt(bytes, at), bytes, at + compactSize(bytes, at), depth)
      case TypeKind.Option:
        return (bytes, at, depth) =>
          bytes[at] === 0 ? at + 1 : bytes[at] === 1 ? run(this.skipOf(shape.type), bytes, at + 1, depth) : malformed()
      case TypeKind.Variant: {
        const variants: (Skip | undefined)[] = []
        return (bytes, at, depth) => {
          const index = bytes[at] ?? malformed()
          variants[index] ??= inTurn(partsOf(shape.variants[index] ?? malformed()).map((type) => this.skipOf(type)))
          return run(variants[index], bytes, at + 1, depth)
        }
      }
      default:
        return malformed
    }
  }

  /** The `Pallet.name` of the call or event at `at`, and the type of the pallet's own enum, which begins a byte later. */
  nameAt(outer: number, bytes: Buffer, at: number): [name: string, type: number] {
    const variantOf = (type: number, index: number | undefined) => {
      const shape = this.types[type]
      return (shape?.kind === TypeKind.Variant && shape.variants[index ?? -1]) || malformed()
    }
    const pallet = variantOf(outer, bytes[at])
    const [type = -1] = partsOf(pallet)
    return [`${pallet.name}.${variantOf(type, bytes[at + 1]).name}`, type]
  }
}
