// Makes each field of an answer count its size. Counting rows is not enough, because aliases can repeat one value many
// times.
import {
  defaultFieldResolver,
  getNamedType,
  getNullableType,
  type GraphQLField,
  type GraphQLSchema,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  SchemaMetaFieldDef,
  TypeMetaFieldDef,
  TypeNameMetaFieldDef,
} from 'graphql'
import { type Meter, OBJECT_BYTES, STOPPED } from '../limits/meter'

type Field = GraphQLField<unknown, { meter?: Meter } | undefined>

/** The size of two quotes, a colon and a comma, and the assumed size of a value that has no length. */
const PUNCTUATION = 4
const SHORT_VALUE = 8

/** Introspection's fields are graphql's own objects, which every schema shares. */
const metered = new WeakSet<Field>()

export function meterFields(schema: GraphQLSchema): void {
  const types = Object.values(schema.getTypeMap()).filter(isObjectType)
  const fields = types.flatMap((type) => Object.values(type.getFields()))
  for (const field of [...fields, SchemaMetaFieldDef, TypeMetaFieldDef, TypeNameMetaFieldDef] as Field[]) {
    if (!metered.has(field)) meterField(field)
    metered.add(field)
  }
}

function meterField(field: Field): void {
  const { resolve = defaultFieldResolver, type } = field
  const isRequired = isNonNullType(type)
  const sizeOf = isLeafType(getNamedType(type)) ? sizeOfLeaf : sizeOfObjects(isListType(getNullableType(type)))

  field.resolve = (source, args, context, info) => {
    const meter = context?.meter
    if (!meter) return resolve(source, args, context, info)
    // The rest of the answer will be discarded, so stop as quickly as possible.
    if (meter.isStopped && isRequired) throw STOPPED
    if (meter.isStopped) return null

    const count = (value: unknown) => {
      meter.write(String(info.path.key).length + PUNCTUATION + sizeOf(value))
      return value
    }
    const value: unknown = resolve(source, args, context, info)
    return value instanceof Promise ? value.then(count) : count(value)
  }
}

function sizeOfLeaf(value: unknown): number {
  if (typeof value === 'string') return value.length + 2
  return typeof value === 'object' && value !== null ? JSON.stringify(value).length : SHORT_VALUE
}

function sizeOfObjects(isList: boolean): (value: unknown) => number {
  return (value) => (isList && Array.isArray(value) ? value.length + 1 : 1) * OBJECT_BYTES
}
