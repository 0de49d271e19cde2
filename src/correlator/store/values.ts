// Keeps the dollar values up to date with the prices. The values are not part of a transfer's digest, because they come
// from no block.
import type { Queryable } from '../../db/connection'
import { selectColumn } from '../../db/rows'
import { tally } from './rollups'

/** The statement does not write a row that has these values already. */
function update(table: string, columns: string, values: string, source: string): string {
  return `UPDATE ${table} own SET (${columns}) = ROW(${values}) ${source} AND ROW(${columns}) IS DISTINCT FROM ROW(${values})`
}

const OF_ASSETS = update(
  'transfer_asset',
  'value_usd, value_moved_usd, value_arrived_usd, value_received_usd',
  ['sent', 'moved', 'arrived', 'received']
    .map((amount) => `market.usd(amount_${amount}, asset_id, seen_at)`)
    .join(', '),
  'WHERE transfer_id = ANY($1)',
)

const OF_FLOWS = update(
  'correlator.flow',
  'value_usd, value_arrived_usd',
  'market.usd(amount, asset_id, seen_at), market.usd(amount_arrived, asset_id, seen_at)',
  'WHERE transfer_id = ANY($1)',
)

const OF_FEES = update(
  'fee',
  'value_usd',
  'market.usd(amount, asset_id, seen_at)',
  'FROM (SELECT id, seen_at FROM transfer) transfer WHERE transfer.id = transfer_id AND transfer_id = ANY($1)',
)

/**
 * A transfer has a value only if all of its assets have one. The sum of some of them would be mistaken for the total.
 */
const OF_TRANSFERS = update(
  'transfer',
  'value_usd',
  'total',
  `FROM (
     SELECT transfer_id, CASE WHEN count(value_usd) = count(*) THEN trim_scale(sum(value_usd)) END AS total
     FROM transfer_asset WHERE transfer_id = ANY($1) AND amount_sent > 0 GROUP BY 1
   ) sums WHERE id = transfer_id`,
)

const OF_TRAPS = update('trap', 'value_usd', 'market.usd(amount, asset_id, trapped_at)', 'WHERE id = ANY($1)')

const WANT = `
  INSERT INTO market.wanted (asset, hour)
  SELECT * FROM (
    SELECT asset_id AS asset, date_trunc('hour', time, 'UTC') AS hour FROM (
      SELECT asset_id, seen_at AS time FROM transfer_asset WHERE transfer_id = ANY($1)
      UNION ALL SELECT asset_id, seen_at FROM correlator.flow WHERE transfer_id = ANY($1)
      UNION ALL SELECT asset_id, seen_at FROM fee JOIN transfer ON transfer.id = transfer_id WHERE transfer_id = ANY($1)
      UNION ALL SELECT asset_id, trapped_at FROM trap WHERE id = ANY($2)
    ) moved WHERE time > 'epoch' GROUP BY 1, 2
  ) hours
  WHERE NOT EXISTS (SELECT FROM market.price WHERE (asset, hour) = (hours.asset, hours.hour))
    AND NOT EXISTS (SELECT FROM market.wanted WHERE (asset, hour) = (hours.asset, hours.hour))`

interface Rows {
  transfers: string[]
  traps: string[]
}

async function setValues(db: Queryable, { transfers, traps }: Rows): Promise<void> {
  for (const sql of transfers.length > 0 ? [OF_ASSETS, OF_FLOWS, OF_FEES, OF_TRANSFERS] : []) {
    await db.query(sql, [transfers])
  }
  if (traps.length > 0) await db.query(OF_TRAPS, [traps])
}

/** Sets the values of rows that have just been written, and that the rollups do not count yet. */
export async function valueNewRows(db: Queryable, rows: Rows): Promise<void> {
  if (rows.transfers.length + rows.traps.length === 0) return
  const { rowCount: hasPrices } = await db.query('SELECT FROM market.price LIMIT 1')
  if (hasPrices) await setValues(db, rows)
  await db.query(WANT, [rows.transfers, rows.traps])
}

const NEWEST_CHANGE = '(SELECT max(hour) FROM market.changed)'

/** A step costs as much as the transfers in its hours, so it takes the price changes of all assets in a few hours. */
const TAKE = `
  WITH taken AS (
    DELETE FROM market.changed WHERE hour BETWEEN ${NEWEST_CHANGE} - interval '47 hours' AND ${NEWEST_CHANGE}
    RETURNING asset, hour
  )
  SELECT hour, array_agg(DISTINCT asset)::text[] AS assets FROM taken GROUP BY hour`

const HOURS = 'json_to_recordset($1) AS hours (hour timestamptz, assets text[])'

const TRANSFERS_IN = `
  SELECT id FROM ${HOURS}, LATERAL (
    SELECT id FROM transfer WHERE seen_at >= hour AND seen_at < hour + interval '1 hour' AND ARRAY(
      SELECT asset_id FROM transfer_asset WHERE transfer_id = transfer.id
      UNION ALL SELECT asset_id FROM correlator.flow WHERE transfer_id = transfer.id
      UNION ALL SELECT asset_id FROM fee WHERE transfer_id = transfer.id
    )::text[] && assets
  ) found`

const TRAPS_IN = `
  SELECT id FROM ${HOURS}, LATERAL (
    SELECT id FROM trap WHERE trapped_at >= hour AND trapped_at < hour + interval '1 hour' AND asset_id = ANY(assets)
  ) found`

const UNWANT = `DELETE FROM market.wanted USING ${HOURS} WHERE wanted.hour = hours.hour AND asset = ANY(assets)`

/**
 * Applies some of the prices that were added, changed or removed, the newest first. Resolves to whether there were any.
 */
export async function reprice(db: Queryable): Promise<boolean> {
  const { rows: hours } = await db.query(TAKE)
  if (hours.length === 0) return false
  const values = [JSON.stringify(hours)]
  const transfers = await selectColumn(db, TRANSFERS_IN, values)
  const traps = await selectColumn(db, TRAPS_IN, values)
  await tally(db, transfers, -1)
  await setValues(db, { transfers, traps })
  await tally(db, transfers, 1)
  await db.query(UNWANT, values)
  await db.query(WANT, [transfers, traps])
  return true
}
