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

/** Reads the fields that the query asks for, as `transfers` would. Newest first. */
export function loadTransfers(ids: string[], context: RequestContext, info: GraphQLResolveInfo): Promise<Transfer[]> {
  const fields = parseObjectTree(context.model, 'Transfer', info.schema, getResolveTree(info))
  const query = new ListQuery(context.model, 'postgres', 'Transfer', fields, {
    where: { op: 'in', field: 'id', values: ids },
    orderBy: { seenAt: 'DESC', id: 'DESC' },
  })
  return ids.length > 0 ? context.openreader.executeQuery<Transfer[]>(query) : Promise.resolve([])
}
