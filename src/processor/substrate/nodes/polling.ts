import { TIMEOUT_MS } from '../../../rpc'
import type { Nodes } from './nodes'

/** How often a head is asked for, where the node doesn't tell of new ones; and in case it fails to. */
export const POLL_MS = 1000

/** A poll takes two calls, and may have this share of a node's rate. */
const CALLS_PER_POLL = 2
const SHARE_OF_RATE = 0.1

const LONGEST_POLL_MS = Math.max(Math.min(TIMEOUT_MS / 2, 10_000), POLL_MS)

export function pollMsOf({ pool }: Nodes): number {
  const fittingMs = (1000 * CALLS_PER_POLL) / (pool.lead.budget.callsPerSecond * SHARE_OF_RATE)
  return Math.round(Math.min(Math.max(fittingMs, POLL_MS), LONGEST_POLL_MS))
}
