// Builds the query of an export, and finishes its rows. `waybill export` and the API's `transfersCsv` both use this
// file, so they write the same rows for the same filter.
import { encode } from '@subsquid/ss58-codec'
import { parameters } from '../db/transfer-filter'
import type { Filter } from '../input/filter'
import { toBytes } from '../xcm/bytes'
import { columnsOf, type Table } from './tables'

export type Row = Record<string, unknown>

/** With `ids`, the query returns only the rows of those transfers, in the order of that list. */
export function queryOf(table: Table, filter: Filter, ids?: string[]): { sql: string; values: unknown[] } {
  const { values, value } = parameters()
  const conditions = table.where(filter, value)
  const chosen = ids && value(ids)
  if (chosen) conditions.push(`transfer.id = ANY(${chosen})`)
  const order = chosen ? `array_position(${chosen}, transfer.id), ${table.order}` : table.order
  const columns = columnsOf(table).map(({ sql, name }) => `${sql} AS ${name}`)
  return {
    sql: `SELECT ${columns.join(', ')} FROM ${table.from} WHERE ${conditions.join(' AND ') || 'true'} ORDER BY ${order}`,
    values,
  }
}

/** Encodes a cell that holds a prefix, a space and an account. An EVM address has no SS58 form, so it gives null. */
function ss58Of(cell: unknown): string | null {
  const [prefix, account] = typeof cell === 'string' ? cell.split(' ') : []
  return account?.length === 66 ? encode({ prefix: Number(prefix), bytes: toBytes(account) }) : null
}

/** Fills in the cells that SQL can't compute. The rows are changed in place. */
export function finishRows(table: Table, rows: Row[]): Row[] {
  for (const { name } of columnsOf(table).filter(({ type }) => type === 'ss58')) {
    for (const row of rows) row[name] = ss58Of(row[name])
  }
  return rows
}

/** A cell that begins with =, +, - or @ gets an apostrophe before it, so that no spreadsheet takes it for a formula. */
export function csvOptionsOf(table: Table) {
  const columns = columnsOf(table).map(({ name }) => name)
  return { header: true, escape_formulas: true, quoted_match: /[;\t]/, cast: { boolean: String }, columns }
}
