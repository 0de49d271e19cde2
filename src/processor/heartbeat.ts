// Watches a chain's nodes and its processor, and tells the database how both are doing.
import { setTimeout as sleep } from 'node:timers/promises'
import type { Queryable } from '../db/connection'
import { log } from '../support/log'
import type { ChainId } from '../xcm/chain'
import type { Cursor } from './cursor'
import { TIMEOUT_MS } from './endpoint'
import type { Nodes } from './nodes'

const HEARTBEAT_MS = 1000

/** A head that stands still this long is a node's fault, or its chain's. */
const STILL_MS = 6 * TIMEOUT_MS

const BEAT = `
  INSERT INTO heartbeat (id, head, finalized_head, node, caught_up_at, last_error)
  VALUES ($1, $2, $3, $4, CASE WHEN $5 THEN now() END, $6)
  ON CONFLICT (id) DO UPDATE SET head = $2, finalized_head = $3, node = $4, last_error = $6,
    caught_up_at = coalesce(excluded.caught_up_at, heartbeat.caught_up_at)`

const TROUBLE = `
  INSERT INTO heartbeat (id, last_error, trouble, trouble_at, errors, failovers) VALUES ($1, $2, $2, now(), 1, $3)
  ON CONFLICT (id) DO UPDATE SET last_error = $2, trouble = $2, trouble_at = now(),
    errors = coalesce(heartbeat.errors, 0) + 1, failovers = coalesce(heartbeat.failovers, 0) + $3`

export async function recordTrouble(db: Queryable, chain: ChainId, trouble: string, isFailover = false): Promise<void> {
  await db.query(TROUBLE, [chain, trouble, Number(isFailover)])
}

/** Resolves once the chain's last block is stored and final. `onReady` is called once there is a block to start from. */
export async function beat(
  db: Queryable,
  nodes: Nodes,
  cursor: Cursor,
  next: number,
  onReady: () => void,
): Promise<void> {
  const { id, to = Infinity, finalizedOnly } = nodes.chain
  let [isRunning, previousHead, movedAt] = [false, Infinity, Date.now()]
  let stillness: string | null = null
  for (; (cursor.finalHeight ?? -1) < to; await sleep(HEARTBEAT_MS)) {
    const finalized = await nodes.head('chain_getFinalizedHead')
    const head = finalizedOnly ? finalized : await nodes.head('chain_getHead')
    // With nothing stored, or with finalized blocks alone, Subsquid fails if it has no finalized block to read.
    if (!isRunning && (finalized.height >= next || (!finalizedOnly && cursor.finalHeight !== undefined))) {
      log.info(`Indexing from block ${next}.`)
      onReady()
      isRunning = true
    }
    await cursor.finalize(finalized.height)

    const height = cursor.height ?? next - 1
    // The last beat's head counts too: a fast chain is always a block ahead by the time we look.
    const isAtHead = height >= Math.min(head.height, previousHead)
    if (head.height !== previousHead) [movedAt, stillness] = [Date.now(), null]
    if (isAtHead && Date.now() - movedAt > STILL_MS) {
      stillness = `its head has stood at block ${head.height} for over ${STILL_MS / 1000} seconds`
      nodes.abandon(stillness)
      movedAt = Date.now()
    }
    await db.query(BEAT, [id, head.height, finalized.height, nodes.index + 1, isAtHead, stillness])
    previousHead = head.height
  }
}
