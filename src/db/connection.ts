import { createOrmConfig } from '@subsquid/typeorm-config'
import { createConnectionOptions } from '@subsquid/typeorm-config/lib/connectionOptions'
import { toPgClientConfig } from '@subsquid/typeorm-config/lib/pg'
import pg from 'pg'
import { DataSource } from 'typeorm'
import { codeOf, messageOf, RefusalError, SetupError } from '../support/errors'
import { log } from '../support/log'
import { isPort } from '../support/net'
import { PACKAGE_DIR } from '../support/package'

export type Queryable = Pick<pg.ClientBase, 'query'>

const CONNECT_TIMEOUT_MS = 10_000
const SETTINGS = ['DB_URL', 'DB_HOST', 'DB_PORT', 'DB_NAME', 'DB_USER', 'DB_PASS']

export function isDatabaseNamed(): boolean {
  return SETTINGS.some((name) => process.env[name])
}

/** Makes this process, and those it starts, use one database whatever the environment named. */
export function useDatabase(url: string): void {
  for (const name of Object.keys(process.env)) if (name.startsWith('DB_')) delete process.env[name]
  process.env.DB_URL = url
}

function clientConfig(): pg.ClientConfig {
  const { DB_URL, DB_PORT } = process.env
  if (DB_URL && !(/^postgres(ql)?:\/\//.test(DB_URL) && URL.canParse(DB_URL))) {
    throw new RefusalError('DB_URL is no Postgres URL. Percent-encode any special character in its password.')
  }
  if (!DB_URL && DB_PORT && !isPort(DB_PORT)) {
    throw new RefusalError('DB_PORT must be a port number, such as 5432.')
  }
  return { ...toPgClientConfig(createConnectionOptions()), connectionTimeoutMillis: CONNECT_TIMEOUT_MS }
}

/** A pool that is known to reach the database. */
export async function openPool(): Promise<pg.Pool> {
  const config = clientConfig()
  const pool = new pg.Pool({ ...config, max: 4 })
  // A lost connection fails the next query, which reports it; unheard, the event would end the process.
  pool.on('error', (error) => log.debug(messageOf(error)))
  pool.on('connect', (client) => client.on('error', (error) => log.debug(messageOf(error))))
  try {
    await pool.query('SELECT 1')
    return pool
  } catch (error) {
    await pool.end()
    throw unreachable(error, config)
  }
}

function unreachable(error: unknown, config: pg.ClientConfig): SetupError {
  const { host, port } = new pg.Client(config)
  const code = codeOf(error) ?? ''
  const own = code.startsWith('28') ? 'DB_USER and DB_PASS' : code === '3D000' ? 'DB_NAME' : 'DB_HOST and DB_PORT'
  const fix = `Check ${process.env.DB_URL ? 'DB_URL' : own}${/^(28|3D)/.test(code) ? '' : ', and that Postgres runs'}.`
  return new SetupError(`Can't use the database at ${host}:${port} (${messageOf(error)}). ${fix}`)
}

export async function openDataSource(extra: pg.PoolConfig = {}): Promise<DataSource> {
  const config = createOrmConfig({ projectDir: PACKAGE_DIR })
  const logger = 'debug' // TypeORM's others print a failed migration themselves, beside our one line.
  return new DataSource({
    ...config,
    logger,
    extra: { connectionTimeoutMillis: CONNECT_TIMEOUT_MS, ...extra },
  }).initialize()
}

/** Takes a lock that lasts as long as the connection. */
export async function tryLock(client: Queryable, name: string): Promise<boolean> {
  const sql = 'SELECT pg_try_advisory_lock(hashtextextended($1, 0)) AS taken'
  const { rows } = await client.query<{ taken: boolean }>(sql, [`waybill:${name}`])
  return rows[0]?.taken ?? false
}
