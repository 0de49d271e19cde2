// One batch of the correlator. It takes the changed observations, derives the transfers that they may affect, and
// writes those.
import type { AssetList } from '../assets'
import type { Queryable } from '../db/connection'
import { isConflict, isDatabaseTrouble } from '../db/errors'
import { inTransaction } from '../db/rows'
import { distinct } from '../support/collections'
import { messageOf } from '../support/errors'
import { updateBackings } from './backings'
import { proxyHistoryOf } from './proxies/relations'
import { Affected } from './store/affected'
import { readCoverage, readDue, recordRanges, replaceWaits, setAside, takeInbox, type Work } from './store/backlog'
import { refreshChains, updateCatalogue } from './store/catalogue'
import { Claims } from './store/claims'
import { queueCredits } from './store/credit-webhooks'
import { updateCredits } from './store/credits'
import { deleteProxies, insertProxies } from './store/proxies'
import { replaceTransfers } from './store/transfers'
import { reprice } from './store/values'
import { catchUpListed } from './store/watch-lists'
import { queueStored } from './store/webhooks'
import { correlateInParts } from './transfers/correlate'

const BATCH_SIZE = 1000

/**
 * A batch reads one snapshot of the database. Otherwise it could see a chain's progress without that chain's
 * observations.
 */
const SNAPSHOT = 'ISOLATION LEVEL REPEATABLE READ'

/**
 * Every statement of a batch looks rows up by their keys. During a backfill the table statistics are out of date, and
 * the planner would wrongly choose sequential scans, JIT compilation or parallel workers.
 */
const BY_KEYS = 'SET LOCAL jit = off; SET LOCAL enable_seqscan = off; SET LOCAL max_parallel_workers_per_gather = 0'

/** Does one batch of the backlog in one transaction. Resolves to whether there was any work. */
export async function correlateBatch(db: Queryable, assets: AssetList, size = BATCH_SIZE): Promise<boolean> {
  const batch = async () => {
    await db.query(BY_KEYS)
    const taken = await takeInbox(db, size)
    await refreshChains(db, await recordRanges(db))
    const work = { ...taken, due: await readDue(db, size) }
    const hasWork = work.changed.length + work.due.length > 0
    if (hasWork) await deriveOrSplit(db, assets, work)
    const hasRepriced = await reprice(db)
    const hasQueued = await queueStored(db)
    const hasQueuedCredits = await queueCredits(db)
    const hasCaughtUp = await catchUpListed(db)
    const hasAudited = await updateBackings(db, assets)
    return hasWork || hasAudited || hasRepriced || hasQueued || hasQueuedCredits || hasCaughtUp
  }
  try {
    return await inTransaction(db, batch, SNAPSHOT)
  } catch (error) {
    // A recount of the rollups may run at the same time and roll the batch back. The batch is then still in the
    // backlog.
    if (isConflict(error)) return true
    throw error
  }
}

/**
 * One observation that cannot be derived must not stop the others. The batch is halved until that observation is found.
 */
async function deriveOrSplit(db: Queryable, assets: AssetList, work: Work): Promise<void> {
  await db.query('SAVEPOINT part')
  try {
    await derive(db, assets, work)
  } catch (error) {
    if (isDatabaseTrouble(error)) throw error
    await db.query('ROLLBACK TO part')
    const ids = distinct([...work.changed, ...work.due])
    const [only] = ids
    if (only && ids.length === 1) await setAside(db, only, messageOf(error))
    for (const half of halvesOf(ids)) await deriveOrSplit(db, assets, { ...work, changed: half, due: [] })
  }
  await db.query('RELEASE part')
}

function halvesOf(ids: string[]): string[][] {
  const middle = Math.floor(ids.length / 2)
  return ids.length > 1 ? [ids.slice(0, middle), ids.slice(middle)] : []
}

async function derive(db: Queryable, assets: AssetList, { changed, due, isForced }: Work): Promise<void> {
  const affected = await Affected.by(db, changed)
  const { keys, observations } = affected
  const claims = new Claims(db, changed, affected.fresh)
  const coverage = await readCoverage(db)
  const matching = await affected.settle([...due, ...(await claims.reassigned(keys))], coverage)
  const parts = correlateInParts(observations, coverage, await claims.of(observations), matching, assets.labelOf)

  const ids = distinct([...affected.ids, ...due])
  await updateCatalogue(db, keys, observations, assets)
  await deleteProxies(db, ids)
  const { waits, ownerOf } = await replaceTransfers(db, { observations: ids, isForced }, parts, assets)
  await insertProxies(db, proxyHistoryOf(observations), ownerOf)
  const waitsOfCredits = await updateCredits(db, { changed, observations, ownerOf, coverage }, assets)
  await replaceWaits(db, ids, [...waits, ...waitsOfCredits])
}
