// Shows a chain as a node sees it that receives blocks late.
import type { Heads, Linked } from './heads'

const HEADS_KEPT = 100

type Heights = Pick<Heads<Linked>, 'headHeight' | 'finalizedHeight'>

export class HeadLog {
  private readonly heads: (Heights & { at: number })[] = []

  constructor(private readonly chain: Heights) {
    this.record(-Infinity)
  }

  record(at = performance.now()): void {
    const { headHeight, finalizedHeight } = this.chain
    this.heads.push({ at, headHeight, finalizedHeight })
    if (this.heads.length > HEADS_KEPT) this.heads.shift()
  }

  /** Returns the logged chain as it was `lagMs` ago. */
  before<Block extends Linked>(lagMs: number, chain: Heads<Block>): Heads<Block> {
    const then = this.heads.findLast(({ at }) => at <= performance.now() - lagMs) ?? this.heads[0] ?? chain
    const headHeight = Math.min(then.headHeight, chain.headHeight)
    return {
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
