import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, Info, Query, Resolver } from 'type-graphql'
import { readFilter } from '../../input/filter'
import { getResolveTree } from '../../openreader'
import { groupBy } from '../../support/collections'
import type { RequestContext } from '../common/context'
import { optional, StatsFilter } from '../common/filters'
import { isFullyRead, readCoverage } from './coverage'
import { bounded, dollarsOf, groupedSql, LABELLED, ROWS_A_GROUP, sliceOf } from './sql'
import {
  ErrorCount,
  type FeeTotal,
  Grouping,
  Interval,
  NetFlow,
  type OutcomeCount,
  TransferStats,
  TrapTotal,
  type Volume,
} from './types'

type Keyed = Record<`key_${number}`, unknown>
type Filter = StatsFilter | null | undefined

const FILTER = { nullable: true }

const SENT_USD = `${dollarsOf('sent_usd', 'unpriced')} AS "sentUsd", coalesce(sum(unpriced), 0)::int AS unpriced`

const COUNTS = `
  coalesce(sum(count), 0)::int AS count,
  coalesce(sum(count) FILTER (WHERE status = 'DELIVERED'), 0)::int AS delivered,
  coalesce(sum(count) FILTER (WHERE status = 'FAILED'), 0)::int AS failed, ${SENT_USD}`

/** Returns a percentile by the nearest-rank method. The times must be in ascending order. */
function percentileOf(times: { seconds: number; count: number }[], percent: number): number | null {
  let left = Math.ceil((times.reduce((total, { count }) => total + count, 0) * percent) / 100)
  for (const { seconds, count } of times) {
    left -= count
    if (left <= 0) return seconds
  }
  return null
}

