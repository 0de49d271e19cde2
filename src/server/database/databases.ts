// The API's connections: to a standby if there is one, and to the primary for what a standby may not have yet.
import { setTimeout as sleep } from 'node:timers/promises'
import type pg from 'pg'
import { openPool } from '../../db/connection'
import { isBadValue, QUERY_CANCELED } from '../../db/errors'
import type { Query } from '../../openreader'
import type { Reader } from '../../resolvers/common/context'
import { codeOf } from '../../support/errors'
import { type Clients, POOL_SIZE } from '../limits/clients'
import type { ApiSettings } from '../limits/settings'
import type { Feed } from './feed'
import { type Lease, runPrepared, Session } from './session'

const TRIES = 20
const RETRY_MS = 250

/** By Waybill's own revisions, since some hosts refuse the functions that tell a place in the log. */
const HAS_REPLAYED = 'SELECT 1 FROM correlator.change HAVING coalesce(max(revision), 0) >= $1'

export class Databases {
  /** Subscribers that ask the same thing about one change share the answer. */
  private shared = { position: 0, answers: new Map<string, Promise<unknown>>() }

  private constructor(
    private readonly primary: pg.Pool,
    private readonly standby: pg.Pool | undefined,
    private readonly clients: Clients,
  ) {}

  static async open({ maxSqlSeconds }: ApiSettings, clients: Clients): Promise<Databases> {
    // Compiling a query that takes a millisecond would cost far more than running it.
    const options = '-c default_transaction_read_only=on -c jit=off'
    const extra = { max: POOL_SIZE, statement_timeout: maxSqlSeconds * 1000, options }
    const standby = process.env.DB_READ_URL ? await openPool(extra, 'DB_READ_URL') : undefined
    return new Databases(await openPool(extra), standby, clients)
  }

  sessionFor(client: string): Session {
    return new Session(() => this.lease(client, () => (this.standby ?? this.primary).connect()))
  }

  /** Each statement sees at least the state that the feed has announced. */
  readerFor(client: string, feed: Feed): Reader {
    const run = async <Result>(work: (connection: pg.ClientBase) => Promise<Result>) => {
      for (let tries = 1; ; tries++) {
        const position = await feed.position()
        try {
          const lease = await this.lease(client, () => this.connectAt(position))
          return await work(lease.client).finally(() => lease.release())
        } catch (error) {
          // A lost connection is no news to a subscriber. Bad input and a slow query are.
          if (tries === TRIES || isBadValue(error) || codeOf(error) === QUERY_CANCELED) throw error
          await sleep(RETRY_MS)
        }
      }
    }
    const execute = async <Result>(query: Query<Result>) => {
      const position = await feed.position()
      if (this.shared.position !== position) this.shared = { position, answers: new Map() }
      const { answers } = this.shared
      const key = `${query.sql} ${JSON.stringify(query.params)}`
      // Mapping depends on the subscriber's aliases, so only the rows are shared, and only while they are on their way.
      const raw = { sql: query.sql, params: query.params, map: (rows: unknown[][]) => rows }
      if (!answers.has(key)) {
        answers.set(
          key,
          run((connection) => runPrepared(connection, raw)).finally(() => answers.delete(key)),
        )
      }
      return query.map((await answers.get(key)) as unknown[][])
    }
    return {
      dbType: 'postgres',
      executeQuery: execute,
      executeAlone: execute,
      rows: async <Row extends object>(text: string, values?: unknown[]) =>
        (await run((connection) => connection.query<Row & pg.QueryResultRow>(text, values))).rows,
    }
  }

  /** Each connection is asked for itself, since one URL may lead to several standbys. */
  private async connectAt(position: number): Promise<pg.PoolClient> {
    const standby = await this.standby?.connect().catch(() => undefined)
    const answer = await standby?.query(HAS_REPLAYED, [position]).catch(() => undefined)
    if (standby && answer?.rowCount === 1) return standby
    standby?.release(!answer)
    return this.primary.connect()
  }

  private async lease(name: string, connect: () => Promise<pg.PoolClient>): Promise<Lease> {
    const endTurn = await this.clients.takeTurn(name)
    const client = await connect().catch((error: unknown) => {
      endTurn()
      throw error
    })
    return {
      client,
      release(error) {
        client.release(error !== undefined)
        endTurn()
      },
    }
  }
}
