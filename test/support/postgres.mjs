// Vitest's global setup. It starts one Postgres for the whole run, with a migrated template that each test clones.
import { EmbeddedPostgres } from '../../lib/db/embedded.js'
import { atCleanUp, cleanUp, databaseOn, runToEnd, scratch, select, TEMPLATE, WAYBILL } from './product.mjs'

export default async function startPostgres() {
  const folder = scratch()
  // Several Waybills run at once, and Postgres takes this setting only when it starts.
  const draft = new EmbeddedPostgres(folder, true)
  const draftUrl = await draft.start()
  for (const setting of ['max_connections = 400', 'fsync = off']) await select(draftUrl, `ALTER SYSTEM SET ${setting}`)
  await draft.stop()

  const postgres = new EmbeddedPostgres(folder)
  atCleanUp(() => postgres.stop())
  const url = await postgres.start()
  await select(url, `CREATE DATABASE ${TEMPLATE}`)
  const { code, output } = await runToEnd([...WAYBILL, 'migrate'], { env: { DB_URL: databaseOn(url, TEMPLATE) } })
  if (code !== 0) throw new Error(output)
  process.env.WAYBILL_TEST_POSTGRES = url
  return cleanUp
}
