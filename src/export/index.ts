// The command `waybill export`. It streams rows from a database cursor, so memory doesn't grow with the number of rows.
import fs from 'node:fs'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { stringify } from 'csv-stringify'
import type pg from 'pg'
import Cursor from 'pg-cursor'
import { catalogueOf } from '../db/catalogue'
import { type Filter, readFilter } from '../input/filter'
import { codeOf, messageOf, SetupError } from '../support/errors'
import { parquetOf } from './parquet'
import { csvOptionsOf, finishRows, queryOf, type Row } from './rows'
import { columnsOf, type Table, TABLES } from './tables'

export interface ExportOptions extends Filter {
  table: keyof typeof TABLES
  format: 'csv' | 'jsonl' | 'parquet'
  out?: string
}

const ROWS_AT_ONCE = 1000

async function* rowsOf(client: pg.PoolClient, table: Table, filter: Filter): AsyncIterable<Row> {
  const { sql, values } = queryOf(table, filter)
  const cursor = client.query(new Cursor<Row>(sql, values))
  for (let rows = await cursor.read(ROWS_AT_ONCE); rows.length > 0; rows = await cursor.read(ROWS_AT_ONCE)) {
    yield* finishRows(table, rows)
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
    return pipeline(Readable.from(rows), stringify(csvOptionsOf(TABLES[table])), sink)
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
