import type { Queryable } from '../db/connection'
import type { ChainId } from '../xcm/chain'

/** `isCaughtUp` is as of the moment when `head` was asked for. */
export async function recordHead(db: Queryable, chain: ChainId, head: number, isCaughtUp: boolean): Promise<void> {
  await db.query(
    `INSERT INTO heartbeat (id, head, caught_up_at) VALUES ($1, $2, CASE WHEN $3 THEN now() END)
     ON CONFLICT (id) DO UPDATE
     SET head = excluded.head, last_error = NULL, caught_up_at = coalesce(excluded.caught_up_at, heartbeat.caught_up_at)`,
    [chain, head, isCaughtUp],
  )
}

export async function recordTrouble(db: Queryable, chain: ChainId, trouble: string): Promise<void> {
  await db.query(
    `INSERT INTO heartbeat (id, last_error) VALUES ($1, $2)
     ON CONFLICT (id) DO UPDATE SET last_error = excluded.last_error`,
    [chain, trouble],
  )
}
