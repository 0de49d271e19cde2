// Reads some of a chain's blocks from one node, as a backfill would, and keeps nothing.
import { setTimeout as sleep } from 'node:timers/promises'
import type { AssetList } from '../assets'
import type { Reading } from '../processor/store/readings'
import { BlockReader } from '../processor/substrate/blocks/reader'
import { History } from '../processor/substrate/history/history'
import type { Nodes } from '../processor/substrate/nodes/nodes'
import type { BlockRef } from '../processor/substrate/state/storage'
import { isRefused, LARGEST_BATCH, type RpcCall } from '../rpc'

/**
 * This many blocks are enough to hit a node's rate limit and adapt to it. The trial reads no more, because some
 * providers charge by the call.
 */
const MOST_BLOCKS = 3000
const LONGEST_MS = 8000

export interface Trial {
  blocks: number
  blocksPerSecond: number
}

class TimedReader extends BlockReader {
  blocks = 0
  /** The clock starts at the first block, since a runtime is fetched only once in a long backfill. */
  startedAt: number | undefined
  private onStart = () => {}
  readonly started = new Promise<void>((resolve) => (this.onStart = resolve))

  override async readAhead(block: BlockRef): Promise<Reading | undefined> {
    this.startedAt ??= performance.now()
    this.onStart()
    const reading = await super.readAhead(block)
    this.blocks++
    return reading
  }
}

/**
 * Reads the latest blocks of the range, which tend to be the fullest. Closing `nodes` cancels the requests in flight.
 */
export async function runTrial(nodes: Nodes, assets: AssetList, oldest: number, last: number): Promise<Trial> {
  const reader = new TimedReader(nodes.chain.id, assets)
  const history = new History(nodes, reader)
  const range = { from: Math.max(oldest, last - MOST_BLOCKS + 1), to: last }
  async function readAll() {
    const batches = history.getFinalizedBlocks([{ range }])[Symbol.asyncIterator]()
    while (!(await batches.next()).done);
  }
  await Promise.race([readAll(), reader.started.then(() => sleep(LONGEST_MS, undefined, { ref: false }))])
  const seconds = (performance.now() - (reader.startedAt ?? 0)) / 1000
  return { blocks: reader.blocks, blocksPerSecond: reader.blocks / seconds }
}

/** A short or slow trial sends no large batch, so this function finds the node's batch limit separately. */
export async function tryBatches({ pool, chain }: Nodes): Promise<void> {
  const { maxBatch = Infinity, rateLimit = Infinity } = chain.caps?.[0] ?? {}
  const call = { method: 'chain_getBlockHash', params: [0] }
  let accepted = 1
  let size = Math.floor(Math.min(LARGEST_BATCH, maxBatch, rateLimit))
  let refused = size + 1
  while (size > accepted) {
    const outcomes = await pool.lead.ask(Array<RpcCall>(size).fill(call))
    if (isRefused(outcomes, 'batch')) refused = size
    else if (outcomes.every(({ kind }) => kind === 'result')) accepted = size
    else return
    size = Math.floor((accepted + refused) / 2)
    await sleep((size * 1000) / rateLimit)
  }
}
