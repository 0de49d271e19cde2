// Joins the two ends of a journey whose middle chains are not indexed. `gap-evidence.ts` decides which ends can belong
// together, and this file chooses among them.
import { byId, distinct, indexBy, memoized } from '../../support/collections'
import { type Forward, forwardsOf } from '../../xcm/instructions'
import { MOST_LOOKALIKES } from '../../xcm/thresholds'
import { type Coverage, OVERDUE_MS } from '../matching/coverage'
import { continues, crossesNetworks, deadlineOf, type Gap, keysOfArrival, keysOfGap, targetsOf } from './gap-evidence'
import { attach, carrierOf, type LinkedHop, unseenForwardsOf } from './journeys'
import { statusOfHop } from './status'

/** A gap with the values that every search needs of it. */
interface IndexedGap extends Gap {
  keys: string[]
  deadline: number
}

/** Links the hops across gaps. Returns the groups of observations whose links depend on each other, by their ids. */
export function linkAcrossGaps(hops: LinkedHop[], coverage: Coverage): string[][] {
  const arrivals = new Map(hops.filter(({ parent, sent }) => !parent && !sent).map((hop) => [hop, keysOfArrival(hop)]))
  const gaps = hops
    .filter((hop) => statusOfHop(hop, coverage) === 'UNTRACKED' || hop.execution?.outcome === 'complete')
    .flatMap((hop) => gapsOf(hop, unseenForwardsOf(hop), []))
    .map((gap): IndexedGap => ({ ...gap, keys: keysOfGap(gap), deadline: deadlineOf(gap) }))
  noteGapEnds(gaps, arrivals)

  const arrivalsByKey = indexBy(arrivals.keys(), (arrival) => arrivals.get(arrival) ?? [])
  const candidatesOf = new Map(
    gaps.map((gap) => {
      const found = firstThatFit(gap.keys, arrivalsByKey, (arrival) => fits(gap, arrival))
      return [gap, found.sort((a, b) => byId(a.first, b.first))]
    }),
  )
  markCrowded(candidatesOf, arrivals)

  const uncrowded = gaps.filter(({ hop }) => !hop.isCrowded)
  const gapsBefore = indexBy(uncrowded, (gap) => candidatesOf.get(gap) ?? [])
  return uncrowded.map((gap) => {
    const { hop, forwards } = gap
    const candidates = candidatesOf.get(gap) ?? []
    const arrival = candidates.find((each) => !each.parent && !isAncestor(each, hop))
    const isTaken = hop.children.some(({ skipped }) => forwards.some((forward) => forward === skipped?.at(-1)))
    // Identical messages arrive in order. If one is missing on either side, nothing shows whose each arrival is.
    if (arrival && !isTaken && gapsBefore.get(arrival)?.length === candidates.length) {
      attach(arrival, hop, 'TOPIC')
      arrival.skipped = forwards
    }
    return [hop, ...candidates].map(({ first }) => first.id)
  })
}

/** Returns every gap that these forwards may lead across, with the nearest chains first. */
function gapsOf(hop: LinkedHop, next: Forward[], before: Forward[]): Gap[] {
  return next.flatMap((forward) => {
    const forwards = [...before, forward]
    return [{ hop, forwards }, ...gapsOf(hop, forwardsOf(forward.program), forwards)]
  })
}

function noteGapEnds(gaps: IndexedGap[], arrivals: Map<LinkedHop, string[]>): void {
  for (const [arrival, keys] of arrivals) {
    const { to } = carrierOf(arrival)
    if (to) arrival.gapEnds.push({ role: 'after gap', to, keys })
  }
  for (const gap of gaps) {
    const { hop, keys, deadline } = gap
    const isWithinNetwork = !crossesNetworks(gap)
    for (const to of targetsOf(gap)) hop.gapEnds.push({ role: 'before gap', to, keys, deadline, isWithinNetwork })
  }
}

/** The comparison of times is only a quick filter. It allows for clocks that differ. */
function fits(gap: IndexedGap, arrival: LinkedHop): boolean {
  const time = arrival.first.time ?? 0
  return time <= gap.deadline && time >= (gap.hop.first.time ?? 0) - OVERDUE_MS && continues(gap, arrival)
}

/** Returns the items under these keys that fit. It stops once there are too many for any of them to be linked. */
function firstThatFit<Item>(keys: string[], index: Map<string, Item[]>, isFitting: (item: Item) => boolean): Item[] {
  const found = new Set<Item>()
  for (const key of keys) {
    for (const item of index.get(key) ?? []) {
      if (found.size > MOST_LOOKALIKES) break
      if (!found.has(item) && isFitting(item)) found.add(item)
    }
  }
  return [...found]
}

/**
 * Marks the hops of each group of lookalikes that is too large. A group has all the hops that could continue each other,
 * directly or through others. More observations can only enlarge a group, so a crowded hop needs no others to be loaded.
 */
function markCrowded(candidatesOf: Map<IndexedGap, LinkedHop[]>, arrivals: Map<LinkedHop, string[]>): void {
  const neighbours = new Map<LinkedHop, LinkedHop[]>()
  function connect(one: LinkedHop, other: LinkedHop): void {
    memoized(neighbours, one, () => []).push(other)
    memoized(neighbours, other, () => []).push(one)
  }
  for (const [{ hop }, candidates] of candidatesOf) for (const arrival of candidates) connect(hop, arrival)
  // A gap whose search stopped early has missed some arrivals. They find it from their own side.
  const cutShort = [...candidatesOf].flatMap(([gap, { length }]) => (length > MOST_LOOKALIKES ? gap : []))
  const cutShortByKey = indexBy(cutShort, ({ keys }) => keys)
  for (const [arrival, keys] of arrivals) {
    const gap = distinct(keys.flatMap((key) => cutShortByKey.get(key)?.find((each) => fits(each, arrival)))).at(0)
    if (gap) connect(gap.hop, arrival)
  }

  for (const first of neighbours.keys()) {
    const group = new Set([first])
    for (const hop of group) {
      for (const neighbour of neighbours.get(hop) ?? []) group.add(neighbour)
      neighbours.delete(hop)
    }
    for (const hop of group) hop.isCrowded = group.size > MOST_LOOKALIKES
  }
}

function isAncestor(candidate: LinkedHop, hop: LinkedHop | undefined): boolean {
  return hop !== undefined && (hop === candidate || isAncestor(candidate, hop.parent))
}
