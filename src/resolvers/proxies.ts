import { UserInputError } from '@subsquid/apollo-server-core'
import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, Field, Info, ObjectType, Query, Resolver } from 'type-graphql'
import { accountsAt } from './address'
import { loadEntities, type RequestContext } from './transfers'

/** Stands for the entity of the same name. */
@ObjectType()
export class ProxyRelation {
  @Field(() => String)
  id!: string
}

const IN_FORCE = `
  SELECT id FROM proxy_relation WHERE delegator = ANY($1)
  AND CASE WHEN $2::timestamptz IS NULL THEN active ELSE started_at <= $2 AND (active OR ended_at > $2) END`

@Resolver()
export class ProxiesResolver {
  @Query(() => [ProxyRelation], { description: 'Who could act for an account, on every indexed chain.' })
  async proxiesOf(
    @Arg('address', () => String, { description: 'SS58 with any prefix, or hex.' }) address: string,
    @Arg('at', () => Date, {
      nullable: true,
      description: 'By default, now. Nothing is known of the time before an index.',
    })
    at: Date | null | undefined,
    @Ctx() context: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<ProxyRelation[]> {
    if (at && Number.isNaN(at.getTime())) throw new UserInputError('at is no time. Give one like 2026-01-31T12:00:00Z.')
    const db = await context.openreader.getEntityManager()
    const found = await db.query<{ id: string }[]>(IN_FORCE, [accountsAt(address), at])
    return loadEntities(
      'ProxyRelation',
      found.map(({ id }) => id),
      { id: 'ASC' },
      context,
      info,
    )
  }
}
