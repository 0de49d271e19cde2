// A token bucket for a node that refuses calls beyond some rate. The rate falls fast after a refusal, and rises more
// slowly after each one.
import { Meter } from './meter'

/**
 * A paced batch holds this many seconds' worth of calls. That keeps batches small for a node that counts calls, and few
 * for a node that counts requests.
 */
const BATCH_SECONDS = 1 / 8

/** The bucket holds a little more than a batch, so that a late timer loses nothing. */
const BUCKET_BATCHES = 1.5

const LOWEST_FIRST_RATE = 8
const LOWEST_RATE = 0.2

/** After a refusal, the new rate is between these two fractions of the refused rate. */
const DEEPEST_CUT = 0.5
const LIGHTEST_CUT = 0.9

/**
 * The fraction by which the rate rises in a second of full use. Each cut slows the rise, because the limit is then
 * better known.
 */
const FASTEST_GROWTH = 0.2
const SLOWEST_GROWTH = 0.005
const GROWTH_SLOWDOWN = 4

/** A low rate rises by at least this many calls a second, each second. */
const LEAST_RISE = 0.05

/** A rate this far above the one that was last refused shows that the limit has moved. */
const LIMIT_MOVED = 1.25

/** A busy node refuses a call now and then at any rate. Only a second refusal within this time shows a limit. */
const REPEAT_MS = 5000

export class Pace {
  private rate = Infinity
  private growth = FASTEST_GROWTH
  private refusedRate = Infinity
  private tokens = 0
  private filledAt = -Infinity
  private lastRefusal: { at: number; served: number } | undefined
  private readonly served = new Meter()

  constructor(private readonly cap = Infinity) {}

  /** The rate that was learned from refusals, if there were any. */
  get limit(): number | undefined {
    return this.rate === Infinity ? undefined : this.rate
  }

  get callsPerSecond(): number {
    return Math.min(this.rate, this.cap)
  }

  get batchSize(): number {
    return Math.max(Math.floor(this.callsPerSecond * BATCH_SECONDS), 1)
  }

  /** How many calls may be sent now. */
  allowance(now: number): number {
    return Math.floor(this.tokensAt(now))
  }

  /** The time at which a whole batch may be sent. */
  readyAt(now: number): number {
    if (this.callsPerSecond === Infinity) return now
    return now + ((this.batchSize - this.tokensAt(now)) * 1000) / this.callsPerSecond
  }

  recordSent(calls: number, now: number): void {
    this.tokens = this.tokensAt(now) - calls
    this.filledAt = now
  }

  recordServed(calls: number, now: number): void {
    this.served.record(calls, now)
    if (this.rate >= this.cap) return
    this.rate += calls * Math.max(this.growth, LEAST_RISE / this.rate)
    if (this.rate < this.refusedRate * LIMIT_MOVED) return
    this.refusedRate = this.rate
    this.growth = Math.min(this.growth * 2, FASTEST_GROWTH)
  }

  /** `isStated` is whether the node also said how long to wait. */
  recordRefused(now: number, isStated: boolean): void {
    const previous = this.lastRefusal
    this.lastRefusal = { at: now, served: this.served.total }
    const isRepeated = previous !== undefined && now - previous.at < REPEAT_MS
    if (!isStated && !isRepeated) return

    // The node's bucket was empty at both refusals, so what it served between them is a rate that it allows.
    const allowed = previous ? ((this.served.total - previous.served) * 1000) / Math.max(now - previous.at, 1) : 0
    const refused = this.callsPerSecond
    if (this.rate === Infinity) {
      const guess = isRepeated ? allowed : this.served.perSecond(1000, now) * LIGHTEST_CUT
      this.rate = Math.min(Math.max(guess, LOWEST_FIRST_RATE), refused * LIGHTEST_CUT)
    } else {
      this.rate = Math.max(Math.min(allowed, refused * LIGHTEST_CUT), refused * DEEPEST_CUT, LOWEST_RATE)
      this.growth = Math.max(this.growth / GROWTH_SLOWDOWN, SLOWEST_GROWTH)
    }
    this.refusedRate = refused
    this.tokens = 0
    this.filledAt = now
  }

  private tokensAt(now: number): number {
    if (this.callsPerSecond === Infinity) return Infinity
    const refill = ((now - this.filledAt) * this.callsPerSecond) / 1000
    return Math.min(this.tokens + refill, this.batchSize * BUCKET_BATCHES)
  }
}
