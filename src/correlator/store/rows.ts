import type { Queryable } from '../../db/connection'

/** Inserts rows in one statement. The table's name is ours; the rows travel as a parameter. */
export async function insertRows(db: Queryable, table: string, rows: object[], onConflict = ''): Promise<void> {
  if (rows.length === 0) return
  const source = `SELECT * FROM json_populate_recordset(NULL::${table}, $1)`
  await db.query(`INSERT INTO ${table} ${source} ${onConflict}`, [JSON.stringify(rows)])
}

export async function selectColumn(db: Queryable, text: string, values: unknown[]): Promise<string[]> {
  const { rows } = await db.query<[string]>({ text, values, rowMode: 'array' })
  return rows.map(([value]) => value)
}
