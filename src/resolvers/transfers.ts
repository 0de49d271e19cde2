import type { TypeormOpenreaderContext } from '@subsquid/graphql-server/lib/typeorm'
import { parseObjectTree } from '@subsquid/openreader/lib/dialect/opencrud/tree'
import type { Model } from '@subsquid/openreader/lib/model'
import { ListQuery } from '@subsquid/openreader/lib/sql/query'
import { getResolveTree } from '@subsquid/openreader/lib/util/resolve-tree'
import type { GraphQLResolveInfo } from 'graphql'
import { Field, ObjectType } from 'type-graphql'

export interface RequestContext {
  openreader: TypeormOpenreaderContext
  model: Model
}

/** Stands for the entity of the same name, which gives it all its other fields when the two schemas are merged. */
@ObjectType()
export class Transfer {
  @Field(() => String)
  id!: string
}

/** Reads the fields that the query asks for, as the entity's own list would. */
export function loadEntities<Entity>(
  entity: string,
  ids: string[],
  orderBy: Record<string, 'ASC' | 'DESC'>,
  context: RequestContext,
  info: GraphQLResolveInfo,
): Promise<Entity[]> {
  if (ids.length === 0) return Promise.resolve([])
  const fields = parseObjectTree(context.model, entity, info.schema, getResolveTree(info))
  const query = new ListQuery(context.model, 'postgres', entity, fields, {
    where: { op: 'in', field: 'id', values: ids },
    orderBy,
  })
  return context.openreader.executeQuery<Entity[]>(query)
}

/** Newest first. */
export function loadTransfers(ids: string[], context: RequestContext, info: GraphQLResolveInfo): Promise<Transfer[]> {
  return loadEntities('Transfer', ids, { seenAt: 'DESC', id: 'DESC' }, context, info)
}
