import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Args, Ctx, Field, FieldResolver, Info, ObjectType, Query, Resolver, Root } from 'type-graphql'
import { distinct } from '../../support/collections'
import { ownerOf } from '../../xcm/accounts'
import { accountOf, ADDRESS } from '../common/address'
import type { RequestContext } from '../common/context'
import { AccountEntry, ENTRIES, loadEntities, Transfer, TRANSFERS } from '../common/entities'
import { NEXT_CURSOR, type Page, PageArgs, PREVIOUS_CURSOR, readPage } from './pages'

@ObjectType({ description: "One page of an account's transfers." })
export class AccountHistory {
  positions!: Page['positions']
  readPreviousCursor!: Page['readPreviousCursor']

  @Field(() => String, { description: 'The account, in hex.' })
  account!: string

  @Field(() => String, NEXT_CURSOR)
  nextCursor!: string | null
}

@Resolver(() => AccountHistory)
export class AccountHistoryResolver {
  @Query(() => AccountHistory, {
    description: 'The transfers that an account sent, signed, paid for, was paid by or was to receive.',
  })
  async accountHistory(
    @Arg('address', () => String, ADDRESS) address: string,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() context: RequestContext,
  ): Promise<AccountHistory> {
    const account = accountOf(address)
    return { account, ...(await readPage({ account: ownerOf(account) }, page, context)) }
  }

  @FieldResolver(() => String, PREVIOUS_CURSOR)
  previousCursor(@Root() page: AccountHistory): Promise<string | null> {
    return page.readPreviousCursor()
  }

  @FieldResolver(() => String, { nullable: true, description: 'The label of the account, such as "Treasury".' })
  async label(@Root() { account }: AccountHistory, @Ctx() { openreader }: RequestContext): Promise<string | null> {
    const [row] = await openreader.rows<{ label: string | null }>('SELECT bi.label(NULL, $1) AS label', [account])
    return row?.label ?? null
  }

  @FieldResolver(() => [Transfer], { description: 'The transfers, newest first.' })
  items(@Root() { positions }: AccountHistory, @Ctx() context: RequestContext, @Info() info: GraphQLResolveInfo) {
    return loadEntities(
      TRANSFERS,
      positions.map(({ id }) => id),
      context,
      info,
    )
  }

  @FieldResolver(() => [AccountEntry], {
    description: "The same transfers, each with its direction and the account's own movements.",
  })
  entries(@Root() { positions }: AccountHistory, @Ctx() context: RequestContext, @Info() info: GraphQLResolveInfo) {
    return loadEntities(ENTRIES, distinct(positions.map(({ entry }) => entry)), context, info)
  }
}
