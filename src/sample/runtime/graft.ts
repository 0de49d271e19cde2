// Adds pallets to real metadata. No bridge hub's metadata is published as a package, so the sample describes its own.
import type { MetadataV14 } from '@subsquid/substrate-runtime/lib/metadata'

/**
 * A shape is a primitive, `bytes`, a count of bytes, a list of one shape, a tuple of several, a struct, or an enum. A
 * variant uses a struct's fields as its own, unless the struct is wrapped in `Whole`.
 */
export type Shape =
  'U8' | 'U32' | 'U64' | 'Bool' | 'bytes' | number | Shape[] | Fields | Whole | Map<string, Shape | null>
interface Fields {
  [name: string]: Shape
}

export class Whole {
  constructor(readonly shape: Fields) {}
}

export interface Graft {
  name: string
  index: number
  events: Record<string, Shape>
  calls: Record<string, Fields>
}

type Definition = MetadataV14['lookup']['types'][number]['type']['def']

const fieldOf = (type: number, name?: string) => ({ name, type, typeName: undefined, docs: [] })

export function graft({ lookup: { types }, pallets }: MetadataV14, { name, index, events, calls }: Graft): void {
  const add = (def: Definition) => types.push({ id: types.length, type: { path: [], params: [], def, docs: [] } }) - 1
  const isFields = (shape: Shape): shape is Fields => Object.getPrototypeOf(shape) === Object.prototype
  const fieldsOf = (shape: Shape | null) => {
    if (shape === null) return []
    const named = isFields(shape) ? Object.entries(shape) : [[undefined, shape] as const]
    return named.map(([own, part]) => fieldOf(typeOf(part), own))
  }
  function typeOf(shape: Shape): number {
    if (shape === 'bytes') return typeOf(['U8'])
    if (typeof shape === 'string') return add({ __kind: 'Primitive', value: { __kind: shape } })
    if (typeof shape === 'number') return add({ __kind: 'Array', value: { len: shape, type: typeOf('U8') } })
    if (shape instanceof Whole) return typeOf(shape.shape)
    if (shape instanceof Map) {
      const variants = [...shape].map(([own, held], at) => ({ name: own, index: at, fields: fieldsOf(held), docs: [] }))
      return add({ __kind: 'Variant', value: { variants } })
    }
    if (!Array.isArray(shape)) return add({ __kind: 'Composite', value: { fields: fieldsOf(shape) } })
    const [item = 0, ...more] = shape.map(typeOf)
    return add(
      more.length > 0 ? { __kind: 'Tuple', value: [item, ...more] } : { __kind: 'Sequence', value: { type: item } },
    )
  }
  function extend(outer: string, variants: Record<string, Shape>): { type: number } {
    const type = typeOf(new Map(Object.entries(variants)))
    const def = types.find((each) => each.type.path.at(-1) === outer)?.type.def
    if (def?.__kind === 'Variant') def.value.variants.push({ name, index, fields: [fieldOf(type)], docs: [] })
    return { type }
  }
  pallets.push({
    name,
    index,
    constants: [],
    storage: undefined,
    errors: undefined,
    events: extend('RuntimeEvent', events),
    calls: extend('RuntimeCall', calls),
  })
}
