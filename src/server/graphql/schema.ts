import 'reflect-metadata'
import path from 'node:path'
import { mergeSchemas } from '@graphql-tools/schema'
import { getNamedType, type GraphQLField, type GraphQLScalarType, type GraphQLSchema, Kind } from 'graphql'
import { buildSchema as buildFromResolvers } from 'type-graphql'
import { readDecimal } from '../../input/decimals'
import { readTime } from '../../input/times'
import { customScalars, getSchemaBuilder, loadModel, type Model } from '../../openreader'
import type { InfoWithTree } from '../../openreader/resolve-info'
import { RESOLVERS } from '../../resolvers'
import type { RequestContext } from '../../resolvers/common/context'
import { readId, readSelection } from '../../resolvers/common/selection'
import { PACKAGE_DIR } from '../../support/package'
import { field as fieldOf } from '../../support/values'
import { COMPUTED } from './computed'
import { meterFields } from './metering'

type RootField = GraphQLField<unknown, RequestContext, { id?: string; limit?: number | null; first?: number | null }>

const SCALARS = [
  { type: Date, scalar: customScalars.DateTime },
  { type: BigInt, scalar: customScalars.BigInt },
  { type: Buffer, scalar: customScalars.Bytes },
]

function refuseTopics(): never {
  throw new Error('A subscription must have a `subscribe` of its own, which listens to the feed.')
}

/** type-graphql requires a pub/sub engine, although no subscription here uses topics. */
const NO_TOPICS = { publish: refuseTopics, subscribe: refuseTopics }

/** The API's fields can never be removed, so Waybill's internal tables and fields are left out. */
function withoutInternal<Part>(parts: Record<string, Part>): Record<string, Part> {
  return Object.fromEntries(
    Object.entries(parts).filter(([, part]) => !String(fieldOf(part, 'description')).startsWith('Internal:')),
  )
}

/**
 * Builds the schema from the entities' queries, which OpenReader derives from `schema.graphql`, and from Waybill's own
 * resolvers.
 */
export async function buildSchema(): Promise<{ schema: GraphQLSchema; model: Model }> {
  const model = withoutInternal(loadModel(path.join(PACKAGE_DIR, 'schema.graphql')))
  for (const [name, item] of Object.entries(model)) {
    if (item.kind !== 'entity') continue
    item.properties = { ...withoutInternal(item.properties), ...COMPUTED[name] }
  }

  takeAnyTime(customScalars.DateTime)
  keepDigits(customScalars.BigDecimal)
  const derived = (await getSchemaBuilder({ model })).build()
  const roots = (derived.getQueryType()?.getFields() ?? {}) as Record<string, RootField>
  for (const field of Object.values(roots)) prepare(field)
  const custom = await buildFromResolvers({
    resolvers: RESOLVERS,
    scalarsMap: SCALARS,
    pubSub: NO_TOPICS,
  })
  // Checking the merged schema would slow each start down. A test checks it.
  const schema = mergeSchemas({ schemas: [custom, derived], assumeValid: true, assumeValidSDL: true })
  meterFields(schema)
  return { schema, model }
}

/**
 * Wraps an OpenReader resolver, so that it gets a selection with names converted to ids, and with a limit on its rows.
 */
function prepare(field: RootField): void {
  const { resolve } = field
  const isList = field.args.some(({ name }) => name === 'limit')
  const entity = getNamedType(field.type).name
  field.resolve = async (source, given, context, info) => {
    const { maxRows } = context
    if ((given.limit ?? given.first ?? 0) > maxRows) throw context.tooManyRows('Ask for a smaller page.')
    const { tree } = await readSelection(info, context)
    if (given.id !== undefined) tree.args.id = await readId(entity, given.id, context)
    // A list with no `limit` is answered whole or refused. If it were cut short silently, the client would think it was
    // complete.
    if (isList) tree.args.limit = given.limit ?? maxRows + 1

    const withTree: InfoWithTree = { ...info, tree }
    const rows: unknown = await resolve?.(source, tree.args, context, withTree)
    if (Array.isArray(rows) && rows.length > maxRows) {
      throw context.tooManyRows('Set a limit, and page through the rest.')
    }
    return rows
  }
}

/** Decimals stay text from the query to Postgres and back. OpenReader would write a small fee as 1e-7. */
function keepDigits(scalar: GraphQLScalarType): void {
  scalar.serialize = String
  scalar.parseValue = (value) => readDecimal(typeof value === 'string' ? value : JSON.stringify(value), 'The number')
  scalar.parseLiteral = (node) => ('value' in node ? scalar.parseValue(node.value) : undefined)
}

/** Makes the scalar accept a date as people write it, in addition to the full ISO form that it returns. */
function takeAnyTime(scalar: GraphQLScalarType): void {
  scalar.parseValue = (value) => readTime(typeof value === 'string' ? value : JSON.stringify(value), 'The time')
  scalar.parseLiteral = (node) => (node.kind === Kind.STRING ? scalar.parseValue(node.value) : undefined)
}
