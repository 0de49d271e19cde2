import { UserInputError } from '@subsquid/apollo-server-core'
import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, Field, FieldResolver, Info, Int, ObjectType, Query, Resolver, Root } from 'type-graphql'
import { accountsAt } from './address'
import { loadTransfers, type RequestContext, Transfer } from './transfers'

const DEFAULT_PAGE = 50
const LARGEST_PAGE = 1000

const PAGE = `
  SELECT id, seen_at AS "seenAt" FROM transfer
  WHERE (sender = ANY($1) OR beneficiary = ANY($1) OR signer = ANY($1))
    AND ($2::timestamptz IS NULL OR (seen_at, id) < ($2, $3))
  ORDER BY seen_at DESC, id DESC LIMIT $4`

interface Place {
  id: string
  seenAt: Date
}

@ObjectType({ description: "One page of an account's transfers." })
export class AccountHistory {
  ids!: string[]

  @Field(() => String, { nullable: true, description: 'Pass it as `after` for the next page. Null on the last.' })
  nextCursor!: string | null
}

@Resolver(() => AccountHistory)
export class AccountHistoryResolver {
  @Query(() => AccountHistory, { description: 'The transfers that an account sent, signed or was to receive.' })
  async accountHistory(
    @Arg('address', () => String, { description: 'SS58 with any prefix, or hex in any letter case.' })
    address: string,
    @Arg('first', () => Int, { nullable: true, description: `Up to ${LARGEST_PAGE}; by default ${DEFAULT_PAGE}.` })
    first: number | null | undefined,
    @Arg('after', () => String, { nullable: true, description: 'The `nextCursor` of the page before.' })
    after: string | null | undefined,
    @Ctx() { openreader }: RequestContext,
  ): Promise<AccountHistory> {
    const size = first ?? DEFAULT_PAGE
    if (size < 1 || size > LARGEST_PAGE) throw new UserInputError(`first must be from 1 to ${LARGEST_PAGE}.`)
    const start = after == null ? undefined : readCursor(after)
    const values = [accountsAt(address), start?.seenAt, start?.id, size + 1]
    const found = await (await openreader.getEntityManager()).query<Place[]>(PAGE, values)

    const last = found.length > size ? found[size - 1] : undefined
    return { ids: found.slice(0, size).map(({ id }) => id), nextCursor: last ? cursorAt(last) : null }
  }

  @FieldResolver(() => [Transfer], { description: 'Newest first.' })
  items(@Root() { ids }: AccountHistory, @Ctx() context: RequestContext, @Info() info: GraphQLResolveInfo) {
    return loadTransfers(ids, context, info)
  }
}

/** It names a place in the order, not a count of rows, so new transfers don't shift the pages after it. */
function cursorAt({ seenAt, id }: Place): string {
  return Buffer.from(`${seenAt.getTime()} ${id}`).toString('base64url')
}

function readCursor(cursor: string): Place {
  const [, time, id] = /^(\d{1,14}) ([\w:-]+)$/.exec(Buffer.from(cursor, 'base64url').toString()) ?? []
  if (!id) throw new UserInputError('after is no cursor. Pass the nextCursor of the page before, unchanged.')
  return { seenAt: new Date(Number(time)), id }
}
