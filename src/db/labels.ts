// Stores and finds the labels of accounts. The SQL function `bi.label` is the one place that derives a label, so the
// API, the SQL views and the exports always agree.
import type pg from 'pg'
import type { ChainId } from '../xcm/chain'
import type { Hex } from '../xcm/value'
import { inTransaction, insertRows } from './rows'

export interface AccountLabel {
  account: Hex
  /** Null if the label applies on every chain. */
  chain: ChainId | null
  label: string
}

/** Replaces the labels that came from the config. */
export async function storeLabels(pool: pg.Pool, labels: AccountLabel[]): Promise<void> {
  const rows = labels.map((label) => ({ ...label, is_configured: true }))
  const client = await pool.connect()
  await inTransaction(client, async () => {
    await client.query('DELETE FROM label.account WHERE is_configured')
    await insertRows(client, 'label.account', rows)
  }).finally(() => client.release())
}

/** A label matches if it has every word of `$1`, or if `$1` has the whole label, as in "Hydration treasury". */
export const LABELS_MATCHING = `
  SELECT account, chain, label FROM label.searchable
  WHERE NOT EXISTS (SELECT FROM regexp_split_to_table(lower($1), '\\s+') word WHERE strpos(lower(label), word) = 0)
     OR strpos(' ' || lower($1) || ' ', ' ' || lower(label) || ' ') > 0
  ORDER BY length(label), label, account DESC`
