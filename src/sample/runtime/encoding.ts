// SCALE-encodes values by a runtime's real types. Whatever a value leaves out is zero, so it states only what matters.
import { createHash } from 'node:crypto'
import { ByteSink, TypeKind } from '@subsquid/scale-codec'
import { type CodecStructType, type CodecType, toCodecTypes } from '@subsquid/scale-codec/lib/types-codec'
import type { Runtime } from '@subsquid/substrate-runtime'
import { storageItemOf } from '../../scale/metadata'
import { memoized } from '../../support/collections'
import { digitsOf, field, integerOf, listOf } from '../../support/values'
import { toHex } from '../../xcm/bytes'
import { type Hex, kindOf } from '../../xcm/value'

export function variant(__kind: string, value?: unknown): { __kind: string; value: unknown } {
  return { __kind, value }
}

/** A call or an event, from its `Pallet.name` and its arguments. */
export function palletItem(name: string, args: object = {}): object {
  const [pallet = '', __kind] = name.split('.')
  return variant(pallet, { __kind, ...args })
}

export class Encoder {
  private readonly types: CodecType[]
  private readonly encoded = new WeakMap<object, Hex>()
  private readonly shared = new Map<string, Hex>()

  constructor(private readonly runtime: Runtime) {
    this.types = toCodecTypes(runtime.description.types)
  }

  storageEntry(name: string, value: unknown, ...keys: unknown[]): [Hex, Hex] {
    const stored = storageItemOf(this.runtime, name)
    const filled = keys.map((key, index) => this.fill(stored?.keys[index] ?? -1, key))
    return [this.runtime.encodeStorageKey(name, ...filled), this.encode(stored?.value ?? -1, value)]
  }

  /** Large blocks repeat their events, so each is encoded once, and equal lists share their memory. */
  eventsEntry(records: { phase: object; event: object }[]): [Hex, Hex] {
    const { description } = this.runtime
    const phaseType = description.types.findIndex(({ path }) => path?.at(-1) === 'Phase' && path[0] === 'frame_system')
    const sink = new ByteSink()
    sink.compact(records.length)
    const parts = records.map(({ phase, event }) => {
      const own = memoized(this.encoded, event, () => this.encode(description.event, event))
      return `${memoized(this.shared, JSON.stringify(phase), () => this.encode(phaseType, phase)).slice(2)}${own.slice(2)}00`
    })
    const list = toHex(sink.toBytes()) + parts.join('')
    return [
      this.runtime.encodeStorageKey('System.Events'),
      memoized(this.shared, createHash('sha256').update(list, 'latin1').digest('hex'), () => list),
    ]
  }

  /** No signature is made: nothing that reads the sample checks one. */
  extrinsic(call: object, signed?: { signer: Hex; nonce: number }): Hex {
    return signed ? this.encodeExtrinsic(call, signed) : memoized(this.encoded, call, () => this.encodeExtrinsic(call))
  }

  private encodeExtrinsic(call: object, signed?: { signer: Hex; nonce: number }): Hex {
    const { description } = this.runtime
    const signature = signed && {
      address: variant('Id', signed.signer),
      signedExtensions: { checkNonce: signed.nonce },
    }
    const extrinsic = {
      version: 4,
      signature: signature && this.fill(description.signature, signature),
      call: this.fill(description.call, call),
    }
    return toHex(this.runtime.encodeExtrinsic(extrinsic as Parameters<Runtime['encodeExtrinsic']>[0]))
  }

  /** Encodes a type that goes by name, such as `xcm::VersionedXcm`. */
  named(path: string, value: unknown): Hex {
    return this.encode(
      this.runtime.description.types.findIndex((type) => type.path?.join('::') === path),
      value,
    )
  }

  call(call: object): Hex {
    return this.encode(this.runtime.description.call, call)
  }

  moduleError(pallet: string, name: string): object {
    const found = listOf(field(this.runtime.metadata.value, 'pallets')).find((each) => field(each, 'name') === pallet)
    const errors = this.types[integerOf(field(field(found, 'errors'), 'type')) ?? -1]
    const index = errors?.kind === TypeKind.Variant ? errors.variantsByName[name]?.index : undefined
    if (index === undefined) throw new Error(`${pallet} has no error ${name}`)
    return variant('Module', { index: field(found, 'index'), error: toHex(Uint8Array.of(index, 0, 0, 0)) })
  }

  private encode(type: number, value: unknown): Hex {
    return this.runtime.scaleCodec.encodeToHex(type, this.fill(type, value))
  }

  private fill(index: number, given: unknown): unknown {
    const type = this.types[index]
    switch (type?.kind) {
      case TypeKind.Struct:
        return this.fillStruct(type, given)
      case TypeKind.Variant: {
        const chosen = type.variantsByName[kindOf(given) ?? type.variants.find(Boolean)?.name ?? '']
        if (!chosen) throw new Error(`The runtime has no ${kindOf(given)} here`)
        if (chosen.kind === 'tuple') {
          return variant(
            chosen.name,
            chosen.def.tuple.map((item, at) => this.fill(item, field(field(given, 'value'), at))),
          )
        }
        if (chosen.kind === 'struct') return { __kind: chosen.name, ...this.fillStruct(chosen.def, given) }
        const held = field(given, 'value')
        return variant(chosen.name, chosen.kind === 'value' ? this.fill(chosen.type, held) : held)
      }
      case TypeKind.Tuple:
        return type.tuple.map((item, at) => this.fill(item, field(given, at)))
      case TypeKind.Sequence:
      case TypeKind.Array:
        return listOf(given).map((item) => this.fill(type.type, item))
      case TypeKind.Option:
        return given === undefined ? undefined : this.fill(type.type, given)
      case TypeKind.HexBytesArray:
        return given ?? toHex(new Uint8Array(type.len))
      case TypeKind.Primitive:
        return type.primitive === 'Bool' ? given === true : integerAs(type.primitive, given)
      case TypeKind.Compact:
        return integerAs(type.integer, given)
      case TypeKind.BitSequence:
        return { bitLength: 0, bytes: new Uint8Array() }
      default:
        return given ?? '0x'
    }
  }

  private fillStruct({ fields }: CodecStructType, given: unknown): object {
    return Object.fromEntries(fields.map(({ name, type }) => [name, this.fill(type, field(given, name))]))
  }
}

const SMALL_INTEGER_TYPE = /^[UI](8|16|32)$/

/** The codec takes the small integers as numbers, and the others as bigints. */
function integerAs(primitive: string, given: unknown): number | bigint {
  const digits = digitsOf(given) ?? 0
  return SMALL_INTEGER_TYPE.test(primitive) ? Number(digits) : BigInt(digits)
}
