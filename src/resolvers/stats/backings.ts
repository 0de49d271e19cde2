// A backing's history by the hour. Its current figures and its findings are entities, which OpenReader serves.
import { Arg, Ctx, Field, ObjectType, Query, Resolver } from 'type-graphql'
import { UserInputError } from '../../openreader/errors'
import { DAY_MS } from '../../support/time'
import type { RequestContext } from '../common/context'
import { BigDecimal, optional } from '../common/filters'

const DEFAULT_DAYS = 7

@ObjectType({ description: "A backing's figures at the end of one hour. The last hour has its current figures." })
export class BackingHour {
  @Field(() => Date, { description: 'The start of the hour.' })
  hour!: Date

  @Field(() => BigInt, { description: 'The supply.' })
  issued!: string

  @Field(() => BigInt, { description: 'The sum of the reserves.' })
  reserves!: string

  @Field(() => BigInt, { description: 'What one side had given up, and the other side had not executed yet.' })
  inFlight!: string

  @Field(() => BigInt, { description: 'What was trapped, not claimed, and not part of `issued`.' })
  trapped!: string

  @Field(() => BigInt, optional("The reserves minus the other three figures. Null if they can't be compared."))
  difference!: string | null

  @Field(() => BigDecimal, optional('`issued` in dollars, at the price of the hour.'))
  issuedUsd!: string | null

  @Field(() => BigDecimal, optional('`difference` in dollars, at the price of the hour.'))
  differenceUsd!: string | null
}

const HOURS = `
  SELECT hour, issued, reserves, in_flight AS "inFlight", trapped, difference, issued_usd AS "issuedUsd",
         difference_usd AS "differenceUsd"
  FROM bi.hourly_backings WHERE backing = $1 AND hour >= $2 AND hour < coalesce($3, timestamptz 'infinity')
  ORDER BY hour LIMIT $4`

@Resolver()
export class BackingHistoryResolver {
  @Query(() => [BackingHour], { description: "A backing's figures by the hour, oldest first." })
  async backingHistory(
    @Arg('id', () => String, { description: "The backing's id." }) id: string,
    @Arg('from', () => Date, optional(`The earliest hour. The default is ${DEFAULT_DAYS} days before the end.`))
    from: Date | null | undefined,
    @Arg('to', () => Date, optional("The end, which is not included. The default is the backing's `asOf`."))
    to: Date | null | undefined,
    @Ctx() context: RequestContext,
  ): Promise<BackingHour[]> {
    const { openreader, maxRows } = context
    const [backing] = await openreader.rows<{ as_of: Date | null }>('SELECT as_of FROM bi.backings WHERE id = $1', [id])
    if (!backing) throw new UserInputError('No backing has this id. The query `backings` lists them.')
    const start = from ?? new Date(Number(to ?? backing.as_of) - DEFAULT_DAYS * DAY_MS)
    const rows = await openreader.rows<BackingHour>(HOURS, [id, start, to, maxRows + 1])
    if (rows.length > maxRows) throw context.tooManyRows('Choose a shorter range.')
    return rows
  }
}
