// Tells the API's replicas which transfers each batch changed. A notification can be lost, so the list is stored in a
// row, and the notification only points to it.
import type { Queryable } from '../../db/connection'
import { distinct } from '../../support/collections'
import { entriesOf } from '../transfers/account-entries'
import type { Transfer } from '../transfers/transfer'

export const CHANGE_CHANNEL = 'waybill_changed'

/** A replica that is more revisions behind than this starts again from the current state. */
const REVISIONS_KEPT = 300

export interface Change {
  id: string
  state: 'ADDED' | 'CHANGED' | 'REMOVED'
  /** For a removed transfer, the id of the transfer that now has its messages. */
  replacedBy?: string
  /** The references and accounts that lead to the transfer, or that led to it before the change. */
  keys: string[]
}

const STORED_KEYS = `
  SELECT id, array_remove(
    ARRAY[extrinsic_hash, evm_transaction_hash, 'extrinsic ' || ltrim(split_part(id, '-', 2), '0') || '-' || extrinsic_index]
    || ARRAY(SELECT unnest(ARRAY[message_hash, topic, sent_id, reported_id, send_id, execution_id]) FROM hop WHERE transfer_id = transfer.id)
    || ARRAY(SELECT 'account ' || account FROM account_entry WHERE transfer_id = transfer.id), NULL) AS keys
  FROM transfer WHERE id = ANY($1)`

export async function keysOfStored(db: Queryable, ids: string[]): Promise<Map<string, string[]>> {
  const rows = ids.length > 0 ? (await db.query<{ id: string; keys: string[] }>(STORED_KEYS, [ids])).rows : []
  return new Map(rows.map(({ id, keys }) => [id, keys]))
}

const DELETE_TRAPS = `
  WITH deleted AS (DELETE FROM trap WHERE event_id = ANY($1) RETURNING *)
  SELECT transfer_id AS id, array_agg(key) AS keys FROM deleted,
    unnest(ARRAY[claim_extrinsic_hash, 'extrinsic ' || ltrim(split_part(claim_id, '-', 2), '0') || '-' || claim_extrinsic_index]) key
  WHERE key IS NOT NULL GROUP BY 1`

/** Returns the keys of the deleted traps' claims, by transfer, so that a subscriber hears when a fork undoes a claim. */
export async function deleteTraps(db: Queryable, observations: string[]): Promise<Map<string, string[]>> {
  const { rows } = await db.query<{ id: string; keys: string[] }>(DELETE_TRAPS, [observations])
  return new Map(rows.map(({ id, keys }) => [id, keys]))
}

export function accountKey(account: string): string {
  return `account ${account}`
}

/** The key has no chain, because a user's reference to an extrinsic need not name one. */
export function extrinsicKey(height: number, index: number | undefined): string {
  return `extrinsic ${height}-${index}`
}

export function changeOf(id: string, now: Transfer | undefined, before: string[] | undefined): Change {
  const references = now?.hops.flatMap((hop) => [
    hop.messageHash,
    hop.topic,
    hop.sentId,
    hop.reportedId,
    hop.sendId,
    hop.executionId,
  ])
  const accounts = now && entriesOf(now).map(({ account }) => accountKey(account))
  const extrinsic = now?.extrinsicIndex == null ? null : extrinsicKey(Number(id.split('-')[1]), now.extrinsicIndex)
  const claims = distinct(now?.movements.map(({ trap }) => trap?.claim) ?? []).flatMap((claim) =>
    claim.extrinsicIndex === null
      ? claim.extrinsicHash
      : [claim.extrinsicHash, extrinsicKey(claim.block, claim.extrinsicIndex)],
  )
  const keys = distinct(
    [id, now?.extrinsicHash, now?.evmTransactionHash, extrinsic, references, accounts, claims, before].flat(),
  )
  if (!now) return { id, state: 'REMOVED', keys }
  return { id, state: before ? 'CHANGED' : 'ADDED', keys }
}

export async function announce(db: Queryable, changes: Change[]): Promise<void> {
  if (changes.length === 0) return
  await db.query(
    `WITH next AS (SELECT coalesce(max(revision), 0) + 1 AS revision FROM correlator.change),
          pruned AS (DELETE FROM correlator.change WHERE revision <= (TABLE next) - $2),
          added AS (INSERT INTO correlator.change SELECT revision, $1 FROM next)
     SELECT pg_notify($3, revision::text) FROM next`,
    [JSON.stringify(changes), REVISIONS_KEPT, CHANGE_CHANNEL],
  )
}
