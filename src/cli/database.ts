// Opens the database for a command that does one task and then exits.
import path from 'node:path'
import type pg from 'pg'
import { isDatabaseNamed, openPool, useDatabase } from '../db/connection'
import { EmbeddedPostgres } from '../db/embedded'
import { assertMigrated } from '../db/migrations'
import { log } from '../support/log'
import { report } from './jobs'

export interface Data {
  dataDir: string
}

/**
 * Prefers the database with real data. The sample's and a replay's databases are found only while `start` or `replay`
 * runs.
 */
async function embeddedIn(dataDir: string): Promise<EmbeddedPostgres> {
  const real = new EmbeddedPostgres(dataDir)
  for (const folder of ['sample', 'replay']) {
    const other = new EmbeddedPostgres(path.join(dataDir, folder))
    if (!(await other.runningUrl())) continue
    if (!real.exists) {
      log.info(`Using the database of the running ${folder}.`)
      return other
    }
    log.warn(
      `Using the real data in ${dataDir}. For the running ${folder}, pass --data-dir ${path.join(dataDir, folder)}.`,
    )
  }
  return real
}

export async function withDatabase({ dataDir }: Data, work: (pool: pg.Pool) => Promise<void>): Promise<never> {
  const embedded = isDatabaseNamed() ? undefined : await embeddedIn(dataDir)
  const end = async (code: number) => {
    await embedded?.stop()
    return process.exit(code)
  }
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.once(signal, () => {
      void end(1)
    })
  }
  try {
    if (embedded) useDatabase(await embedded.join())
    const pool = await openPool()
    await assertMigrated(pool)
    await work(pool)
    return await end(0)
  } catch (error) {
    return end(report(error))
  }
}
