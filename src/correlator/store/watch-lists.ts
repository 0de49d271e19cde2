// Catches up the accounts that were just added to a watch list. An account counts as listed only from the transaction
// that queues what it missed, so no event falls between the catch-up and the usual queueing.
import type { Queryable } from '../../db/connection'
import { selectColumn } from '../../db/rows'
import { groupBy } from '../../support/collections'
import { queueMissedCredits } from './credit-webhooks'
import { queueMissedTransfers } from './webhooks'

const ACCOUNTS_A_STEP = 2000

const NEW = `SELECT list, account FROM webhook.listed WHERE is_new ORDER BY list, account LIMIT ${ACCOUNTS_A_STEP}`

/** Resolves to whether any account was new. */
export async function catchUpListed(db: Queryable): Promise<boolean> {
  const { rows } = await db.query<{ list: string; account: string }>(NEW)
  for (const [list, own] of groupBy(rows, (row) => row.list)) {
    const accounts = own.map(({ account }) => account)
    const sql = "SELECT endpoint FROM webhook.criterion WHERE field = 'list' AND value = $1"
    const endpoints = await selectColumn(db, sql, [list])
    for (const endpoint of endpoints) await queueMissedCredits(db, endpoint, accounts)
    await db.query('UPDATE webhook.listed SET is_new = false WHERE list = $1 AND account = ANY($2)', [list, accounts])
    for (const endpoint of endpoints) await queueMissedTransfers(db, endpoint, accounts)
  }
  return rows.length > 0
}
