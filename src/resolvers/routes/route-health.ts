import { Arg, Ctx, Int, Query, Resolver } from 'type-graphql'
import { positionsQuery } from '../../db/transfer-filter'
import { findAsset, findChain } from '../../input/catalogue'
import { UserInputError } from '../../openreader/errors'
import { distinct, groupBy } from '../../support/collections'
import { HOUR_MS } from '../../support/time'
import { nameOf } from '../../xcm/known-chains'
import type { Reader, RequestContext } from '../common/context'
import { optional } from '../common/filters'
import { LABELLED } from '../stats/sql'
import { RouteHealth, type UsualFee } from './types'
import { judge, type Recent, type Standing, standingOf } from './verdict'

const DEFAULT_HOURS = 24
const MOST_HOURS = 30 * 24
const MOST_TRANSFERS = 1000

interface Index {
  chain: string
  /** The time of the chain's newest block that the correlator has processed. */
  time: Date | null
  isBehind: boolean
}

/** Ethereum takes a quarter of an hour to finalize, and an operator may wait for that. */
const INDEXES = `
  SELECT id AS chain, read AS time,
    coalesce(read < now() - CASE WHEN id LIKE 'ethereum:%' THEN interval '30 minutes' ELSE '10 minutes' END, true) AS "isBehind"
  FROM indexed_range, LATERAL (
    SELECT least(indexed_range.time, to_timestamp(min(inbox.time) / 1000.0)) AS read FROM correlator.inbox
    WHERE chain = indexed_range.id AND kind = 'new'
  ) progress
  WHERE enabled ORDER BY id`

const RECENT = `
  SELECT transfer.id, coalesce(own.outcome, transfer.outcome) AS outcome, transfer.outcome AS "transferOutcome",
         status = 'FAILED' AS "hasFailed"
  FROM transfer LEFT JOIN transfer_asset own ON transfer_id = transfer.id AND asset_id = $2
  WHERE transfer.id = ANY($1) ORDER BY transfer.seen_at DESC, transfer.id DESC`

/** The parameters are the ids of all recent transfers, of the delivered ones, and of the failed ones. */
const FIGURES = `
  SELECT
    (SELECT mode() WITHIN GROUP (ORDER BY error) FROM transfer WHERE id = ANY($3)) AS "commonestError",
    percentile_disc(0.5) WITHIN GROUP (ORDER BY delivery_seconds) AS "usualSeconds",
    percentile_disc(0.5) WITHIN GROUP (ORDER BY fees) AS "usualFeeUsd",
    ARRAY(SELECT DISTINCT unnest(ARRAY[from_chain_id, to_chain_id])::text FROM hop WHERE transfer_id = ANY($1)) AS chains
  FROM transfer, LATERAL (
    SELECT CASE WHEN count(value_usd) = count(*) THEN trim_scale(sum(value_usd)) END AS fees FROM fee WHERE transfer_id = transfer.id
  ) paid
  WHERE id = ANY($2)`

type Figures = Pick<RouteHealth, 'commonestError' | 'usualSeconds' | 'usualFeeUsd'> & { chains: string[] }

/** The parameter is the ids of the delivered transfers. */
const USUAL_FEES = `
  SELECT sums.*, symbol, decimals FROM (
    SELECT kind, chain, asset, percentile_disc(0.5) WITHIN GROUP (ORDER BY amount) AS amount FROM (
      SELECT kind, chain_id AS chain, asset_id AS asset, sum(amount) AS amount FROM fee
      WHERE transfer_id = ANY($1) GROUP BY 1, 2, 3, transfer_id
    ) own GROUP BY 1, 2, 3 HAVING count(*) * 2 >= cardinality($1)
  ) sums ${LABELLED} ORDER BY array_position(ARRAY['TRANSACTION', 'DELIVERY'], kind::text), chain, asset`

