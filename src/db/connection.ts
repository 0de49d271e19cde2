import { createConnectionOptions } from '@subsquid/typeorm-config/lib/connectionOptions'
import { toPgClientConfig } from '@subsquid/typeorm-config/lib/pg'
import pg from 'pg'
import { codeOf, messageOf, RefusalError, SetupError } from '../support/errors'
import { log } from '../support/log'
import { isPort } from '../support/net'

export type Queryable = Pick<pg.ClientBase, 'query'>

export const CONNECT_TIMEOUT_MS = 10_000
const SETTINGS = ['DB_URL', 'DB_HOST', 'DB_PORT', 'DB_NAME', 'DB_USER', 'DB_PASS']

export function isDatabaseNamed(): boolean {
  return SETTINGS.some((name) => process.env[name])
}

/** Makes this process, and those it starts, use one database whatever the environment named. */
export function useDatabase(url: string): void {
  for (const name of Object.keys(process.env)) if (name.startsWith('DB_')) delete process.env[name]
  process.env.DB_URL = url
}

type UrlSetting = 'DB_URL' | 'DB_READ_URL'

function clientConfig(setting: UrlSetting): pg.ClientConfig {
  const { [setting]: url, DB_PORT } = process.env
  if (url && !(/^postgres(ql)?:\/\//.test(url) && URL.canParse(url))) {
    throw new RefusalError(`${setting} is no Postgres URL. Percent-encode any special character in its password.`)
  }
  if (!url && DB_PORT && !isPort(DB_PORT)) {
    throw new RefusalError('DB_PORT must be a port number, such as 5432.')
  }
  const place = setting === 'DB_URL' ? toPgClientConfig(createConnectionOptions()) : { connectionString: url }
  return { ...place, connectionTimeoutMillis: CONNECT_TIMEOUT_MS, keepAlive: true }
}

/** A pool that is known to reach the database. */
export async function openPool(extra: pg.PoolConfig = {}, setting: UrlSetting = 'DB_URL'): Promise<pg.Pool> {
  const config = clientConfig(setting)
  const pool = new pg.Pool({ ...config, max: 4, ...extra })
  // A lost connection fails the next query, which reports it; unheard, the event would end the process.
  pool.on('error', (error) => log.debug(messageOf(error)))
  pool.on('connect', (client) => client.on('error', (error) => log.debug(messageOf(error))))
  try {
    await pool.query('SELECT 1')
    return pool
  } catch (error) {
    await pool.end()
    throw unreachable(error, config, setting)
  }
}

function unreachable(error: unknown, config: pg.ClientConfig, setting: UrlSetting): SetupError {
  const { host, port } = new pg.Client(config)
  const code = codeOf(error) ?? ''
  const own = code.startsWith('28') ? 'DB_USER and DB_PASS' : code === '3D000' ? 'DB_NAME' : 'DB_HOST and DB_PORT'
  const fix = `Check ${process.env[setting] ? setting : own}${/^(28|3D)/.test(code) ? '' : ', and that Postgres runs'}.`
  return new SetupError(`Can't use the database at ${host}:${port} (${messageOf(error)}). ${fix}`)
}

/** Takes a lock that lasts as long as the connection. */
export async function tryLock(client: Queryable, name: string): Promise<boolean> {
  const sql = 'SELECT pg_try_advisory_lock(hashtextextended($1, 0)) AS taken'
  const { rows } = await client.query<{ taken: boolean }>(sql, [`waybill:${name}`])
  return rows[0]?.taken ?? false
}
