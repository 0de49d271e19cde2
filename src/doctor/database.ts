// Checks that the database can be reached, migrated and written to, and reads how much of each chain it holds.
import fs from 'node:fs'
import path from 'node:path'
import type pg from 'pg'
import type { ChainConfig } from '../config'
import { isDatabaseNamed, openPool, useDatabase } from '../db/connection'
import { EmbeddedPostgres } from '../db/embedded'
import { countMissing } from '../db/migrations'
import { CORRELATOR, readDying } from '../db/parts'
import { PostgresPrograms } from '../db/postgres-programs'
import { readRange, type StoredRange } from '../processor/progress/range'
import { readLastFinal } from '../processor/progress/replaced'
import { LIMITS, placesOf } from '../server/limits/settings'
import { messageOf, SetupError } from '../support/errors'
import type { ChainId } from '../xcm/chain'
import { fact, failure, type Finding, type Section, warning } from './findings'

type Ranges = Map<ChainId, StoredRange>

const CONNECTIONS_PER_CHAIN = 3

const LANES = Object.values(placesOf({ maxSlowQueries: LIMITS.maxSlowQueries.byDefault }))

/**
 * The connections of the API's lanes, its health checks and its feed of changes, of the correlator, and of `start`
 * itself.
 */
const OTHER_CONNECTIONS = LANES.reduce((total, places) => total + places) + 4 + 1 + 1 + 4

interface Server {
  version: string
  isReadOnly: boolean
  mayCreate: boolean
  /** Null before the first migration. */
  mayWrite: boolean | null
  connections: number
}

const SERVER = `
  SELECT split_part(current_setting('server_version'), ' ', 1) AS version,
    current_setting('transaction_read_only')::boolean AS "isReadOnly",
    has_database_privilege(current_database(), 'CREATE')
      AND coalesce(has_schema_privilege(current_schema(), 'CREATE'), false) AS "mayCreate",
    has_table_privilege(to_regclass('observation'), 'INSERT') AS "mayWrite",
    current_setting('max_connections')::int - current_setting('superuser_reserved_connections')::int AS connections`

export async function examineDatabase(
  chains: ChainConfig[],
  dataDir: string,
): Promise<{ section: Section; ranges: Ranges }> {
  const findings: Finding[] = []
  const ranges: Ranges = new Map()
  try {
    const embeddedUrl = isDatabaseNamed() ? undefined : await new EmbeddedPostgres(dataDir).runningUrl()
    if (embeddedUrl) useDatabase(embeddedUrl)
    if (!isDatabaseNamed()) {
      findings.push(...examineStopped(dataDir))
    } else {
      await withPool('DB_URL', async (pool) => {
        findings.push(...(await examineServer(pool, chains.length)))
        await readRanges(pool, chains, ranges)
        if ((await countMissing(pool)) === 0) findings.push(...(await examineParts(pool, chains)))
      })
    }
  } catch (error) {
    findings.push(failureOf(error, 'DB_URL'))
  }
  if (isDatabaseNamed() && process.env.DB_READ_URL) findings.push(await examineStandby())
  return { section: { part: 'database', findings }, ranges }
}

async function withPool<Result>(setting: 'DB_URL' | 'DB_READ_URL', work: (pool: pg.Pool) => Promise<Result>) {
  const pool = await openPool({ max: 1, query_timeout: 10_000 }, setting)
  return work(pool).finally(() => pool.end())
}

function failureOf(error: unknown, setting: string): Finding {
  if (error instanceof SetupError) return failure(error.message)
  return failure(
    `The database can't be read (${messageOf(error)}). Give ${setting} the user that owns Waybill's tables.`,
  )
}

async function examineServer(pool: pg.Pool, chainCount: number): Promise<Finding[]> {
  const [server] = (await pool.query<Server>(SERVER)).rows
  if (!server) return []
  const findings = [fact(`Postgres ${server.version} answers, ${pool.options.ssl ? 'over' : 'without'} TLS.`)]
  const missing = await countMissing(pool)
  if (server.isReadOnly) {
    findings.push(failure('The database is read-only. Put the primary in DB_URL, and a standby in DB_READ_URL.'))
  } else if (missing > 0 && !server.mayCreate) {
    findings.push(
      failure("The user can't migrate the database. Make that user the database's owner, or grant it CREATE."),
    )
  } else if (server.mayWrite === false) {
    findings.push(failure("The user can't write to Waybill's tables. Give DB_URL the user that owns them."))
  } else if (missing > 0) {
    findings.push(fact(`Migrations to apply: ${missing}. \`waybill start\` and \`waybill migrate\` apply them.`))
  } else {
    findings.push(fact('The database is migrated, and can be written to.'))
  }

  const needed = chainCount * CONNECTIONS_PER_CHAIN + OTHER_CONNECTIONS
  if (needed > server.connections) {
    const fix = 'Raise its max_connections, or index fewer chains into it.'
    findings.push(
      warning(`The database takes ${server.connections} connections, and Waybill may open ${needed}. ${fix}`),
    )
  }
  return findings
}

async function readRanges(pool: pg.Pool, chains: ChainConfig[], ranges: Ranges): Promise<void> {
  const { rowCount } = await pool.query("SELECT 1 WHERE to_regclass('indexed_range') IS NOT NULL")
  if (!rowCount) return
  for (const chain of chains) {
    const range = await readRange(pool, chain)
    if (range) ranges.set(chain.id, { ...range, lastFinal: await readLastFinal(pool, chain.id) })
  }
}

async function examineParts(pool: pg.Pool, chains: ChainConfig[]): Promise<Finding[]> {
  const dying = await readDying(pool)
  return [{ id: CORRELATOR, optional: false }, ...chains].flatMap(({ id, optional }) => {
    const error = dying.get(id)
    const subject = id === CORRELATOR ? '' : `, for ${id},`
    return error ? [(optional ? warning : failure)(`The database has recorded that${subject} ${error}`)] : []
  })
}

async function examineStandby(): Promise<Finding> {
  try {
    const own = await withPool('DB_READ_URL', countMissing)
    const primary = await withPool('DB_URL', countMissing).catch(() => undefined)
    if (primary === undefined || own === primary) return fact('The standby in DB_READ_URL answers.')
    return failure("The database in DB_READ_URL doesn't have the primary's tables. Point it at a standby of DB_URL.")
  } catch (error) {
    return failureOf(error, 'DB_READ_URL')
  }
}

/**
 * Examines an embedded database that is not running. `doctor` does not start it, because that would write to its
 * folder.
 */
function examineStopped(dataDir: string): Finding[] {
  new PostgresPrograms().dispose()
  const problem = problemWithFolder(path.resolve(dataDir))
  if (problem) return [failure(`No database can be kept in ${dataDir} (${problem}). Pass another --data-dir.`)]
  if (!new EmbeddedPostgres(dataDir).exists) {
    return [fact(`No database is named, so \`waybill start\` will make one in ${dataDir}.`)]
  }
  const fix = 'To count them, run this while `waybill start` runs.'
  return [warning(`The database in ${dataDir} is not running, so its blocks are not counted below. ${fix}`)]
}

/** Checks the folder, or its nearest existing parent if the folder does not exist. */
function problemWithFolder(folder: string): string | undefined {
  if (!fs.existsSync(folder) && folder !== path.dirname(folder)) return problemWithFolder(path.dirname(folder))
  if (!fs.statSync(folder).isDirectory()) return `${folder} is a file`
  try {
    fs.accessSync(folder, fs.constants.W_OK)
    return undefined
  } catch {
    return `${folder} can't be written to`
  }
}
