// Holds one thread's database connections. Queries go to a standby if there is one, and to the primary for data that
// the standby may not have yet.
import { setTimeout as sleep } from 'node:timers/promises'
import { Mutex } from 'async-mutex'
import { LRUCache } from 'lru-cache'
import type pg from 'pg'
import { openPool } from '../../db/connection'
import { isBadValue, isTooComplex, QUERY_CANCELED } from '../../db/errors'
import type { Query } from '../../openreader'
import type { Reader } from '../../resolvers/common/context'
import { codeOf } from '../../support/errors'
import type { Meter } from '../limits/meter'
import type { ApiSettings } from '../limits/settings'
import { type Lease, Session, statementOf } from './session'
import { runStatement, type Statement } from './statements'

const TRIES = 20
const RETRY_MS = 250

/**
 * This check uses Waybill's own revisions, because some hosts refuse the functions that report a position in the
 * write-ahead log.
 */
const HAS_REPLAYED = 'SELECT 1 FROM correlator.change HAVING coalesce(max(revision), 0) >= $1'

/** JIT is off, because compiling a short query would cost far more than running it. One query may use only one core. */
const OPTIONS = '-c default_transaction_read_only=on -c jit=off -c max_parallel_workers_per_gather=0'

export class Databases {
  /** Subscribers that ask the same thing about one change share its rows. The sizes are in bytes. */
  private readonly pushedRows = new LRUCache<string, unknown[][]>({
    ttl: 1000,
    maxSize: 4 * 2 ** 20,
    maxEntrySize: 64 * 1024,
  })

  private constructor(
    private readonly primary: pg.Pool,
    private readonly standby: pg.Pool | undefined,
  ) {}

  static async open({ maxSqlSeconds }: ApiSettings, size: number): Promise<Databases> {
    // The request's deadline normally ends a statement. This time-out ends a statement whose cancellation was lost.
    const extra = { max: size, statement_timeout: Math.min(maxSqlSeconds * 1000, 2 ** 31 - 1), options: OPTIONS }
    const standby = process.env.DB_READ_URL ? await openPool(extra, 'DB_READ_URL') : undefined
    return new Databases(await openPool(extra), standby)
  }

  sessionFor(meter: Meter): Session {
    return new Session(
      oneAtATime(meter, () => (this.standby ?? this.primary).connect()),
      meter,
    )
  }

  /** Returns a reader for subscribers. Each statement sees at least the revision at `position`. */
  readerAt(position: number, meter: Meter): Reader {
    const takeLease = oneAtATime(meter, () => this.connectAt(position))
    const run = async <Row>(statement: Statement): Promise<Row[]> => {
      for (let tries = 1; ; tries++) {
        try {
          const lease = await takeLease()
          return await runStatement<Row>(lease.client, statement, meter).finally(() => lease.release())
        } catch (error) {
          // A subscriber is not told of a lost connection, but is told of bad input and of a query that is too slow.
          const isNews = meter.isStopped || isBadValue(error) || isTooComplex(error) || codeOf(error) === QUERY_CANCELED
          if (tries === TRIES || isNews) throw error
          await sleep(RETRY_MS)
        }
      }
    }
    // Mapping depends on the subscriber's aliases, so only the rows are shared.
    const execute = async <Result>(query: Query<Result>) => {
      const key = `${position} ${query.sql} ${JSON.stringify(query.params)}`
      const shared = this.pushedRows.get(key)
      if (shared) return query.map(shared)
      const rows = await run<unknown[]>({ ...statementOf(query), isPrepared: true })
      this.pushedRows.set(key, rows, { size: key.length + meter.size })
      return query.map(rows)
    }
    return {
      dbType: 'postgres',
      executeQuery: execute,
      executeAlone: execute,
      rows: (text, values) => run({ text, values }),
    }
  }

  /** Checks each connection separately, because one URL may lead to several standbys. */
  private async connectAt(position: number): Promise<pg.PoolClient> {
    const standby = await this.standby?.connect().catch(() => undefined)
    const answer = await standby?.query(HAS_REPLAYED, [position]).catch(() => undefined)
    if (standby && answer?.rowCount === 1) return standby
    standby?.release(!answer)
    return this.primary.connect()
  }
}

/** A task has one place in its lane, so it leases one connection at a time. */
function oneAtATime(meter: Meter, connect: () => Promise<pg.PoolClient>): () => Promise<Lease> {
  const mutex = new Mutex()
  return async () => {
    const unlock = await mutex.acquire()
    try {
      meter.signal.throwIfAborted()
      const client = await connect()
      return {
        client,
        release(error) {
          client.release(error !== undefined || client.connection.stream.destroyed)
          unlock()
        },
      }
    } catch (error) {
      unlock()
      throw error
    }
  }
}
