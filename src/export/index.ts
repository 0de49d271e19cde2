// The command `waybill export`. It streams rows from a database cursor, so memory doesn't grow with the number of rows.
import fs from 'node:fs'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { encode } from '@subsquid/ss58-codec'
import { stringify } from 'csv-stringify'
import type pg from 'pg'
import Cursor from 'pg-cursor'
import { catalogueOf } from '../db/catalogue'
import { parameters } from '../db/transfer-filter'
import { type Filter, readFilter } from '../input/filter'
import { codeOf, messageOf, SetupError } from '../support/errors'

import { toBytes } from '../xcm/bytes'
import { CSV_OPTIONS } from './csv'
import { parquetOf } from './parquet'
import { columnsOf, type Table, TABLES } from './tables'

export interface ExportOptions extends Filter {
  table: keyof typeof TABLES
  format: 'csv' | 'jsonl' | 'parquet'
  out?: string
}

type Row = Record<string, unknown>

const ROWS_AT_ONCE = 1000

/** Encodes a cell that holds a prefix, a space and an account. An EVM address has no SS58 form, so it gives null. */
function ss58Of(cell: unknown): string | null {
  const [prefix, account] = typeof cell === 'string' ? cell.split(' ') : []
  return account?.length === 66 ? encode({ prefix: Number(prefix), bytes: toBytes(account) }) : null
}

async function* rowsOf(client: pg.PoolClient, table: Table, filter: Filter): AsyncIterable<Row> {
  const { values, value } = parameters()
  const conditions = table.where(filter, value)
  const columns = columnsOf(table)
  const sql = `
    SELECT ${columns.map((column) => `${column.sql} AS ${column.name}`).join(', ')} FROM ${table.from}
    WHERE ${conditions.join(' AND ') || 'true'} ORDER BY ${table.order}`
  const addresses = columns.filter(({ type }) => type === 'ss58')
  const cursor = client.query(new Cursor<Row>(sql, values))
  for (let rows = await cursor.read(ROWS_AT_ONCE); rows.length > 0; rows = await cursor.read(ROWS_AT_ONCE)) {
    for (const row of rows) {
      for (const { name } of addresses) row[name] = ss58Of(row[name])
      yield row
    }
  }
}

async function* jsonLines(rows: AsyncIterable<Row>): AsyncIterable<string> {
  for await (const row of rows) yield `${JSON.stringify(row)}\n`
}

export async function exportRows(pool: pg.Pool, { table, format, out, ...given }: ExportOptions): Promise<void> {
  if (format === 'parquet' && out === undefined && process.stdout.isTTY) {
    throw new SetupError("Parquet is binary, and can't be shown in a terminal. Pass --out.")
  }
  const catalogue = catalogueOf(
    async <Found extends object>(text: string, values?: unknown[]) =>
      (await pool.query<Found & pg.QueryResultRow>(text, values)).rows,
  )
  const filter = await readFilter(given, catalogue, '--')
  const rows = rowsOf(await pool.connect(), TABLES[table], filter)
  const columns = columnsOf(TABLES[table])
  function write(sink: NodeJS.WritableStream): Promise<void> {
    if (format !== 'csv') return pipeline(format === 'jsonl' ? jsonLines(rows) : parquetOf(rows, columns), sink)
    return pipeline(Readable.from(rows), stringify({ ...CSV_OPTIONS, columns: columns.map(({ name }) => name) }), sink)
  }
  if (out === undefined) {
    // It is not an error if the reader closes the pipe early, as `head` does.
    await write(process.stdout).catch((error: unknown) => codeOf(error) === 'EPIPE' || Promise.reject(error as Error))
    return new Promise((resolve) => process.stdout.write('', () => resolve()))
  }
  // Write to a temporary file, so that an interrupted export neither looks complete nor replaces a complete file.
  const draft = `${out}.partial`
  try {
    await write(fs.createWriteStream(draft))
    fs.renameSync(draft, out)
  } catch (error) {
    fs.rmSync(draft, { force: true })
    throw new SetupError(`Can't export to ${out} (${messageOf(error)}). Check --out, and try again.`)
  }
}
