import { setTimeout as sleep } from 'node:timers/promises'
import type pg from 'pg'
import { loadAssetList } from '../assets'
import type { ChainConfig } from '../config'
import { openPool, tryLock } from '../db/connection'
import { assertMigrated } from '../db/migrations'
import { readProgress } from '../db/progress'
import { messageOf, RefusalError, SetupError } from '../support/errors'
import { log, redact } from '../support/log'
import { recordHead, recordTrouble } from './heartbeat'
import { ChainNode, unreachable } from './node'
import { settleRange } from './range'
import { runSquid } from './squid'

const HEARTBEAT_MS = 1000

/** A node that has been silent this long is given up, so that the next start may pick another. */
const PATIENCE_MS = 30_000

/** Indexes one chain. Resolves only if there is nothing to do; otherwise Subsquid ends the process at `to`. */
export async function runProcessor(chain: ChainConfig): Promise<void> {
  const pool = await openPool()
  await assertMigrated(pool)
  if (!(await tryLock(await pool.connect(), `process ${chain.id}`))) {
    throw new SetupError(`Another processor is indexing ${chain.id} into this database. Stop it first.`)
  }
  try {
    const node = await ChainNode.connect(chain)
    const next = await settleRange(pool, chain, node)
    if (chain.to !== undefined && next > chain.to) return log.info(`Already at its last block, ${chain.to}.`)
    await follow(pool, chain, node, next)
  } catch (error) {
    if (!(error instanceof RefusalError)) await recordTrouble(pool, chain.id, redact(messageOf(error)))
    throw error
  }
}

async function follow(pool: pg.Pool, chain: ChainConfig, node: ChainNode, next: number): Promise<never> {
  const assets = await loadAssetList()
  let isRunning = false
  let heardAt = Date.now()
  let previousHead = Infinity
  for (; ; await sleep(HEARTBEAT_MS)) {
    const head = await node.finalized().catch((error: unknown) => {
      if (Date.now() - heardAt > PATIENCE_MS) throw unreachable(chain, `${node.url} (${messageOf(error)})`)
    })
    if (!head) continue
    heardAt = Date.now()

    // Without hot blocks, Subsquid fails if it starts with no finalized block to read.
    if (!isRunning && head.height >= next) {
      log.info(`Indexing from block ${next}.`)
      runSquid({ chain: chain.id, url: node.url, from: next, to: chain.to, assets })
      isRunning = true
    }
    const height = (await readProgress(pool)).find((progress) => progress.chain === chain.id)?.height ?? next - 1
    // The last beat's head counts too: a fast chain is always a block ahead by the time we look.
    const isAtHead = height >= Math.min(head.height, previousHead)
    await recordHead(pool, chain.id, head.height, isAtHead)
    previousHead = head.height
  }
}