@Resolver()
export class StatsResolver {
  @Query(() => [TransferStats], {
    description: 'Counts, volumes, fees and delivery times. Periods with no transfer have no row.',
  })
  async transferStats(
    @Arg('interval', () => Interval, optional('Without one, the whole range is one period.'))
    interval: Interval | null | undefined,
    @Arg('groupBy', () => [Grouping], { nullable: true }) grouping: Grouping[] | null | undefined,
    @Arg('filter', () => StatsFilter, FILTER) filter: Filter,
    @Ctx() context: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<TransferStats[]> {
    const read = await readFilter(filter ?? {}, context.catalogue)
    const slice = sliceOf(read, interval, grouping ?? [])
    const { keys, values, where, whereAmounts } = slice
    const asked = Object.values(getResolveTree(info, 'TransferStats').fields).map(({ name }) => name)
    const keyOf = (row: Keyed) => JSON.stringify(keys.map((_, at) => row[`key_${at}`]))
    const partsOf = async <Row extends object>(isAsked: boolean, sql: string) => {
      return groupBy(isAsked ? await bounded<Row & Keyed>(context, sql, values, ROWS_A_GROUP) : [], keyOf)
    }
    const labelled = (sql: string) => `SELECT sums.*, symbol, decimals FROM (${sql}) sums ${LABELLED} ORDER BY sums`

    type Counts = Pick<TransferStats, 'count' | 'delivered' | 'failed' | 'sentUsd' | 'unpriced'>
    const groups = await bounded<Counts & Keyed>(context, groupedSql(slice, 'transfers', where, [], COUNTS), values)
    const amounts = `sum(sent) AS sent, sum(received) AS received, sum(returned) AS returned, ${SENT_USD},
      ${dollarsOf('received_usd', 'unpriced')} AS "receivedUsd"`
    const volumes = await partsOf<Volume>(
      asked.includes('volumes'),
      labelled(groupedSql(slice, 'transfers', whereAmounts, ['asset'], amounts)),
    )
    const outcomes = await partsOf<OutcomeCount>(
      asked.includes('outcomes'),
      groupedSql(slice, 'transfers', where, ['outcome'], 'sum(count)::int AS count'),
    )
    const ofFees = ['fee_kind AS kind', 'fee_chain AS chain', 'fee_asset AS asset']
    const paid = `sum(amount) AS amount, ${dollarsOf('usd', 'count - priced')} AS "valueUsd",
      sum(count - priced)::int AS unpriced`
    const fees = await partsOf<FeeTotal>(
      asked.includes('fees'),
      labelled(groupedSql(slice, 'fees', where, ofFees, paid)),
    )
    const times = await partsOf<{ seconds: number; count: number }>(
      asked.some((name) => name.endsWith('Seconds')),
      groupedSql(slice, 'transfers', `${where} AND seconds >= 0`, ['seconds'], 'sum(count)::int AS count'),
    )
    const coverage = asked.includes('isFullyRead') ? await readCoverage(context.openreader) : undefined
    return groups.map((group) => {
      const period = group.key_0 instanceof Date ? group.key_0 : undefined
      const { count, delivered, failed, sentUsd, unpriced } = group
      const own = keyOf(group)
      return {
        ...Object.fromEntries(keys.map(([, name], at) => [name, group[`key_${at}`]])),
        isFullyRead: coverage !== undefined && isFullyRead(coverage, read, period, interval),
        count,
        delivered,
        failed,
        sentUsd,
        unpriced,
        outcomes: outcomes.get(own) ?? [],
        volumes: volumes.get(own) ?? [],
        fees: fees.get(own) ?? [],
        failureRate: delivered + failed > 0 ? failed / (delivered + failed) : null,
        medianSeconds: percentileOf(times.get(own) ?? [], 50),
        p95Seconds: percentileOf(times.get(own) ?? [], 95),
      }
    })
  }

  @Query(() => [NetFlow], {
    description:
      'The funds that entered and left each chain, by asset. With `chain` in the filter, only that chain is listed.',
  })
  async netFlows(
    @Arg('filter', () => StatsFilter, FILTER) filter: Filter,
    @Ctx() context: RequestContext,
  ): Promise<NetFlow[]> {
    const read = await readFilter(filter ?? {}, context.catalogue)
    // The chain's flows include those of transfers that only pass through it.
    const { whereAmounts, values } = sliceOf({ ...read, chain: null })
    const ofChain = read.chain ? `AND chain = $${values.push(read.chain)}` : ''
    const sql = `
      SELECT sums.*, inflow - outflow AS net, symbol, decimals FROM (
        SELECT chain, asset, sum(inflow) AS inflow, sum(outflow) AS outflow, sum(count - priced)::int AS unpriced,
               CASE WHEN sum(priced) > 0 THEN trim_scale(sum(net_usd)) END AS "netUsd"
        FROM rollup.flows WHERE ${whereAmounts} ${ofChain} GROUP BY 1, 2
      ) sums ${LABELLED} ORDER BY chain, asset`
    return bounded<NetFlow>(context, sql, values)
  }

  @Query(() => [ErrorCount], { description: 'The errors with which transfers failed, the most common first.' })
  async commonErrors(
    @Arg('filter', () => StatsFilter, FILTER) filter: Filter,
    @Ctx() context: RequestContext,
  ): Promise<ErrorCount[]> {
    const { where, values } = sliceOf(await readFilter(filter ?? {}, context.catalogue))
    const sql = `
      SELECT nullif(error, '') AS error, sum(count)::int AS count FROM rollup.transfers
      WHERE ${where} AND status = 'FAILED' GROUP BY 1 ORDER BY 2 DESC, 1`
    return bounded(context, sql, values)
  }

  @Query(() => [TrapTotal], { description: 'The traps that have not been claimed, by chain and asset.' })
  openTrapTotals(@Ctx() context: RequestContext): Promise<TrapTotal[]> {
    const sql = `
      SELECT sums.*, symbol, decimals FROM (
        SELECT chain_id AS chain, asset_id AS asset, count(*)::int, sum(amount) AS amount,
               trim_scale(sum(value_usd)) AS "valueUsd", (count(*) - count(value_usd))::int AS unpriced
        FROM trap WHERE NOT claimed GROUP BY 1, 2
      ) sums ${LABELLED} ORDER BY chain, asset`
    return bounded(context, sql, [])
  }
}
