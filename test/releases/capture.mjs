// node test/releases/capture.mjs BUILD NAME: saves what the built release in the folder BUILD offers and stores.
import fs from 'node:fs'
import { createRequire } from 'node:module'
import path from 'node:path'
import { gzipSync } from 'node:zlib'
import { buildClientSchema, getIntrospectionQuery, printSchema } from 'graphql'
import { cleanUp, database, select, start, writeConfig } from '../support/product.mjs'
import { surfaceOf } from './surface.mjs'

const [build, name] = process.argv.slice(2)
const require = createRequire(path.resolve(build, 'package.json'))
const sample = require('./lib/sample')
const command = [process.execPath, path.resolve(build, 'bin/waybill.js')]

const TABLES = `
  SELECT schemaname || '.' || tablename AS name FROM pg_tables
  WHERE schemaname NOT IN ('pg_catalog', 'information_schema') AND tablename <> 'migrations' ORDER BY 1`

function save(file, text) {
  fs.mkdirSync(path.join(import.meta.dirname, name), { recursive: true })
  fs.writeFileSync(path.join(import.meta.dirname, name, file), file.endsWith('.gz') ? gzipSync(text) : text)
}

/** Indexes a short run of the sample network, whose last `finalityLag` blocks are not finalized. */
async function index(options, blocks, finalityLag) {
  const network = new sample.SampleNetwork(options)
  for (const chain of network.chains) chain.finalityLag = finalityLag
  sample.runTraffic(network, blocks, 1.5)
  network.advance(3)
  const served = await sample.serveNetwork(network)
  const url = await database()
  const waybill = await start(['--config', writeConfig(served.chains)], { command, env: { DB_URL: url } })
  await waybill.reach('/ready')
  const schema = buildClientSchema(await waybill.query(getIntrospectionQuery()))
  await waybill.stop()

  const tables = {}
  for (const table of await select(url, TABLES)) {
    // A runtime's metadata is large, and the sample network can make it again.
    const rows = await select(url, `SELECT to_jsonb(t)::text AS row FROM ${table.name} t ORDER BY 1`)
    tables[table.name] = rows.map(({ row }) => row.replace(/"metadata": "[^"]*"/, '"metadata": null'))
  }
  return { url, schema, tables }
}

const { url, schema, tables } = await index({ seed: 'release', bridged: true }, 40, 0)
save('rows.json.gz', JSON.stringify(tables))
save('api.graphql.gz', printSchema(schema))
save('unfinalized.json.gz', JSON.stringify((await index({ seed: 'unfinalized' }, 10, 8)).tables))
save('surface.json', JSON.stringify({ ...(await surfaceOf(command, url)), sampleExports: Object.keys(sample) }, null, 2))
await cleanUp()
process.exit(0)
