// How the explorer shows each outcome. The API alone decides which outcome a transfer has.
import type { Outcome } from './api/fragments'

export type Tone = 'good' | 'busy' | 'warn' | 'bad' | 'plain'

export const OUTCOMES: Record<Outcome, { label: string; tone: Tone }> = {
  PAID: { label: 'Paid', tone: 'good' },
  EXECUTED: { label: 'Executed', tone: 'good' },
  IN_PROGRESS: { label: 'On its way', tone: 'busy' },
  OVERDUE: { label: 'Overdue', tone: 'warn' },
  RETURNED: { label: 'Returned', tone: 'warn' },
  RECOVERED: { label: 'Recovered', tone: 'warn' },
  DIVERTED: { label: 'Diverted', tone: 'bad' },
  TRAPPED: { label: 'Trapped', tone: 'bad' },
  LOST: { label: 'Lost', tone: 'bad' },
  REJECTED: { label: 'Rejected', tone: 'bad' },
  UNKNOWN: { label: 'Unknown', tone: 'plain' },
}

export const OUTCOME_NAMES = Object.keys(OUTCOMES) as Outcome[]

export interface OutcomeCount {
  outcome: Outcome
  count: number
}

export function countOf(counts: OutcomeCount[], outcome: Outcome): number {
  return counts.find((each) => each.outcome === outcome)?.count ?? 0
}
