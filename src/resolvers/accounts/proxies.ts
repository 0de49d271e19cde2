import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, Info, Query, Resolver } from 'type-graphql'
import { accountsAt, ADDRESS } from '../common/address'
import type { RequestContext } from '../common/context'
import { inIdOrder, loadEntities, ProxyRelation } from '../common/entities'

const RELATIONS = inIdOrder('ProxyRelation')

const IN_FORCE = `
  SELECT id FROM proxy_relation WHERE delegator = ANY($1)
  AND CASE WHEN $2::timestamptz IS NULL THEN active ELSE started_at <= $2 AND (active OR ended_at > $2) END`

@Resolver()
export class ProxiesResolver {
  @Query(() => [ProxyRelation], { description: 'Who could act for an account, on every indexed chain.' })
  async proxiesOf(
    @Arg('address', () => String, ADDRESS) address: string,
    @Arg('at', () => Date, {
      nullable: true,
      description:
        "The time to ask about. The default is now. Waybill knows nothing of the time before a chain's first indexed block.",
    })
    at: Date | null | undefined,
    @Ctx() context: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<ProxyRelation[]> {
    const found = await context.openreader.rows<{ id: string }>(IN_FORCE, [accountsAt(address), at])
    return loadEntities(
      RELATIONS,
      found.map(({ id }) => id),
      context,
      info,
    )
  }
}
