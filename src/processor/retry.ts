// The command `waybill retry`. It reads stored blocks again, and replaces their observations.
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
import { IS_HOLE_FAULT, NonceScan, reportHoles } from './nonces'
import { type FinalizedBlocks, IS_RUNTIME_FAULT, readFinalized } from './store/readings'

/** Leave out a runtime's faults and the holes in a bridge's nonces, because reading one block again fixes neither. */
const FAULTY = `
  SELECT DISTINCT block FROM fault
  WHERE chain = $1 AND block <= $2 AND NOT ${IS_RUNTIME_FAULT} AND NOT ${IS_HOLE_FAULT} ORDER BY block`

export async function retry(pool: pg.Pool, chains: ChainConfig[], asked: Partial<Span>): Promise<void> {
  const source = await openStoreSource(pool.options.ssl)
  for (const chain of chains) {
    const stored = await readFinalized(pool, chain.id)
    const ranges = await rangesToRead(pool, chain, stored, asked)
    if (!stored || ranges.length === 0) continue
    const nodes = await connectTo(chain)
    await assertStoredChain(pool, nodes)
    await assertFinalized(nodes, ranges)
    const indexer = await indexerOf(pool, nodes, loadAssetList())
    // Reading a block again removes its faults, so the holes that stay are reported again, even after a failure.
    await indexer.reread(source, ranges, stored.fullStateBlock).finally(() => reportHoles(pool, chain.id, stored.last))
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
  stored: FinalizedBlocks | undefined,
  asked: Partial<Span>,
): Promise<Span[]> {
  if (asked.from === undefined && asked.to === undefined) {
    const faulty = await selectColumn(pool, FAULTY, [id, stored?.last ?? -1])
    const holes = await new NonceScan(pool, id).holesUpTo(stored?.last ?? -1)
    return [...faulty.map((block) => ({ from: Number(block), to: Number(block) })), ...holes]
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
