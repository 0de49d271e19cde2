// Checks, beside a processor, that no nonce of a bridge is missing from the finalized blocks that are stored.
import { setTimeout as sleep } from 'node:timers/promises'
import type pg from 'pg'
import { openStoreSource } from '../db/data-source'
import { isDatabaseTrouble } from '../db/errors'
import { TIMEOUT_MS } from '../rpc'
import { messageOf } from '../support/errors'
import { log } from '../support/log'
import type { ChainId } from '../xcm/chain'
import type { Indexer } from './indexers'
import { type Hole, NonceScan, reportedHoles, reportHoles } from './nonces'
import { readFinalized } from './store/readings'

const CHECK_MS = TIMEOUT_MS / 4

/** Each hole is read again once, and becomes a fault if it stays. The last check comes after `indexing` has ended. */
export async function watchNonces(pool: pg.Pool, chain: ChainId, indexer: Indexer, indexing: Promise<unknown>) {
  let scan = new NonceScan(pool, chain)
  let hasSeenHistory = false

  async function check(): Promise<void> {
    const stored = await readFinalized(pool, chain)
    if (!stored) return
    // History is stored below the blocks that the scan has passed, so the scan starts again when history is complete.
    if (!stored.readsBack && !hasSeenHistory) scan = new NonceScan(pool, chain)
    hasSeenHistory = !stored.readsBack
    const holes = await scan.holesUpTo(stored.last)
    if (holes.length === 0) return
    const reported = await reportedHoles(pool, chain)
    for (const hole of holes) if (!reported.has(hole.faultId)) await readAgain(hole, stored.fullStateBlock)
    await reportHoles(pool, chain, stored.last)
  }

  async function readAgain(hole: Hole, fullStateBlock: number | null): Promise<void> {
    log.info(
      `A message of the bridge is missing from blocks ${hole.from} to ${hole.to}. Waybill is reading those blocks again.`,
    )
    const source = await openStoreSource(pool.options.ssl)
    try {
      await indexer.reread(source, [hole], fullStateBlock)
    } catch (error) {
      if (isDatabaseTrouble(error)) throw error
      log.warn(`Blocks ${hole.from} to ${hole.to} can't be read again: ${messageOf(error)}`)
    } finally {
      await source.destroy()
    }
  }

  let hasEnded = false
  const wake = new AbortController()
  const end = () => {
    hasEnded = true
    wake.abort()
  }
  indexing.then(end, end)
  while (!hasEnded) {
    await sleep(CHECK_MS, undefined, { signal: wake.signal }).catch(() => undefined)
    await check()
  }
  await check()
}
