// Stores a chain's figures, and how far they have been read. Only finalized blocks are read, so no fork undoes a row.
import type { ChainConfig } from '../../config'
import type { Queryable } from '../../db/connection'
import { INDEXED_CHANNEL } from '../../db/progress'
import { insertRows, selectColumn } from '../../db/rows'
import { type Observation, parseObservation } from '../../observations'
import { type Gauge, keyOfGauge } from '../../xcm/backings'
import type { ChainId } from '../../xcm/chain'
import { boundsOf } from '../store/readings'
import type { Change } from './changes'
import type { Figure } from './state'

export interface Cursor {
  /** The last block whose state was read, or that was given up. */
  height: number
  /** The last block for which the auditor has decided whether to read it. */
  checked: number
  /** The time of the last block whose state was read, in milliseconds. */
  time: number | null
}

/** A new audit begins with the state after `start`. */
const BEGIN = `
  INSERT INTO audit.cursor (chain, start, height, checked, is_on, expected_mints) VALUES ($1, $2::int, $2 - 1, $2 - 1, true, $3)
  ON CONFLICT (chain) DO UPDATE SET is_on = true, expected_mints = $3
  RETURNING height, checked, (extract(epoch FROM time) * 1000)::float8 AS time`

const LATEST = `
  SELECT backing, role, account, amount, problem FROM audit.gauge, LATERAL (
    SELECT amount, problem FROM audit.figure WHERE (chain, backing, role) = (gauge.chain, gauge.backing, gauge.role)
    ORDER BY block DESC LIMIT 1
  ) latest WHERE chain = $1 AND (amount IS NOT NULL OR problem IS NOT NULL)`

const ADVANCE = `
  UPDATE audit.cursor SET height = $2, checked = $3, time = $4, problem = $5,
    start_time = coalesce(start_time, $6)
  WHERE chain = $1 RETURNING pg_notify('${INDEXED_CHANNEL}', '')`

export class AuditStore {
  constructor(
    private readonly db: Queryable,
    private readonly chain: ChainId,
  ) {}

  async begin({ expectedMints = [] }: ChainConfig, start: number): Promise<Cursor> {
    const { rows } = await this.db.query<Cursor>(BEGIN, [this.chain, start, expectedMints])
    const [cursor = { height: start - 1, checked: start - 1, time: null }] = rows
    // A processor that was killed may have stored figures without moving the cursor.
    await this.db.query('DELETE FROM audit.figure WHERE chain = $1 AND block > $2', [this.chain, cursor.height])
    return cursor
  }

  async turnOff(): Promise<void> {
    await this.db.query('UPDATE audit.cursor SET is_on = false WHERE chain = $1', [this.chain])
  }

  /** Resolves to the last stored figure of each gauge that still applies. */
  async latest(): Promise<Map<string, Figure>> {
    const { rows } = await this.db.query<Gauge & Record<'amount' | 'problem', string | null>>(LATEST, [this.chain])
    const figures = rows.map(({ amount, problem, ...gauge }) => ({
      ...gauge,
      amount: amount === null ? null : BigInt(amount),
      problem: problem ?? undefined,
    }))
    return new Map(figures.map((figure) => [keyOfGauge(figure), figure]))
  }

  holders(): Promise<ChainId[]> {
    return selectColumn(this.db, 'SELECT id FROM indexed_range ORDER BY id', [])
  }

  /** Resolves to the hashes of the first blocks in the range that have observations, by their heights. */
  async busyBlocks(from: number, to: number, limit: number): Promise<Map<number, string>> {
    const sql = 'SELECT id, height FROM block WHERE chain = $1 AND height BETWEEN $2 AND $3 ORDER BY height LIMIT $4'
    const { rows } = await this.db.query<{ id: string; height: number }>(sql, [this.chain, from, to, limit])
    return new Map(rows.map(({ id, height }) => [height, id.slice(this.chain.length + 1)]))
  }

  async observations(from: number, to: number): Promise<Observation[]> {
    const sql = 'SELECT body FROM observation WHERE id >= $2 AND id < $3 AND starts_with(id, $1) ORDER BY id'
    const { rows } = await this.db.query<{ body: unknown }>(sql, boundsOf(this.chain, from, to))
    return rows.map(({ body }) => parseObservation(body))
  }

  async record(changes: Change[]): Promise<void> {
    const rows = changes.map(({ amount, time, problem = null, dropsTraps = false, ...change }) => ({
      ...change,
      chain: this.chain,
      time: new Date(time),
      amount: amount === null ? null : String(amount),
      problem,
      drops_traps: dropsTraps,
    }))
    const gauges = rows.map(({ chain, backing, role, account }) => ({ chain, backing, role, account }))
    const figures = rows.map(({ account: _, ...figure }) => figure)
    await insertRows(this.db, 'audit.figure', figures, 'ON CONFLICT DO NOTHING')
    await insertRows(this.db, 'audit.gauge', gauges, 'ON CONFLICT DO NOTHING')
  }

  /** `startTime` is the time of the first state that was read. It is stored only once. */
  async advance({ height, checked, time }: Cursor, problem: string | undefined, startTime?: number): Promise<void> {
    const dateOf = (ms?: number | null) => (ms == null ? null : new Date(ms))
    await this.db.query(ADVANCE, [this.chain, height, checked, dateOf(time), problem, dateOf(startTime)])
  }
}
