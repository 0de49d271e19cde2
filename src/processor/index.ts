import type pg from 'pg'
import { loadAssetList } from '../assets'
import type { ChainConfig } from '../config'
import { openPool, tryLock } from '../db/connection'
import { assertMigrated } from '../db/migrations'
import { messageOf, RefusalError, SetupError } from '../support/errors'
import { log, redact } from '../support/log'
import { Cursor } from './cursor'
import { beat, recordTrouble } from './heartbeat'
import { isMissingBlock } from './node-errors'
import { type Head, Nodes } from './nodes'
import { prunedError } from './pruning'
import { settleRange } from './range'
import { BlockReader } from './reader'
import { runSquid } from './squid'

/** Indexes one chain. Resolves once its `to` is stored and final. */
export async function runProcessor(chain: ChainConfig): Promise<void> {
  const pool = await openPool()
  await assertMigrated(pool)
  const client = await pool.connect()
  if (!(await tryLock(client, `process ${chain.id}`))) {
    throw new SetupError(`Another processor is indexing ${chain.id} into this database. Stop it first.`)
  }
  await index(pool, client, chain).catch((error: unknown) => fail(pool, chain, error))
}

async function fail(pool: pg.Pool, { id }: ChainConfig, error: unknown): Promise<never> {
  // If the database is what failed, the first error is still the one to tell.
  if (!(error instanceof RefusalError)) await recordTrouble(pool, id, redact(messageOf(error))).catch(() => undefined)
  throw error
}

async function index(pool: pg.Pool, client: pg.PoolClient, chain: ChainConfig): Promise<void> {
  const nodes = await Nodes.connect(chain)
  nodes.on('trouble', (said, isFailover) => {
    log.warn(`Trouble with ${said}.${isFailover ? ' Trying the next node.' : ''}`)
    recordTrouble(pool, chain.id, said, isFailover).catch((error: unknown) => log.debug(messageOf(error)))
  })
  const first = await settleRange(pool, chain, nodes)
  const isCanonical = async ({ height, hash }: Head) => (await nodes.call('chain_getBlockHash', [height])) === hash
  const cursor = await Cursor.open(client, chain, isCanonical)
  const next = () => (cursor.finalHeight ?? first - 1) + 1
  if (next() > (chain.to ?? Infinity)) return log.info(`Already at its last block, ${chain.to}.`)

  const reader = new BlockReader(chain.id, await loadAssetList())
  const explain = async (error: unknown) =>
    fail(pool, chain, (isMissingBlock(error) && (await prunedError(nodes, next()))) || error)
  const lost = new Promise<never>((_, reject) => client.once('error', reject))
  await Promise.race([
    lost,
    beat(pool, nodes, cursor, next(), () => runSquid({ nodes, reader, cursor, from: first, explain })),
  ])
}
