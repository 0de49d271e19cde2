import type pg from 'pg'
import { loadAssetList } from '../assets'
import type { ChainConfig } from '../config'
import { openPool, tryLock } from '../db/connection'
import { assertMigrated } from '../db/migrations'
import { LIMIT_NAMES } from '../rpc'
import { messageOf, RefusalError, SetupError } from '../support/errors'
import { log, redact } from '../support/log'
import { Cursor } from './cursor'
import { Heartbeat, recordTrouble } from './heartbeat'
import { assertMetricsPortFree } from './metrics'
import { isMissingBlock } from './node-errors'
import { type Head, Nodes } from './nodes'
import { prunedError } from './pruning'
import { settleRange } from './range'
import { BlockReader } from './reader'
import { runSquid } from './squid'

/** Indexes one chain. Resolves once its `to` is stored and final. */
export async function runProcessor(chain: ChainConfig, metricsPort?: number): Promise<void> {
  // One connection holds the lock and stores blocks, and one is the heartbeat's.
  const pool = await openPool({ max: 2 })
  await assertMigrated(pool)
  const client = await pool.connect()
  if (!(await tryLock(client, `process ${chain.id}`))) {
    throw new SetupError(`Another processor is indexing ${chain.id} into this database. Stop it first.`)
  }
  if (metricsPort !== undefined) await assertMetricsPortFree(metricsPort)
  await index(pool, client, chain, metricsPort).catch((error: unknown) => fail(pool, chain, error))
}

async function fail(pool: pg.Pool, { id }: ChainConfig, error: unknown): Promise<never> {
  const trouble = { said: redact(messageOf(error)), isFailover: false, isBlocking: true }
  // If the database is what failed, the first error is still the one to tell.
  if (!(error instanceof RefusalError)) await recordTrouble(pool, id, trouble).catch(() => undefined)
  throw error
}

async function connect(db: pg.Pool, chain: ChainConfig): Promise<Nodes> {
  const nodes = new Nodes(chain, true)
  nodes.pool.on('trouble', (trouble) => {
    log.warn(`Trouble with ${trouble.said}.${trouble.isFailover ? ' Trying the next node.' : ''}`)
    recordTrouble(db, chain.id, trouble).catch((error: unknown) => log.debug(messageOf(error)))
  })
  nodes.pool.on('limit', ({ node, kind }) => log.info(`Node ${node} has ${LIMIT_NAMES[kind]}. Keeping within it.`))
  await nodes.pool.connect()
  return nodes
}

async function index(pool: pg.Pool, client: pg.PoolClient, chain: ChainConfig, metricsPort?: number): Promise<void> {
  const nodes = await connect(pool, chain)
  const first = await settleRange(pool, chain, nodes)
  const isCanonical = async ({ height, hash }: Head) => (await nodes.peek('chain_getBlockHash', [height])) === hash
  const cursor = await Cursor.open(client, chain, isCanonical)
  const next = () => (cursor.finalHeight ?? first - 1) + 1
  if (next() > (chain.to ?? Infinity)) return log.info(`Already at its last block, ${chain.to}.`)

  const reader = new BlockReader(chain.id, await loadAssetList())
  const explain = async (error: unknown) =>
    fail(pool, chain, (isMissingBlock(error) && (await prunedError(nodes, next()))) || error)
  const lost = new Promise<never>((_, reject) => client.once('error', reject))
  const heartbeat = new Heartbeat(pool, nodes, cursor, next())
  await Promise.race([
    lost,
    heartbeat.run(() => runSquid({ nodes, reader, cursor, from: first, metricsPort, explain })),
  ])
}
