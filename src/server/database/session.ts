// One request's access to the database, for OpenReader's resolvers and for Waybill's own.
import type pg from 'pg'
import type { Query } from '../../openreader'
import type { Reader } from '../../resolvers/common/context'
import type { Meter } from '../limits/meter'
import { runStatement, type Statement } from './statements'

export interface Lease {
  client: pg.PoolClient
  release(error?: unknown): void
}

export function statementOf({ sql, params }: Query<unknown>): Statement {
  return { text: sql, values: params, rowMode: 'array' }
}

/**
 * A request reads everything from one snapshot, because the correlator replaces a transfer's rows as it learns more.
 */
export class Session implements Reader {
  readonly dbType = 'postgres'
  private transaction: Promise<Lease> | undefined
  private last: Promise<unknown> = Promise.resolve()
  private isClosed = false

  constructor(
    private readonly lease: () => Promise<Lease>,
    private readonly meter: Meter,
  ) {}

  async executeQuery<Result>(query: Query<Result>): Promise<Result> {
    return query.map(await this.inTurn(statementOf(query)))
  }

  rows<Row extends object>(text: string, values?: unknown[]): Promise<Row[]> {
    return this.inTurn({ text, values })
  }

  async executeAlone<Result>(query: Query<Result>): Promise<Result> {
    // A request that waited for a second connection while it held one could wait for ever.
    if (this.transaction) return this.executeQuery(query)
    const lease = await this.lease()
    const statement = { ...statementOf(query), isPrepared: true }
    return query.map(await runStatement<unknown[]>(lease.client, statement, this.meter).finally(() => lease.release()))
  }

  async close(): Promise<void> {
    this.isClosed = true
    await this.last.catch(() => undefined)
    const lease = await this.transaction?.catch(() => undefined)
    await lease?.client.query('ROLLBACK').then(
      () => lease.release(),
      (error: unknown) => lease.release(error),
    )
  }

  /**
   * Runs statements one after another. After one fails, the transaction refuses the rest, and they get the first one's
   * error.
   */
  private inTurn<Row>(statement: Statement): Promise<Row[]> {
    if (this.isClosed) return Promise.reject(new Error('the request has ended'))
    this.transaction ??= this.begin()
    const rows = Promise.all([this.transaction, this.last]).then(([{ client }]) =>
      runStatement<Row>(client, statement, this.meter),
    )
    // Keep only the statement's completion, so that its rows can be garbage-collected.
    this.last = rows.then(() => undefined)
    this.last.catch(() => undefined)
    return rows
  }

  private async begin(): Promise<Lease> {
    const lease = await this.lease()
    await lease.client.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY').catch((error: unknown) => {
      lease.release(error)
      throw error
    })
    return lease
  }
}
