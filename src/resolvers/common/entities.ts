// Lets our resolvers return the entities themselves, with whatever fields and relations a query asks for.
import { type ASTNode, type GraphQLResolveInfo, Kind, visit } from 'graphql'
import { Field, ObjectType } from 'type-graphql'
import { ListQuery, parseObjectTree } from '../../openreader'
import type { RequestContext } from './context'
import { readSelection } from './selection'

@ObjectType()
class Entity {
  @Field(() => String)
  id!: string
}

// Each class is a placeholder for the entity of the same name. It gets the entity's other fields when the two schemas
// are merged.
@ObjectType()
export class Transfer extends Entity {}
@ObjectType()
export class AccountEntry extends Entity {}
@ObjectType()
export class Credit extends Entity {}
@ObjectType()
export class ProxyRelation extends Entity {}
@ObjectType()
export class Chain extends Entity {}
@ObjectType()
export class Asset extends Entity {}

export interface Selection {
  entity: string
  /** A query for the ids, in which `$ids` stands for one value. */
  ids: string
  orderBy: Record<string, 'ASC' | 'DESC'>
}

const GIVEN = 'SELECT unnest($ids::text[])'
const NEWEST_FIRST = { seenAt: 'DESC', id: 'DESC' } as const

export const transfersAmong = (ids: string): Selection => ({ entity: 'Transfer', ids, orderBy: NEWEST_FIRST })
export const TRANSFERS = transfersAmong(GIVEN)
export const ENTRIES: Selection = { entity: 'AccountEntry', ids: GIVEN, orderBy: NEWEST_FIRST }
export const CREDITS: Selection = { entity: 'Credit', ids: GIVEN, orderBy: { position: 'ASC' } }
export const inIdOrder = (entity: string): Selection => ({ entity, ids: GIVEN, orderBy: { id: 'ASC' } })

interface Plan {
  sql: string
  params: unknown[]
  slot: number
  map(rows: unknown[][]): Entity[]
}

/** Plans are cached by AST node. Documents are cached too, so a wallet that polls uses the same nodes each time. */
const plans = new WeakMap<ASTNode, Map<Selection, Plan>>()
const SLOT = Symbol('ids')

async function planOf(selection: Selection, context: RequestContext, info: GraphQLResolveInfo): Promise<Plan> {
  const { model, maxRows } = context
  const [node = info.operation, ...merged] = info.fieldNodes
  const known = merged.length === 0 ? plans.get(node)?.get(selection) : undefined
  if (known) return known

  const { entity, ids, orderBy } = selection
  const { tree, isFiltered } = await readSelection(info, context)
  const fields = parseObjectTree(model, entity, info.schema, tree)
  const where = { op: 'in' as const, field: 'id', values: [SLOT] }
  const query = new ListQuery(model, 'postgres', entity, fields, { where, orderBy, limit: maxRows + 1 })
  const slot = query.params.indexOf(SLOT)
  const sql = query.sql.replace(
    `IN ($${slot + 1})`,
    () => `= ANY (ARRAY(${ids.replaceAll('$ids', () => `$${slot + 1}`)}))`,
  )
  const plan = { sql, params: query.params, slot, map: (rows: unknown[][]) => query.map(rows) as Entity[] }
  if (merged.length === 0 && !isFiltered && !dependsOnVariables(info)) {
    plans.set(node, (plans.get(node) ?? new Map<Selection, Plan>()).set(selection, plan))
  }
  return plan
}

function dependsOnVariables({ fieldNodes, fragments }: GraphQLResolveInfo): boolean {
  let isFound = false
  const visitor = {
    Variable() {
      isFound = true
    },
  }
  for (const { selectionSet } of [...fieldNodes, ...Object.values(fragments)]) {
    if (selectionSet) visit(selectionSet, visitor)
  }
  return isFound
}

function hasOneRootField({ operation }: GraphQLResolveInfo): boolean {
  const { selections } = operation.selectionSet
  return selections.length === 1 && selections[0]?.kind === Kind.FIELD
}

/** Finds and reads the entities in one statement. `isAlone` means that the field needs no other statement. */
export async function loadEntities(
  selection: Selection,
  value: string | string[],
  context: RequestContext,
  info: GraphQLResolveInfo,
  isAlone = false,
): Promise<Entity[]> {
  if (value.length === 0) return []
  const plan = await planOf(selection, context, info)
  const query = { ...plan, params: plan.params.with(plan.slot, value) }
  const isWholeAnswer = isAlone && hasOneRootField(info)
  const entities = await (isWholeAnswer
    ? context.openreader.executeAlone(query)
    : context.openreader.executeQuery(query))
  if (entities.length > context.maxRows) throw context.tooManyRows('Ask for something narrower.')
  return entities
}
