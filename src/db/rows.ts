import type { Queryable } from './connection'

const ESCAPED_NUL = '\\u0000'

/**
 * Returns the rows as JSON with no NUL characters. Chains allow NUL in text, but Postgres refuses it in text and in
 * JSON.
 */
function jsonOf(rows: object[]): string {
  const json = JSON.stringify(rows)
  return json.includes(ESCAPED_NUL) ? JSON.stringify(rows, replaceNul) : json
}

/** Removes NUL characters from the plain values that TypeORM writes. */
export function withoutNul<Row extends object>(rows: Row[]): Row[] {
  return JSON.stringify(rows).includes(ESCAPED_NUL) ? (JSON.parse(JSON.stringify(rows, replaceNul)) as Row[]) : rows
}

function replaceNul(_key: string, value: unknown): unknown {
  return typeof value === 'string' ? value.replaceAll('\0', '\ufffd') : value
}

/** Inserts rows in one statement. The table's name must not come from a user. The rows are sent as a parameter. */
export async function insertRows(db: Queryable, table: string, rows: object[], onConflict = ''): Promise<void> {
  if (rows.length === 0) return
  const source = `SELECT * FROM json_populate_recordset(NULL::${table}, $1)`
  await db.query(`INSERT INTO ${table} ${source} ${onConflict}`, [jsonOf(rows)])
}

/** Inserts rows into several tables in one statement, so foreign keys are checked only after all rows are written. */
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

/** Runs `work` in a transaction. `client` must be one connection, and not a pool. */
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
    // Ignore a failed rollback. If the connection is gone, the original error gives the cause.
    await client.query('ROLLBACK').catch(() => undefined)
    throw error
  }
}

/** Returns SQL that formats a time as JavaScript's `toISOString` does. */
export function isoOf(time: string): string {
  return `to_char(${time} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`
}

export function dateOf(time: number | null | undefined): string | null {
  return time == null ? null : new Date(time).toISOString()
}
