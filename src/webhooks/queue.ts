// The queue of undelivered events. The correlator adds events, and an event is removed only once its endpoint has
// accepted it.
import type { Queryable } from '../db/connection'
import type { Message } from './request'
import type { Tries } from './schedule'

export interface Delivery extends Message, Tries {
  revision: number
  transfer: string
}

const DUE = `
  SELECT id, type, queued_at AS timestamp, data, revision::float8, transfer, attempts + 1 AS attempts,
         coalesce(extract(epoch FROM now() - first_tried_at), 0)::float8 AS "secondsSinceFirst"
  FROM webhook.delivery WHERE endpoint = $1 AND due_at <= now()
    AND NOT EXISTS (SELECT FROM webhook.endpoint WHERE name = $1 AND is_gone)
  ORDER BY due_at, delivery.revision LIMIT $2`

/** Reads the events that are due, in the order of their revisions. */
export async function readDue(db: Queryable, endpoint: string, limit: number): Promise<Delivery[]> {
  const { rows } = await db.query<Delivery>(DUE, [endpoint, limit])
  const deliveries = rows.map((row) => ({ ...row, data: { ...row.data, revision: row.revision } }))
  return deliveries.sort((a, b) => a.revision - b.revision)
}

export async function markDelivered(db: Queryable, { revision }: Delivery): Promise<void> {
  await db.query('DELETE FROM webhook.delivery WHERE revision = $1', [revision])
}

export async function markFailed(db: Queryable, { revision }: Delivery, cause: string, retryInSeconds: number | null) {
  await db.query(
    `UPDATE webhook.delivery SET attempts = attempts + 1, last_error = $2, due_at = now() + make_interval(secs => $3),
       first_tried_at = coalesce(first_tried_at, now()) WHERE revision = $1`,
    [revision, cause, retryInSeconds],
  )
}

export async function setGone(db: Queryable, endpoint: string): Promise<void> {
  await db.query('UPDATE webhook.endpoint SET is_gone = true WHERE name = $1', [endpoint])
}

/**
 * Makes all of an endpoint's events due now. Use it when the endpoint is back, since its events would otherwise wait
 * for hours.
 */
export async function hasten(db: Queryable, endpoint: string): Promise<void> {
  await db.query('UPDATE webhook.delivery SET due_at = now() WHERE endpoint = $1 AND due_at > now()', [endpoint])
}

/** Restarts the retry schedule of these events. Resolves to their number. */
export async function requeue(db: Queryable, endpoints: string[], id: string | undefined): Promise<number> {
  await db.query('UPDATE webhook.endpoint SET is_gone = false WHERE is_gone AND name = ANY($1)', [endpoints])
  const { rowCount } = await db.query(
    `UPDATE webhook.delivery SET due_at = now(), attempts = 0, first_tried_at = NULL
     WHERE endpoint = ANY($1) AND id = coalesce($2, id)`,
    [endpoints, id],
  )
  return rowCount ?? 0
}

export interface Backlog {
  name: string
  enabled: boolean
  isGone: boolean
  undelivered: number
  givenUp: number
  /** The age of the endpoint's oldest event that is still being tried. */
  lagSeconds: number
}

const BACKLOGS = `
  SELECT name, enabled, is_gone AS "isGone", count(revision)::int AS undelivered,
         (count(revision) - count(due_at))::int AS "givenUp",
         coalesce(extract(epoch FROM now() - min(queued_at) FILTER (WHERE due_at IS NOT NULL)), 0)::float8 AS "lagSeconds"
  FROM webhook.endpoint LEFT JOIN webhook.delivery ON delivery.endpoint = name GROUP BY name ORDER BY name`

export async function readBacklogs(db: Queryable): Promise<Backlog[]> {
  return (await db.query<Backlog>(BACKLOGS)).rows
}
