// Decides how many calls may be in flight. Some nodes delay calls instead of refusing them, so their rate limit shows
// only as latency.
import { Meter } from './meter'

const FIRST_SIZE = 16
const SMALLEST_SIZE = 2
const LARGEST_SIZE = 1200

/** A node runs a batch's calls one after another, so the window is spread over this many requests. */
const REQUESTS = 24

/** These are fractions of the time-out: the target delay, and the longest time that counts as a call's own work. */
const TARGET_DELAY = 1 / 20
const LONGEST_OWN_TIME = 1 / 4

/** The share of the target from which a reply counts as delayed. */
const NOTICEABLE_DELAY = 1 / 4

/** Replies that are all delayed for this many times the target show a limit, not a slow moment. */
const STEADY_DELAYS = 3

export interface Flight {
  method: string
  size: number
  /** The number of calls that were in flight when the request was sent, including its own. */
  inFlight: number
  sentAt: number
}

export class Window {
  /** The rate in calls per second that the node served when it last delayed calls. */
  limit: number | undefined
  private calls = FIRST_SIZE
  private delayedSince: number | undefined
  private readonly quickestMs = new Map<string, number>()
  /**
   * The methods that have answered while nothing was delayed. For any other method, even the quickest answer may
   * include a wait.
   */
  private readonly timedFairly = new Set<string>()
  private readonly served = new Meter()

  /** `targetMs` is the delay that the window aims at. */
  constructor(
    private readonly timeoutMs: number,
    private readonly targetMs = timeoutMs * TARGET_DELAY,
  ) {}

  get size(): number {
    return Math.floor(this.calls)
  }

  get batchSize(): number {
    return Math.ceil(this.calls / REQUESTS)
  }

  recordReply({ method, size, inFlight, sentAt }: Flight, now: number): void {
    const tookMs = now - sentAt
    const ownMs = Math.min(this.quickestMs.get(method) ?? this.timeoutMs * LONGEST_OWN_TIME, tookMs)
    this.quickestMs.set(method, ownMs)
    const { targetMs } = this
    const delayMs = tookMs - ownMs
    if (delayMs > targetMs) {
      const fitting = (inFlight * (ownMs + targetMs)) / tookMs
      this.calls = Math.max(Math.min(this.calls, fitting), SMALLEST_SIZE)
    } else if (inFlight >= this.calls / 2) {
      this.calls = Math.min(this.calls + size * (1 - delayMs / targetMs), LARGEST_SIZE)
    }

    this.served.record(size, now)
    if (this.delayedSince === undefined) this.timedFairly.add(method)
    const noticeableMs = targetMs * NOTICEABLE_DELAY
    if (delayMs > noticeableMs) {
      this.delayedSince ??= now
      const delayedMs = now - this.delayedSince
      if (delayedMs > targetMs * STEADY_DELAYS) this.limit = this.served.perSecond(delayedMs, now)
    } else if (this.timedFairly.has(method) || tookMs <= noticeableMs) {
      this.delayedSince = undefined
    }
  }

  /** Shrinks the window after a time-out or a refusal for the rate. The window grows back in a few round trips. */
  recordOverload(): void {
    this.calls = Math.max(Math.min(this.calls / 2, FIRST_SIZE), SMALLEST_SIZE)
  }
}
