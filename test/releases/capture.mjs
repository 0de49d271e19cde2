// node test/releases/capture.mjs BUILD NAME: saves what the built release in the folder BUILD offers and stores.
import fs from 'node:fs'
import { createRequire } from 'node:module'
import path from 'node:path'
import { gzipSync } from 'node:zlib'
import { buildClientSchema, getIntrospectionQuery, printSchema } from 'graphql'
import { cleanUp, ownPostgres, select, start, until, writeConfig } from '../support/product.mjs'
import { receiver } from '../support/receiver.mjs'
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

const PRICES = `
  INSERT INTO market.price SELECT asset, timestamptz '2026-01-01Z', 2, 'import'
  FROM unnest(ARRAY['${sample.DOT}', '${sample.USDT}']) asset`

const UNFINISHED_WORK = 'SELECT FROM webhook.delivery UNION ALL SELECT FROM market.changed'

/** Sends one transfer of each scenario, three that share a topic, and one whose trap is then claimed. */
function sendUnusualTransfers(network) {
  const [sender, payee, other] = sample.ACCOUNTS
  for (const script of Object.values(sample.scenariosOf({ sender, payee, other, units: 2000n }))) {
    network.send({ sender, beneficiary: payee, ...script })
  }
  const route = { from: sample.PARACHAIN, to: sample.ASSET_HUB, asset: sample.USDT }
  for (let count = 0; count < 3; count++) network.send({ ...route, topic: other })
  const trapped = network.send({ ...route, fate: 'trapped', claimer: payee })
  network.advance(4)
  network.claim(trapped)
}

/** Indexes a short run of the sample network, with prices and a webhook. The last `finalityLag` blocks are not finalized. */
async function index(options, blocks, finalityLag) {
  const network = new sample.SampleNetwork(options)
  for (const chain of network.chains) chain.finalityLag = finalityLag
  sendUnusualTransfers(network)
  sample.runTraffic(network, blocks, 1.5)
  network.advance(3)
  const served = await sample.serveNetwork(network)
  const url = await ownPostgres()
  const wallet = await receiver()
  const webhooks = [{ name: 'wallet', url: wallet.url, secret: wallet.secret, since: '2020-01-01' }]
  const waybill = await start(['--config', writeConfig(served.chains, { webhooks })], { command, env: { DB_URL: url } })
  await waybill.reach('/ready')
  await select(url, PRICES)
  await until(async () => (await select(url, UNFINISHED_WORK)).length === 0, 'the prices and the webhook')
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

const { url, schema, tables } = await index({ seed: 'release', bridged: true, ethereum: true }, 40, 0)
save('rows.json.gz', JSON.stringify(tables))
save('api.graphql.gz', printSchema(schema))
save('unfinalized.json.gz', JSON.stringify((await index({ seed: 'unfinalized' }, 10, 8)).tables))
save('surface.json', JSON.stringify({ ...(await surfaceOf(command, url)), sampleExports: Object.keys(sample) }, null, 2))
await cleanUp()
process.exit(0)
