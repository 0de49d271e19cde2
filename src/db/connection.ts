import { createConnectionOptions } from '@subsquid/typeorm-config/lib/connectionOptions'
import { toPgClientConfig } from '@subsquid/typeorm-config/lib/pg'
import pg from 'pg'
import { codeOf, messageOf, RefusalError, SetupError } from '../support/errors'
import { log } from '../support/log'
import { isPort } from '../support/net'
import { lacksTls, readTls, TLS_PARAMETERS, tlsAdviceFor } from './tls'

export type Queryable = Pick<pg.ClientBase, 'query'>

export const CONNECT_TIMEOUT_MS = 10_000
const SETTINGS = ['DB_URL', 'DB_HOST', 'DB_PORT', 'DB_NAME', 'DB_USER', 'DB_PASS']

export function isDatabaseNamed(): boolean {
  return SETTINGS.some((name) => process.env[name])
}

/** Makes this process and its child processes use the given database, whatever the environment names. */
export function useDatabase(url: string): void {
  for (const name of Object.keys(process.env)) if (name.startsWith('DB_')) delete process.env[name]
  delete process.env.PGSSLMODE
  process.env.DB_URL = url
}

type UrlSetting = 'DB_URL' | 'DB_READ_URL'

const POSTGRES_URL = /^postgres(ql)?:\/\//

function readUrl(setting: UrlSetting): URL | undefined {
  const { [setting]: url, DB_PORT } = process.env
  if (url && !(POSTGRES_URL.test(url) && URL.canParse(url))) {
    throw new RefusalError(`${setting} is not a Postgres URL. Percent-encode any special character in its password.`)
  }
  if (!url && DB_PORT && !isPort(DB_PORT)) {
    throw new RefusalError('DB_PORT must be a port number, such as 5432.')
  }
  return url ? new URL(url) : undefined
}

function placeOf(url: URL | undefined, setting: UrlSetting): pg.ClientConfig {
  if (!url || setting === 'DB_URL') return toPgClientConfig(createConnectionOptions())
  for (const name of TLS_PARAMETERS) url.searchParams.delete(name)
  return { connectionString: url.href }
}

/** Opens a pool, and checks that it reaches the database. */
export async function openPool(extra: pg.PoolConfig = {}, setting: UrlSetting = 'DB_URL'): Promise<pg.Pool> {
  const url = readUrl(setting)
  const { ssl, isOptional } = readTls(url?.searchParams ?? new URLSearchParams())
  const defaults = { max: 4, connectionTimeoutMillis: CONNECT_TIMEOUT_MS, keepAlive: true }
  const config = { ...placeOf(url, setting), ssl, ...defaults, ...extra }
  return connect(config)
    .catch((error: unknown) => {
      if (isOptional && lacksTls(error)) return connect({ ...config, ssl: false })
      throw error
    })
    .catch((error: unknown) => {
      throw unreachable(error, config, setting)
    })
}

async function connect(config: pg.PoolConfig): Promise<pg.Pool> {
  const pool = new pg.Pool(config)
  // Without a listener, this event would end the process. A lost connection also fails the next query, which reports
  // the error.
  pool.on('error', (error) => log.debug(messageOf(error)))
  pool.on('connect', (client) => client.on('error', (error) => log.debug(messageOf(error))))
  try {
    await pool.query('SELECT 1')
    return pool
  } catch (error) {
    await pool.end()
    throw error
  }
}

function unreachable(error: unknown, config: pg.ClientConfig, setting: UrlSetting): SetupError {
  const { host, port } = new pg.Client(config)
  const fix = tlsAdviceFor(error, setting) ?? adviceFor(codeOf(error) ?? '', setting)
  return new SetupError(`Can't use the database at ${host}:${port} (${messageOf(error)}). ${fix}`)
}

function adviceFor(code: string, setting: UrlSetting): string {
  const check = (variables: string) => `Check ${process.env[setting] ? setting : variables}`
  if (code.startsWith('28')) return `${check('DB_USER and DB_PASS')}.`
  if (code === '3D000') return `${check('DB_NAME')}.`
  if (code === '53300') return 'Raise its max_connections, or index fewer chains into it.'
  return `${check('DB_HOST and DB_PORT')}, and that Postgres runs.`
}

/** Takes a lock that lasts as long as the connection. */
export async function tryLock(client: Queryable, name: string): Promise<boolean> {
  const sql = 'SELECT pg_try_advisory_lock(hashtextextended($1, 0)) AS taken'
  const { rows } = await client.query<{ taken: boolean }>(sql, [`waybill:${name}`])
  return rows[0]?.taken ?? false
}
