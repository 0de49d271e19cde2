// Queues the webhooks' events, in the transaction that changes their transfers. `src/webhooks` sends them.
import type { Queryable } from '../../db/connection'
import { insertRows, isoOf, selectColumn } from '../../db/rows'
import { distinct } from '../../support/collections'
import { digestOf, type EventType, eventsFor, NOT_YET, type TransferData, withoutOutcomes } from '../webhooks/events'
import { IS_REDERIVED } from './backlog'
import { isNamed } from './criteria'

/** An endpoint still gets the events of a transfer that no longer fits its filter, because a fork may undo a status. */
const AUDIENCE = `
  SELECT name AS endpoint, transfer.id, told.digest, told.is_final AS "isFinal"
  FROM transfer CROSS JOIN webhook.endpoint LEFT JOIN webhook.told ON (told.transfer, told.endpoint) = (transfer.id, name)
  WHERE transfer.id = ANY($1) AND name = ANY($2) AND (
    told.digest IS NOT NULL OR enabled AND greatest(seen_at, received_at) >= since AND fields = (
      SELECT count(DISTINCT field) FROM (
        VALUES ('status', status::text), ('outcome', outcome::text), ('chain', origin_chain_id), ('chain', destination_chain_id)
        UNION ALL SELECT 'asset', asset_id FROM transfer_asset WHERE transfer_id = transfer.id
        UNION ALL SELECT 'asset', asset_id FROM movement WHERE transfer_id = transfer.id AND kind IN ('PAID', 'REFUNDED')
        UNION ALL SELECT 'account', account FROM account_entry WHERE transfer_id = transfer.id
      ) facts (field, value)
      WHERE ${isNamed('name', 'facts.field', 'facts.value')}
    ))
  ORDER BY seen_at, transfer.id`

const listOf = (query: string) => `(SELECT coalesce(json_agg(item), '[]') FROM (${query}) item)`

/** Receivers read these names, so none may change. */
const DATA = `
  SELECT id, kind, status, outcome, error, finalized, is_final AS "isFinal", funds_state AS "fundsState", explanation,
    origin_chain_id AS "originChain", destination_chain_id AS "destinationChain", sender, signer, beneficiary,
    extrinsic_hash AS "extrinsicHash", evm_transaction_hash AS "evmTransactionHash",
    ${isoOf('seen_at')} AS "seenAt", ${isoOf('sent_at')} AS "sentAt", ${isoOf('received_at')} AS "receivedAt",
    ${listOf(`
      SELECT asset_id AS asset, amount_sent::text AS "amountSent", amount_received::text AS "amountReceived", outcome
      FROM transfer_asset WHERE transfer_id = transfer.id ORDER BY id`)} AS assets,
    ${listOf(`
      SELECT index, from_chain_id AS "fromChain", to_chain_id AS "toChain", status, message_hash AS "messageHash", topic
      FROM hop WHERE transfer_id = transfer.id ORDER BY index`)} AS hops,
    ${listOf(`
      SELECT index, kind, chain_id AS chain, account, asset_id AS asset, amount::text, locked::text, fee_kind AS "feeKind",
        (SELECT execution_id FROM hop WHERE id = transfer.id || '-' || hop_index) AS "executionId"
      FROM movement WHERE transfer_id = transfer.id ORDER BY index`)} AS movements
  FROM transfer WHERE id = ANY($1)`

/** Maps the id of each removed transfer to the id of the transfer that now has its messages, if there is one. */
export type Removals = Map<string, string | undefined>

interface Event {
  endpoint: string
  type: EventType
  transfer: string
  data: object
}

const OF_TRANSFERS = "EXISTS (SELECT FROM unnest(events) type WHERE starts_with(type, 'transfer.'))"

function readListeners(db: Queryable): Promise<string[]> {
  return selectColumn(db, `SELECT name FROM webhook.endpoint WHERE ${OF_TRANSFERS}`, [])
}

/** The digest of each transfer's `data`, by the transfer's id. */
export type Digests = ReadonlyMap<string, string>

/** Reads what these transfers look like before a rebuild or an upgrade writes them again. */
export async function readDigests(db: Queryable, ids: string[]): Promise<Digests> {
  if (ids.length === 0 || (await readListeners(db)).length === 0) return new Map()
  const { rows } = await db.query<TransferData>(DATA, [ids])
  return new Map(rows.map((data) => [data.id, digestOf(data)]))
}

export async function queueEvents(
  db: Queryable,
  changed: string[],
  removals: Removals,
  before: Digests,
): Promise<void> {
  if (changed.length + removals.size === 0) return
  const endpoints = await readListeners(db)
  if (endpoints.length === 0) return
  await queueRemovals(db, removals)
  await queueChanges(db, changed, endpoints, before)
}

