import type { Sent } from '../../observations'
import { distinct } from '../../support/collections'
import { type ChainId, relayOf } from '../../xcm/chain'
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
  /** The hop that decides the status. It is the one that failed, is awaited, cannot be followed, or arrived. */
  hop: LinkedHop
  /** Whether every message has run or failed, and no further one is expected. */
  hasEnded: boolean
  waits: Wait[]
}

const STATUS_OF_OUTCOME = { complete: 'DELIVERED', failed: 'FAILED', parked: 'STALLED' } as const

/** If a journey's hops differ in status, the first status in this list is the journey's. */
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
  // Every message that was seen has run. If none of them ran on the destination, a further message must have gone
  // unseen.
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
  // A send also waits on a range that has ended, because that range may be extended and end again between two batches.
  const isInTime = !hasReached(coverage.get(to), dueOf(sent))
  const unread = distinct([sent.chain, to]).filter((chain) => isNearUnread(coverage.get(chain), sent.time))
  const clock = clockOf(to, coverage)
  const isTimedByRelay = clock !== to && isInTime && !hasReached(coverage.get(clock), dueOf(sent))
  return [
    { observation: sent.id, chain: to, kind: 'time', due: isInTime ? dueOf(sent) : null },
    ...(isTimedByRelay ? [{ observation: sent.id, chain: clock, kind: 'time', due: dueOf(sent) } as const] : []),
    ...unread.map((chain): Wait => ({
      observation: sent.id,
      chain,
      kind: 'history',
      due: (sent.time ?? 0) - OVERDUE_MS,
    })),
  ]
}

function statusWithChildren(hop: LinkedHop, coverage: Coverage): Status {
  // If a message that this hop forwards was seen beyond a gap, then this hop ran, although its execution was not seen.
  const own =
    !hop.execution && hop.children.some(({ link }) => link === 'TOPIC') ? 'DELIVERED' : statusOfHop(hop, coverage)
  return own === 'DELIVERED' && hasUnseenForward(hop) ? 'UNTRACKED' : own
}

/** Returns the status of one message, without regard to the messages that follow it. */
export function statusOfHop({ sent, execution, to }: Hop, coverage: Coverage): Status {
  if (execution) {
    return STATUS_OF_OUTCOME[execution.outcome]
  }

  const range = to ? coverage.get(to) : undefined
  if (!sent || !to || !range || (namesOf(sent).length === 0 && !sent.crossing)) return 'UNTRACKED'
  if (range.firstTime !== null && !beganBy(range, sent)) return 'UNTRACKED'
  // Near unread history, the execution is withheld until it is known whether it belongs to an earlier message with the
  // same id.
  if (isNearUnread(range, sent.time) || isNearUnread(coverage.get(sent.chain), sent.time)) return 'PENDING'
  if ([to, clockOf(to, coverage)].some((chain) => hasReached(coverage.get(chain), dueOf(sent)))) return 'STALLED'
  return range.finished ? 'UNTRACKED' : 'PENDING'
}

/** The clock of a chain that has stopped never advances, so its relay's clock says when a message to it is overdue. */
function clockOf(chain: ChainId, coverage: Coverage): ChainId {
  return coverage.get(chain)?.hasStopped ? relayOf(chain) : chain
}

export function dueOf({ time, transport, to }: Sent): number | null {
  return time === null ? null : time + overdueMsOf(transport, to)
}

/** Whether an indexed chain has yet to run the message. */
export function isAwaited(status: Status | undefined): boolean {
  return status === 'PENDING' || status === 'STALLED'
}
