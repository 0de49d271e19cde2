// The one place that decides a transfer's outcome, and that of each of its assets. Both are read from the ledger.
// Statistics, route health, filters, views, exports and webhooks only read what is decided here.
import { isAwaited, type Status } from '../journeys/status'
import type { Whereabouts } from '../ledger/funds-state'
import type { HopRecord } from './hop-records'

export type Outcome =
  | 'IN_PROGRESS'
  | 'OVERDUE'
  | 'PAID'
  | 'RETURNED'
  | 'DIVERTED'
  | 'TRAPPED'
  | 'RECOVERED'
  | 'LOST'
  | 'EXECUTED'
  | 'REJECTED'
  | 'UNKNOWN'

/** What is known of a transfer besides its ledger. */
export interface Progress {
  status: Status
  hops: HopRecord[]
  /** False if the origin is not indexed, so that no account can be told to be the sender's or not. */
  knowsSender: boolean
}

/** Where no funds are meant to move, the messages alone decide. */
const WITHOUT_FUNDS: Record<Status, Outcome> = {
  PENDING: 'IN_PROGRESS',
  STALLED: 'OVERDUE',
  UNTRACKED: 'UNKNOWN',
  DELIVERED: 'EXECUTED',
  FAILED: 'REJECTED',
}

/** `whereabouts` is null if no funds were meant to move. */
export function outcomeOf(whereabouts: Whereabouts | null, progress: Progress): Outcome {
  if (!whereabouts) return WITHOUT_FUNDS[progress.status]
  const { state, movement } = whereabouts
  switch (state) {
    case 'WITH_SENDER':
      return isAwaited(progress.status) ? WITHOUT_FUNDS[progress.status] : 'RETURNED'
    case 'IN_TRANSIT':
      return statusWith(whereabouts, progress) === 'STALLED' ? 'OVERDUE' : 'IN_PROGRESS'
    case 'RECEIVED':
      return 'PAID'
    case 'PAID_OUT':
      if (movement?.isSenders) return 'RETURNED'
      return movement?.kind === 'REFUNDED' && !progress.knowsSender ? 'UNKNOWN' : 'DIVERTED'
    case 'CLAIMED':
      return 'RECOVERED'
    case 'TRAPPED':
    case 'LOST':
    case 'UNKNOWN':
      return state
  }
}

/** An asset that came along only to pay the way is not lost when fees use it up. It shares its message's result. */
export function outcomeOfFeeAsset(whereabouts: Whereabouts, progress: Progress): Outcome {
  const isUsedUp = whereabouts.movement?.kind === 'FEE'
  return isUsedUp ? WITHOUT_FUNDS[statusWith(whereabouts, progress)] : outcomeOf(whereabouts, progress)
}

/** Returns the status of the message that had the funds last. It may differ from that of the whole transfer. */
function statusWith({ movement }: Whereabouts, { status, hops }: Progress): Status {
  const carrier = movement ? hops[movement.hopIndex ?? -1] : hops.find((hop) => isAwaited(hop.status))
  return carrier?.status ?? status
}
