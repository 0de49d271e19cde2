// `waybill retry`: reads stored blocks again, and replaces what they showed.
import type { Runtime } from '@subsquid/substrate-runtime'
import type pg from 'pg'
import { loadAssetList } from '../assets'
import type { ChainConfig } from '../config'
import { inTransaction, selectColumn } from '../db/rows'
import { SetupError } from '../support/errors'
import { log } from '../support/log'
import { Nodes } from './nodes'
import { assertStoredChain } from './range'
import { BlockReader } from './reader'
import { eraAt, heightsOf } from './runtimes'
import {
  deleteReadings,
  deleteRuntimeFaults,
  insertReadings,
  IS_RUNTIME_FAULT,
  knownDelegators,
  storeRuntime,
} from './store'

interface Range {
  from?: number
  to?: number
}

interface Stored {
  first: number
  /** Later blocks are still the processor's to replace. */
  last: number
  surveyed: number | null
}

const STORED = `
  SELECT from_block AS first, final_height AS last, surveyed_block AS surveyed FROM indexed_range
  WHERE id = $1 AND final_height IS NOT NULL`

/** A runtime's fault is not mended by reading one block. */
const FAULTY = `SELECT DISTINCT block FROM fault WHERE chain = $1 AND block <= $2 AND NOT ${IS_RUNTIME_FAULT} ORDER BY block`

const BLOCKS_AT_ONCE = 100

export async function retry(pool: pg.Pool, chains: ChainConfig[], range: Range): Promise<void> {
  const client = await pool.connect()
  for (const chain of chains) {
    const [stored] = (await client.query<Stored>(STORED, [chain.id])).rows
    const spans = await spansOf(client, chain, stored, range)
    if (!stored || spans.length === 0) continue
    const nodes = await Nodes.connect(chain)
    await assertStoredChain(client, nodes)
    await reread(client, nodes, spans, stored.surveyed)
    nodes.close()
    log.info(`${chain.id}: blocks read again: ${spans.reduce((count, [from, to]) => count + to - from + 1, 0)}.`)
  }
  const [left] = await selectColumn(client, 'SELECT count(*) FROM fault WHERE chain = ANY($1)', [
    chains.map(({ id }) => id),
  ])
  log.info(`Faults left: ${left}.`)
}

async function spansOf(
  db: pg.PoolClient,
  { id }: ChainConfig,
  stored: Stored | undefined,
  range: Range,
): Promise<[number, number][]> {
  if ((range.from ?? range.to) === undefined) {
    return (await selectColumn(db, FAULTY, [id, stored?.last ?? -1])).map((block) => [Number(block), Number(block)])
  }
  const { from = stored?.first ?? 0, to = stored?.last ?? 0 } = range
  if (stored && from >= stored.first && from <= to && to <= stored.last) return [[from, to]]
  const held = stored ? `finalized blocks ${stored.first} to ${stored.last}` : 'no blocks'
  throw new SetupError(`The database has ${held} of ${id}. Give a --from and a --to within what is stored.`)
}

async function reread(
  db: pg.PoolClient,
  nodes: Nodes,
  spans: [number, number][],
  surveyed: number | null,
): Promise<void> {
  const chain = nodes.chain.id
  const reader = new BlockReader(chain, await loadAssetList())
  const finalized = (await nodes.finalizedHead()).height
  if (spans.some(([, last]) => last > finalized)) {
    throw new SetupError(
      `The node of ${chain} has finalized only up to block ${finalized}. Let it catch up, or use another.`,
    )
  }
  let known: Runtime | undefined
  for (const [first, last] of spans) {
    for (let from = first; from <= last;) {
      const { to, runtime } = await eraAt(nodes, from, Math.min(from + BLOCKS_AT_ONCE - 1, last), known)
      const hashes = await nodes.finalizedHashes(heightsOf(from, to))
      const reading = hashes.map(async (hash, at) => {
        const height = from + at
        const block = { chain, height, hash, runtime, rpc: nodes.forBlock(height) }
        const turn = { isSurvey: height === surveyed, knownDelegators: () => knownDelegators(db, chain, height) }
        return [block, await reader.read(block, turn)] as const
      })
      const readings = await Promise.all(reading)
      await inTransaction(db, async () => {
        await deleteRuntimeFaults(db, chain, from, to)
        if (readings[0]) await storeRuntime(db, nodes, readings[0][0])
        await deleteReadings(db, chain, from, to)
        await insertReadings(db, chain, readings)
      })
      ;[from, known] = [to + 1, runtime]
    }
  }
}
