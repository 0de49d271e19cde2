// Writes the transfers. The correlator is the only writer of the public tables.
import { hash } from 'node:crypto'
import type { AssetList } from '../../assets'
import type { Queryable } from '../../db/connection'
import { insertRows, insertTogether } from '../../db/rows'
import { distinct, groupBy } from '../../support/collections'
import type { Wait } from '../matching/coverage'
import type { Correlation } from '../transfers/correlate'
import type { Transfer } from '../transfers/transfer'
import { faultIdOf } from './backlog'
import { insertAssets, insertChains } from './catalogue'
import { announce, type Change, changeOf, deleteTraps, keysOfStored } from './changes'
import { remoteCallRowsOf } from './remote-calls'
import { tally } from './rollups'
import { rowsOf, trapRowsOf } from './table-rows'
import { valueNewRows } from './values'
import { type Digests, queueEvents, readDigests } from './webhooks'

/**
 * The tables of a transfer's parts, in the order in which their rows can be deleted. A movement refers to an account
 * entry.
 */
const PARTS = [
  'remote_call',
  'path_step',
  'movement',
  'account_entry',
  'transfer_asset',
  'fee',
  'hop',
  'correlator.flow',
  'audit.leg',
] as const

/** The findings of a transfer that is replaced are marked as stale, so that the audit links them again. */
const UNLINK_FINDINGS = `
  WITH gone AS (DELETE FROM transfer_finding WHERE transfer_id = ANY($1) RETURNING finding_id)
  INSERT INTO audit.stale SELECT chain_id, block, backing_id FROM finding JOIN gone ON finding_id = id`

/**
 * Replaces everything that was derived from these observations. A transfer that has not changed is not written again.
 */
export async function replaceTransfers(
  db: Queryable,
  { observations, isForced }: { observations: string[]; isForced: boolean },
  parts: Iterable<Correlation>,
  list: AssetList,
): Promise<Pick<TransferWriter, 'waits' | 'ownerOf'>> {
  const sql = 'SELECT id, digest FROM transfer WHERE id = ANY($1)'
  const { rows } = await db.query<{ id: string; digest: string | null }>(sql, [observations])
  const stored = new Map(rows.map(({ id, digest }) => [id, digest]))
  const webhookDigests = await readDigests(db, isForced ? [...stored.keys()] : [])
  const claimKeys = await deleteTraps(db, observations)
  await db.query('DELETE FROM fault WHERE id = ANY($1)', [observations.map(faultIdOf)])
  const writer = new TransferWriter(db, list, stored, claimKeys, isForced)
  try {
    for (const part of parts) await writer.write(part)
  } finally {
    await writer.connection()
  }
  await writer.finish(webhookDigests)
  return writer
}

class TransferWriter {
  readonly waits: Wait[] = []
  /** Maps the id of each send, execution and failed call to the id of its transfer. */
  readonly ownerOf = new Map<string, string>()
  private readonly inserted: string[] = []
  private readonly insertedTraps: string[] = []
  private readonly changes: Change[] = []
  private readonly faults: object[] = []
  private readonly mentioned = new Set<string>()
  private writing: Promise<void> | undefined

  constructor(
    private readonly db: Queryable,
    private readonly list: AssetList,
    /** The digests of the stored transfers that have not been derived again yet. */
    private readonly stored: Map<string, string | null>,
    /** The keys of the claims that the stored transfers had, by the transfer's id. */
    private readonly claimKeys: Map<string, string[]>,
    private readonly isForced: boolean,
  ) {}

  /** Waits for the last part's rows to be written. */
  readonly connection = async (): Promise<Queryable> => {
    await this.writing
    return this.db
  }

