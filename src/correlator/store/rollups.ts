// Keeps the sums that analysts read. A transfer is added when it is written and subtracted before it is removed, by
// one statement and in one transaction, so the sums can't drift from the rows.
import type { Queryable } from '../../db/connection'

const ROUTE = 'grain, period, origin, destination, asset, kind'

const dollars = (column: string) => `trim_scale($1 * coalesce(sum(${column}), 0))`

/**
 * A transfer counts once under the empty asset, and once under each asset that it moves. Rows that an earlier
 * release wrote have no `amount_moved`, and must be subtracted as they were added. Under the empty asset, it is
 * `unpriced` if the dollars that it sent are not all known: an asset has no price, or only a credit was seen.
 */
const tallyOf = (which: string) => `
  WITH counted AS MATERIALIZED (
    SELECT id, date_trunc('hour', seen_at, 'UTC') AS hour, origin_chain_id AS origin,
           coalesce(destination_chain_id, '') AS destination, kind, status, coalesce(error, '') AS error,
           CASE WHEN status = 'DELIVERED' AND sent_at IS NOT NULL AND received_at IS NOT NULL
                THEN greatest(round(extract(epoch FROM received_at - sent_at)), 0) ELSE -1 END AS seconds,
           status <> 'FAILED' OR failed_hop IS NOT NULL AS has_left
    FROM transfer WHERE ${which} AND digest IS NOT NULL
  ), lines AS MATERIALIZED (
    SELECT counted.id, line.* FROM counted, LATERAL (
      SELECT asset_id AS asset, coalesce(amount_moved, CASE WHEN has_left THEN amount_sent END, 0) AS sent,
             coalesce(amount_received, 0) AS received, value_moved_usd AS sent_usd, value_received_usd AS received_usd
      FROM transfer_asset WHERE transfer_id = counted.id OFFSET 0
    ) line
  ), shares AS MATERIALIZED (
    SELECT * FROM counted JOIN (
      SELECT *, sent > 0 AND sent_usd IS NULL OR received > 0 AND received_usd IS NULL AS is_unpriced FROM lines
      UNION ALL
      SELECT id, '', 0, 0, sum(sent_usd), NULL, bool_or(sent > 0 AND sent_usd IS NULL) OR max(sent) = 0 AND max(received) > 0
      FROM counted LEFT JOIN lines USING (id) GROUP BY id
    ) share USING (id)
  ), transfers AS (
    INSERT INTO rollup.transfers AS sums
    SELECT ${ROUTE}, status, error, seconds, $1 * sum(count), $1 * sum(sent), $1 * sum(received),
           ${dollars('sent_usd')}, ${dollars('received_usd')}, $1 * sum(unpriced)
    FROM (
      SELECT hour, origin, destination, asset, kind, status, error, seconds, count(*), sum(sent) AS sent, sum(received) AS received,
             sum(sent_usd) AS sent_usd, sum(received_usd) AS received_usd, count(*) FILTER (WHERE is_unpriced) AS unpriced
      FROM shares GROUP BY 1, 2, 3, 4, 5, 6, 7, 8
    ) hourly, LATERAL (VALUES ('hour', hour), ('day', date_trunc('day', hour, 'UTC'))) periods (grain, period)
    GROUP BY ${ROUTE}, status, error, seconds
    ON CONFLICT (${ROUTE}, status, error, seconds) DO UPDATE
    SET count = sums.count + excluded.count, sent = sums.sent + excluded.sent, received = sums.received + excluded.received,
        sent_usd = trim_scale(sums.sent_usd + excluded.sent_usd), unpriced = sums.unpriced + excluded.unpriced,
        received_usd = trim_scale(sums.received_usd + excluded.received_usd)
  )
  INSERT INTO rollup.fees AS sums
  SELECT ${ROUTE}, fee_kind, fee_chain, fee_asset, $1 * sum(count), $1 * sum(amount), ${dollars('usd')}, $1 * sum(priced)
  FROM (
    SELECT hour, origin, destination, asset, shares.kind, fee.kind AS fee_kind, chain_id AS fee_chain, asset_id AS fee_asset,
           count(*), sum(amount) AS amount, sum(value_usd) AS usd, count(value_usd) AS priced
    FROM shares, LATERAL (SELECT * FROM fee WHERE transfer_id = shares.id OFFSET 0) fee GROUP BY 1, 2, 3, 4, 5, 6, 7, 8
  ) hourly, LATERAL (VALUES ('hour', hour), ('day', date_trunc('day', hour, 'UTC'))) periods (grain, period)
  GROUP BY ${ROUTE}, fee_kind, fee_chain, fee_asset
  ON CONFLICT (${ROUTE}, fee_kind, fee_chain, fee_asset) DO UPDATE
  SET count = sums.count + excluded.count, amount = sums.amount + excluded.amount,
      usd = trim_scale(sums.usd + excluded.usd), priced = sums.priced + excluded.priced`

const OF_SOME = tallyOf('id = ANY($2)')
const OF_ALL = tallyOf('true')

export async function tally(db: Queryable, ids: string[], sign: 1 | -1): Promise<void> {
  if (ids.length === 0) return
  await db.query(OF_SOME, [sign, ids])
  if (sign < 0) await db.query('DELETE FROM rollup.transfers WHERE count = 0; DELETE FROM rollup.fees WHERE count = 0')
}

export async function recount(db: Queryable): Promise<void> {
  await db.query('DELETE FROM rollup.transfers; DELETE FROM rollup.fees')
  await db.query(OF_ALL, [1])
}
