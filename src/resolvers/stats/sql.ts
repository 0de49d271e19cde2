// Builds queries on the rollups. Only Waybill's own names are put into the SQL text. A client's input is always sent as
// a parameter.
import { parameters } from '../../db/transfer-filter'
import type { Filter } from '../../input/filter'
import { UserInputError } from '../../openreader/errors'
import { distinct } from '../../support/collections'
import { DAY_MS, HOUR_MS } from '../../support/time'
import type { RequestContext } from '../common/context'
import { Grouping, Interval } from './types'

const COLUMNS = { ROUTE: ['origin', 'destination'], ORIGIN: ['origin'], DESTINATION: ['destination'], ASSET: ['asset'] }

export const LABELLED =
  'LEFT JOIN (SELECT id, symbol, decimals FROM asset) label ON label.id = sums.asset COLLATE "default"'

/** If every item of a sum lacks a price, the sum of dollars is null, and not 0. */
export function dollarsOf(usd: string, unpriced: string): string {
  return `CASE WHEN sum(${usd}) > 0 OR coalesce(sum(${unpriced}), 0) = 0 THEN trim_scale(coalesce(sum(${usd}), 0)) END`
}

export async function bounded<Row extends object>(
  context: RequestContext,
  sql: string,
  values: unknown[],
  pages = 1,
): Promise<Row[]> {
  const most = context.maxRows * pages
  const rows = await context.openreader.rows<Row>(`${sql} LIMIT ${most + 1}`, values)
  if (rows.length > most) throw context.tooManyRows('Choose a longer interval, fewer groups or a shorter range.')
  return rows
}

/** A group has several rows of volumes, fees and times. */
export const ROWS_A_GROUP = 20

export interface Slice {
  values: unknown[]
  /** Picks the rows that count each transfer once in each group. */
  where: string
  /** Picks the rows that have amounts. */
  whereAmounts: string
  /** The expressions that make a group, each with its name. */
  keys: [sql: string, name: string][]
}

export function sliceOf(filter: Filter, interval?: Interval | null, groupBy: Grouping[] = []): Slice {
  const { chain, origin, destination, asset, kind, from, to } = filter
  const bounds = distinct([from, to]).map((time) => time.getTime())
  if (bounds.some((time) => time % HOUR_MS !== 0)) {
    throw new UserInputError(
      'from and to must be whole hours, such as 2026-01-31T12:00:00Z: sums are kept by the hour.',
    )
  }
  const grain = interval === Interval.HOUR || bounds.some((time) => time % DAY_MS !== 0) ? 'hour' : 'day'
  const { values, value } = parameters()
  const conditions = [
    `grain = '${grain}'`,
    from && `period >= ${value(from)}`,
    to && `period < ${value(to)}`,
    chain && `${value(chain)} IN (origin, destination)`,
    origin && `origin = ${value(origin)}`,
    destination && `destination = ${value(destination)}`,
    kind && `kind = ${value(kind)}`,
    asset && `asset = ${value(asset)}`,
  ].filter(Boolean)
  const isByAsset = Boolean(asset) || groupBy.includes(Grouping.ASSET)
  const keys = distinct(groupBy.flatMap((each) => COLUMNS[each])).map((column): [string, string] => [
    `nullif(${column}, '')`,
    column,
  ])
  if (interval) {
    keys.unshift([String(interval) === grain ? 'period' : `date_trunc('${interval}', period, 'UTC')`, 'period'])
  }
  const among = (assets: string) => [...conditions, assets].join(' AND ')
  return { values, keys, where: among(isByAsset ? "asset <> ''" : "asset = ''"), whereAmounts: among("asset <> ''") }
}

/** Sums by the slice's groups and by `more`. Each row has its group's values in `key_0`, `key_1` and so on. */
export function groupedSql({ keys }: Slice, table: string, where: string, more: string[], sums: string): string {
  const groups = [...keys.map(([sql], at) => `${sql} AS key_${at}`), ...more]
  const positions = groups.map((_, at) => at + 1).join(', ')
  const grouping = positions ? `GROUP BY ${positions} ORDER BY ${positions}` : ''
  return `SELECT ${[...groups, sums].join(', ')} FROM rollup.${table} WHERE ${where} ${grouping}`
}
