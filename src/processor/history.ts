// The source of finalized blocks. Subsquid's own walks back through every header, one request at a time, and decodes
// every event; this one asks by height, in batches that overlap, and reads each block while the ones before are stored.
import type { Runtime } from '@subsquid/substrate-runtime'
import { concurrentMap } from '@subsquid/util-internal'
import type { Batch, DataSource } from '@subsquid/util-internal-processor-tools'
import type { Hex } from '../xcm/value'
import { Gateway } from './gateway'
import type { Nodes } from './nodes'
import type { BlockReader, Reading } from './reader'
import { type Era, eraAt, hashAt } from './runtimes'

/** Blocks to a batch, and batches in flight. */
const STRIDE = 100
const OVERLAP = 6

/** Nearer to the finalized head than this, Subsquid's source takes over. */
const HANDOVER = 5

export interface SourcedBlock {
  header: { height: number; hash: Hex; parentHash: Hex; _runtime: Runtime }
  /** Missing where it must be read in its turn. */
  reading?: Reading
  time?: number | null
}

interface Stride {
  runtime: Runtime
  blocks: { height: number }[]
}

export class History implements DataSource<SourcedBlock, unknown> {
  private gateway: Gateway | undefined

  constructor(
    private readonly nodes: Nodes,
    private readonly reader: BlockReader,
    private readonly explain: (error: unknown) => Promise<never>,
  ) {
    this.gateway = nodes.chain.gateway === undefined ? undefined : new Gateway(nodes.chain.gateway)
  }

  async getFinalizedHeight(): Promise<number> {
    return (await this.nodes.head('chain_getFinalizedHead')).height
  }

  getBlockHash(height: number): Promise<Hex> {
    return hashAt(this.nodes, height)
  }

  async *getFinalizedBlocks([request]: { range: { from: number; to?: number } }[]): AsyncIterable<Batch<SourcedBlock>> {
    if (!request) return
    try {
      const strides = this.strides(request.range.from, request.range.to ?? Infinity)
      yield* concurrentMap(OVERLAP, strides, async (stride) => ({ blocks: await this.read(stride), isHead: false }))
    } catch (error) {
      await this.explain(error)
    }
  }

  private async *strides(from: number, to: number): AsyncIterable<Stride> {
    let era: Era | undefined
    for (let top = Math.min(await this.getFinalizedHeight(), to); from <= top;) {
      era = await eraAt(this.nodes, from, top, era?.runtime)
      for await (const blocks of this.blocksOf(era)) {
        for (let at = 0; at < blocks.length; at += STRIDE)
          yield { runtime: era.runtime, blocks: blocks.slice(at, at + STRIDE) }
      }
      from = era.to + 1
      const now = from > top && top < to ? Math.min(await this.getFinalizedHeight(), to) : top
      if (now - top > HANDOVER) top = now
    }
  }

  private async *blocksOf({ from, to, runtime }: Era): AsyncIterable<Stride['blocks']> {
    const { gateway, reader } = this
    try {
      const top = gateway ? Math.min(await gateway.height(), to) : -1
      while (gateway && from <= top) {
        const sightings = await gateway.sightings(from, top, reader.signalNamesOf(runtime))
        const ends = new Set([from, sightings.at(-1)?.height ?? top])
        const worthReading = sightings
          .filter(({ events }) => reader.hasSignal(runtime, events))
          .map(({ height }) => height)
        // Hashes come from the node: a gateway of another chain then shows, in place of filling the database.
        const last = sightings.at(-1)
        if (last?.hash !== (await hashAt(this.nodes, last?.height ?? top)))
          throw new Error('its blocks are of another chain')
        yield [...new Set([...ends, ...worthReading])].sort((a, b) => a - b).map((height) => ({ height }))
        from = last.height + 1
      }
    } catch (error) {
      this.nodes.emit('trouble', `${gateway?.describe(error)}. Reading history from the node`, false)
      this.gateway = undefined
    }
    for (; from <= to; from += STRIDE)
      yield Array.from({ length: Math.min(STRIDE, to - from + 1) }, (_, at) => ({ height: from + at }))
  }

  private read({ runtime, blocks }: Stride): Promise<SourcedBlock[]> {
    const reading = blocks.map(async ({ height }, at): Promise<SourcedBlock> => {
      const block = { chain: this.nodes.chain.id, height, hash: await hashAt(this.nodes, height), runtime }
      const [read, time] = await Promise.all([
        this.reader.readAhead(block),
        at === blocks.length - 1 ? this.reader.timeOf(block) : undefined,
      ])
      return { header: { height, hash: block.hash, parentHash: '0x', _runtime: runtime }, reading: read, time }
    })
    return Promise.all(reading)
  }
}
