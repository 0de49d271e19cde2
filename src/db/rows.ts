import type { Queryable } from './connection'

/** Postgres refuses a NUL in text and in JSON, and chains allow one. */
function jsonOf(rows: object[]): string {
  const json = JSON.stringify(rows)
  if (!json.includes('\\u0000')) return json
  return JSON.stringify(rows, (_, value: unknown) =>
    typeof value === 'string' ? value.replaceAll('\0', '\ufffd') : value,
  )
}

/** Inserts rows in one statement. The table's name is ours; the rows travel as a parameter. */
export async function insertRows(db: Queryable, table: string, rows: object[], onConflict = ''): Promise<void> {
  if (rows.length === 0) return
  const source = `SELECT * FROM json_populate_recordset(NULL::${table}, $1)`
  await db.query(`INSERT INTO ${table} ${source} ${onConflict}`, [jsonOf(rows)])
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

export function dateOf(time: number | null | undefined): string | null {
  return time == null ? null : new Date(time).toISOString()
}
