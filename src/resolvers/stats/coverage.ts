// Finds the span of time that the statistics cover, which is the span that every chain's index has read.
import { Ctx, Field, ObjectType, Query, Resolver } from 'type-graphql'
import { IS_AT_HEAD } from '../../db/progress'
import type { Filter } from '../../input/filter'
import type { Reader, RequestContext } from '../common/context'
import { optional } from '../common/filters'
import type { Interval } from './types'

@ObjectType({
  description:
    'The span of time that all chains have read, except for optional chains. Sums outside this span are incomplete.',
})
export class StatsCoverage {
  @Field(() => Date, optional('The start of the span. Null while a chain has stored no block.'))
  from!: Date | null

  @Field(() => Date, optional('The end of the span. Null if every chain follows its head.'))
  to!: Date | null

  @Field(() => Boolean, {
    description: 'Whether every chain has read its whole range, and the correlator has processed all of it.',
  })
  isComplete!: boolean
}

/**
 * A stored block counts only once the correlator has processed it. The time before a chain's first block counts as
 * read.
 */
const COVERAGE = `
  SELECT CASE WHEN bool_and(first_time IS NOT NULL) THEN max(start) END AS "from", min("end") AS "to",
         coalesce(bool_and(is_at_head AND NOT is_growing AND unread IS NULL), false) AS "isComplete"
  FROM indexed_range LEFT JOIN heartbeat USING (id),
    LATERAL (
      SELECT to_timestamp(min(time) / 1000.0) AS unread FROM correlator.inbox
      WHERE chain = indexed_range.id AND kind = 'new'
      HAVING min(time) < (extract(epoch FROM indexed_range.time) - 60) * 1000 UNION ALL SELECT NULL LIMIT 1
    ) inbox,
    LATERAL (
      SELECT to_timestamp(max(time) / 1000.0) AS unread_history FROM correlator.inbox
      WHERE chain = indexed_range.id AND kind = 'history'
    ) history,
    LATERAL (SELECT ${IS_AT_HEAD} AS is_at_head, reads_back IS TRUE OR unread_history IS NOT NULL AS is_growing) state,
    LATERAL (SELECT
      CASE WHEN is_growing THEN greatest(first_time, unread_history)
           WHEN from_block <= 1 THEN 'epoch' ELSE least(from_time, first_time) END AS start,
      least(unread, CASE WHEN NOT is_at_head OR height >= to_block THEN time END) AS "end"
    ) span
  WHERE enabled AND optional IS NOT TRUE`

export async function readCoverage(reader: Reader): Promise<StatsCoverage> {
  const [coverage] = await reader.rows<StatsCoverage>(COVERAGE)
  return coverage ?? { from: null, to: null, isComplete: false }
}

function endOf(start: Date, interval: Interval): number {
  const end = new Date(start)
  const hours = { hour: 1, day: 24, week: 7 * 24, month: undefined }[interval]
  return hours ? start.getTime() + hours * 3_600_000 : end.setUTCMonth(end.getUTCMonth() + 1)
}

/**
 * If neither the period nor the filter sets a start or an end, that side extends as far as the index is configured to
 * go.
 */
export function isFullyRead(coverage: StatsCoverage, { from, to }: Filter, period?: Date, interval?: Interval | null) {
  const start = Math.max(period?.getTime() ?? -Infinity, from?.getTime() ?? -Infinity)
  const end = Math.min(period && interval ? endOf(period, interval) : Infinity, to?.getTime() ?? Infinity)
  if (coverage.from === null) return false
  const hasStart = start === -Infinity ? coverage.isComplete : coverage.from.getTime() <= start
  const hasEnd = coverage.to === null || (end === Infinity ? coverage.isComplete : end <= coverage.to.getTime())
  return hasStart && hasEnd
}

@Resolver()
export class StatsCoverageResolver {
  @Query(() => StatsCoverage, { description: 'The span of time for which statistics are complete.' })
  statsCoverage(@Ctx() { openreader }: RequestContext): Promise<StatsCoverage> {
    return readCoverage(openreader)
  }
}
