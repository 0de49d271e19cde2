// How many calls a node takes in one batch, or blocks in one call, found by bisection.

export const LARGEST_BATCH = 50

/** One failure that names no limit may be chance. */
const TRIALS_TO_DOUBT = 2

/** So may several, so the size is tried again: after this time, then after twice as long. */
const FIRST_DOUBT_MS = 30_000

/** A stated limit is tried again too, in case the node's keeper has raised it. */
const STATED_LIMIT_MS = 3_600_000

export class BatchSize {
  /** The largest batch that was answered, and the smallest that was not. */
  private accepted = 1
  private refused = Infinity
  private refusedUntil = 0
  private isStated = false
  private failedTrials = 0
  private doubtMs = FIRST_DOUBT_MS

  constructor(private readonly cap = LARGEST_BATCH) {}

  /** The most calls that are known to pass, if a larger batch did not. */
  get limit(): number | undefined {
    return this.refused === Infinity ? undefined : this.accepted
  }

  /** Whether the node has yet to answer a batch this large. */
  isTrial(size: number): boolean {
    return size > this.accepted
  }

  /** Only one trial is in flight at a time, so that a limit costs few calls to learn. */
  next(now: number, mayTry: boolean): number {
    if (!mayTry) return this.accepted
    if (now >= this.refusedUntil) return this.cap
    return Math.min(Math.floor((this.accepted + this.refused) / 2), this.cap)
  }

  recordAccepted(size: number): void {
    if (this.isTrial(size)) this.failedTrials = 0
    this.accepted = Math.max(this.accepted, size)
    if (size >= this.refused) this.forgetLimit()
  }

  recordRefused(size: number, now: number): void {
    if (size <= this.accepted) this.accepted = Math.max(Math.floor(size / 2), 1)
    this.refused = Math.min(this.refused, size)
    this.refusedUntil = now + STATED_LIMIT_MS
    this.isStated = true
  }

  /** Some proxies refuse a batch with a page of HTML, or by hanging up. */
  recordFailure(size: number, isTrial: boolean, now: number): void {
    if (!isTrial) {
      // The node fails at sizes that it takes, so its failed trials say nothing.
      if (!this.isStated) this.forgetLimit()
      return
    }
    const isKnown = this.refused !== Infinity
    if (!isKnown && ++this.failedTrials < TRIALS_TO_DOUBT) return
    if (isKnown && now >= this.refusedUntil) this.doubtMs = Math.min(this.doubtMs * 2, STATED_LIMIT_MS)
    this.refused = Math.min(this.refused, size)
    this.refusedUntil = now + this.doubtMs
  }

  private forgetLimit(): void {
    this.refused = Infinity
    this.refusedUntil = 0
    this.isStated = false
    this.failedTrials = 0
  }
}
