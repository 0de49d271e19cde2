// Queues `credit.finalized` events. Each endpoint has a cursor in the feed of credits, which moves in the same transaction.
import type { Queryable } from '../../db/connection'
import { isoOf } from '../../db/rows'
import { isAllowed } from './criteria'

/** One step queues at most this many events, and looks at no more than this many credits. */
const EVENTS_A_STEP = 200
const CREDITS_A_STEP = 10_000

/** While an endpoint is slow or down, its credits wait in the feed rather than in the queue. */
const BEHIND = `
  SELECT name, credit_position AS first, least(feed.last, credit_position + ${CREDITS_A_STEP}) AS last
  FROM webhook.endpoint, LATERAL (SELECT max(position) AS last FROM credit) feed
  WHERE enabled AND 'credit.finalized' = ANY(events) AND credit_position < feed.last
    AND NOT EXISTS (SELECT FROM webhook.delivery WHERE endpoint = name AND due_at <= now() OFFSET ${EVENTS_A_STEP})`

const IS_WANTED = `
  coalesce(credit.time, 'epoch') >= (SELECT credits_since FROM webhook.endpoint WHERE name = $1)
  AND ${isAllowed('$1', 'chain', 'chain_id')} AND ${isAllowed('$1', 'asset', 'asset_id')}`

/** Receivers read the names in `data`, so none may change. The queue's column `transfer` holds the event's subject. */
const QUEUE_FOUND = `
  INSERT INTO webhook.delivery (endpoint, type, transfer, data)
  SELECT $1, 'credit.finalized', id, json_build_object(
    'id', id, 'chain', chain_id, 'block', block, 'eventIndex', event_index, 'time', ${isoOf('time')}, 'account', account,
    'asset', asset_id, 'amount', amount::text, 'locked', locked::text, 'transfer', transfer_id)
  FROM found ORDER BY position`

/** The credits that the endpoint's cursor has passed, and that it was not sent for another reason. */
const QUEUE_MISSED = `
  WITH found AS (
    SELECT credit.* FROM webhook.endpoint, credit
    WHERE name = $1 AND 'credit.finalized' = ANY(events) AND credit.account = ANY($2) AND position <= credit_position
      AND ${IS_WANTED} AND NOT ${isAllowed('$1', 'account', 'credit.account')}
  ) ${QUEUE_FOUND}`

const QUEUE = `
  WITH found AS MATERIALIZED (
    SELECT * FROM credit
    WHERE position > $2 AND position <= $3 AND ${IS_WANTED} AND ${isAllowed('$1', 'account', 'credit.account')}
    ORDER BY position LIMIT ${EVENTS_A_STEP}
  ), queued AS (${QUEUE_FOUND})
  UPDATE webhook.endpoint
  SET credit_position = (SELECT CASE WHEN count(*) = ${EVENTS_A_STEP} THEN max(position) ELSE $3 END FROM found)
  WHERE name = $1`

/** Moves each endpoint's cursor one step. Resolves to whether any was behind. */
export async function queueCredits(db: Queryable): Promise<boolean> {
  const { rows } = await db.query<{ name: string; first: string; last: string }>(BEHIND)
  for (const { name, first, last } of rows) await db.query(QUEUE, [name, first, last])
  return rows.length > 0
}

/** Call this before the accounts count as listed. */
export async function queueMissedCredits(db: Queryable, endpoint: string, accounts: string[]): Promise<void> {
  await db.query(QUEUE_MISSED, [endpoint, accounts])
}
