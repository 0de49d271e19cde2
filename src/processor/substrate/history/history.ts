// The source of finalized blocks. Subsquid's own source walks back through every header, one request at a time, and
// decodes every event. This source asks by height, in overlapping batches, and reads each block while the earlier ones
// are being stored.
import { setTimeout as sleep } from 'node:timers/promises'
import type { Runtime } from '@subsquid/substrate-runtime'
import { concurrentMap } from '@subsquid/util-internal'
import type { Batch, DataSource } from '@subsquid/util-internal-processor-tools'
import { TIMEOUT_MS } from '../../../rpc'
import type { Hex } from '../../../xcm/value'
import { heightsOf } from '../../nodes/heights'
import { COMMIT_MS } from '../../store/history'
import type { Reading } from '../../store/readings'
import type { BlockReader } from '../blocks/reader'
import type { BlockRpc, Nodes } from '../nodes/nodes'
import { hashAt, type RuntimeRange, runtimeRangeAt } from '../nodes/runtime-ranges'
import type { BlockRef } from '../state/storage'
import { ArchiveSearch, archivesOf } from './archive-search'

/** The number of blocks in a batch, and the number of batches in flight. */
const STRIDE = 100
const OVERLAP = 6

/** A slow node's batch is stored in parts, after this long, so that its progress shows and is kept. */
const PART_MS = Math.min(TIMEOUT_MS / 4, 2000)

/**
 * An archive is asked about this many blocks at a time. An archive answers only in ascending order, even when
 * history is read backwards.
 */
const SPAN = 50_000

/** Nearer to the finalized head than this, Subsquid's source takes over. */
const HANDOVER = 5

export interface SourcedBlock {
  header: { height: number; hash: Hex; parentHash: Hex; _runtime: Runtime }
  /** Undefined if the block came from Subsquid's own source. */
  rpc?: BlockRpc
  /** Undefined if the block can be read only after the blocks before it. */
  reading?: Reading
  time?: number | null
}

interface Stride {
  runtime: Runtime
  heights: number[]
  isBackfill?: boolean
}

export class History implements DataSource<SourcedBlock, unknown> {
  private readonly searches: ArchiveSearch[]

  constructor(
    private readonly nodes: Nodes,
    private readonly reader: BlockReader,
  ) {
    this.searches = archivesOf(nodes.chain, true).map((archive) => new ArchiveSearch(archive, nodes, reader))
  }

  async getFinalizedHeight(): Promise<number> {
    return (await this.nodes.finalizedHead()).height
  }

  getBlockHash(height: number): Promise<Hex> {
    return hashAt(this.nodes, height)
  }

  async *getFinalizedBlocks([request]: { range: { from: number; to?: number } }[]): AsyncIterable<Batch<SourcedBlock>> {
    if (!request) return
    const strides = this.strides(request.range.from, request.range.to ?? Infinity)
    for await (const blocks of gathered(this.read(strides))) yield { blocks, isHead: false }
  }

  /** Yields blocks from newest to oldest. A block that is skipped has no observations. */
  blocksBack(from: number, to: number): AsyncIterable<SourcedBlock[]> {
    return this.read(this.stridesBack(from, to))
  }

  private async *read(strides: AsyncIterable<Stride>): AsyncIterable<SourcedBlock[]> {
    for await (const readings of concurrentMap(OVERLAP, strides, (stride) => this.begin(stride))) {
      for await (const blocks of inParts(readings)) yield await this.withLastTime(blocks)
    }
  }

  private async *stridesBack(from: number, to: number): AsyncIterable<Stride> {
    let range: RuntimeRange | undefined
    for (let top = to; top >= from;) {
      if (!range || top < range.from) range = await runtimeRangeAt(this.nodes, top, from, range?.runtime)
      const span = { ...range, from: Math.max(range.from, top - SPAN + 1), to: top }
      const found = await this.search((archive) => archive.allOf(span))
      const heights = (found ?? heightsOf(Math.max(span.from, top - STRIDE + 1), top)).reverse()
      for (let at = 0; at < heights.length; at += STRIDE) {
        yield { runtime: range.runtime, heights: heights.slice(at, at + STRIDE), isBackfill: true }
      }
      top = (heights.at(-1) ?? top) - 1
    }
  }

