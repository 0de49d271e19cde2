/** The fields that every kind of block has. */
export interface Linked {
  height: number
  hash: string
  parentHash: string
}

/** What a node knows of any kind of chain. */
export interface Heads<Block extends Linked> {
  headHeight: number
  finalizedHeight: number
  /** Returns the block of the best chain at this height. */
  blockAtHeight(height: number): Block | undefined
  blockAt(hash: string): Block | undefined
  /** Each listener is called when the head changes. */
  listeners: Set<() => void>
}

/** A simulated chain's blocks. */
export class BlockTree<Block extends Linked> implements Heads<Block> {
  finalizedHeight = 0
  /** How many blocks the finalized head is behind the best head. */
  finalityLag = 0
  blocks: Block[] = []
  readonly listeners = new Set<() => void>()
  private readonly byHash = new Map<string, Block>()

  get headHeight(): number {
    return this.blocks.length - 1
  }

  blockAtHeight(height: number): Block | undefined {
    return this.blocks[height]
  }

  blockAt(hash: string): Block | undefined {
    return this.byHash.get(hash)
  }

  /**
   * Makes these blocks the best chain. Two networks with one seed share their blocks until their scripts differ, which
   * gives a fork.
   */
  show(blocks: Block[], finalizedHeight: number): void {
    for (const block of blocks) this.byHash.set(block.hash, block)
    this.blocks = blocks
    this.finalizedHeight = finalizedHeight
    for (const listener of this.listeners) listener()
  }

  protected append(block: Block): void {
    this.blocks.push(block)
    this.byHash.set(block.hash, block)
    this.finalizedHeight = Math.max(this.finalizedHeight, block.height - this.finalityLag)
    for (const listener of this.listeners) listener()
  }
}
