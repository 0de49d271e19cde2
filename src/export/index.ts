// `waybill export`. A cursor feeds a stream, so memory doesn't grow with the number of rows.
import fs from 'node:fs'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { stringify } from 'csv-stringify'
import type pg from 'pg'
import Cursor from 'pg-cursor'
import { catalogueOf } from '../db/catalogue'
import { conditionsOf, parameters } from '../db/transfer-filter'
import { type Filter, readFilter } from '../input/filter'
import { codeOf, messageOf, SetupError } from '../support/errors'

export interface ExportOptions extends Filter {
  format: 'csv' | 'jsonl'
  out?: string
}

const iso = (time: string) => `to_char(${time} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`

/** Programs read these by name and by place, so new ones go at the end. */
const COLUMNS = {
  id: 'transfer.id',
  kind: 'kind',
  status: 'status',
  error: 'error',
  finalized: 'finalized',
  origin: 'origin_chain_id',
  destination: 'destination_chain_id',
  sender: 'sender',
  signer: 'signer',
  beneficiary: 'beneficiary',
  extrinsic_hash: 'extrinsic_hash',
  seen_at: iso('transfer.seen_at'),
  sent_at: iso('sent_at'),
  received_at: iso('received_at'),
  asset: 'asset.id',
  symbol: 'symbol',
  decimals: 'decimals',
  amount_sent: 'amount_sent',
  amount_received: 'amount_received',
  units_sent: 'bi.units(amount_sent, decimals)',
  units_received: 'bi.units(amount_received, decimals)',
}

const ROWS_AT_ONCE = 1000

async function* rowsOf(client: pg.PoolClient, filter: Filter): AsyncIterable<object> {
  const { values, value } = parameters()
  const conditions = conditionsOf({ ...filter, asset: null }, value)
  if (filter.asset) conditions.push(`asset.id = ${value(filter.asset)}`)
  const columns = Object.entries(COLUMNS).map(([name, sql]) => `${sql} AS ${name}`)
  const sql = `
    SELECT ${columns.join(', ')} FROM transfer
    LEFT JOIN transfer_asset ON transfer_id = transfer.id LEFT JOIN asset ON asset.id = asset_id
    WHERE ${conditions.join(' AND ') || 'true'} ORDER BY transfer.seen_at, transfer.id, transfer_asset.id`
  const cursor = client.query(new Cursor<object>(sql, values))
  for (let rows = await cursor.read(ROWS_AT_ONCE); rows.length > 0; rows = await cursor.read(ROWS_AT_ONCE)) yield* rows
}

async function* jsonLines(rows: AsyncIterable<object>): AsyncIterable<string> {
  for await (const row of rows) yield `${JSON.stringify(row)}\n`
}

export async function exportTransfers(pool: pg.Pool, { format, out, ...given }: ExportOptions): Promise<void> {
  const catalogue = catalogueOf(
    async <Row extends object>(text: string, values?: unknown[]) =>
      (await pool.query<Row & pg.QueryResultRow>(text, values)).rows,
  )
  const filter = await readFilter(given, catalogue, '--')
  const rows = rowsOf(await pool.connect(), filter)
  // A cell that begins with =, +, - or @ gets an apostrophe before it, so that no spreadsheet takes it for a formula.
  const csv = {
    header: true,
    columns: Object.keys(COLUMNS),
    escape_formulas: true,
    quoted_match: /[;\t]/,
    cast: { boolean: String },
  }
  const write = (sink: NodeJS.WritableStream) =>
    format === 'csv' ? pipeline(Readable.from(rows), stringify(csv), sink) : pipeline(jsonLines(rows), sink)
  if (out === undefined) {
    // A reader that has had enough, as `head` does, is no failure.
    await write(process.stdout).catch((error: unknown) => codeOf(error) === 'EPIPE' || Promise.reject(error as Error))
    return new Promise((resolve) => process.stdout.write('', () => resolve()))
  }
  // An export that breaks off must not pass for a whole one, nor replace one.
  const draft = `${out}.partial`
  try {
    await write(fs.createWriteStream(draft))
    fs.renameSync(draft, out)
  } catch (error) {
    fs.rmSync(draft, { force: true })
    throw new SetupError(`Can't export to ${out} (${messageOf(error)}). Check --out, and try again.`)
  }
}