  /**
   * Resolves as soon as the part's rows are sent to the database, so that the next part is derived while they are
   * written.
   */
  async write(part: Correlation): Promise<void> {
    const { stored } = this
    const traps = part.traps.flatMap(trapRowsOf)
    const trapsOf = groupBy(traps, ({ transfer_id }) => transfer_id)
    const derived = []
    for (const transfer of part.transfers) derived.push(await this.derive(transfer, trapsOf.get(transfer.id)))
    const altered = derived.filter(({ transfer, digest }) => stored.get(transfer.id) !== digest)
    const fresh = this.isForced ? derived : altered
    const freshIds = fresh.map(({ transfer }) => transfer.id)
    const oldKeys = await this.remove(freshIds.filter((id) => stored.has(id)))
    await this.insertMentioned(part)
    for (const { id } of part.transfers) stored.delete(id)
    this.inserted.push(...freshIds)
    this.insertedTraps.push(...traps.map(({ id }) => id))
    this.changes.push(...altered.map(({ transfer }) => changeOf(transfer.id, transfer, oldKeys.get(transfer.id))))
    for (const wait of part.waits) this.waits.push(wait)
    this.writing = insertTogether(await this.connection(), {
      transfer: fresh.flatMap(({ rows, digest }) => rows.transfer.map((row) => ({ ...row, digest }))),
      ...Object.fromEntries(PARTS.map((table) => [table, fresh.flatMap(({ rows }): object[] => rows[table])])),
      trap: traps,
    })
    // If the write fails, the error is thrown to the next caller of `connection`.
    this.writing.catch(() => undefined)
  }

  async finish(webhookDigests: Digests): Promise<void> {
    const { db } = this
    const gone = await this.remove([...this.stored.keys()])
    await insertRows(db, 'fault', this.faults, 'ON CONFLICT DO NOTHING')
    await valueNewRows(db, { transfers: this.inserted, traps: this.insertedTraps })
    await tally(db, this.inserted, 1)
    const removals = new Map([...gone.keys()].map((id) => [id, this.ownerOf.get(id)]))
    await queueEvents(
      db,
      this.changes.map(({ id }) => id),
      removals,
      webhookDigests,
    )
    const removed = [...gone].map(([id, keys]) => ({ ...changeOf(id, undefined, keys), replacedBy: removals.get(id) }))
    await announce(db, [...removed, ...this.changes])
  }

  private async derive(transfer: Transfer, traps: object[] | undefined) {
    const { calls, results, faults } = await remoteCallRowsOf(this.connection, transfer)
    const rows = { ...rowsOf(transfer, results), remote_call: calls }
    this.faults.push(...faults)
    const sides = transfer.hops.flatMap(({ sendId, executionId }) => [sendId, executionId])
    for (const id of distinct([transfer.id, ...sides])) this.ownerOf.set(id, transfer.id)
    return { transfer, rows, digest: hash('sha1', JSON.stringify([rows, traps]), 'base64') }
  }

  /** Deletes these transfers, and resolves to the subscription keys that each one had. */
  private async remove(ids: string[]): Promise<Map<string, string[]>> {
    if (ids.length === 0) return new Map()
    const db = await this.connection()
    const keys = await keysOfStored(db, ids)
    await tally(db, ids, -1)
    for (const table of PARTS) await db.query(`DELETE FROM ${table} WHERE transfer_id = ANY($1)`, [ids])
    await db.query(UNLINK_FINDINGS, [ids])
    // A credit outlives its transfer. `updateCredits` links it to the one that takes its place.
    await db.query('UPDATE credit SET transfer_id = NULL WHERE transfer_id = ANY($1)', [ids])
    await db.query('DELETE FROM transfer WHERE id = ANY($1)', [ids])
    return new Map([...keys].map(([id, own]) => [id, [...own, ...(this.claimKeys.get(id) ?? [])]]))
  }

  private async insertMentioned({ transfers, traps }: Correlation): Promise<void> {
    const chains = transfers.flatMap(({ origin, destination, hops, transacts, movements }) => [
      origin,
      destination,
      ...hops.flatMap(({ from, to }) => [from, to]),
      ...[...transacts, ...movements].map(({ chain }) => chain),
    ])
    const funds = [
      ...transfers.flatMap(({ assets, movements, flows }) => [...assets, ...movements, ...flows]),
      ...traps.flatMap(({ trap }) => trap.funds),
    ]
    const db = await this.connection()
    await insertChains(db, this.unmentioned('chain', [...chains, ...traps.map(({ trap }) => trap.chain)]))
    await insertAssets(
      db,
      this.unmentioned(
        'asset',
        funds.map(({ asset }) => asset),
      ),
      this.list,
    )
  }

  private unmentioned(table: string, ids: (string | null)[]): string[] {
    const fresh = distinct(ids).filter((id) => !this.mentioned.has(`${table} ${id}`))
    for (const id of fresh) this.mentioned.add(`${table} ${id}`)
    return fresh
  }
}
