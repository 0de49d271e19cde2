// Strings legs together: a leg's children are the messages sent while it ran.
import type { Order } from '../observations'
import { groupBy } from '../support/collections'
import { type Itinerary, itineraryOf, stepsOf } from '../xcm/itinerary'
import { type Leg, programOf } from './legs'

export interface Journey {
  root: Leg
  /** The root, the other messages of its call, and then what each set off. */
  legs: Leg[]
  order: Order | null
}

export function journeysOf(all: Leg[]): Journey[] {
  const led = groupBy(all, ({ sent }) => sent?.leader)
  const caused = groupBy(all, ({ sent }) => (sent?.leader ? undefined : sent?.parent))
  const seen = new Set(all.flatMap(({ sent, run }) => [sent?.id, run?.id]))
  const isRoot = ({ sent }: Leg) => !seen.has(sent?.leader ?? sent?.parent ?? '')

  return all.filter(isRoot).map((root) => {
    const legs = [root]
    for (const { sent, run } of legs)
      legs.push(...(led.get(sent?.id ?? '') ?? []), ...(caused.get(run?.id ?? '') ?? []))
    return { root, legs, order: root.sent?.order ?? null }
  })
}

export function childrenOf({ run }: Leg, { legs }: Journey): Leg[] {
  return run ? legs.filter(({ sent }) => sent?.parent === run.id) : []
}

/** Whether the leg ran and passed something on that no later leg accounts for. */
export function losesTrail(leg: Leg, journey: Journey): boolean {
  const program = programOf(leg) ?? []
  if (leg.run?.exported || stepsOf(program, 'export').length > 0) return true
  const children = childrenOf(leg, journey)
  const forwards = stepsOf(program, 'forward')
  const reached = (to: string | null) => children.some((child) => (child.to ?? to) === to)
  return forwards.length > children.length || !forwards.every(({ to }) => reached(to))
}

/** The caller's word comes first, then the first message's, then that of any later one. */
export function itineraryOfJourney({ legs, order }: Journey): Itinerary {
  const leg = legs.find((candidate) => programOf(candidate))
  const program = leg && programOf(leg)
  const written = leg && program ? itineraryOf(program, leg.to) : undefined
  const last = legs.at(-1)
  const destination = order?.destination ?? written?.destination ?? (last?.run?.exported ? null : last?.to) ?? null
  const beneficiary = order?.beneficiary ?? (written?.destination === destination ? written.beneficiary : null)
  return { destination, beneficiary }
}
