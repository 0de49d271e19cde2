// Keeps the sums that analysts read. A transfer is added when it is written and subtracted before it is removed, by
// one statement and in one transaction, so the sums can't drift from the rows.
import type { Queryable } from '../../db/connection'

const ROUTE = 'grain, period, origin, destination, asset, kind'

const dollars = (column: string) => `trim_scale($1 * coalesce(sum(${column}), 0))`

const PERIODS = "LATERAL (VALUES ('hour', hour), ('day', date_trunc('day', hour, 'UTC'))) periods (grain, period)"

/**
 * A transfer counts once under the empty asset with its own outcome, and once under each of its assets with that
 * asset's outcome. Under the empty asset, it is `unpriced` if the dollars that it sent are not all known: an asset has
 * no price, or only an arrival was seen.
 */
const tallyOf = (which: string) => `
  WITH counted AS MATERIALIZED (
    SELECT id, date_trunc('hour', seen_at, 'UTC') AS hour, origin_chain_id AS origin,
           coalesce(destination_chain_id, '') AS destination, kind, status, coalesce(error, '') AS error,
           coalesce(delivery_seconds, -1) AS seconds, outcome AS main_outcome
    FROM transfer WHERE ${which} AND digest IS NOT NULL
  ), lines AS MATERIALIZED (
    SELECT counted.id, line.* FROM counted, LATERAL (
      SELECT asset_id AS asset, outcome, amount_moved AS sent, amount_arrived AS received, amount_returned AS returned,
             value_moved_usd AS sent_usd, value_arrived_usd AS received_usd
      FROM transfer_asset WHERE transfer_id = counted.id OFFSET 0
    ) line
  ), shares AS MATERIALIZED (
    SELECT * FROM counted JOIN (
      SELECT *, sent > 0 AND sent_usd IS NULL OR received > 0 AND received_usd IS NULL AS is_unpriced FROM lines
      UNION ALL
      SELECT id, '', main_outcome, 0, 0, 0, sum(sent_usd), NULL,
             bool_or(sent > 0 AND sent_usd IS NULL) OR max(sent) = 0 AND max(received) > 0
      FROM counted LEFT JOIN lines USING (id) GROUP BY id, main_outcome
    ) share USING (id)
  ), transfers AS (
    INSERT INTO rollup.transfers AS sums
      (${ROUTE}, status, outcome, error, seconds, count, sent, received, returned, sent_usd, received_usd, unpriced)
    SELECT ${ROUTE}, status, outcome, error, seconds, $1 * sum(count), $1 * sum(sent), $1 * sum(received), $1 * sum(returned),
           ${dollars('sent_usd')}, ${dollars('received_usd')}, $1 * sum(unpriced)
    FROM (
      SELECT hour, origin, destination, asset, kind, status, outcome, error, seconds, count(*),
             sum(sent) AS sent, sum(received) AS received, sum(returned) AS returned,
             sum(sent_usd) AS sent_usd, sum(received_usd) AS received_usd, count(*) FILTER (WHERE is_unpriced) AS unpriced
      FROM shares GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9
    ) hourly, ${PERIODS}
    GROUP BY ${ROUTE}, status, outcome, error, seconds
    ON CONFLICT (${ROUTE}, status, outcome, error, seconds) DO UPDATE
    SET count = sums.count + excluded.count, sent = sums.sent + excluded.sent, received = sums.received + excluded.received,
        returned = sums.returned + excluded.returned, unpriced = sums.unpriced + excluded.unpriced,
        sent_usd = trim_scale(sums.sent_usd + excluded.sent_usd),
        received_usd = trim_scale(sums.received_usd + excluded.received_usd)
  ), flows AS (
    INSERT INTO rollup.flows AS sums
    SELECT ${ROUTE}, chain, $1 * count(*), $1 * sum(inflow), $1 * sum(outflow), ${dollars('usd')}, $1 * count(usd)
    FROM counted, LATERAL (SELECT *, asset_id AS asset FROM correlator.flow WHERE transfer_id = counted.id OFFSET 0) flow,
      LATERAL (VALUES (from_chain, 0, amount, -value_usd), (to_chain, amount_arrived, 0, value_arrived_usd))
        ends (chain, inflow, outflow, usd), ${PERIODS}
    WHERE chain IS NOT NULL AND inflow + outflow > 0 GROUP BY ${ROUTE}, chain
    ON CONFLICT (${ROUTE}, chain) DO UPDATE
    SET count = sums.count + excluded.count, inflow = sums.inflow + excluded.inflow, outflow = sums.outflow + excluded.outflow,
        net_usd = trim_scale(sums.net_usd + excluded.net_usd), priced = sums.priced + excluded.priced
  )
  INSERT INTO rollup.fees AS sums
  SELECT ${ROUTE}, fee_kind, fee_chain, fee_asset, $1 * sum(count), $1 * sum(amount), ${dollars('usd')}, $1 * sum(priced)
  FROM (
    SELECT hour, origin, destination, asset, shares.kind, fee.kind AS fee_kind, chain_id AS fee_chain, asset_id AS fee_asset,
           count(*), sum(amount) AS amount, sum(value_usd) AS usd, count(value_usd) AS priced
    FROM shares, LATERAL (SELECT * FROM fee WHERE transfer_id = shares.id OFFSET 0) fee GROUP BY 1, 2, 3, 4, 5, 6, 7, 8
  ) hourly, ${PERIODS}
  GROUP BY ${ROUTE}, fee_kind, fee_chain, fee_asset
  ON CONFLICT (${ROUTE}, fee_kind, fee_chain, fee_asset) DO UPDATE
  SET count = sums.count + excluded.count, amount = sums.amount + excluded.amount,
      usd = trim_scale(sums.usd + excluded.usd), priced = sums.priced + excluded.priced`

export const ROLLUPS = ['rollup.transfers', 'rollup.fees', 'rollup.flows']

const OF_SOME = tallyOf('id = ANY($2)')
const OF_ALL = tallyOf('true')

export async function tally(db: Queryable, ids: string[], sign: 1 | -1): Promise<void> {
  if (ids.length === 0) return
  await db.query(OF_SOME, [sign, ids])
  if (sign < 0) await db.query(ROLLUPS.map((table) => `DELETE FROM ${table} WHERE count = 0`).join(';'))
}

export async function recount(db: Queryable): Promise<void> {
  await db.query(ROLLUPS.map((table) => `DELETE FROM ${table}`).join(';'))
  await db.query(OF_ALL, [1])
}
