// Which storage items, calls and events a runtime has, and which fields they have.
import { TypeKind } from '@subsquid/scale-codec'
import type { Runtime } from '@subsquid/substrate-runtime'
import { xcmTypeOf } from './messages'
import { hasPallet, storageItemOf } from './metadata'
import { Walker } from './walker'

export type ItemKind = 'storage' | 'call' | 'event'

export interface RuntimeShape {
  eventNames: string[]
  hasXcmType: boolean
  hasPallet(name: string): boolean
  hasItem(kind: ItemKind, name: string): boolean
  /**
   * A path is the names of fields or variants, separated by dots. A number names a position among unnamed fields. A
   * path passes through lists, options and a variant's single value without naming them.
   */
  hasField(kind: ItemKind, name: string, path: string): boolean
}

interface Field {
  name?: string
  type: number
}

export function shapeOf(runtime: Runtime): RuntimeShape {
  const { types } = Walker.of(runtime)

  function fieldsOf(type: number): Field[] {
    const shape = types[type]
    switch (shape?.kind) {
      case TypeKind.Sequence:
      case TypeKind.Option:
        return fieldsOf(shape.type)
      case TypeKind.Struct:
        return shape.fields
      case TypeKind.Tuple:
        return shape.tuple.map((own) => ({ type: own }))
      case TypeKind.Variant:
        return Object.values(shape.variantsByName).map((variant) => ({
          name: variant.name,
          type: variant.kind === 'value' ? variant.type : -1,
        }))
      default:
        return []
    }
  }

  function rootOf(kind: ItemKind, name: string): Field[] | undefined {
    if (kind !== 'storage') return runtime[kind === 'call' ? 'calls' : 'events'].definitions[name]?.fields
    const stored = storageItemOf(runtime, name)
    return stored && fieldsOf(stored.value)
  }

  function reaches(fields: Field[], [step, ...rest]: string[]): boolean {
    if (step === undefined) return true
    const found = fields.find(({ name }, place) => (name ?? String(place)) === step)
    return found !== undefined && reaches(fieldsOf(found.type), rest)
  }

  return {
    eventNames: Object.keys(runtime.events.definitions),
    hasXcmType: xcmTypeOf(runtime) >= 0,
    hasPallet: (name) => hasPallet(runtime, name),
    hasItem: (kind, name) => rootOf(kind, name) !== undefined,
    hasField: (kind, name, path) => reaches(rootOf(kind, name) ?? [], path.split('.')),
  }
}
