import type pg from 'pg'
import { PACKAGE_DIR } from '../support/package'
import { CONNECT_TIMEOUT_MS } from './connection'

/**
 * TypeORM on one connection, which stays open. `ssl` is what a pool has found to work. The library is loaded late,
 * since only migrations and processors need it.
 */
export async function openDataSource(ssl: pg.PoolConfig['ssl'] = false) {
  const [{ createOrmConfig }, { DataSource }] = await Promise.all([
    import('@subsquid/typeorm-config'),
    import('typeorm'),
  ])
  const logger = 'debug' // TypeORM's others print a failed query themselves, beside our one line.
  const extra: pg.PoolConfig = {
    ssl,
    max: 1,
    idleTimeoutMillis: 0,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
  }
  return new DataSource({ ...createOrmConfig({ projectDir: PACKAGE_DIR }), logger, extra }).initialize()
}
