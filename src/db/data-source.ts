// TypeORM, on one connection that stays open. `ssl` is what a pool has found to work.
import { createOrmConfig } from '@subsquid/typeorm-config'
import type pg from 'pg'
import { DataSource, type DataSourceOptions } from 'typeorm'
import { Block, Checkpoint, Fault, Observation } from '../model'
import { PACKAGE_DIR } from '../support/package'
import { CONNECT_TIMEOUT_MS } from './connection'

type Ssl = pg.PoolConfig['ssl']

function open(ssl: Ssl, scope: Pick<DataSourceOptions, 'entities' | 'migrations'>): Promise<DataSource> {
  const logger = 'debug' // TypeORM's others print a failed query themselves, beside our one line.
  const extra: pg.PoolConfig = {
    ssl,
    max: 1,
    idleTimeoutMillis: 0,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
  }
  return new DataSource({ ...createOrmConfig({ projectDir: PACKAGE_DIR }), ...scope, logger, extra }).initialize()
}

/** With the migrations, which are plain SQL and need no entities. */
export function openMigrationSource(ssl: Ssl = false): Promise<DataSource> {
  return open(ssl, { entities: [] })
}

/** With only the entities that a processor writes, since finding and loading the rest slows its start. */
export function openStoreSource(ssl: Ssl = false): Promise<DataSource> {
  return open(ssl, { entities: [Block, Checkpoint, Fault, Observation], migrations: [] })
}
