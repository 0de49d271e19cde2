// Queues `credit.finalized` events. Each endpoint has a cursor in the feed of credits, which moves in the same transaction.
import type { Queryable } from '../../db/connection'
import { isoOf } from '../../db/rows'

/** One step queues at most this many events, and looks at no more than this many credits. */
const EVENTS_A_STEP = 200
const CREDITS_A_STEP = 10_000

/** While an endpoint is slow or down, its credits wait in the feed rather than in the queue. */
const BEHIND = `
  SELECT name, credits_since AS since, credit_position AS first, least(feed.last, credit_position + ${CREDITS_A_STEP}) AS last
  FROM webhook.endpoint, LATERAL (SELECT max(position) AS last FROM credit) feed
  WHERE enabled AND 'credit.finalized' = ANY(events) AND credit_position < feed.last
    AND NOT EXISTS (SELECT FROM webhook.delivery WHERE endpoint = name AND due_at <= now() OFFSET ${EVENTS_A_STEP})`

const isAllowed = (field: string, column: string) => `(
  NOT EXISTS (SELECT FROM webhook.criterion WHERE endpoint = $1 AND field = '${field}')
  OR EXISTS (SELECT FROM webhook.criterion WHERE endpoint = $1 AND field = '${field}' AND value = ${column}))`

/** Receivers read the names in `data`, so none may change. The queue's column `transfer` holds the event's subject. */
const QUEUE = `
  WITH found AS MATERIALIZED (
    SELECT * FROM credit WHERE position > $3 AND position <= $4 AND coalesce(time, 'epoch') >= $2
      AND ${isAllowed('account', 'account')} AND ${isAllowed('chain', 'chain_id')} AND ${isAllowed('asset', 'asset_id')}
    ORDER BY position LIMIT ${EVENTS_A_STEP}
  ), queued AS (
    INSERT INTO webhook.delivery (endpoint, type, transfer, data)
    SELECT $1, 'credit.finalized', id, json_build_object(
      'id', id, 'chain', chain_id, 'block', block, 'eventIndex', event_index, 'time', ${isoOf('time')}, 'account', account,
      'asset', asset_id, 'amount', amount::text, 'locked', locked::text, 'transfer', transfer_id)
    FROM found ORDER BY position
  )
  UPDATE webhook.endpoint
  SET credit_position = (SELECT CASE WHEN count(*) = ${EVENTS_A_STEP} THEN max(position) ELSE $4 END FROM found)
  WHERE name = $1`

/** Moves each endpoint's cursor one step. Resolves to whether any was behind. */
export async function queueCredits(db: Queryable): Promise<boolean> {
  const { rows } = await db.query<{ name: string; since: Date; first: string; last: string }>(BEHIND)
  for (const { name, since, first, last } of rows) await db.query(QUEUE, [name, since, first, last])
  return rows.length > 0
}
