import fs from 'node:fs'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type pg from 'pg'
import { messageOf, RefusalError, SetupError } from '../support/errors'
import { PACKAGE_DIR } from '../support/package'
import { type Queryable, tryLock } from './connection'

/** Applies the missing migrations in one transaction, and returns how many there were. */
export async function migrate(pool: pg.Pool): Promise<number> {
  const guard = await pool.connect()
  try {
    while (!(await tryLock(guard, 'migrate'))) await sleep(200)
    if ((await countMissing(guard)) === 0) return 0
    return await applyMigrations(pool)
  } finally {
    guard.release(true)
  }
}

async function applyMigrations(pool: pg.Pool): Promise<number> {
  // TypeORM is slow to load, and most of the parts that check for migrations never need it.
  const { openMigrationSource } = await import('./data-source.js')
  const source = await openMigrationSource(pool.options.ssl)
  try {
    return (await source.runMigrations({ transaction: 'all' })).length
  } catch (error) {
    const fix = 'Give Waybill a database of its own, in which its user may create tables and schemas.'
    throw new SetupError(`Can't migrate the database (${messageOf(error)}); nothing was changed. ${fix}`)
  } finally {
    await source.destroy()
  }
}

export async function assertMigrated(db: Queryable): Promise<void> {
  if ((await countMissing(db)) > 0) throw new SetupError('The database is not migrated. Run `waybill migrate` first.')
}

/** Counts the migrations that are not applied yet. Throws if the database has a migration that this release lacks. */
export async function countMissing(db: Queryable): Promise<number> {
  const shipped = fs.readdirSync(path.join(PACKAGE_DIR, 'db/migrations')).map((file) => String(parseInt(file)))
  const { rows: tables } = await db.query("SELECT 1 WHERE to_regclass('migrations') IS NOT NULL")
  const applied = tables.length > 0 ? (await db.query<{ timestamp: string }>('TABLE migrations')).rows : []
  if (applied.some(({ timestamp }) => !shipped.includes(timestamp))) {
    throw new RefusalError(
      'The database belongs to a newer Waybill or to another program. Upgrade Waybill, or point DB_URL elsewhere.',
    )
  }
  return shipped.length - applied.length
}
