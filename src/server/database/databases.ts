// One thread's connections: to a standby if there is one, and to the primary for what a standby may not have yet.
import { setTimeout as sleep } from 'node:timers/promises'
import type pg from 'pg'
import { openPool } from '../../db/connection'
import { isBadValue, isTooComplex, QUERY_CANCELED } from '../../db/errors'
import type { Query } from '../../openreader'
import type { Reader } from '../../resolvers/common/context'
import { codeOf } from '../../support/errors'
import type { Meter } from '../limits/meter'
import type { ApiSettings } from '../limits/settings'
import { Turns } from '../limits/turns'
import { type Lease, Session, statementOf } from './session'
import { SharedStatements } from './shared-statements'
import { runStatement, type Statement } from './statements'

const TRIES = 20
const RETRY_MS = 250

/** By Waybill's own revisions, since some hosts refuse the functions that tell a place in the log. */
const HAS_REPLAYED = 'SELECT 1 FROM correlator.change HAVING coalesce(max(revision), 0) >= $1'

/** Compiling a query that takes a millisecond would cost far more than running it, and one query may take one core. */
const OPTIONS = '-c default_transaction_read_only=on -c jit=off -c max_parallel_workers_per_gather=0'

export interface PoolSettings {
  size: number
  /** Whether subscribers share statements. That is for small answers: one that outgrows it costs its connection. */
  isSharing: boolean
}

export class Databases {
  private constructor(
    private readonly primary: pg.Pool,
    private readonly standby: pg.Pool | undefined,
    readonly turns: Turns,
    private readonly shared: SharedStatements | undefined,
  ) {}

  static async open({ maxSqlSeconds }: ApiSettings, { size, isSharing }: PoolSettings): Promise<Databases> {
    // The request's deadline comes first. This one ends a statement whose cancellation was lost.
    const extra = { max: size, statement_timeout: Math.min(maxSqlSeconds * 1000, 2 ** 31 - 1), options: OPTIONS }
    const standby = process.env.DB_READ_URL ? await openPool(extra, 'DB_READ_URL') : undefined
    return new Databases(
      await openPool(extra),
      standby,
      new Turns(size),
      isSharing ? new SharedStatements() : undefined,
    )
  }

  sessionFor(client: string, meter: Meter): Session {
    return new Session(() => this.lease(client, meter, () => (this.standby ?? this.primary).connect()), meter)
  }

  /** For subscribers. Each statement sees at least the revision at `position`. */
  readerAt(position: number, client: string, meter: Meter): Reader {
    const run = async <Row>(statement: Statement, own: Meter): Promise<Row[]> => {
      for (let tries = 1; ; tries++) {
        try {
          const lease = await this.lease(client, own, () => this.connectAt(position))
          return await runStatement<Row>(lease.client, statement, own).finally(() => lease.release())
        } catch (error) {
          // A lost connection is no news to a subscriber. Bad input and a slow query are.
          const isNews = own.isStopped || isBadValue(error) || isTooComplex(error) || codeOf(error) === QUERY_CANCELED
          if (tries === TRIES || isNews) throw error
          await sleep(RETRY_MS)
        }
      }
    }
    // Mapping depends on the subscriber's aliases, so only the rows are shared.
    const execute = async <Result>(query: Query<Result>) => {
      const key = `${position} ${query.sql} ${JSON.stringify(query.params)}`
      const statement = { ...statementOf(query), isPrepared: true }
      const rowsUnder = (own: Meter) => run<unknown[]>(statement, own)
      return query.map(await (this.shared?.rowsOf(key, meter, rowsUnder) ?? rowsUnder(meter)))
    }
    return {
      dbType: 'postgres',
      executeQuery: execute,
      executeAlone: execute,
      rows: (text, values) => run({ text, values }, meter),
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

  private async lease(name: string, meter: Meter, connect: () => Promise<pg.PoolClient>): Promise<Lease> {
    const endTurn = await this.turns.take(name, meter.signal)
    const client = await connect().catch((error: unknown) => {
      endTurn()
      throw error
    })
    return {
      client,
      release(error) {
        client.release(error !== undefined || client.connection.stream.destroyed)
        endTurn()
      },
    }
  }
}
