// Decides when an event is tried again.
import { backoffMs, retryScale } from '../support/time'

const MINUTE = 60
const HOUR = 3600
const DELAYS_SECONDS = [5, 15, MINUTE, 5 * MINUTE, 30 * MINUTE, 2 * HOUR, 5 * HOUR, 10 * HOUR, 14 * HOUR, 20 * HOUR]
const LONGEST_SECONDS = 24 * HOUR
const GIVE_UP_SECONDS = 72 * HOUR

export interface Tries {
  /** The number of attempts, including the one that has just failed. */
  attempts: number
  secondsSinceFirst: number
}

/**
 * Returns null if Waybill should give the event up. That needs both enough time and enough attempts, because Waybill
 * itself may have been down.
 */
export function retryInSeconds(
  { attempts, secondsSinceFirst }: Tries,
  retryAfterMs = 0,
  random = Math.random(),
): number | null {
  if (attempts > DELAYS_SECONDS.length && secondsSinceFirst >= GIVE_UP_SECONDS) return null
  const jittered = (DELAYS_SECONDS[attempts - 1] ?? LONGEST_SECONDS) * (0.9 + random / 5) * retryScale()
  return Math.max(jittered, Math.min(retryAfterMs / 1000, LONGEST_SECONDS))
}

/** How long all of an endpoint's events wait, after this many rounds in which it was down. */
export function pauseMsAfter(outages: number, retryAfterMs = 0): number {
  return Math.max(backoffMs(outages, 1000, MINUTE * 1000), Math.min(retryAfterMs, HOUR * 1000))
}
