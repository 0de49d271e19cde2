// The feed of credits, oldest first. A reader that keeps `nextCursor` gets each credit once.
import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Args, Ctx, Field, FieldResolver, Info, InputType, ObjectType, Query, Resolver, Root } from 'type-graphql'
import { parameters } from '../../db/transfer-filter'
import { readAccount } from '../../input/accounts'
import { findAsset, findChain } from '../../input/catalogue'
import { UserInputError } from '../../openreader/errors'
import { formsOfAccount } from '../../xcm/accounts'
import type { Reader, RequestContext } from '../common/context'
import { Credit, CREDITS, loadEntities } from '../common/entities'
import { optional } from '../common/filters'
import { PageArgs, pageSizeOf } from '../transfers/pages'

@InputType({ description: 'Selects the credits to list. A credit must match every field that is set.' })
export class CreditFilter {
  @Field(() => String, optional('The chain on which the account was credited.'))
  chain?: string | null

  @Field(() => String, optional('The credited account, in SS58 or hex.'))
  account?: string | null

  @Field(() => String, optional("An asset's id."))
  asset?: string | null
}

@ObjectType({ description: 'One page of the feed of credits.' })
export class CreditPage {
  ids!: string[]

  @Field(() => String, {
    description: 'Save this cursor, and pass it as `after` with the same filter. An empty page has a cursor too.',
  })
  nextCursor!: string
}

/**
 * A row of the feed. A cursor has both the position and the id, so that it can't be mistaken for a position in another
 * database's feed.
 */
interface Place {
  position: string
  id: string
}

const START: Place = { position: '0', id: '' }
const POSITION_AND_ID = /^(\d{1,18}) ([\w:-]*)$/

function cursorAt({ position, id }: Place): string {
  return Buffer.from(`${position} ${id}`).toString('base64url')
}

function readCursor(cursor: string): Place {
  const [, position, id = ''] = POSITION_AND_ID.exec(Buffer.from(cursor, 'base64url').toString()) ?? []
  if (!position) throw new UserInputError('after is not a cursor. Pass the nextCursor of the page before, unchanged.')
  return { position, id }
}

const END_OF_FEED = `
  SELECT position, id, (SELECT id FROM credit WHERE position = $1) AS "idAtCursor" FROM credit ORDER BY position DESC LIMIT 1`

/** Returns the feed's last row, or nothing if no row follows the cursor. A standby that lags may not have reached the cursor. */
async function endAfter(cursor: Place, reader: Reader): Promise<Place | undefined> {
  const [end] = await reader.rows<Place & { idAtCursor: string | null }>(END_OF_FEED, [cursor.position])
  if (!end || BigInt(end.position) < BigInt(cursor.position)) return undefined
  if ((end.idAtCursor ?? '') === cursor.id) return end
  throw new UserInputError(
    'after is a cursor of another database, or this one was restored from a backup. Read the feed again from its start, and skip the ids that you have.',
  )
}

/** An empty text in the filter is an error. If it meant "all", an exchange could credit other people's deposits. */
async function queryOf(
  filter: CreditFilter,
  [after, end]: [Place, Place],
  size: number,
  { catalogue }: RequestContext,
) {
  const { chain, account, asset } = filter
  const { values, value } = parameters()
  const conditions = [`position > ${value(after.position)}`, `position <= ${value(end.position)}`]
  if (chain != null) conditions.push(`chain_id = ${value(await findChain(chain, catalogue, 'chain'))}`)
  if (asset != null) conditions.push(`asset_id = ${value(await findAsset(asset, catalogue, 'asset'))}`)
  const pageWhere = (...more: string[]) =>
    `(SELECT position, id FROM credit WHERE ${[...conditions, ...more].join(' AND ')} ORDER BY position LIMIT ${size})`
  if (account == null) return { text: pageWhere(), values }

  // The index has one account's credits in order, so each form of an EVM address gets a page of its own.
  const pages = formsOfAccount(readAccount(account, 'account')).map((form) => pageWhere(`account = ${value(form)}`))
  return { text: `SELECT * FROM (${pages.join(' UNION ALL ')}) pages ORDER BY position LIMIT ${size}`, values }
}

@Resolver(() => CreditPage)
export class CreditsResolver {
  @Query(() => CreditPage, { description: 'The credits in finalized blocks, in the order in which they were stored.' })
  async credits(
    @Arg('filter', () => CreditFilter, { nullable: true }) filter: CreditFilter | null | undefined,
    @Args(() => PageArgs) { first, after }: PageArgs,
    @Ctx() context: RequestContext,
  ): Promise<CreditPage> {
    const size = pageSizeOf(first, context)
    const cursor = after == null ? START : readCursor(after)
    const end = (await endAfter(cursor, context.openreader)) ?? cursor
    const { text, values } = await queryOf(filter ?? {}, [cursor, end], size, context)
    const found = await context.openreader.rows<Place>(text, values)
    // A short page has searched the feed to its end, so the next one need not look at those rows again.
    return { ids: found.map(({ id }) => id), nextCursor: cursorAt(found[size - 1] ?? end) }
  }

  @FieldResolver(() => [Credit], { description: 'The credits, oldest first.' })
  items(@Root() { ids }: CreditPage, @Ctx() context: RequestContext, @Info() info: GraphQLResolveInfo) {
    return loadEntities(CREDITS, ids, context, info)
  }
}
