// Stores each endpoint's events and filter, so that the correlator knows what to queue.
import type pg from 'pg'
import type { Endpoint } from '../config'
import { dateOf, insertRows, inTransaction } from '../db/rows'

/**
 * The correlator goes through the stored transfers if an endpoint is new, is listed again, or has an earlier `since`.
 * Credits have a `since` of their own. Otherwise an old endpoint that begins to list credits would get the deposits
 * that it has already credited.
 */
const UPSERT = `
  INSERT INTO webhook.endpoint AS stored (name, enabled, since, fields, walked_time, walked_id, events, credits_since)
  VALUES ($1, true, coalesce($2, now()), $3, $2, '', $4, CASE WHEN 'credit.finalized' = ANY($4) THEN coalesce($2, now()) END)
  ON CONFLICT (name) DO UPDATE SET enabled = true, since = coalesce($2, stored.since), fields = $3, events = $4,
    walked_time = CASE WHEN $2 < stored.since OR NOT stored.enabled THEN coalesce($2, stored.since) ELSE stored.walked_time END,
    walked_id = CASE WHEN $2 < stored.since OR NOT stored.enabled THEN '' ELSE stored.walked_id END,
    credits_since = CASE WHEN excluded.credits_since IS NOT NULL THEN coalesce($2, stored.credits_since, now()) END,
    credit_position = CASE WHEN $2 < stored.credits_since THEN 0 ELSE stored.credit_position END`

/** Enables these endpoints, and disables all others. A disabled endpoint keeps its undelivered events. */
export async function registerEndpoints(pool: pg.Pool, endpoints: Endpoint[]): Promise<void> {
  const client = await pool.connect()
  const register = async () => {
    await client.query('DELETE FROM webhook.criterion')
    for (const { name, since, filter, events } of endpoints) {
      const fields = Object.entries(filter).filter(([, values]) => values.length > 0)
      // An account may be in `account` or in a list, so the two count as one field.
      const conditions = new Set(fields.map(([field]) => (field === 'list' ? 'account' : field)))
      await client.query(UPSERT, [name, dateOf(since), conditions.size, events])
      const criteria = fields.flatMap(([field, values]) => values.map((value) => ({ endpoint: name, field, value })))
      await insertRows(client, 'webhook.criterion', criteria)
    }
    const names = endpoints.map(({ name }) => name)
    await client.query('UPDATE webhook.endpoint SET enabled = false WHERE enabled AND name <> ALL($1)', [names])
  }
  await inTransaction(client, register).finally(() => client.release())
}
