// Opens TypeORM on one connection that stays open. `ssl` is the TLS setting with which a pool has already connected.
import { createOrmConfig } from '@subsquid/typeorm-config'
import type pg from 'pg'
import { DataSource, type DataSourceOptions } from 'typeorm'
import { Block, Checkpoint, Fault, Observation } from '../model'
import { PACKAGE_DIR } from '../support/package'
import { CONNECT_TIMEOUT_MS } from './connection'

type Ssl = pg.PoolConfig['ssl']

function open(ssl: Ssl, scope: Pick<DataSourceOptions, 'entities' | 'migrations'>): Promise<DataSource> {
  const logger = 'debug' // TypeORM's other loggers would print a failed query, in addition to Waybill's own error line.
  const extra: pg.PoolConfig = {
    ssl,
    max: 1,
    idleTimeoutMillis: 0,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
  }
  return new DataSource({ ...createOrmConfig({ projectDir: PACKAGE_DIR }), ...scope, logger, extra }).initialize()
}

/** Opens a data source with the migrations. They are plain SQL, so they need no entities. */
export function openMigrationSource(ssl: Ssl = false): Promise<DataSource> {
  return open(ssl, { entities: [] })
}

/**
 * Opens a data source with only the entities that a processor writes. Loading the other entities would slow the
 * processor's start.
 */
export function openStoreSource(ssl: Ssl = false): Promise<DataSource> {
  return open(ssl, { entities: [Block, Checkpoint, Fault, Observation], migrations: [] })
}
