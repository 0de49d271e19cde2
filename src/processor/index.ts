import { setTimeout as sleep } from 'node:timers/promises'
import type pg from 'pg'
import { loadAssetList } from '../assets'
import type { ChainConfig } from '../config'
import { openPool, tryLock } from '../db/connection'
import { openStoreSource } from '../db/data-source'
import { isDatabaseTrouble } from '../db/errors'
import { assertMigrated } from '../db/migrations'
import { PartHealth } from '../db/parts'
import { LIMIT_NAMES } from '../rpc'
import { messageOf, RefusalError, SetupError } from '../support/errors'
import { log, redact } from '../support/log'
import { backoffMs } from '../support/time'
import { Auditor } from './audit/auditor'
import { indexerOf } from './indexers'
import { watchNonces } from './nonce-watch'
import { Heartbeat, recordTrouble } from './progress/heartbeat'
import { clientOf } from './progress/nodes'
import { settleRange } from './progress/range'
import { assertNotReplaced } from './progress/replaced'
import { assertMetricsPortFree } from './squid/metrics'
import { ChainDatabase } from './store/database'
import { HistoryStore } from './store/history'
import { hasNonces } from './nonces'

const FIRST_BLOCK_POLL_MS = 50

// The pauses between attempts to read history.
const FIRST_PAUSE_MS = 1000
const LONGEST_PAUSE_MS = 300_000

/** Indexes one chain. Resolves once its history is read, and its `to` is stored and final. */
export async function runProcessor(chain: ChainConfig, metricsPort?: number): Promise<void> {
  // This connection holds the chain's lock, and the heartbeat uses it. Blocks are stored through a different
  // connection.
  const pool = await openPool({ max: 1, idleTimeoutMillis: 0 })
  const lockLost = lossOfConnection(pool)
  await assertMigrated(pool)
  if (!(await tryLock(pool, `process ${chain.id}`))) {
    throw new SetupError(`Another processor is indexing ${chain.id} into this database. Stop it first.`)
  }
  const health = await PartHealth.recordStart(pool, chain.id)
  if (metricsPort !== undefined) await assertMetricsPortFree(metricsPort)
  const indexing = index(pool, chain, health, metricsPort)
  await Promise.race([indexing, lockLost]).catch((error: unknown) => fail(pool, chain, error))
  await health.recordSuccess()
}

/** Rejects once the pool has lost its connection, because a new connection would not hold the lock. */
function lossOfConnection(pool: pg.Pool): Promise<never> {
  const lost = new Promise<never>((_, reject) => {
    pool.once('error', reject)
    pool.on('release', (error: Error | undefined) => {
      if (error) reject(error)
    })
  })
  // If nothing waits for this promise yet, the query that fails reports the lost connection.
  lost.catch(() => undefined)
  return lost
}

async function fail(pool: pg.Pool, { id }: ChainConfig, error: unknown): Promise<never> {
  const trouble = { said: redact(messageOf(error)), isFailover: false, isBlocking: true }
  // Recording the error may fail if the database is the cause. The original error is still the one to throw.
  if (!(error instanceof RefusalError)) await recordTrouble(pool, id, trouble).catch(() => undefined)
  throw error
}

async function connect(db: pg.Pool, chain: ChainConfig) {
  const nodes = clientOf(chain, true)
  nodes.pool.on('trouble', (trouble) => {
    log.warn(`Trouble with ${trouble.said}.${trouble.isFailover ? ' Trying the next node.' : ''}`)
    recordTrouble(db, chain.id, trouble).catch((error: unknown) => log.debug(messageOf(error)))
  })
  nodes.pool.on('limit', ({ node, kind }) =>
    log.info(`Node ${node} has ${LIMIT_NAMES[kind]}. Waybill stays within that limit.`),
  )
  await nodes.pool.connect()
  return nodes
}

async function index(pool: pg.Pool, chain: ChainConfig, health: PartHealth, metricsPort?: number): Promise<void> {
  const [nodes, source] = await Promise.all([connect(pool, chain), openStoreSource(pool.options.ssl)])
  const { from, first, readsBack } = await settleRange(pool, chain, nodes)
  const database = new ChainDatabase(source, chain, (block) => nodes.isCanonical(block))
  await database.open()
  const next = () => (database.finalHeight ?? first - 1) + 1
  const isDone = () => next() > (chain.to ?? Infinity)
  const auditor = await Auditor.begin(pool, chain, Math.min(database.finalHeight ?? first, chain.to ?? Infinity))
  if (isDone() && !readsBack && auditor?.isDone !== false) {
    return log.info(`The chain is already at its last block, ${chain.to}.`)
  }
  const indexer = await indexerOf(pool, nodes, loadAssetList())

  /** Throws the error that ends the process, with the clearest cause that can be found. */
  async function explain(error: unknown): Promise<never> {
    if (isDatabaseTrouble(error)) throw error
    if (database.lastFinal) await assertNotReplaced(nodes, database.lastFinal)
    throw await indexer.inBestWords(error, next())
  }

  function followHead(): Promise<void> {
    return new Promise((resolve, reject) => {
      const onReady = () => {
        indexer
          .followHead({ database, from: first, metricsPort })
          .catch((error: unknown) => explain(error).catch(reject))
      }
      new Heartbeat(pool, nodes, database, health, next()).run(onReady).then(resolve, reject)
    })
  }

  /** Reads the history, and keeps trying after errors. The processor continues to serve new blocks meanwhile. */
  async function readHistory(): Promise<void> {
    while (database.finalHeight === undefined) await sleep(FIRST_BLOCK_POLL_MS)
    if (from < first) log.info(`Reading history from block ${first - 1} back to ${from}.`)
    const own = await openStoreSource(pool.options.ssl)
    for (let tries = 1; ; tries++) {
      try {
        await indexer.readHistory(new HistoryStore(pool, own, chain.id))
        log.info(`The chain's history is read, back to block ${from}.`)
        return await own.destroy()
      } catch (error) {
        const cause = await indexer.inBestWords(error, from)
        if (isDone() || isDatabaseTrouble(error)) throw cause
        const said = `history: ${redact(messageOf(cause))}`
        log.warn(`Trouble with ${said}`)
        await recordTrouble(pool, chain.id, { said, isFailover: false, isBlocking: false })
        await sleep(backoffMs(tries, FIRST_PAUSE_MS, LONGEST_PAUSE_MS))
      }
    }
  }
  const state = auditor && (await indexer.stateReader(auditor.gauges))
  const indexing = Promise.all([isDone() ? undefined : followHead(), readsBack ? readHistory() : undefined])
  const auditing = state && auditor.run(state, () => database.finalHeight)
  await Promise.all([
    indexing,
    auditing,
    hasNonces(chain.id) ? watchNonces(pool, chain.id, indexer, indexing) : undefined,
  ])
}
