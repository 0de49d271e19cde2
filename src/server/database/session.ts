// One request's way to the database, for OpenReader's resolvers and for ours.
import { hash } from 'node:crypto'
import type pg from 'pg'
import type { Query } from '../../openreader'
import type { Reader } from '../../resolvers/common/context'

export interface Lease {
  client: pg.PoolClient
  release(error?: unknown): void
}

/** Clients choose their fields, so there is no end to the statements that they could have a connection remember. */
const MAX_PREPARED = 50
const prepared = new WeakMap<pg.ClientBase, Map<string, string>>()

export async function runPrepared<Result>(client: pg.ClientBase, query: Query<Result>): Promise<Result> {
  const names = prepared.get(client) ?? new Map<string, string>()
  prepared.set(client, names)
  if (!names.has(query.sql) && names.size < MAX_PREPARED) names.set(query.sql, hash('sha1', query.sql))
  const statement = {
    name: names.get(query.sql),
    text: query.sql,
    values: [...query.params],
    rowMode: 'array' as const,
  }
  return query.map((await client.query(statement)).rows)
}

/** All that a request reads is one snapshot: the correlator replaces a transfer's rows as it learns more. */
export class Session implements Reader {
  readonly dbType = 'postgres'
  private transaction: Promise<Lease> | undefined
  private last: Promise<unknown> = Promise.resolve()
  private isClosed = false

  constructor(private readonly lease: () => Promise<Lease>) {}

  async executeQuery<Result>(query: Query<Result>): Promise<Result> {
    const statement = { text: query.sql, values: [...query.params], rowMode: 'array' as const }
    return query.map((await this.inTurn((client) => client.query(statement))).rows)
  }

  async rows<Row extends object>(text: string, values?: unknown[]): Promise<Row[]> {
    return (await this.inTurn((client) => client.query<Row & pg.QueryResultRow>(text, values))).rows
  }

  async executeAlone<Result>(query: Query<Result>): Promise<Result> {
    const lease = await this.lease()
    return runPrepared(lease.client, query).finally(() => lease.release())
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

  /** After a statement fails, the transaction refuses the rest; they get the first one's error. */
  private inTurn<Result>(run: (client: pg.ClientBase) => Promise<Result>): Promise<Result> {
    if (this.isClosed) return Promise.reject(new Error('the request has ended'))
    this.transaction ??= this.begin()
    const result = Promise.all([this.transaction, this.last]).then(([{ client }]) => run(client))
    this.last = result
    return result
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
