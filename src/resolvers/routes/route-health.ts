import { Arg, Ctx, Int, Query, Resolver } from 'type-graphql'
import { positionsQuery } from '../../db/transfer-filter'
import { findAsset, findChain } from '../../input/catalogue'
import { UserInputError } from '../../openreader/errors'
import { distinct } from '../../support/collections'
import { HOUR_MS } from '../../support/time'
import { nameOf } from '../../xcm/known-chains'
import type { Reader, RequestContext } from '../common/context'
import { optional } from '../common/filters'
import { LABELLED } from '../stats/sql'
import { RouteHealth, type UsualFee } from './types'
import { judge, type Outcome } from './verdict'

const DEFAULT_HOURS = 24
const MOST_HOURS = 30 * 24
const MOST_TRANSFERS = 1000

interface Index {
  chain: string
  /** That of its newest block that the correlator has taken in. */
  time: Date | null
  isBehind: boolean
}

/** Ethereum takes a quarter of an hour to finalize, and an operator may wait for that. */
const INDEXES = `
  SELECT id AS chain, read AS time,
    coalesce(read < now() - CASE WHEN id LIKE 'ethereum:%' THEN interval '30 minutes' ELSE '10 minutes' END, true) AS "isBehind"
  FROM indexed_range, LATERAL (
    SELECT least(indexed_range.time, to_timestamp(min(inbox.time) / 1000.0)) AS read FROM correlator.inbox
    WHERE chain = indexed_range.id
  ) progress
  WHERE enabled ORDER BY id`

const DELIVERED = "status = 'DELIVERED' AND coalesce(funds_state NOT IN ('TRAPPED', 'CLAIMED', 'LOST'), true)"

const FIGURES = `
  SELECT
    coalesce(array_agg(CASE WHEN ${DELIVERED} THEN 'delivered' WHEN status = 'DELIVERED' THEN 'unpaid'
      WHEN status = 'FAILED' THEN 'failed' WHEN status = 'STALLED' THEN 'overdue' ELSE 'open' END
      ORDER BY seen_at DESC, id DESC), '{}') AS outcomes,
    mode() WITHIN GROUP (ORDER BY error) FILTER (WHERE status = 'FAILED') AS "commonestError",
    percentile_disc(0.5) WITHIN GROUP (ORDER BY greatest(extract(epoch FROM received_at - sent_at), 0)::int)
      FILTER (WHERE ${DELIVERED} AND sent_at IS NOT NULL AND received_at IS NOT NULL) AS "usualSeconds",
    percentile_disc(0.5) WITHIN GROUP (ORDER BY fees) FILTER (WHERE ${DELIVERED}) AS "usualFeeUsd",
    ARRAY(SELECT DISTINCT unnest(ARRAY[from_chain_id, to_chain_id])::text FROM hop WHERE transfer_id = ANY($1)) AS chains
  FROM transfer, LATERAL (
    SELECT CASE WHEN count(value_usd) = count(*) THEN trim_scale(sum(value_usd)) END AS fees FROM fee WHERE transfer_id = transfer.id
  ) paid
  WHERE id = ANY($1)`

type Figures = Pick<RouteHealth, 'commonestError' | 'usualSeconds' | 'usualFeeUsd'> & {
  outcomes: Outcome[]
  chains: string[]
}

const USUAL_FEES = `
  WITH delivered AS (SELECT id FROM transfer WHERE id = ANY($1) AND ${DELIVERED})
  SELECT sums.*, symbol, decimals FROM (
    SELECT kind, chain, asset, percentile_disc(0.5) WITHIN GROUP (ORDER BY amount) AS amount FROM (
      SELECT kind, chain_id AS chain, asset_id AS asset, sum(amount) AS amount FROM fee
      WHERE transfer_id IN (TABLE delivered) GROUP BY 1, 2, 3, transfer_id
    ) own GROUP BY 1, 2, 3 HAVING count(*) * 2 >= (SELECT count(*) FROM delivered)
  ) sums ${LABELLED} ORDER BY array_position(ARRAY['TRANSACTION', 'DELIVERY'], kind::text), chain, asset`

function earliestOf(indexes: Index[]): Date | null {
  const times = distinct(indexes.map(({ time }) => time?.getTime()))
  return times.length > 0 ? new Date(Math.min(...times)) : null
}

async function healthOf(reader: Reader, origin: string, destination: string, asset: string | null, hours: number) {
  const indexes = await reader.rows<Index>(INDEXES)
  const ends = distinct([origin, destination])
  // An index that is behind still tells how the route was doing when it stopped.
  const end = earliestOf(indexes.filter(({ chain }) => ends.includes(chain))) ?? new Date()
  const from = new Date(end.getTime() - hours * HOUR_MS)
  const { text, values } = positionsQuery({ origin, destination, asset, kind: 'ASSET', from }, MOST_TRANSFERS)
  const ids = (await reader.rows<{ id: string }>(text, values)).map(({ id }) => id)
  const [figures] = await reader.rows<Figures>(FIGURES, [ids])
  const { outcomes = [], chains = [], commonestError = null, usualSeconds = null, usualFeeUsd = null } = figures ?? {}

  const own = indexes.filter(({ chain }) => ends.includes(chain) || chains.includes(chain))
  const chainsBehind = own.filter(({ isBehind }) => isBehind).map(({ chain }) => chain)
  const untracked = ends.filter((id) => !own.some(({ chain }) => chain === id))
  const countOf = (outcome: Outcome) => outcomes.filter((each) => each === outcome).length
  return {
    ...judge({ outcomes, commonestError, untracked: untracked.map(nameOf), behind: chainsBehind.map(nameOf) }),
    asOf: earliestOf(own),
    chainsBehind,
    count: outcomes.length,
    delivered: countOf('delivered'),
    failed: countOf('failed'),
    unpaid: countOf('unpaid'),
    overdue: countOf('overdue'),
    commonestError,
    usualSeconds,
    usualFees: await reader.rows<UsualFee>(USUAL_FEES, [ids]),
    usualFeeUsd,
  }
}

@Resolver()
export class RouteHealthResolver {
  @Query(() => RouteHealth, { description: 'How a route is doing now. A wallet can ask before its user sends.' })
  async routeHealth(
    @Arg('origin', () => String, { description: 'A chain: its id, its name or its parachain id.' }) origin: string,
    @Arg('destination', () => String, { description: 'The same.' }) destination: string,
    @Arg('asset', () => String, optional("An asset's id, or a symbol that only one has. With none, all assets."))
    asset: string | null | undefined,
    @Arg('hours', () => Int, optional(`How far back is recent: up to ${MOST_HOURS}, and by default ${DEFAULT_HOURS}.`))
    givenHours: number | null | undefined,
    @Ctx() { openreader, catalogue }: RequestContext,
  ): Promise<RouteHealth> {
    const hours = givenHours ?? DEFAULT_HOURS
    if (hours < 1 || hours > MOST_HOURS) throw new UserInputError(`hours must be from 1 to ${MOST_HOURS}.`)
    const from = await findChain(origin, catalogue, 'origin')
    const to = await findChain(destination, catalogue, 'destination')
    return healthOf(openreader, from, to, asset ? await findAsset(asset, catalogue, 'asset') : null, hours)
  }
}
