// Statistics by account. They are summed from the ledgers, because there are too many accounts for rollups.
import { Arg, Ctx, Field, Int, ObjectType, Query, registerEnumType, Resolver } from 'type-graphql'
import { conditionsOf, parameters } from '../../db/transfer-filter'
import { type Filter, readFilter } from '../../input/filter'
import { Outcome } from '../../model/generated/_outcome'
import { UserInputError } from '../../openreader/errors'
import { groupBy } from '../../support/collections'
import type { RequestContext } from '../common/context'
import { BigDecimal, optional, TransferFilter } from '../common/filters'
import { isFullyRead, readCoverage } from './coverage'
import { bounded, dollarsOf, LABELLED, ROWS_A_GROUP } from './sql'
import { inDollars, Interval, leftOut, OfAsset, OutcomeCount } from './types'

enum AccountRank {
  COUNT = 'COUNT',
  VALUE = 'VALUE',
}
registerEnumType(AccountRank, {
  name: 'AccountRank',
  description: 'The measure by which accounts are chosen and sorted, highest first.',
  valuesConfig: {
    COUNT: { description: 'The number of transfers.' },
    VALUE: {
      description: 'The dollars that were debited plus those that were credited. An amount with no price counts as 0.',
    },
  },
})

const BUSIEST = 20
const MOST_ACCOUNTS = 1000

@ObjectType({ description: "What transfers did to one account's balance of one asset." })
export class AccountVolume extends OfAsset {
  @Field(() => BigInt, { description: 'The amount that was taken from the account, including for fees.' })
  debited!: string

  @Field(() => BigInt, { description: 'The amount that was paid or refunded to the account.' })
  credited!: string

  @Field(() => BigDecimal, inDollars('`debited`'))
  debitedUsd!: string | null

  @Field(() => BigDecimal, inDollars('`credited`'))
  creditedUsd!: string | null

  @Field(() => Int, leftOut('transfers'))
  unpriced!: number
}

@ObjectType({ description: "The transfers of one account's history, in one period." })
export class AccountStats {
  @Field(() => String, { description: 'The account, in hex.' })
  account!: string

  @Field(() => String, optional('The label of the account, such as "Treasury".'))
  label!: string | null

  @Field(() => Date, optional('The start of the period. Null with no interval.'))
  period!: Date | null

  @Field(() => Boolean, { description: 'Whether every chain has read all of the period.' })
  isFullyRead!: boolean

  @Field(() => Int, { description: 'The number of transfers.' })
  count!: number

  @Field(() => Int, { description: 'The number of `DELIVERED` transfers.' })
  delivered!: number

  @Field(() => Int, { description: 'The number of `FAILED` transfers.' })
  failed!: number

  @Field(() => [OutcomeCount], { description: 'The number of transfers with each outcome.' })
  outcomes!: OutcomeCount[]

  @Field(() => BigDecimal, inDollars('All debits'))
  debitedUsd!: string | null

  @Field(() => BigDecimal, inDollars('All credits'))
  creditedUsd!: string | null

  @Field(() => Int, leftOut('transfers, wholly or in part,'))
  unpriced!: number

  @Field(() => [AccountVolume], { description: 'The sums for each asset.' })
  volumes!: AccountVolume[]
}

const DOLLARS = `
  ${dollarsOf('usd * is_debit', 'lacks_price * is_debit')} AS "debitedUsd",
  ${dollarsOf('usd * (1 - is_debit)', 'lacks_price * (1 - is_debit)')} AS "creditedUsd",
  count(DISTINCT transfer_id) FILTER (WHERE lacks_price = 1)::int AS unpriced`

const countOf = (word: string, column = 'status') =>
  `count(DISTINCT transfer_id) FILTER (WHERE ${column} = '${word}')::int`

const EVERY_COUNT = Object.keys(Outcome)
  .sort()
  .map((outcome) => `jsonb_build_object('outcome', '${outcome}', 'count', ${countOf(outcome, 'outcome')})`)
const OUTCOME_COUNTS = `jsonb_path_query_array(jsonb_build_array(${EVERY_COUNT.join()}), '$[*] ? (@.count > 0)')`

