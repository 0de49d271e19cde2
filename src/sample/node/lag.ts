// A chain as a node has it that hears of blocks late.
import type { ServedChain } from './rpc'

const HEADS_KEPT = 100

export class HeadLog {
  private readonly heads: { at: number; headHeight: number; finalizedHeight: number }[] = []

  constructor(private readonly chain: ServedChain) {
    this.record(-Infinity)
  }

  record(at = performance.now()): void {
    const { headHeight, finalizedHeight } = this.chain
    this.heads.push({ at, headHeight, finalizedHeight })
    if (this.heads.length > HEADS_KEPT) this.heads.shift()
  }

  chainBefore(lagMs: number): ServedChain {
    const { chain } = this
    const then = this.heads.findLast(({ at }) => at <= performance.now() - lagMs) ?? this.heads[0] ?? chain
    const headHeight = Math.min(then.headHeight, chain.headHeight)
    return {
      name: chain.name,
      properties: chain.properties,
      prunedBelow: chain.prunedBelow,
      listeners: chain.listeners,
      headHeight,
      finalizedHeight: Math.min(then.finalizedHeight, chain.finalizedHeight),
      blockAtHeight: (height) => (height <= headHeight ? chain.blockAtHeight(height) : undefined),
      blockAt(hash) {
        const block = chain.blockAt(hash)
        return block && block.height <= headHeight ? block : undefined
      },
    }
  }
}