async function queueRemovals(db: Queryable, removals: Removals): Promise<void> {
  if (removals.size === 0) return
  const { rows } = await db.query<{ endpoint: string; transfer: string }>(
    'DELETE FROM webhook.told WHERE transfer = ANY($1) RETURNING endpoint, transfer',
    [[...removals.keys()]],
  )
  const heirs = rows.flatMap(({ endpoint, transfer }) =>
    distinct([removals.get(transfer)]).map((heir) => ({ endpoint, transfer: heir, digest: NOT_YET, is_final: false })),
  )
  await insertRows(db, 'webhook.told', heirs, 'ON CONFLICT DO NOTHING')
  const events = rows.map(({ endpoint, transfer }): Event => {
    const data = { id: transfer, status: 'REMOVED', replacedBy: removals.get(transfer) ?? null }
    return { endpoint, type: 'transfer.removed', transfer, data }
  })
  await insertEvents(db, events)
}

async function queueChanges(db: Queryable, ids: string[], endpoints: string[], before?: Digests): Promise<void> {
  type Listener = Record<'endpoint' | 'id', string> & { digest: string | null; isFinal: boolean }
  const { rows: audience } = await db.query<Listener>(AUDIENCE, [ids, endpoints])
  if (audience.length === 0) return
  const { rows } = await db.query<TransferData>(DATA, [distinct(audience.map(({ id }) => id))])
  const transfers = new Map(rows.map((data) => [data.id, { data, digest: digestOf(data), isFinal: data.isFinal }]))

  const events: Event[] = []
  const told: object[] = []
  for (const { endpoint, id, digest, isFinal } of audience) {
    const now = transfers.get(id)
    if (!now || now.digest === digest) continue
    // If a transfer was only written again, an endpoint whose filter has been changed to fit it gets no event.
    if (digest === null && withoutOutcomes(before?.get(id) ?? '') === withoutOutcomes(now.digest)) continue
    const types = eventsFor(now, digest === null ? undefined : { digest, isFinal })
    events.push(...types.map((type) => ({ endpoint, type, transfer: id, data: now.data })))
    told.push({ endpoint, transfer: id, digest: now.digest, is_final: now.isFinal })
  }
  const updated = 'digest = excluded.digest, is_final = excluded.is_final'
  await insertRows(db, 'webhook.told', told, `ON CONFLICT (transfer, endpoint) DO UPDATE SET ${updated}`)
  await insertEvents(db, events)
}

/** Queues the events whose type their endpoint lists. Their revisions rise in the order given. */
async function insertEvents(db: Queryable, events: Event[]): Promise<void> {
  if (events.length === 0) return
  await db.query(
    `INSERT INTO webhook.delivery (endpoint, type, transfer, data)
     SELECT * FROM json_to_recordset($1) AS events (endpoint text, type text, transfer text, data json)
     WHERE type = ANY ((SELECT own.events FROM webhook.endpoint own WHERE name = endpoint)::text[])`,
    [JSON.stringify(events)],
  )
}

const WALK_STEP = 200

/**
 * An endpoint gets more stored transfers only once it has taken the last step's events, so that old events never delay
 * new ones. It also waits for an upgrade or a rebuild to end, because until then a stored transfer may lack its
 * outcome.
 */
const READY_TO_WALK = `
  SELECT name, walked_time AS time, walked_id AS id FROM webhook.endpoint WHERE enabled AND walked_time IS NOT NULL
    AND ${OF_TRANSFERS} AND NOT EXISTS (SELECT FROM correlator.inbox WHERE ${IS_REDERIVED})
    AND NOT EXISTS (SELECT FROM webhook.delivery WHERE endpoint = name AND due_at IS NOT NULL OFFSET ${WALK_STEP})`

const NEXT_STORED = `
  SELECT id, seen_at AS time FROM transfer WHERE seen_at >= $1 AND (seen_at, id) > ($1, $2)
  ORDER BY seen_at, id LIMIT ${WALK_STEP}`

/** Queues some of the transfers that were stored before an endpoint asked for them. Resolves to whether any did. */
export async function queueStored(db: Queryable): Promise<boolean> {
  const { rows: endpoints } = await db.query<{ name: string; time: Date; id: string }>(READY_TO_WALK)
  for (const { name, time, id } of endpoints) {
    const { rows } = await db.query<{ id: string; time: Date }>(NEXT_STORED, [time, id])
    await queueChanges(
      db,
      rows.map((row) => row.id),
      [name],
    )
    const last = rows[WALK_STEP - 1]
    const sql = 'UPDATE webhook.endpoint SET walked_time = $2, walked_id = $3 WHERE name = $1'
    await db.query(sql, [name, last?.time, last?.id])
  }
  return endpoints.length > 0
}

const OF_ACCOUNTS = `
  SELECT transfer.id FROM webhook.endpoint, transfer
  WHERE name = $1 AND ${OF_TRANSFERS} AND greatest(seen_at, received_at) >= since
    AND transfer.id IN (SELECT transfer_id FROM account_entry WHERE account = ANY($2))
  ORDER BY seen_at, transfer.id`

/** Call this once the accounts count as listed. A transfer that the endpoint knows already is not sent again. */
export async function queueMissedTransfers(db: Queryable, endpoint: string, accounts: string[]): Promise<void> {
  const ids = await selectColumn(db, OF_ACCOUNTS, [endpoint, accounts])
  for (let at = 0; at < ids.length; at += WALK_STEP) await queueChanges(db, ids.slice(at, at + WALK_STEP), [endpoint])
}
