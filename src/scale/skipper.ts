// Skips SCALE values without building them. That is fast for the large part of a block that Waybill never reads. It
// also validates untrusted bytes before the codec sees them, because the codec trusts every length and allocates memory
// for it.
import { TypeKind } from '@subsquid/scale-codec'
import type { CodecType, CodecVariant } from '@subsquid/scale-codec/lib/types-codec'
import type { Bytes } from './bytes'

/**
 * The deepest nesting of types. It is high enough that a call which is nested too deeply still gets its own, clearer
 * error.
 */
const MAX_DEPTH = 1500

/** Gives the offset after the value at `at`, or throws. A number stands for a type of that fixed size. */
type Skip = number | ((bytes: Bytes, at: number, depth: number) => number)

export function malformed(): never {
  throw new RangeError('the bytes are not a value of their type')
}

/** A little-endian integer of up to four bytes. */
export function integerAt(bytes: Bytes, at: number, size: number): number {
  let value = 0
  for (let offset = at + size - 1; offset >= at; offset--) value = value * 256 + (bytes.at(offset) ?? malformed())
  return value
}

function compactSize(bytes: Bytes, at: number): number {
  const first = bytes.at(at) ?? malformed()
  return (first & 3) === 3 ? (first >> 2) + 5 : 1 << (first & 3)
}

/**
 * Refuses a list that is longer than the input. Only a list of empty items could be that long, and no runtime has one.
 */
function lengthAt(bytes: Bytes, at: number): number {
  const size = compactSize(bytes, at)
  const length = size > 4 ? Infinity : integerAt(bytes, at, size) >>> 2
  return length > bytes.length * 8 ? malformed() : length
}

function run(skip: Skip, bytes: Bytes, at: number, depth: number): number {
  if (typeof skip === 'number') return at + skip
  return depth > MAX_DEPTH ? malformed() : skip(bytes, at, depth + 1)
}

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

function repeat(item: Skip, count: number, bytes: Bytes, at: number, depth: number): number {
  if (typeof item === 'number') return item === 0 && count > bytes.length ? malformed() : at + item * count
  for (let done = 0; done < count; done++) at = run(item, bytes, at, depth)
  return at
}

export function partsOf(variant: CodecVariant): number[] {
  if (variant.kind === 'struct') return variant.def.fields.map(({ type }) => type)
  if (variant.kind === 'tuple') return variant.def.tuple
  return variant.kind === 'value' ? [variant.type] : []
}

export class Skipper {
  private readonly skips: (Skip | undefined)[] = []

  constructor(readonly types: CodecType[]) {}

  /** Returns the offset after the value. Throws if the bytes don't hold a whole value of this type. */
  skip(type: number, bytes: Bytes, at: number): number {
    const end = run(this.skipOf(type), bytes, at, 0)
    return end > bytes.length ? malformed() : end
  }

  /** A list's length, and the offset of its first item. */
  open(bytes: Bytes, at: number): [count: number, at: number] {
    return [lengthAt(bytes, at), at + compactSize(bytes, at)]
  }

  private skipOf(type: number): Skip {
    this.skips[type] ??= this.compile(this.types[type])
    return this.skips[type]
  }

  /** Lists, options and variants are compiled on first use, because types refer to themselves through them. */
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
        return (bytes, at, depth) => {
          if (bytes.at(at) === 0) return at + 1
          return bytes.at(at) === 1 ? run(this.skipOf(shape.type), bytes, at + 1, depth) : malformed()
        }
      case TypeKind.Variant: {
        const variants: (Skip | undefined)[] = []
        return (bytes, at, depth) => {
          const index = bytes.at(at) ?? malformed()
          variants[index] ??= inTurn(partsOf(shape.variants[index] ?? malformed()).map((type) => this.skipOf(type)))
          return run(variants[index], bytes, at + 1, depth)
        }
      }
      default:
        return malformed
    }
  }
}
