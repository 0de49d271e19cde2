// Reads a runtime's values, or only the parts of them that are wanted.
import { Src, TypeKind } from '@subsquid/scale-codec'
import { toCodecTypes } from '@subsquid/scale-codec/lib/types-codec'
import type { Runtime } from '@subsquid/substrate-runtime'
import { toJSON } from '@subsquid/util-internal-json'
import type { Bytes } from './bytes'
import { malformed, partsOf, Skipper } from './skipper'

/** The fields to decode. A mask applies to each item of a list, and to any variant that has fields. */
export interface Mask {
  [field: string]: Mask | true
}

export class Walker extends Skipper {
  private static readonly known = new WeakMap<Runtime, Walker>()

  private constructor(private readonly runtime: Runtime) {
    super(toCodecTypes(runtime.description.types))
  }

  static of(runtime: Runtime): Walker {
    const walker = Walker.known.get(runtime) ?? new Walker(runtime)
    Walker.known.set(runtime, walker)
    return walker
  }

  /** Returns the value in JSON form, and the offset after it. With a mask, only the selected fields are decoded. */
  read(type: number, bytes: Bytes, at: number, mask: Mask | true = true): [value: unknown, end: number] {
    const shape = this.types[type]
    if (mask !== true && shape?.kind === TypeKind.Sequence) {
      const [count, first] = this.open(bytes, at)
      const items: unknown[] = []
      let next = first
      while (items.length < count) {
        const [item, end] = this.read(shape.type, bytes, next, mask)
        items.push(item)
        next = end
      }
      return [items, next]
    }
    const variant = shape?.kind === TypeKind.Variant ? shape.variants[bytes.at(at) ?? -1] : undefined
    const plainStruct = shape?.kind === TypeKind.Struct ? shape : undefined
    const struct = variant?.kind === 'struct' ? variant.def : plainStruct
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

  /**
   * Returns the `Pallet.name` of the call or event at `at`, and the type of the pallet's own enum, which begins one
   * byte later.
   */
  nameAt(outer: number, bytes: Bytes, at: number): [name: string, type: number] {
    const variantOf = (type: number, index: number | undefined) => {
      const shape = this.types[type]
      return (shape?.kind === TypeKind.Variant && shape.variants[index ?? -1]) || malformed()
    }
    const pallet = variantOf(outer, bytes.at(at))
    const [type = -1] = partsOf(pallet)
    return [`${pallet.name}.${variantOf(type, bytes.at(at + 1)).name}`, type]
  }
}
