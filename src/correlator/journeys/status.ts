import type { Sent } from '../../observations'
import { type ChainId, isEthereum } from '../../xcm/chain'
import { beganBy, type Coverage, hasReached, overdueMsOf, type Wait } from '../matching/coverage'
import { namesOf } from '../matching/evidence'
import type { Leg } from '../matching/hops'
import { type Branch, type Journey, losesTrail } from './journeys'

export type Status = 'PENDING' | 'STALLED' | 'UNTRACKED' | 'DELIVERED' | 'FAILED'

export interface Standing {
  status: Status
  /** The leg that the status speaks of: the one that failed, is awaited, was lost sight of, or arrived. */
  leg: Branch
  waits: Wait[]
}

/** Of a journey's legs, the one that comes first here speaks for all. */
const PRECEDENCE: Status[] = ['FAILED', 'STALLED', 'PENDING', 'UNTRACKED']

export function standingOf({ root, legs }: Journey, destination: ChainId | null, coverage: Coverage): Standing {
  const waits = legs.flatMap((leg) => {
    const { sent, run, to } = leg
    if (!sent || !to || run || isEthereum(to)) return []
    return { observation: sent.id, chain: to, due: statusOfLeg(leg, coverage) === 'PENDING' ? dueOf(sent) : null }
  })
  const statuses = legs.map((leg) => statusOfBranch(leg, coverage))
  for (const status of PRECEDENCE) {
    const leg = legs[statuses.indexOf(status)]
    if (leg) return { status, leg, waits }
  }
  // Every message that was seen ran; but if none ran on the destination, one was not seen.
  const end = legs.findLast(({ run }) => run?.chain === destination)
  return { status: end ? 'DELIVERED' : 'UNTRACKED', leg: end ?? legs.at(-1) ?? root, waits }
}

function statusOfBranch(leg: Branch, coverage: Coverage): Status {
  // What it passed on turned up, so it ran, though unseen.
  const own = !leg.run && leg.children.some(({ link }) => link === 'TOPIC') ? 'DELIVERED' : statusOfLeg(leg, coverage)
  return own === 'DELIVERED' && losesTrail(leg) ? 'UNTRACKED' : own
}

/** What is known of one message, whatever follows it. */
export function statusOfLeg({ sent, run, to }: Leg, coverage: Coverage): Status {
  if (run) return run.outcome === 'failed' ? 'FAILED' : run.outcome === 'parked' ? 'STALLED' : 'DELIVERED'

  const extent = to ? coverage.get(to) : undefined
  if (!sent || !extent || (namesOf(sent).length === 0 && !sent.crossing)) return 'UNTRACKED'
  if (extent.firstTime !== null && !beganBy(extent, sent)) return 'UNTRACKED'
  if (hasReached(extent, dueOf(sent))) return 'STALLED'
  return extent.finished ? 'UNTRACKED' : 'PENDING'
}

export function dueOf({ time, transport }: Sent): number | null {
  return time === null ? null : time + overdueMsOf(transport)
}
