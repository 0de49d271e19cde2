import { Store } from '@subsquid/typeorm-store'
import type { DataSource, EntityManager } from 'typeorm'
import type { Queryable } from '../../db/connection'

export interface Transaction {
  /** A fork rolls back what is written through the store for an unfinalized block. */
  store: Store
  /** The same transaction, for SQL. A fork does not roll back what is written by SQL. */
  db: Queryable
}

export async function connectionOf({ queryRunner }: EntityManager): Promise<Queryable> {
  if (!queryRunner) throw new Error('No transaction is in progress')
  return (await queryRunner.connect()) as Queryable
}

/** Runs a transaction that leaves the chain's cursor alone, for finalized blocks that are read again. */
export function inStoreTransaction(
  source: DataSource,
  work: (transaction: Transaction) => Promise<void>,
): Promise<void> {
  return source.transaction(async (manager) =>
    work({ store: new Store(() => manager), db: await connectionOf(manager) }),
  )
}
