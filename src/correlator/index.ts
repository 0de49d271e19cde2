import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { type AssetList, loadAssetList } from '../assets'
import { openPool, type Queryable, tryLock } from '../db/connection'
import { assertMigrated } from '../db/migrations'
import { inTransaction } from '../db/rows'
import { distinct } from '../support/collections'
import { log } from '../support/log'
import { correlate } from './correlate'
import { readCoverage, readDue, recordExtents, replaceWaits, takeInbox } from './store/backlog'
import { insertChains, updateCatalogue } from './store/catalogue'
import { Claims } from './store/claims'
import { reachableFrom, readObservations, relink } from './store/links'
import { replaceTransfers } from './store/transfers'

const BATCH_SIZE = 1000
const IDLE_MS = 500

/** Keeps the transfers in step with the observations. A second correlator stands by until the first is gone. */
export async function runCorrelator(): Promise<never> {
  const pool = await openPool()
  await assertMigrated(pool)
  const client = await pool.connect()
  if (!(await tryLock(client, 'correlate'))) {
    log.warn('Another correlator is at work on this database. Standing by.')
    while (!(await tryLock(client, 'correlate'))) await sleep(IDLE_MS)
  }
  const assets = await loadAssetList()
  log.info('Correlating.')
  await client.query('LISTEN waybill_indexed')
  let isNews = false
  client.on('notification', () => (isNews = true))
  for (;;) {
    isNews = false
    if ((await correlateBatch(client, assets)) || isNews) continue
    // Other things than a processor's commit give it work too, such as a chain that is dropped from the config.
    await once(client, 'notification', { signal: AbortSignal.timeout(IDLE_MS) }).catch(() => undefined)
  }
}

/** Does one batch of the backlog, all or nothing. Resolves to whether there was any. */
export function correlateBatch(client: Queryable, assets: AssetList, size = BATCH_SIZE): Promise<boolean> {
  // One snapshot: a chain's progress must not be seen ahead of its observations.
  return inTransaction(client, () => derive(client, assets, size), 'ISOLATION LEVEL REPEATABLE READ')
}

async function derive(db: Queryable, assets: AssetList, size: number): Promise<boolean> {
  const changed = await takeInbox(db, size)
  await insertChains(db, await recordExtents(db))
  const due = await readDue(db, size)
  if (changed.length + due.length === 0) return false

  const fresh = await readObservations(db, changed)
  const keys = await relink(db, changed, fresh)
  const claims = new Claims(db, changed, fresh)
  // An observation's id is one of its keys.
  const woken = [...due, ...(await claims.reassigned(keys))]
  const affected = distinct([...changed, ...woken, ...(await reachableFrom(db, [...keys, ...woken]))])
  const isChanged = new Set(changed)
  const others = affected.filter((id) => !isChanged.has(id))
  const observations = [...fresh, ...(await readObservations(db, others))]
  const correlation = correlate(observations, await readCoverage(db), await claims.of(observations))

  await updateCatalogue(db, keys, observations, assets)
  await replaceTransfers(db, affected, correlation, assets)
  await replaceWaits(db, affected, correlation.waits)
  return true
}
