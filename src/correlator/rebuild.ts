// `waybill rebuild`. Each transfer is replaced in its place, so the API never shows a gap.
import { setTimeout as sleep } from 'node:timers/promises'
import type pg from 'pg'
import { loadAssetList } from '../assets'
import { tryLock } from '../db/connection'
import { inTransaction, selectColumn } from '../db/rows'
import { log } from '../support/log'
import { correlateBatch } from './batch'
import { recount } from './store/rollups'

/** Rows whose observation is gone would otherwise never be looked at again. */
const QUEUE = `
  SELECT correlator.rederive();
  INSERT INTO correlator.inbox (observation, chain, time)
  SELECT id, '', 4e15 FROM (
    SELECT id FROM transfer UNION SELECT event_id FROM trap UNION SELECT event_id FROM proxy_relation
    UNION SELECT event_id FROM proxy_event EXCEPT SELECT id FROM observation
  ) strays`

const LEFT = "SELECT count(*) FROM correlator.inbox WHERE chain = ''"

export async function rebuild(pool: pg.Pool): Promise<void> {
  const client = await pool.connect()
  const assets = await loadAssetList()
  await client.query(QUEUE)
  let isAlone = false
  for (let toldAt = 0; ;) {
    const left = Number(await selectColumn(client, LEFT, []))
    if (left === 0) break
    if (Date.now() - toldAt > 10_000) {
      log.info(`Observations left to derive again: ${left}.`)
      toldAt = Date.now()
    }
    // A running correlator does the work, between new blocks. If there is none, or it dies, this takes its place.
    isAlone ||= await tryLock(client, 'correlate')
    await (isAlone ? correlateBatch(client, assets) : sleep(300))
  }
  await inTransaction(client, async () => {
    await client.query('LOCK rollup.transfers, rollup.fees IN EXCLUSIVE MODE')
    await recount(client)
  })
  log.info('All transfers are derived again, and counted again.')
}
