import { hashOf } from '../xcm/bytes'
import type { Hex } from '../xcm/value'

/** The same seed gives the same values, on any machine. */
export class Random {
  private drawn = 0

  constructor(private readonly seed: string) {}

  hash(): Hex {
    return hashOf(Buffer.from(`${this.seed} ${this.drawn++}`))
  }

  below(limit: number): number {
    return parseInt(this.hash().slice(2, 14), 16) % limit
  }

  pick<Item>(items: readonly Item[]): Item {
    const item = items[this.below(items.length)]
    if (item === undefined) throw new RangeError('There is nothing to pick from')
    return item
  }
}
