import type { Sent } from '../../observations'
import { distinct } from '../../support/collections'
import type { ChainId } from '../../xcm/chain'
import {
  beganBy,
  type Coverage,
  hasReached,
  isNearUnread,
  OVERDUE_MS,
  overdueMsOf,
  type Wait,
} from '../matching/coverage'
import { namesOf } from '../matching/evidence'
import type { Hop } from '../matching/hops'
import { hasUnseenForward, type Journey, type LinkedHop } from './journeys'

export type Status = 'PENDING' | 'STALLED' | 'UNTRACKED' | 'DELIVERED' | 'FAILED'

export interface JourneyStatus {
  status: Status
  /** The hop that the status speaks of: the one that failed, is awaited, was lost sight of, or arrived. */
  hop: LinkedHop
  /** Whether every message has run or failed, and no further one is expected. */
  hasEnded: boolean
  waits: Wait[]
}

const STATUS_OF_OUTCOME = { complete: 'DELIVERED', failed: 'FAILED', parked: 'STALLED' } as const

/** Of a journey's hops, the one that comes first here speaks for all. */
const PRECEDENCE: Status[] = ['FAILED', 'STALLED', 'PENDING', 'UNTRACKED']

export function statusOfJourney(
  { root, hops }: Journey,
  destination: ChainId | null,
  coverage: Coverage,
): JourneyStatus {
  const waits = hops.flatMap((hop) => waitsOf(hop, coverage))
  const statuses = hops.map((hop) => statusWithChildren(hop, coverage))
  const hasEnded = statuses.every((status) => status === 'DELIVERED' || status === 'FAILED')
  for (const status of PRECEDENCE) {
    const hop = hops[statuses.indexOf(status)]
    if (hop) return { status, hop, hasEnded, waits }
  }
  // Every message that was seen ran; but if none ran on the destination, one was not seen.
  const end = hops.findLast(({ execution }) => execution?.chain === destination)
  return {
    status: end ? 'DELIVERED' : 'UNTRACKED',
    hop: end ?? hops.at(-1) ?? root,
    hasEnded: end !== undefined,
    waits,
  }
}

function waitsOf(hop: Hop, coverage: Coverage): Wait[] {
  const { sent, execution, to } = hop
  if (!sent || !to || execution) return []
  // It waits on a range that has ended too. That range may be extended and end again between two batches.
  const isInTime = !hasReached(coverage.get(to), dueOf(sent))
  const unread = distinct([sent.chain, to]).filter((chain) => isNearUnread(coverage.get(chain), sent.time))
  return [
    { observation: sent.id, chain: to, kind: 'time', due: isInTime ? dueOf(sent) : null },
    ...unread.map((chain): Wait => ({
      observation: sent.id,
      chain,
      kind: 'history',
      due: (sent.time ?? 0) - OVERDUE_MS,
    })),
  ]
}

function statusWithChildren(hop: LinkedHop, coverage: Coverage): Status {
  // What it passed on turned up, so it ran, though unseen.
  const own =
    !hop.execution && hop.children.some(({ link }) => link === 'TOPIC') ? 'DELIVERED' : statusOfHop(hop, coverage)
  return own === 'DELIVERED' && hasUnseenForward(hop) ? 'UNTRACKED' : own
}

/** What is known of one message, whatever follows it. */
export function statusOfHop({ sent, execution, to }: Hop, coverage: Coverage): Status {
  if (execution) {
    return STATUS_OF_OUTCOME[execution.outcome]
  }

  const range = to ? coverage.get(to) : undefined
  if (!sent || !range || (namesOf(sent).length === 0 && !sent.crossing)) return 'UNTRACKED'
  if (range.firstTime !== null && !beganBy(range, sent)) return 'UNTRACKED'
  // Its execution may be held back, until it is known whether an earlier twin has the better claim.
  if (isNearUnread(range, sent.time) || isNearUnread(coverage.get(sent.chain), sent.time)) return 'PENDING'
  if (hasReached(range, dueOf(sent))) return 'STALLED'
  return range.finished ? 'UNTRACKED' : 'PENDING'
}

export function dueOf({ time, transport, to }: Sent): number | null {
  return time === null ? null : time + overdueMsOf(transport, to)
}

/** Whether an indexed chain has yet to run the message. */
export function isAwaited(status: Status | undefined): boolean {
  return status === 'PENDING' || status === 'STALLED'
}
