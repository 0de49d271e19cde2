// Handles each batch of blocks that Subsquid's processor delivers.
import { Checkpoint } from '../../model'
import type { BatchTransaction } from '../store/database'
import { type BlockReading, insertReadings, knownDelegators } from '../store/readings'
import type { BlockReader } from '../substrate/blocks/reader'
import type { SourcedBlock } from '../substrate/history/history'
import type { Nodes } from '../substrate/nodes/nodes'
import { storeRuntime } from '../substrate/runtimes'

export class BatchHandler {
  private readonly storedRuntimes = new Set<number>()

  constructor(
    private readonly nodes: Nodes,
    private readonly reader: BlockReader,
    /** The first block of the chain's range. */
    private readonly from: number,
  ) {}

  async handle(transaction: BatchTransaction, blocks: SourcedBlock[]): Promise<void> {
    try {
      await this.store(transaction, blocks)
    } catch (error) {
      // The transaction is rolled back, and so is any runtime that it stored.
      this.storedRuntimes.clear()
      throw error
    }
  }

  private async store({ store, db, isHot }: BatchTransaction, blocks: SourcedBlock[]): Promise<void> {
    const { nodes, reader, storedRuntimes } = this
    const chain = nodes.chain.id
    const checkpoint = (await store.get(Checkpoint, chain)) ?? new Checkpoint({ id: chain, height: this.from - 1 })
    // Skip the blocks that were finalized, and so stored, while the batch was being read.
    const unstored = blocks.filter(({ header }) => header.height > checkpoint.height)

    const readings: BlockReading[] = []
    for (const { header, rpc, reading: readAhead, time: knownTime } of unstored) {
      const { height, hash, parentHash, _runtime: runtime } = header
      const block = { chain, height, hash, runtime, rpc: rpc ?? nodes }
      if (!storedRuntimes.has(runtime.specVersion)) await storeRuntime(db, nodes, block, isHot ? parentHash : undefined)
      storedRuntimes.add(runtime.specVersion)

      const needsFullState = checkpoint.surveyedBlock == null
      const earlier = {
        needsFullState,
        async knownDelegators() {
          await insertReadings({ store, db }, chain, readings.splice(0))
          return knownDelegators(db, chain, height)
        },
      }
      // Only the times of the range's first block and of a batch's last block are needed. The history source already
      // supplies the second.
      const isReady = readAhead !== undefined && !needsFullState
      const [reading, time] = isReady
        ? [readAhead, knownTime]
        : await Promise.all([reader.read(block, earlier), knownTime ?? reader.timeOf(block)])
      readings.push({ height, hash, ...reading })

      checkpoint.height = height
      checkpoint.surveyedBlock ??= height
      if (time != null) checkpoint.time = new Date(time)
      checkpoint.firstTime ??= checkpoint.time
    }
    await insertReadings({ store, db }, chain, readings)
    await store.upsert(checkpoint)
  }
}
