import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import type pg from 'pg'
import { loadAssetList } from '../assets'
import { openPool, tryLock } from '../db/connection'
import { assertMigrated } from '../db/migrations'
import { CORRELATOR, PartHealth } from '../db/parts'
import { INDEXED_CHANNEL } from '../db/progress'
import { log } from '../support/log'
import { correlateBatch } from './batch'

const IDLE_MS = 500

/**
 * Keeps the transfers up to date with the observations. A second correlator waits until the first one has ended.
 * `onLead` runs once this correlator holds the lock, and finishes before the first batch.
 */
export async function runCorrelator(onLead: (pool: pg.Pool) => Promise<void>): Promise<never> {
  const pool = await openPool()
  await assertMigrated(pool)
  const client = await pool.connect()
  if (!(await tryLock(client, 'correlate'))) {
    log.warn('Another correlator is at work on this database. Standing by.')
    while (!(await tryLock(client, 'correlate'))) await sleep(IDLE_MS)
  }
  const health = await PartHealth.recordStart(pool, CORRELATOR)
  await onLead(pool)
  const assets = loadAssetList()
  log.info('Correlating.')
  await client.query(`LISTEN ${INDEXED_CHANNEL}`)
  let isNews: boolean
  client.on('notification', () => (isNews = true))
  for (;;) {
    isNews = false
    const hadWork = await correlateBatch(client, assets)
    await health.recordWork()
    if (hadWork || isNews) continue
    // The wait has a timeout, because some work comes without a notification. An example is a chain that is removed
    // from the config.
    await once(client, 'notification', { signal: AbortSignal.timeout(IDLE_MS) }).catch(() => undefined)
  }
}
