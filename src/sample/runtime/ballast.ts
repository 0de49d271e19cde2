// What makes a real block large, and is of no use to an XCM indexer: candidates, votes and proofs.
import { toHex } from '../../xcm/bytes'
import { palletItem, variant } from './encoding'

const bytes = (length: number) => toHex(new Uint8Array(length).fill(0xab))
const times = <Item>(count: number, make: (at: number) => Item) => Array.from({ length: count }, (_, at) => make(at))

export interface Ballast {
  events: object[]
  bitfields: object[]
  backedCandidates: object[]
}

/** A relay block has 40 to 80 events in 20 to 35 KB, and 35 to 80 KB of extrinsics. */
function relayBallastOf(cores: number): Ballast {
  const descriptorAt = (at: number) => ({ paraId: 3000 + at })
  const eventsOf = (name: string) =>
    times(cores, (at) =>
      palletItem(`ParaInclusion.${name}`, { value: [{ descriptor: descriptorAt(at) }, bytes(190), at, at] }),
    )
  return {
    events: [...eventsOf('CandidateIncluded'), ...eventsOf('CandidateBacked')],
    bitfields: times(cores * 15, (validatorIndex) => ({ validatorIndex })),
    backedCandidates: times(cores, (at) => ({
      candidate: { descriptor: descriptorAt(at), commitments: { headData: bytes(190) } },
      validityVotes: times(4, () => variant('Implicit')),
    })),
  }
}

const RELAY_BALLASTS = [20, 23, 26, 29, 31].map(relayBallastOf)

export function relayBallastAt(height: number): Ballast | undefined {
  return RELAY_BALLASTS[height % RELAY_BALLASTS.length]
}

/** The proof of the relay's state that a parachain block begins with. */
export const TRIE_NODES = times(30, () => bytes(330))
