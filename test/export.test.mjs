import fs from 'node:fs'
import path from 'node:path'
import { DuckDBInstance } from '@duckdb/node-api'
import { beforeAll, expect, test } from 'vitest'
import { database, runToEnd, scratch, select, WAYBILL } from './support/product.mjs'

const ROWS = 50_000
const ROW_BYTES = 4096
const HEAP_MB = 96

let env
beforeAll(async () => {
  env = { DB_URL: await database(), NODE_OPTIONS: `--max-old-space-size=${HEAP_MB}` }
  await select(
    env.DB_URL,
    `INSERT INTO transfer (id, kind, status, outcome, finalized, is_final, seen_at, error)
     SELECT row, 'TRANSFER', 'FAILED', 'RETURNED', true, true, now(), repeat('x', $2) FROM generate_series(1, $1::int) row`,
    [ROWS, ROW_BYTES],
  )
})

test.each(['csv', 'jsonl'])('an export as %s can be twice the size of its heap', async (format) => {
  const out = path.join(scratch(), 'all')
  const run = await runToEnd([...WAYBILL, 'export', '--format', format, '--out', out], { env })
  expect(run).toEqual({ code: 0, output: '' })
  expect(fs.statSync(out).size).toBeGreaterThan(2 * HEAP_MB * 2 ** 20)
  fs.rmSync(out)
})

test('so can one as Parquet, which DuckDB reads across its row groups', async () => {
  const out = path.join(scratch(), 'all.parquet')
  expect(await runToEnd([...WAYBILL, 'export', '--out', out], { env })).toEqual({ code: 0, output: '' })
  const duckdb = await (await DuckDBInstance.create()).connect()
  const sql = 'SELECT count(DISTINCT id)::int, sum(length(error))::int FROM read_parquet($1)'
  expect((await duckdb.runAndReadAll(sql, [out])).getRowsJS()).toEqual([[ROWS, ROWS * ROW_BYTES]])
})
