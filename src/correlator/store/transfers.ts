// Writes the transfers. The correlator is the only writer of the public tables.
import type { AssetList } from '../../assets'
import type { Queryable } from '../../db/connection'
import { distinct } from '../../support/collections'
import type { Correlation } from '../correlate'
import { insertAssets, insertChains } from './catalogue'
import { insertRows } from './rows'
import { rowsOf, trapRowsOf } from './table-rows'

const PARTS = ['hop', 'fee', 'transfer_asset'] as const

/** Replaces whatever was derived from these observations. */
export async function replaceTransfers(
  db: Queryable,
  observations: string[],
  { transfers, traps }: Correlation,
  list: AssetList,
): Promise<void> {
  await db.query('DELETE FROM trap WHERE event_id = ANY($1)', [observations])
  for (const table of PARTS) await db.query(`DELETE FROM ${table} WHERE transfer_id = ANY($1)`, [observations])
  await db.query('DELETE FROM transfer WHERE id = ANY($1)', [observations])

  const chains = transfers.flatMap(({ origin, destination, hops }) => [
    origin,
    destination,
    ...hops.flatMap(({ from, to }) => [from, to]),
  ])
  await insertChains(db, distinct([...chains, ...traps.map(({ trap }) => trap.chain)]))
  const funds = [
    ...transfers.flatMap(({ assets, fees }) => [...assets, ...fees]),
    ...traps.flatMap(({ trap }) => trap.funds),
  ]
  await insertAssets(db, distinct(funds.map(({ asset }) => asset)), list)

  const rows = transfers.map(rowsOf)
  for (const table of ['transfer', ...PARTS] as const) {
    await insertRows(
      db,
      table,
      rows.flatMap((own): object[] => own[table]),
    )
  }
  await insertRows(db, 'trap', traps.flatMap(trapRowsOf))
}
