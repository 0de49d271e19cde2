// Judges a route's health by its recent transfers.
import { Outcome } from '../../model/generated/_outcome'

export enum RouteVerdict {
  HEALTHY = 'HEALTHY',
  DEGRADED = 'DEGRADED',
  FAILING = 'FAILING',
  TOO_FEW = 'TOO_FEW',
  BEHIND = 'BEHIND',
  UNTRACKED = 'UNTRACKED',
}

/** One recent transfer of the route. */
export interface Recent {
  /** The outcome of the asset that is asked about, or else the transfer's. */
  outcome: Outcome
  transferOutcome: Outcome
  hasFailed: boolean
}

/** `failed` and `unpaid` both ended badly, with and without an error. `open` has not ended, or its end is not known. */
export type Standing = 'delivered' | 'failed' | 'unpaid' | 'overdue' | 'open'

export function standingOf({ outcome, transferOutcome, hasFailed }: Recent): Standing {
  // The remainder of an asset that paid the fees may return to the sender as change. That is not a problem.
  const isChange = outcome === Outcome.RETURNED && transferOutcome === Outcome.PAID
  if (outcome === Outcome.PAID || outcome === Outcome.EXECUTED || isChange) return 'delivered'
  if (outcome === Outcome.OVERDUE) return 'overdue'
  if (outcome === Outcome.IN_PROGRESS) return 'open'
  if (hasFailed) return 'failed'
  return outcome === Outcome.UNKNOWN ? 'open' : 'unpaid'
}

const FEWEST = 5
const DEGRADED_SHARE = 0.1
const FAILING_SHARE = 0.5

export interface Evidence {
  /** The transfers' standings, newest first. */
  standings: Standing[]
  /** The names of the route's chains that are not indexed, and of those whose index is behind. */
  untracked: string[]
  behind: string[]
  commonestError: string | null
}

export function judge(evidence: Evidence): { verdict: RouteVerdict; explanation: string } {
  const { standings, untracked, behind, commonestError } = evidence
  if (untracked.length > 0) {
    const explanation = `Outcomes on this route can't be known, for want of an index of ${untracked.join(' and ')}.`
    return { verdict: RouteVerdict.UNTRACKED, explanation }
  }
  if (behind.length > 0) {
    const explanation = `There is no recent block of ${behind.join(' and ')}, so these figures may be out of date.`
    return { verdict: RouteVerdict.BEHIND, explanation }
  }
  const known = standings.filter((standing) => standing !== 'open')
  const troubled = known.filter((standing) => standing !== 'delivered').length
  const mostly = commonestError ? ` The commonest error is ${commonestError}.` : ''
  const tally = `Of ${known.length} recent transfers, ${troubled || 'none'} failed, left funds unpaid or are overdue.${mostly}`
  if (known.length < FEWEST) {
    const explanation = known.length > 0 ? `There are too few to tell. ${tally}` : 'No recent transfer has an outcome.'
    return { verdict: RouteVerdict.TOO_FEW, explanation }
  }
  // Check the latest transfers separately. A route that broke an hour ago still has a good average for the day.
  if (!known.slice(0, FEWEST).includes('delivered')) {
    return { verdict: RouteVerdict.FAILING, explanation: `None of the last ${FEWEST} arrived. ${tally}` }
  }
  if (troubled >= known.length * FAILING_SHARE) return { verdict: RouteVerdict.FAILING, explanation: tally }
  const isDegraded = troubled >= known.length * DEGRADED_SHARE || known.includes('overdue')
  return { verdict: isDegraded ? RouteVerdict.DEGRADED : RouteVerdict.HEALTHY, explanation: tally }
}
