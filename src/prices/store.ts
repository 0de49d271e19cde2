// Reads and writes the stored prices. A trigger tells the correlator of each change, and the correlator lists the hours
// that lack a price.
import type { Queryable } from '../db/connection'
import { dateOf, insertRows } from '../db/rows'
import { HOUR_MS } from '../support/time'
import type { AssetId } from '../xcm/assets'
import type { Point, Span } from './sources/points'
import type { PriceService } from './sources/service'

/** A source may overwrite its own prices, but not those of another source. */
export function storeFetched(
  db: Queryable,
  { asset, priceId }: Wanted,
  source: string,
  points: Point[],
): Promise<void> {
  const rows = points.map(({ time, usd }) => ({ asset, hour: dateOf(time), usd, source, price_id: priceId }))
  const corrected =
    'DO UPDATE SET usd = excluded.usd WHERE price.source = excluded.source AND price.usd <> excluded.usd'
  return insertRows(db, 'market.price', rows, `ON CONFLICT (asset, hour) ${corrected}`)
}

const IDS = 'unnest($1::text[], $2::text[]) AS ids (asset, price_id)'
const columnsOf = (ids: Map<AssetId, string>) => [[...ids.keys()], [...ids.values()]]

/**
 * Deletes the prices that were fetched under a price id that an asset no longer has, and schedules every gap to be
 * asked for again.
 */
export async function adoptIds(db: Queryable, ids: Map<AssetId, string>): Promise<void> {
  await db.query(
    `DELETE FROM market.price WHERE price_id IS NOT NULL
     AND NOT EXISTS (SELECT FROM ${IDS} WHERE (ids.asset, ids.price_id) = (price.asset, price.price_id))`,
    columnsOf(ids),
  )
  await db.query('UPDATE market.wanted SET due_at = now() WHERE due_at > now()')
}

/**
 * The span of one call. DefiLlama returns at most 500 points, and CoinGecko's points are hourly for spans of up to 90
 * days.
 */
const SPAN_MS = 480 * HOUR_MS

export interface Wanted extends Span {
  asset: AssetId
  priceId: string
}

const UNPRICED = 'NOT EXISTS (SELECT FROM market.price WHERE (asset, hour) = (wanted.asset, wanted.hour))'

const NEWEST_WANTED = `
  SELECT ids.asset, price_id AS "priceId", hour FROM ${IDS}, LATERAL (
    SELECT hour FROM market.wanted WHERE asset = ids.asset AND due_at <= now() AND hour <= now() AND ${UNPRICED}
    ORDER BY hour DESC LIMIT 1
  ) newest ORDER BY hour DESC`

/** For each asset, returns the span around the newest hour that lacks a price and is due to be asked for. */
export async function readWanted(db: Queryable, ids: Map<AssetId, string>): Promise<Wanted[]> {
  const { rows } = await db.query<{ asset: AssetId; priceId: string; hour: Date }>(NEWEST_WANTED, columnsOf(ids))
  const thisHour = Math.floor(Date.now() / HOUR_MS) * HOUR_MS
  return rows.map(({ asset, priceId, hour }) => {
    const from = Math.floor(hour.getTime() / SPAN_MS) * SPAN_MS
    return { asset, priceId, from, to: Math.min(from + SPAN_MS - HOUR_MS, Math.max(thisHour, hour.getTime())) }
  })
}

const GAPS = `asset = $1 AND hour BETWEEN $2 AND $3 AND ${UNPRICED}`
const valuesOf = ({ asset, from, to }: Wanted) => [asset, dateOf(from), dateOf(to)]

export async function hasGaps(db: Queryable, wanted: Wanted): Promise<boolean> {
  return (await db.query(`SELECT FROM market.wanted WHERE ${GAPS} LIMIT 1`, valuesOf(wanted))).rows.length > 0
}

/**
 * Schedules the next try for a gap. The older a gap is, the less likely the sources are to fill it, so the longer the
 * wait.
 */
export async function putOff(db: Queryable, wanted: Wanted, haveAllAnswered: boolean): Promise<void> {
  const wait = haveAllAnswered ? "least(greatest(now() - hour, '5 minutes'), '30 days')" : "interval '5 minutes'"
  await db.query(`UPDATE market.wanted SET due_at = now() + ${wait} WHERE ${GAPS}`, valuesOf(wanted))
}

const SOURCES = `
  WITH dropped AS (DELETE FROM market.source WHERE name <> ALL($1))
  INSERT INTO market.source SELECT name, max(failed_at) FROM unnest($1::text[], $2::timestamptz[]) given (name, failed_at) GROUP BY 1
  ON CONFLICT (name) DO UPDATE SET failed_at = excluded.failed_at WHERE source.failed_at IS DISTINCT FROM excluded.failed_at`

export async function storeSources(db: Queryable, services: PriceService[]): Promise<void> {
  await db.query(SOURCES, [services.map(({ name }) => name), services.map(({ failedAt }) => dateOf(failedAt))])
}

/**
 * A source counts as failing for half an hour. If it is still needed, Waybill asks it again within a quarter of an
 * hour.
 */
const FAILING = `SELECT name, coalesce(failed_at > now() - interval '30 minutes', false) AS "isFailing" FROM market.source`

export async function readSources(db: Queryable): Promise<{ name: string; isFailing: boolean }[]> {
  return (await db.query<{ name: string; isFailing: boolean }>(FAILING)).rows
}
