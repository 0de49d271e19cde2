// Indexes the two ends of each gap, so that a send before an unseen chain and an arrival after it find each other.
import { MOST_LOOKALIKES } from '../../xcm/thresholds'
import { LONGEST_GAP_MS } from '../journeys/gap-evidence'
import type { LinkedHop } from '../journeys/journeys'
import { keyOf, type Probe, probesOf, type Role, type SameIdRow, SKEW_MS, timeOf, upTo } from './probes'

/** A send before a gap is indexed at its deadline, so that an arrival finds first the sends that it could continue. */
export function gapRowsOf({ first, gapEnds, isCrowded }: LinkedHop): SameIdRow[] {
  return gapEnds.flatMap((end) => {
    const role: Role = isCrowded ? `crowded ${end.role}` : end.role
    const at = end.role === 'before gap' ? end.deadline : timeOf(first)
    // Two networks count their relay blocks separately, so the numbers cannot be compared across a bridge.
    const relay = end.role === 'before gap' && end.isWithinNetwork ? first.relayBlock : null
    return end.keys.map((key) => ({ key: keyOf(role, end.to, key), at, relay }))
  })
}

/** Returns the searches for the other ends of a hop's gaps, either among the crowded ends or among the others. */
function acrossGaps({ first, gapEnds }: LinkedHop, amongCrowded: boolean, most?: number): Probe[] {
  const time = timeOf(first)
  return gapEnds.flatMap((end) => {
    const other = end.role === 'before gap' ? 'after gap' : 'before gap'
    const where: Omit<Probe, 'key'> =
      end.role === 'before gap'
        ? { times: [time - SKEW_MS, end.deadline], most }
        : { times: [time, time + LONGEST_GAP_MS + SKEW_MS], relays: upTo(first), most }
    return probesOf(amongCrowded ? `crowded ${other}` : other, [end.to], end.keys, where)
  })
}

/** Returns the searches that a gap's end always needs. It loads only enough crowded ends to prove that it is crowded too. */
export function gapContextOf(hop: LinkedHop): Probe[] {
  return hop.isCrowded ? [] : [...acrossGaps(hop, false), ...acrossGaps(hop, true, MOST_LOOKALIKES + 1)]
}

/** Returns the searches for all crowded ends beyond a hop's gaps, unless the hop has proved to be crowded itself. */
export function wideContextOf(hop: LinkedHop): Probe[] {
  return hop.isCrowded ? [] : acrossGaps(hop, true)
}

/** Returns the searches for the ends that a changed hop may have made crowded. */
export function crowdedByChangeOf(hop: LinkedHop): Probe[] {
  return hop.isCrowded ? acrossGaps(hop, false) : []
}
