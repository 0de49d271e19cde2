import type { Queryable } from './connection'

const ESCAPED_NUL = '\\u0000'

/** Postgres refuses a NUL in text and in JSON, and chains allow one. */
function jsonOf(rows: object[]): string {
  const json = JSON.stringify(rows)
  return json.includes(ESCAPED_NUL) ? JSON.stringify(rows, replaceNul) : json
}

/** The same for plain values that TypeORM writes. */
export function withoutNul<Row extends object>(rows: Row[]): Row[] {
  return JSON.stringify(rows).includes(ESCAPED_NUL) ? (JSON.parse(JSON.stringify(rows, replaceNul)) as Row[]) : rows
}

function replaceNul(_key: string, value: unknown): unknown {
  return typeof value === 'string' ? value.replaceAll('\0', '\ufffd') : value
}

/** Inserts rows in one statement. The table's name is ours; the rows travel as a parameter. */
export async function insertRows(db: Queryable, table: string, rows: object[], onConflict = ''): Promise<void> {
  if (rows.length === 0) return
  const source = `SELECT * FROM json_populate_recordset(NULL::${table}, $1)`
  await db.query(`INSERT INTO ${table} ${source} ${onConflict}`, [jsonOf(rows)])
}

/** The same for several tables. Their references are checked once all are written. */
export async function insertTogether(db: Queryable, tables: Record<string, object[]>): Promise<void> {
  const filled = Object.entries(tables).filter(([, rows]) => rows.length > 0)
  if (filled.length === 0) return
  const inserts = filled.map(
    ([table], at) =>
      `t${at} AS (INSERT INTO ${table} SELECT * FROM json_populate_recordset(NULL::${table}, $${at + 1}))`,
  )
  await db.query(
    `WITH ${inserts.join(', ')} SELECT`,
    filled.map(([, rows]) => jsonOf(rows)),
  )
}

export async function selectColumn(db: Queryable, text: string, values: unknown[]): Promise<string[]> {
  const { rows } = await db.query<[string]>({ text, values, rowMode: 'array' })
  return rows.map(([value]) => value)
}

/** All or nothing. `client` must be one connection, not a pool. */
export async function inTransaction<Result>(
  client: Queryable,
  work: () => Promise<Result>,
  mode = '',
): Promise<Result> {
  await client.query(`BEGIN ${mode}`)
  try {
    const result = await work()
    await client.query('COMMIT')
    return result
  } catch (error) {
    // If the connection is gone, the first error says why.
    await client.query('ROLLBACK').catch(() => undefined)
    throw error
  }
}

/** SQL for a time as JavaScript writes it. */
export function isoOf(time: string): string {
  return `to_char(${time} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`
}

export function dateOf(time: number | null | undefined): string | null {
  return time == null ? null : new Date(time).toISOString()
}
