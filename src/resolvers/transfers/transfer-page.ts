import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Args, Ctx, Field, FieldResolver, Info, ObjectType, Query, Resolver, Root } from 'type-graphql'
import { readFilter } from '../../input/filter'
import type { RequestContext } from '../common/context'
import { loadEntities, Transfer, TRANSFERS } from '../common/entities'
import { TransferFilter } from '../common/filters'
import { NEXT_CURSOR, type Page, PageArgs, PREVIOUS_CURSOR, readPage } from './pages'

@ObjectType({ description: 'One page of transfers.' })
export class TransferPage {
  positions!: Page['positions']
  readPreviousCursor!: Page['readPreviousCursor']

  @Field(() => String, NEXT_CURSOR)
  nextCursor!: string | null
}

@Resolver(() => TransferPage)
export class TransferPageResolver {
  @Query(() => TransferPage, {
    description: 'Lists transfers, newest first. Every filter of this query has a database index.',
  })
  async transferPage(
    @Arg('filter', () => TransferFilter, { nullable: true }) filter: TransferFilter | null | undefined,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() context: RequestContext,
  ): Promise<TransferPage> {
    return readPage(await readFilter(filter ?? {}, context.catalogue), page, context)
  }

  @FieldResolver(() => String, PREVIOUS_CURSOR)
  previousCursor(@Root() page: TransferPage): Promise<string | null> {
    return page.readPreviousCursor()
  }

  @FieldResolver(() => [Transfer], { description: 'The transfers, newest first.' })
  items(@Root() { positions }: TransferPage, @Ctx() context: RequestContext, @Info() info: GraphQLResolveInfo) {
    return loadEntities(
      TRANSFERS,
      positions.map(({ id }) => id),
      context,
      info,
    )
  }
}
