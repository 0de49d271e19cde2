// Writes the transfers. The correlator is the only writer of the public tables.
import type { AssetList } from '../../assets'
import type { Queryable } from '../../db/connection'
import { distinct } from '../../support/collections'
import type { Correlation } from '../correlate'
import { insertAssets, insertChains } from './catalogue'
import { deleteProxies, insertProxies } from './proxies'
import { remoteCallRowsOf } from './remote-calls'
import { insertRows } from '../../db/rows'
import { rowsOf, trapRowsOf } from './table-rows'

const PARTS = ['hop', 'fee', 'transfer_asset', 'path_step'] as const

/** Replaces whatever was derived from these observations. */
export async function replaceTransfers(
  db: Queryable,
  observations: string[],
  correlation: Correlation,
  list: AssetList,
): Promise<void> {
  const { transfers, traps, proxies } = correlation
  await deleteProxies(db, observations)
  await db.query('DELETE FROM fault WHERE id = ANY($1)', [observations.map((id) => `${id}-call`)])
  await db.query('DELETE FROM trap WHERE event_id = ANY($1)', [observations])
  for (const table of [...PARTS, 'remote_call'])
    await db.query(`DELETE FROM ${table} WHERE transfer_id = ANY($1)`, [observations])
  await db.query('DELETE FROM transfer WHERE id = ANY($1)', [observations])

  const chains = transfers.flatMap(({ origin, destination, hops }) => [
    origin,
    destination,
    ...hops.flatMap(({ from, to }) => [from, to]),
  ])
  await insertChains(
    db,
    distinct([
      ...chains,
      ...[
        ...traps.map(({ trap }) => trap),
        ...proxies.events.map(({ source }) => source),
        ...proxies.relations.map(({ start }) => start),
        ...transfers.flatMap(({ transacts }) => transacts),
      ].map(({ chain }) => chain),
    ]),
  )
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
  await insertProxies(db, correlation)

  const remote = []
  for (const transfer of transfers) remote.push(await remoteCallRowsOf(db, transfer))
  await insertRows(
    db,
    'remote_call',
    remote.flatMap(({ calls }) => calls),
  )
  await insertRows(
    db,
    'fault',
    remote.flatMap(({ faults }) => faults),
    'ON CONFLICT DO NOTHING',
  )
}
