// Stores a file of prices as one price for each asset and hour. Its rows wait in temporary tables, not in memory.
import type { Readable } from 'node:stream'
import type { Queryable } from '../../db/connection'
import { insertRows, selectColumn } from '../../db/rows'
import { InputError } from '../../input/text'
import type { DateOrder } from './dates'
import { QuoteReader } from './quotes'
import { readTable, type Row } from './table'

const ROWS_AT_ONCE = 5000

/** A file may be a pipe, which can be read only once. So `unread_part` keeps its rows for the second pass. */
const TABLES = `
  CREATE TEMP TABLE unread_part (place int PRIMARY KEY, rows text) ON COMMIT DROP;
  CREATE TEMP TABLE quote (line int, asset text, time timestamptz, is_whole_day boolean, usd numeric) ON COMMIT DROP`

const CONFLICT = `
  SELECT asset, before, line FROM (
    SELECT asset, line, lag(line) OVER same AS before, usd <> lag(usd) OVER same AS differs
    FROM quote WINDOW same AS (PARTITION BY asset, time ORDER BY line)
  ) pairs WHERE differs ORDER BY line LIMIT 1`

/**
 * A date alone applies to its whole day. If other rows give times on that day, it means midnight, which some programs
 * write as a bare date.
 */
const STORE = `
  WITH earliest AS (
    SELECT DISTINCT ON (asset, date_trunc('hour', time, 'UTC')) asset, date_trunc('hour', time, 'UTC') AS first, usd,
      CASE WHEN bool_and(is_whole_day) OVER (PARTITION BY asset, date_trunc('day', time, 'UTC')) THEN 24 ELSE 1 END AS hours
    FROM quote ORDER BY asset, date_trunc('hour', time, 'UTC'), time, line
  ), stored AS (
    INSERT INTO market.price (asset, hour, usd, source)
    SELECT asset, first + later * interval '1 hour', usd, 'import' FROM earliest, generate_series(0, hours - 1) later
    ON CONFLICT (asset, hour) DO UPDATE SET usd = excluded.usd, source = excluded.source, price_id = NULL
    WHERE (price.usd, price.source) <> (excluded.usd, excluded.source)
  )
  SELECT sum(hours)::float8 AS prices, min(first) AS "firstHour", max(first + (hours - 1) * interval '1 hour') AS "lastHour",
    array_agg(DISTINCT asset) AS assets
  FROM earliest`

export interface Imported {
  prices: number
  firstHour: Date
  lastHour: Date
  assets: string[]
  /** How many rows give no price. */
  blanks: number
}

/** Call this function inside a transaction. */
export async function storeFile(db: Queryable, bytes: Readable, order?: DateOrder): Promise<Imported> {
  const { rows, delimiter } = await readTable(bytes)
  const reader = new QuoteReader(delimiter, order)
  await db.query(TABLES)

  let parts = 0
  const part: Row[] = []
  const savePart = () => db.query('INSERT INTO unread_part VALUES ($1, $2)', [parts++, JSON.stringify(part.splice(0))])
  for await (const row of rows) {
    if (reader.note(row)) part.push(row)
    if (part.length === ROWS_AT_ONCE) await savePart()
  }
  await savePart()

  for (let place = 0; place < parts; place++) {
    const [saved = '[]'] = await selectColumn(db, 'SELECT rows FROM unread_part WHERE place = $1', [place])
    const quotes = (JSON.parse(saved) as Row[]).map((row) => reader.read(row))
    const columns = quotes.map(({ isWholeDay, ...quote }) => ({ ...quote, is_whole_day: isWholeDay }))
    await insertRows(db, 'quote', columns)
  }

  const [conflict] = (await db.query<{ asset: string; before: number; line: number }>(CONFLICT)).rows
  if (conflict) {
    const { asset, before, line } = conflict
    throw new InputError(`lines ${before} and ${line} give ${asset} two prices at one time. Drop one.`)
  }
  const [stored] = (await db.query<Omit<Imported, 'blanks'>>(STORE)).rows
  if (!stored?.prices) throw new InputError('it has no price. Give rows of asset, time and usd under its header.')
  return { ...stored, blanks: reader.blanks }
}