  private async *strides(from: number, to: number): AsyncIterable<Stride> {
    let range: RuntimeRange | undefined
    for (let top = Math.min(await this.getFinalizedHeight(), to); from <= top;) {
      range = await runtimeRangeAt(this.nodes, from, top, range?.runtime)
      for await (const heights of this.heightsOf(range)) {
        for (let at = 0; at < heights.length; at += STRIDE) {
          yield { runtime: range.runtime, heights: heights.slice(at, at + STRIDE) }
        }
      }
      from = range.to + 1
      const now = from > top && top < to ? Math.min(await this.getFinalizedHeight(), to) : top
      if (now - top > HANDOVER) top = now
    }
  }

  /** If no archive can answer, one batch of blocks is read in full, and then the archives are asked again. */
  private async *heightsOf({ from, to, runtime }: RuntimeRange): AsyncIterable<number[]> {
    while (from <= to) {
      const span = { from, to: Math.min(from + SPAN - 1, to), runtime }
      const found = await this.search((archive) => archive.firstPartOf(span))
      const heights = found ?? heightsOf(from, Math.min(from + STRIDE - 1, to))
      yield heights
      from = (heights.at(-1) ?? from) + 1
    }
  }

  private async search(ask: (archive: ArchiveSearch) => Promise<number[]>): Promise<number[] | undefined> {
    for (const archive of this.searches) {
      const heights = await ask(archive)
      if (heights.length > 0) return heights
    }
    return undefined
  }

  /** Resolves once each block's reading has begun. */
  private async begin({ runtime, heights, isBackfill }: Stride): Promise<Promise<SourcedBlock>[]> {
    const hashes = await this.nodes.finalizedHashes(heights, isBackfill)
    const readings = heights.map(async (height, at): Promise<SourcedBlock> => {
      const header = { height, hash: hashes[at] ?? '0x', parentHash: '0x', _runtime: runtime }
      const block = this.refOf(header, isBackfill)
      const [reading, time] = await Promise.all([
        this.reader.readAhead(block),
        at === heights.length - 1 ? this.reader.timeOf(block) : undefined,
      ])
      return { header, rpc: block.rpc, reading, time }
    })
    // A failure is thrown later, when its block's reading is awaited.
    for (const reading of readings) reading.catch(() => undefined)
    return readings
  }

  /** The checkpoint keeps the time of each batch's last block. */
  private async withLastTime(blocks: SourcedBlock[]): Promise<SourcedBlock[]> {
    const last = blocks.at(-1)
    if (!last || last.time !== undefined) return blocks
    return blocks.with(-1, { ...last, time: await this.reader.timeOf(this.refOf(last.header)) })
  }

  private refOf({ height, hash, _runtime: runtime }: SourcedBlock['header'], isBackfill?: boolean): BlockRef {
    return { chain: this.nodes.chain.id, height, hash, runtime, rpc: this.nodes.forBlock(height, isBackfill) }
  }
}

/** Yields all results at once. If they are slow to arrive, yields the leading results that are ready. */
async function* inParts<Result>(promises: Promise<Result>[]): AsyncIterable<Result[]> {
  const results: Result[] = []
  const finished = (async () => {
    for (const promise of promises) results.push(await promise)
  })()
  finished.catch(() => undefined)
  for (let given = 0; given < promises.length;) {
    await Promise.race([finished, sleep(PART_MS, undefined, { ref: false })])
    const part = results.slice(given)
    given += part.length
    if (part.length > 0) yield part
  }
}

/**
 * Joins the parts that come in quick succession, since each commit also costs a round of the correlator. The first part
 * is given at once, so that every run makes progress.
 */
async function* gathered<Item>(parts: AsyncIterable<Item[]>): AsyncIterable<Item[]> {
  const items: Item[] = []
  let givenAt = -Infinity
  for await (const part of parts) {
    items.push(...part)
    if (performance.now() - givenAt < COMMIT_MS) continue
    givenAt = performance.now()
    yield items.splice(0)
  }
  if (items.length > 0) yield items
}