/** Selects a row for each movement of the chosen accounts, and one row for each entry that has no movement. */
function linesOf(filter: Filter, interval: Interval | null | undefined, accounts: number, rank: AccountRank) {
  const { values, value } = parameters()
  const conditions = conditionsOf({ ...filter, account: null }, value, 'entry.seen_at')
  if (filter.account) conditions.push(`entry.account = ${value(filter.account)}`)
  const own = `FROM movement WHERE entry_id = entries.id ${filter.asset ? `AND asset_id = ${value(filter.asset)}` : ''}`
  const total =
    rank === AccountRank.VALUE
      ? `coalesce(sum((SELECT sum(market.usd(amount, asset_id, seen_at)) ${own})), 0)`
      : 'count(*)'
  const sql = `
    WITH entries AS (
      SELECT entry.*, status, outcome FROM account_entry entry JOIN transfer ON transfer.id = transfer_id
      WHERE ${conditions.join(' AND ') || 'true'}
    ), chosen AS (
      SELECT account, ${total} AS total FROM entries GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ${accounts}
    ), lines AS (
      SELECT account, total, ${interval ? `date_trunc('${interval}', seen_at, 'UTC')` : 'NULL::timestamptz'} AS period,
             transfer_id, status, outcome, asset, amount, is_debit, usd, (amount IS NOT NULL AND usd IS NULL)::int AS lacks_price
      FROM entries JOIN chosen USING (account) LEFT JOIN LATERAL (
        SELECT asset_id AS asset, amount, (kind = 'DEBITED')::int AS is_debit, market.usd(amount, asset_id, seen_at) AS usd
        ${own} OFFSET 0
      ) own ON true
    )`
  return { sql, values }
}

@Resolver()
export class AccountStatsResolver {
  @Query(() => [AccountStats], {
    description:
      "The counts and sums of the filter's `account`. Without an account, those of the accounts that rank highest.",
  })
  async accountStats(
    @Arg('interval', () => Interval, optional('Without one, the whole range is one period.'))
    interval: Interval | null | undefined,
    @Arg('filter', () => TransferFilter, { nullable: true }) filter: TransferFilter | null | undefined,
    @Arg('first', () => Int, optional(`How many accounts, up to ${MOST_ACCOUNTS}; by default ${BUSIEST}.`))
    first: number | null | undefined,
    @Arg('rankBy', () => AccountRank, optional('The default is `COUNT`.')) rank: AccountRank | null | undefined,
    @Ctx() context: RequestContext,
  ): Promise<AccountStats[]> {
    const accounts = first ?? BUSIEST
    if (accounts < 1 || accounts > MOST_ACCOUNTS) throw new UserInputError(`first must be from 1 to ${MOST_ACCOUNTS}.`)
    const read = await readFilter(filter ?? {}, context.catalogue)
    const { sql, values } = linesOf(read, interval, accounts, rank ?? AccountRank.COUNT)
    const ofGroups = `${sql}
      SELECT account, bi.label(NULL, account), period, count(DISTINCT transfer_id)::int AS count, ${countOf('DELIVERED')} AS delivered,
             ${countOf('FAILED')} AS failed, ${OUTCOME_COUNTS} AS outcomes, ${DOLLARS}
      FROM lines GROUP BY total, account, period ORDER BY total DESC, account, period`
    const ofVolumes = `${sql}
      SELECT sums.*, symbol, decimals FROM (
        SELECT account, period, asset, sum(amount * is_debit) AS debited, sum(amount * (1 - is_debit)) AS credited, ${DOLLARS}
        FROM lines WHERE asset IS NOT NULL GROUP BY 1, 2, 3
      ) sums ${LABELLED} ORDER BY asset`

    type Keyed = Pick<AccountStats, 'account' | 'period'>
    const keyOf = ({ account, period }: Keyed) => `${account} ${period?.getTime()}`
    const groups = await bounded<Omit<AccountStats, 'volumes' | 'isFullyRead'>>(context, ofGroups, values)
    const volumes = groupBy(await bounded<AccountVolume & Keyed>(context, ofVolumes, values, ROWS_A_GROUP), keyOf)
    const coverage = await readCoverage(context.openreader)
    return groups.map((group) => ({
      ...group,
      isFullyRead: isFullyRead(coverage, read, group.period ?? undefined, interval),
      volumes: volumes.get(keyOf(group)) ?? [],
    }))
  }
}
