// Finds by bisection how many calls a node accepts in one batch, or how many blocks in one call.

export const LARGEST_BATCH = 50

/** A single failure that names no limit may be an accident. */
const TRIALS_TO_DOUBT = 2

/** Several failures may be accidents too. So the size is tried again after this time, and then after twice as long. */
const FIRST_DOUBT_MS = 30_000

/** A limit that the node stated is tried again too, in case its operator has raised it. */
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

  /** The most calls that the node is known to accept. It is undefined until the node has refused a larger batch. */
  get limit(): number | undefined {
    return this.refused === Infinity ? undefined : this.accepted
  }

  /** Whether the node has yet to answer a batch this large. */
  isTrial(size: number): boolean {
    return size > this.accepted
  }

  /**
   * Returns the size of the next batch. Only one trial is in flight at a time, so that learning a limit costs few
   * calls.
   */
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
      // The node also fails at sizes that it has accepted, so its failed trials don't show a limit.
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
