// Makes a sample node enforce the limits that real nodes and providers have.
import { setTimeout as sleep } from 'node:timers/promises'

export interface NodeLimits {
  /** Calls in a batch. With 0, even a batch of one is refused. */
  maxBatch?: number
  /** Bytes in a reply. The reply to a batch counts as one. */
  maxReplyBytes?: number
  /** Calls per second. Each call in a batch counts, and a second's worth of calls may come at once. */
  perSecond?: number
  /** What a call beyond the rate gets: a delay, an error of its own, or HTTP 429 with `Retry-After` for its request. */
  excess?: 'wait' | 'error' | 'retry-after'
  /** Every other request is answered by a second node behind the same URL, which receives blocks this much later. */
  lagMs?: number
  /** Blocks in one `eth_getLogs`. */
  maxLogBlocks?: number
  /** An answer to `eth_getLogs` is cut after this many logs, with no error. */
  maxLogs?: number
  /** One in this many requests for a block's events is answered with null. */
  nullEventsEvery?: number
}

export const RETRY_AFTER_SECONDS = 1

/** A request that arrives this soon after a 429 may have been sent before it. */
const IN_FLIGHT_MS = 500

export class RateLimiter {
  /** `early` counts the calls that came while the client had been told to wait. */
  readonly calls = { served: 0, refused: 0, early: 0 }
  /** When the calls admitted so far would have been served, at exactly the rate. */
  private busyUntil = 0
  private toldToWaitAt = -Infinity

  constructor(private readonly limits: () => NodeLimits) {}

  /** Whether a whole request may pass, where the node refuses by `Retry-After`. */
  admitsRequest(size: number): boolean {
    if (this.limits().excess !== 'retry-after') return true
    const sinceMs = performance.now() - this.toldToWaitAt
    const isWaitOver = sinceMs >= RETRY_AFTER_SECONDS * 1000
    if (sinceMs > IN_FLIGHT_MS && !isWaitOver) this.calls.early += size
    if (this.tryToTake(size)) return true
    this.calls.refused += size
    if (isWaitOver) this.toldToWaitAt = performance.now()
    return false
  }

  /** Resolves to true if the call is served. The call may have to wait first. */
  async admitsCall(): Promise<boolean> {
    const { excess = 'wait' } = this.limits()
    if (excess === 'wait') {
      const { busyUntil, delayMs } = this.turnOf(1)
      this.busyUntil = busyUntil
      if (delayMs > 0) await sleep(delayMs)
    }
    const isServed = excess !== 'error' || this.tryToTake(1)
    this.calls[isServed ? 'served' : 'refused']++
    return isServed
  }

  private tryToTake(calls: number): boolean {
    const { busyUntil, delayMs } = this.turnOf(calls)
    if (delayMs > 0) return false
    this.busyUntil = busyUntil
    return true
  }

  private turnOf(calls: number): { busyUntil: number; delayMs: number } {
    const now = performance.now()
    const busyUntil = Math.max(this.busyUntil, now) + (calls * 1000) / (this.limits().perSecond ?? Infinity)
    return { busyUntil, delayMs: busyUntil - now - 1000 }
  }
}
