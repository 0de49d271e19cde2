import type { Executed, Sent } from '../observations'
import type { ChainId } from '../xcm/chain'
import { beganBy, type Coverage, hasReached, OVERDUE_MS, type Wait } from './coverage'
import { type Journey, losesTrail } from './journeys'
import { namesOf } from './keys'
import type { Leg } from './legs'

export type Status = 'PENDING' | 'STALLED' | 'UNTRACKED' | 'DELIVERED' | 'FAILED'

export interface Standing {
  status: Status
  /** The execution that ended the journey. */
  end?: Executed
  waits: Wait[]
}

/** Of a journey's legs, the one that comes first here speaks for all. */
const PRECEDENCE: Status[] = ['FAILED', 'STALLED', 'PENDING', 'UNTRACKED', 'DELIVERED']

export function standingOf(journey: Journey, destination: ChainId | null, coverage: Coverage): Standing {
  const statuses = journey.legs.map((leg) => statusOf(leg, journey, coverage))
  const waits = journey.legs.flatMap(({ sent, run, to }, index) =>
    sent && to && !run
      ? { observation: sent.id, chain: to, due: statuses[index] === 'PENDING' ? dueOf(sent) : null }
      : [],
  )
  const runs = journey.legs.flatMap(({ run }) => run ?? [])
  const status = PRECEDENCE.find((candidate) => statuses.includes(candidate)) ?? 'UNTRACKED'
  if (status === 'FAILED') return { status, end: runs.find(({ outcome }) => outcome === 'failed'), waits }
  if (status !== 'DELIVERED') return { status, waits }

  // Every message that was seen ran; but if none ran on the destination, one was not seen.
  const end = runs.findLast(({ chain }) => chain === destination)
  return { status: end ? 'DELIVERED' : 'UNTRACKED', end, waits }
}

function statusOf(leg: Leg, journey: Journey, coverage: Coverage): Status {
  const { sent, run, to } = leg
  if (run?.outcome === 'failed') return 'FAILED'
  if (run?.outcome === 'parked') return 'STALLED'
  if (run) return losesTrail(leg, journey) ? 'UNTRACKED' : 'DELIVERED'

  const extent = to ? coverage.get(to) : undefined
  if (!sent || !extent || namesOf(sent).length === 0) return 'UNTRACKED'
  if (extent.firstTime !== null && !beganBy(extent, sent)) return 'UNTRACKED'
  if (hasReached(extent, dueOf(sent))) return 'STALLED'
  return extent.finished ? 'UNTRACKED' : 'PENDING'
}

function dueOf({ time }: Sent): number | null {
  return time === null ? null : time + OVERDUE_MS
}
