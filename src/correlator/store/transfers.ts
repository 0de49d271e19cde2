// Writes the transfers. The correlator is the only writer of the public tables.
import { hash } from 'node:crypto'
import type { AssetList } from '../../assets'
import type { Queryable } from '../../db/connection'
import { insertRows } from '../../db/rows'
import { distinct, groupBy } from '../../support/collections'
import type { Correlation } from '../transfers/correlate'
import type { Transfer } from '../transfers/transfer'
import { faultIdOf } from './backlog'
import { insertAssets, insertChains } from './catalogue'
import { announce, changeOf, keysOfStored } from './changes'
import { deleteProxies, insertProxies } from './proxies'
import { remoteCallRowsOf } from './remote-calls'
import { tally } from './rollups'
import { rowsOf, trapRowsOf } from './table-rows'

/** In the order in which they can be written: a movement refers to an entry. */
const PARTS = ['hop', 'fee', 'transfer_asset', 'account_entry', 'movement', 'path_step', 'remote_call'] as const

/** Replaces whatever was derived from these observations. A transfer that came out the same is left alone. */
export async function replaceTransfers(
  db: Queryable,
  { observations, isForced }: { observations: string[]; isForced: boolean },
  correlation: Correlation,
  list: AssetList,
) {
  const traps = correlation.traps.flatMap(trapRowsOf)
  const trapsOf = groupBy(traps, ({ transfer_id }) => transfer_id)
  const derived = []
  for (const transfer of correlation.transfers) derived.push(await derive(db, transfer, trapsOf.get(transfer.id)))

  const sql = 'SELECT id, digest FROM transfer WHERE id = ANY($1)'
  const stored = (await db.query<{ id: string; digest: string | null }>(sql, [observations])).rows
  const storedDigests = new Map(stored.map(({ id, digest }) => [id, digest]))
  const digests = new Map(derived.map(({ transfer, digest }) => [transfer.id, digest]))
  const outdated = stored.filter(({ id, digest }) => isForced || digests.get(id) !== digest).map(({ id }) => id)
  const altered = derived.filter(({ transfer, digest }) => storedDigests.get(transfer.id) !== digest)
  const fresh = isForced ? derived : altered

  await deleteProxies(db, observations)
  await db.query('DELETE FROM trap WHERE event_id = ANY($1)', [observations])
  await db.query('DELETE FROM fault WHERE id = ANY($1)', [observations.map(faultIdOf)])
  const oldKeys = await keysOfStored(db, outdated)
  await deleteTransfers(db, outdated)

  await insertMentioned(db, correlation, list)
  const transfers = fresh.flatMap(({ rows, digest }) => rows.transfer.map((row) => ({ ...row, digest })))
  await insertRows(db, 'transfer', transfers)
  for (const table of PARTS) {
    const parts = fresh.flatMap(({ rows }): object[] => rows[table])
    await insertRows(db, table, parts)
  }
  await insertRows(db, 'trap', traps)
  const faults = derived.flatMap((each) => each.faults)
  await insertRows(db, 'fault', faults, 'ON CONFLICT DO NOTHING')
  await insertProxies(db, correlation)
  const insertedIds = transfers.map(({ id }) => id)
  await tally(db, insertedIds, 1)

  const removed = outdated.filter((id) => !digests.has(id)).map((id) => changeOf(id, undefined, oldKeys.get(id)))
  await announce(db, [
    ...removed,
    ...altered.map(({ transfer }) => changeOf(transfer.id, transfer, oldKeys.get(transfer.id))),
  ])
}

async function derive(db: Queryable, transfer: Transfer, traps: object[] | undefined) {
  const { calls, results, faults } = await remoteCallRowsOf(db, transfer)
  const rows = { ...rowsOf(transfer, results), remote_call: calls }
  return { transfer, rows, faults, digest: hash('sha1', JSON.stringify([rows, traps]), 'base64') }
}

async function deleteTransfers(db: Queryable, ids: string[]): Promise<void> {
  if (ids.length === 0) return
  await tally(db, ids, -1)
  for (const table of PARTS.toReversed()) await db.query(`DELETE FROM ${table} WHERE transfer_id = ANY($1)`, [ids])
  await db.query('DELETE FROM transfer WHERE id = ANY($1)', [ids])
}

async function insertMentioned(db: Queryable, { transfers, traps, proxies }: Correlation, list: AssetList) {
  const routes = transfers.flatMap(({ origin, destination, hops }) => [
    origin,
    destination,
    ...hops.flatMap(({ from, to }) => [from, to]),
  ])
  const others = [
    ...traps.map(({ trap }) => trap),
    ...proxies.events.map(({ source }) => source),
    ...proxies.relations.map(({ start }) => start),
    ...transfers.flatMap(({ transacts, movements }) => [...transacts, ...movements]),
  ]
  await insertChains(db, distinct([...routes, ...others.map(({ chain }) => chain)]))
  const funds = [
    ...transfers.flatMap(({ assets, movements }) => [...assets, ...movements]),
    ...traps.flatMap(({ trap }) => trap.funds),
  ]
  await insertAssets(db, distinct(funds.map(({ asset }) => asset)), list)
}
