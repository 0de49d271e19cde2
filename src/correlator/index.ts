import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import type pg from 'pg'
import { loadAssetList } from '../assets'
import { openPool, tryLock } from '../db/connection'
import { assertMigrated } from '../db/migrations'
import { INDEXED_CHANNEL } from '../db/progress'
import { log } from '../support/log'
import { correlateBatch } from './batch'

const IDLE_MS = 500

/**
 * Keeps the transfers in step with the observations. A second correlator stands by until the first is gone.
 * `onLead` is for what only one of them may do, and ends before the first batch.
 */
export async function runCorrelator(onLead: (pool: pg.Pool) => Promise<void>): Promise<never> {
  const pool = await openPool()
  await assertMigrated(pool)
  const client = await pool.connect()
  if (!(await tryLock(client, 'correlate'))) {
    log.warn('Another correlator is at work on this database. Standing by.')
    while (!(await tryLock(client, 'correlate'))) await sleep(IDLE_MS)
  }
  await onLead(pool)
  const assets = loadAssetList()
  log.info('Correlating.')
  await client.query(`LISTEN ${INDEXED_CHANNEL}`)
  let isNews: boolean
  client.on('notification', () => (isNews = true))
  for (;;) {
    isNews = false
    if ((await correlateBatch(client, assets)) || isNews) continue
    // Other things than a processor's commit give it work too, such as a chain that is dropped from the config.
    await once(client, 'notification', { signal: AbortSignal.timeout(IDLE_MS) }).catch(() => undefined)
  }
}