function earliestOf(indexes: Index[]): Date | null {
  const times = distinct(indexes.map(({ time }) => time?.getTime()))
  return times.length > 0 ? new Date(Math.min(...times)) : null
}

/** `recency` is the time of the oldest transfer that counts, or a number of hours before the end of the index. */
async function healthOf(
  reader: Reader,
  origin: string,
  destination: string,
  asset: string | null,
  recency: Date | number,
) {
  const indexes = await reader.rows<Index>(INDEXES)
  const ends = distinct([origin, destination])
  // An index that is behind still tells how the route was doing when it stopped.
  const end = earliestOf(indexes.filter(({ chain }) => ends.includes(chain))) ?? new Date()
  const from = recency instanceof Date ? recency : new Date(end.getTime() - recency * HOUR_MS)
  const { text, values } = positionsQuery({ origin, destination, asset, kind: 'ASSET', from }, MOST_TRANSFERS)
  const ids = (await reader.rows<{ id: string }>(text, values)).map(({ id }) => id)
  const recent = await reader.rows<Recent & { id: string }>(RECENT, [ids, asset])
  const idsOf = (standing: Standing) => recent.filter((each) => standingOf(each) === standing).map(({ id }) => id)
  const [figures] = await reader.rows<Figures>(FIGURES, [ids, idsOf('delivered'), idsOf('failed')])
  const { chains = [], commonestError = null, usualSeconds = null, usualFeeUsd = null } = figures ?? {}

  const own = indexes.filter(({ chain }) => ends.includes(chain) || chains.includes(chain))
  const chainsBehind = own.filter(({ isBehind }) => isBehind).map(({ chain }) => chain)
  const untracked = ends.filter((id) => !own.some(({ chain }) => chain === id))
  const standings = recent.map(standingOf)
  const byOutcome = [...groupBy(recent, ({ outcome }) => outcome)].sort(([a], [b]) => (a < b ? -1 : 1))
  return {
    ...judge({ standings, commonestError, untracked: untracked.map(nameOf), behind: chainsBehind.map(nameOf) }),
    asOf: earliestOf(own),
    chainsBehind,
    count: recent.length,
    delivered: idsOf('delivered').length,
    failed: idsOf('failed').length,
    unpaid: idsOf('unpaid').length,
    overdue: idsOf('overdue').length,
    outcomes: byOutcome.map(([outcome, { length }]) => ({ outcome, count: length })),
    commonestError,
    usualSeconds,
    usualFees: await reader.rows<UsualFee>(USUAL_FEES, [idsOf('delivered')]),
    usualFeeUsd,
  }
}

@Resolver()
export class RouteHealthResolver {
  @Query(() => RouteHealth, { description: 'How a route is doing now. A wallet can ask before its user sends.' })
  async routeHealth(
    @Arg('origin', () => String, { description: 'A chain: its id, its name or its parachain id.' }) origin: string,
    @Arg('destination', () => String, { description: 'A chain: its id, its name or its parachain id.' })
    destination: string,
    @Arg('asset', () => String, optional("An asset's id, or a symbol that only one has. With none, all assets."))
    asset: string | null | undefined,
    @Arg('hours', () => Int, optional(`How far back is recent: up to ${MOST_HOURS}, and by default ${DEFAULT_HOURS}.`))
    givenHours: number | null | undefined,
    @Arg('from', () => Date, optional('The earliest `seenAt` that counts. It replaces `hours`.'))
    since: Date | null | undefined,
    @Ctx() { openreader, catalogue }: RequestContext,
  ): Promise<RouteHealth> {
    const hours = givenHours ?? DEFAULT_HOURS
    if (hours < 1 || hours > MOST_HOURS) throw new UserInputError(`hours must be from 1 to ${MOST_HOURS}.`)
    const from = await findChain(origin, catalogue, 'origin')
    const to = await findChain(destination, catalogue, 'destination')
    return healthOf(openreader, from, to, asset ? await findAsset(asset, catalogue, 'asset') : null, since ?? hours)
  }
}
