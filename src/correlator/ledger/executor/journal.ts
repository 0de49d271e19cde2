import type { Funds } from '../../../xcm/assets'
import type { ChainId } from '../../../xcm/chain'
import type { Hex } from '../../../xcm/value'
import type { Cargo, OutboundMessage } from './execution'
import type { Movement, MovementKind } from './movements'

/** The place in the journal of a movement whose amount is known only at the end of the walk. */
export interface Slot {
  movement?: Movement
}

/** The result of a walk: the movements in their order, and what each outbound message carries. */
export class Journal {
  /** A message that is missing here was not accounted for by any instruction. */
  readonly cargoes = new Map<OutboundMessage, Cargo>()
  /** The cargoes that instructions sent in messages which were not seen. */
  readonly unseenCargoes: Cargo[] = []
  private readonly slots: Slot[] = []

  constructor(private readonly chain: ChainId) {}

  get movements(): Movement[] {
    return this.slots.flatMap(({ movement }) => (movement && movement.amount !== '0' ? movement : []))
  }

  reserve(): Slot {
    const slot = {}
    this.slots.push(slot)
    return slot
  }

  fill(slot: Slot, kind: MovementKind, { asset, amount }: Funds, details: Partial<Movement> = {}): Movement {
    slot.movement = { kind, chain: this.chain, asset, amount, ...details }
    return slot.movement
  }

  record(kind: MovementKind, moved: Funds, details?: Partial<Movement>): Movement {
    return this.fill(this.reserve(), kind, moved, details)
  }

  /** If the blocks name no account, the funds are recorded as `CARRIED_IN`. */
  recordDebit(moved: Funds, account: Hex | null | undefined): void {
    if (account) this.record('DEBITED', moved, { account })
    else this.record('CARRIED_IN', moved)
  }

  /** Removes the movements that match, and returns them. */
  remove(matches: (movement: Movement) => boolean): Movement[] {
    return this.slots.flatMap((slot) => {
      const { movement } = slot
      if (!movement || !matches(movement)) return []
      slot.movement = undefined
      return movement
    })
  }
}
