// Indexes two simulated weeks, and answers three questions by SQL and from Parquet.
import fs from 'node:fs'
import path from 'node:path'
import { DuckDBInstance } from '@duckdb/node-api'
import pg from 'pg'
import { DOT, runTraffic, SampleNetwork, USDC, USDT } from '../../lib/sample/index.js'
import { withWaybill } from '../sample.mjs'
import { QUESTIONS } from './questions.mjs'

const DAY_MS = 86_400_000
const network = new SampleNetwork({ genesisTime: Date.UTC(2026, 0, 5) })
const prices = ['asset,time,usd']
for (let day = 0; day < 14; day += 2) {
  const date = new Date(network.timeAt(network.height + 1)).toISOString().slice(0, 10)
  prices.push(`${DOT},${date},${4 + day / 10}`, `${USDT},${date},1`, `${USDC},${date},1`)
  runTraffic(network, 5, 2)
  network.advance(8)
  network.pause(2 * DAY_MS)
}

await withWaybill(network, {}, async ({ folder, databaseUrl, command }) => {
  fs.writeFileSync(path.join(folder, 'prices.csv'), prices.join('\n'))
  await command('prices', 'import', 'prices.csv')
  for (const table of ['transfers', 'flows', 'traps']) await command('export', table, '--out', `${table}.parquet`)

  const postgres = new pg.Pool({ connectionString: databaseUrl })
  const duckdb = await (await DuckDBInstance.create()).connect()
  await duckdb.run('SET file_search_path = $1', [folder])
  for (const question of QUESTIONS) {
    console.log(`${question.title}, by SQL:`)
    console.table((await postgres.query(question.postgres)).rows)
    console.log(`${question.title}, from Parquet:`)
    console.table((await duckdb.runAndReadAll(question.duckdb)).getRowObjectsJson())
  }
  await postgres.end()
})
