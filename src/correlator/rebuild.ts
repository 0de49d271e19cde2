// The command `waybill rebuild`. Each transfer is replaced in one transaction, so the API never shows a gap.

import type pg from 'pg'
import { loadAssetList } from '../assets'
import { inTransaction } from '../db/rows'
import { log } from '../support/log'
import { AUDIT_AGAIN, AUDIT_LEFT } from './backings'
import { correlateBatch } from './batch'
import { seeThrough } from './see-through'
import { IS_REDERIVED } from './store/backlog'
import { recount, ROLLUPS } from './store/rollups'

/** Derived rows whose observation no longer exists are queued too. Otherwise nothing would ever remove them. */
const QUEUE = `
  SELECT correlator.rederive();
  INSERT INTO correlator.inbox (observation, kind, chain, time)
  SELECT id, 'rederive', split_part(id, '-', 1), 0 FROM (
    SELECT id FROM transfer UNION SELECT event_id FROM trap UNION SELECT event_id FROM proxy_relation
    UNION SELECT event_id FROM proxy_event EXCEPT SELECT id FROM observation
  ) strays`

const LEFT = `SELECT count(*) FROM correlator.inbox WHERE ${IS_REDERIVED}`

export async function rebuild(pool: pg.Pool): Promise<void> {
  const client = await pool.connect()
  const assets = loadAssetList()
  await client.query(QUEUE)
  await seeThrough(client, LEFT, 'Observations left to derive again', () => correlateBatch(client, assets))
  await client.query(AUDIT_AGAIN)
  await seeThrough(client, AUDIT_LEFT, 'Blocks left to audit again', () => correlateBatch(client, assets))
  await inTransaction(client, async () => {
    await client.query(`LOCK ${ROLLUPS.join()} IN EXCLUSIVE MODE`)
    await recount(client)
  })
  log.info('All transfers are derived again, and counted again.')
}
