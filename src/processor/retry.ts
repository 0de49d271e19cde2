// `waybill retry`: reads stored blocks again, and replaces what they showed.
import type pg from 'pg'
import { loadAssetList } from '../assets'
import type { ChainConfig } from '../config'
import { openStoreSource } from '../db/data-source'
import { selectColumn } from '../db/rows'
import { SetupError } from '../support/errors'
import { log } from '../support/log'
import { indexerOf } from './indexers'
import type { ChainNodes } from './nodes/chain-nodes'
import type { Span } from './nodes/heights'
import { connectTo } from './progress/nodes'
import { assertStoredChain } from './progress/range'
import { IS_RUNTIME_FAULT } from './store/readings'

interface Stored {
  first: number
  /** Later blocks are still the processor's to replace. */
  last: number
  surveyed: number | null
}

const STORED = `
  SELECT coalesce(first_block, from_block) AS first, final_height AS last,
         coalesce(range.surveyed_block, checkpoint.surveyed_block) AS surveyed
  FROM indexed_range range JOIN checkpoint USING (id) WHERE id = $1 AND final_height IS NOT NULL`

/** A runtime's fault is not mended by reading one block. */
const FAULTY = `SELECT DISTINCT block FROM fault WHERE chain = $1 AND block <= $2 AND NOT ${IS_RUNTIME_FAULT} ORDER BY block`

export async function retry(pool: pg.Pool, chains: ChainConfig[], asked: Partial<Span>): Promise<void> {
  const source = await openStoreSource(pool.options.ssl)
  for (const chain of chains) {
    const [stored] = (await pool.query<Stored>(STORED, [chain.id])).rows
    const ranges = await rangesToRead(pool, chain, stored, asked)
    if (!stored || ranges.length === 0) continue
    const nodes = await connectTo(chain)
    await assertStoredChain(pool, nodes)
    await assertFinalized(nodes, ranges)
    const indexer = await indexerOf(pool, nodes, loadAssetList())
    await indexer.reread(source, ranges, stored.surveyed)
    nodes.close()
    const count = ranges.reduce((total, { from, to }) => total + to - from + 1, 0)
    log.info(`${chain.id}: blocks read again: ${count}.`)
  }
  await source.destroy()
  const ids = chains.map(({ id }) => id)
  const [left] = await selectColumn(pool, 'SELECT count(*) FROM fault WHERE chain = ANY($1)', [ids])
  log.info(`Faults left: ${left}.`)
}

async function rangesToRead(
  pool: pg.Pool,
  { id }: ChainConfig,
  stored: Stored | undefined,
  asked: Partial<Span>,
): Promise<Span[]> {
  if (asked.from === undefined && asked.to === undefined) {
    const faulty = await selectColumn(pool, FAULTY, [id, stored?.last ?? -1])
    return faulty.map((block) => ({ from: Number(block), to: Number(block) }))
  }
  const { from = stored?.first ?? 0, to = stored?.last ?? 0 } = asked
  if (stored && from >= stored.first && from <= to && to <= stored.last) return [{ from, to }]
  const held = stored ? `finalized blocks ${stored.first} to ${stored.last}` : 'no blocks'
  throw new SetupError(`The database has ${held} of ${id}. Give a --from and a --to within what is stored.`)
}

async function assertFinalized(nodes: ChainNodes, ranges: Span[]): Promise<void> {
  const { height } = await nodes.finalizedHead()
  if (ranges.every(({ to }) => to <= height)) return
  throw new SetupError(
    `The node of ${nodes.chain.id} has finalized only up to block ${height}. Let it catch up, or use another.`,
  )
}
