import { Store } from '@subsquid/typeorm-store'
import type { DataSource, EntityManager } from 'typeorm'
import type { Queryable } from '../../db/connection'

export interface Transaction {
  /** What is written through it for an unfinalized block, a fork takes back. */
  store: Store
  /** The same transaction, for SQL. A fork leaves what is written through it. */
  db: Queryable
}

export async function connectionOf({ queryRunner }: EntityManager): Promise<Queryable> {
  if (!queryRunner) throw new Error('No transaction is in progress')
  return (await queryRunner.connect()) as Queryable
}

/** For finalized blocks that are read again, which leaves the chain's cursor alone. */
export function inStoreTransaction(
  source: DataSource,
  work: (transaction: Transaction) => Promise<void>,
): Promise<void> {
  return source.transaction(async (manager) =>
    work({ store: new Store(() => manager), db: await connectionOf(manager) }),
  )
}
