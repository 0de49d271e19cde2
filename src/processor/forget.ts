// The command `waybill forget`, which deletes all that was read from one chain.
import { setTimeout as sleep } from 'node:timers/promises'
import type pg from 'pg'
import { tryLock } from '../db/connection'
import { INDEXED_CHANNEL } from '../db/progress'
import { inTransaction } from '../db/rows'
import { SetupError } from '../support/errors'
import { log } from '../support/log'
import type { ChainId } from '../xcm/chain'
import { stateSchemaOf } from './store/database'

/** A processor that keeps dying holds its lock for a moment at each start. */
const LOCK_TRIES = 50
const LOCK_PAUSE_MS = 100

/** The correlator is notified of the deleted observations, and removes the transfers that it derived from them. */
const STATEMENTS = [
  'INSERT INTO correlator.forgotten_credits SELECT max(position) FROM credit WHERE chain_id = $1 HAVING count(*) > 0',
  'DELETE FROM credit WHERE chain_id = $1',
  "DELETE FROM observation WHERE starts_with(id, $1 || '-')",
  "DELETE FROM runtime WHERE starts_with(id, $1 || '-')",
  'DELETE FROM block WHERE chain = $1',
  'DELETE FROM fault WHERE chain = $1',
  'DELETE FROM transfer_finding WHERE finding_id IN (SELECT id FROM finding WHERE chain_id = $1)',
  'DELETE FROM finding WHERE chain_id = $1',
  ...['cursor', 'progress', 'gauge', 'figure', 'dropped_trap'].map(
    (table) => `DELETE FROM audit.${table} WHERE chain = $1`,
  ),
  "DELETE FROM audit.told WHERE starts_with(finding, $1 || '-')",
  'DELETE FROM checkpoint WHERE id = $1',
  'DELETE FROM heartbeat WHERE id = $1',
  'DELETE FROM part_health WHERE id = $1',
  // Keep the columns that come from the config.
  `WITH old AS (DELETE FROM indexed_range WHERE id = $1 RETURNING *)
   INSERT INTO indexed_range (id, enabled, optional, to_block, configured_name)
   SELECT id, enabled, optional, to_block, configured_name FROM old
   RETURNING pg_notify('${INDEXED_CHANNEL}', '')`,
]

export async function forget(pool: pg.Pool, chain: ChainId, isConfirmed: boolean): Promise<void> {
  const client = await pool.connect()
  if (!(await client.query('SELECT FROM indexed_range WHERE id = $1', [chain])).rowCount) {
    throw new SetupError(`The database has no blocks of ${chain}. Check the chain's id, and --data-dir or DB_URL.`)
  }
  if (!isConfirmed) {
    throw new SetupError(
      `This would delete the blocks, transfers and credits of ${chain}, and can't be undone. Add --yes to do it.`,
    )
  }
  for (let tries = 1; !(await tryLock(client, `process ${chain}`)); tries++) {
    if (tries === LOCK_TRIES) throw new SetupError(`A processor is indexing ${chain}. Stop it first.`)
    await sleep(LOCK_PAUSE_MS)
  }
  await inTransaction(client, async () => {
    // The correlator must not add a credit between the reading of the last position and the deletion.
    await client.query('LOCK credit IN EXCLUSIVE MODE')
    for (const statement of STATEMENTS) await client.query(statement, [chain])
    await client.query(`DROP SCHEMA IF EXISTS ${client.escapeIdentifier(stateSchemaOf(chain))} CASCADE`)
  })
  log.info(`All that was read from ${chain} is deleted. Its processor will begin again at the chain's from.`)
}
