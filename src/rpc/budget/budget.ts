// Holds what Waybill has learned about one node's limits, and decides what may be sent to the node now. The caller
// supplies the time.
import type { CallResult, Refusal } from '../transport/outcomes'
import { BatchSize, LARGEST_BATCH } from './batch-size'
import type { Limit } from './limits'
import { Pace } from './pace'
import { ReplySize } from './reply-size'
import { type Flight, Window } from './window'

/** The limits that the config sets for a node, even if the node would accept more. */
export interface Caps {
  /** Calls a second. */
  rateLimit?: number
  maxBatch?: number
}

export interface Ticket extends Flight {
  /** Whether the node has yet to answer a batch this large. */
  isTrial: boolean
  isBackfill: boolean
}

/** The weight of the latest reply in the moving average of a node's latency. */
const LATENCY_WEIGHT = 0.2

/** A backfill leaves this many of a connection's requests free for the calls that follow the head. */
const REQUESTS_FOR_HEAD = 4

/** The head's calls come one after another, so the head counts as busy for this long after each answer. */
const HEAD_PAUSE_MS = 30

/** While the head is busy, a backfill may use this share of the window, and no more than this many calls. */
const SHARE_BESIDE_HEAD = 1 / 8
const MOST_BESIDE_HEAD = 4

/** If a node has served the head within the first time, a backfill keeps the node's queue shorter than the second. */
const HEAD_FOLLOWED_MS = 15_000
const BACKFILL_DELAY_MS = 25

/**
 * An archive node's reads vary by more than that delay, so a backfill may always keep this many calls in flight, in a
 * few requests.
 */
const FEWEST_OF_BACKFILL = 32
const BACKFILL_REQUESTS = 4

export class Budget {
  private readonly batchSize: BatchSize
  private readonly replySize = new ReplySize()
  private readonly pace: Pace
  private readonly window: Window
  private readonly shortWindow: Window
  private callsInFlight = 0
  private backfillInFlight = 0
  private headAnsweredAt = -Infinity
  private requestsInFlight = 0
  private isTrying = false
  private latencyMs = 1

  constructor(
    caps: Caps,
    private readonly capacity: number,
    timeoutMs: number,
  ) {
    this.batchSize = new BatchSize(Math.min(caps.maxBatch ?? Infinity, LARGEST_BATCH))
    this.pace = new Pace(caps.rateLimit)
    this.window = new Window(timeoutMs)
    this.shortWindow = new Window(timeoutMs, BACKFILL_DELAY_MS)
  }

  get limits(): Omit<Limit, 'node'>[] {
    const learned = [
      { kind: 'batch', value: this.batchSize.limit },
      { kind: 'reply', value: this.replySize.limit },
      { kind: 'rate', value: this.pace.limit },
      { kind: 'delay', value: this.window.limit },
    ] as const
    return learned.flatMap(({ kind, value }) => (value === undefined ? [] : [{ kind, value }]))
  }

  /** Infinite while no limit is known. */
  get callsPerSecond(): number {
    return Math.min(this.pace.callsPerSecond, this.window.limit ?? Infinity)
  }

  get isIdle(): boolean {
    return this.requestsInFlight === 0
  }

  /** A measure for choosing among nodes. The lower it is, the sooner a request would be answered. */
  get load(): number {
    return this.latencyMs * (this.requestsInFlight + 1)
  }

  /** How many calls may be sent now. A backfill's calls in flight don't reduce the room for other calls. */
  room(now: number, isBackfill = false): number {
    if (this.requestsInFlight >= this.capacity - (isBackfill ? REQUESTS_FOR_HEAD : 0)) return 0
    const others = this.callsInFlight - this.backfillInFlight
    const free = isBackfill ? this.backfillWindow(now) - this.backfillInFlight : this.window.size - others
    return Math.max(Math.min(free, this.pace.allowance(now)), 0)
  }

  /** How many calls a backfill may have in flight. Each unanswered call delays the head's next call. */
  private backfillWindow(now: number): number {
    const { size } = this.window
    const quietMs = this.callsInFlight > this.backfillInFlight ? 0 : now - this.headAnsweredAt
    if (quietMs < HEAD_PAUSE_MS) return Math.min(Math.ceil(size * SHARE_BESIDE_HEAD), MOST_BESIDE_HEAD)
    return quietMs < HEAD_FOLLOWED_MS ? Math.min(Math.max(this.shortWindow.size, FEWEST_OF_BACKFILL), size) : size
  }

  /** How many calls of this method a batch should hold. */
  fullBatch(method: string, now: number, isBackfill = false): number {
    const isPaced = this.pace.callsPerSecond !== Infinity
    return Math.min(
      isPaced ? Math.min(this.pace.batchSize, Math.ceil(this.window.size / 2)) : this.window.batchSize,
      this.batchSize.next(now, !this.isTrying),
      this.replySize.callsOf(method),
      isBackfill ? Math.ceil(this.backfillWindow(now) / BACKFILL_REQUESTS) : Infinity,
    )
  }

  /** Whether the node may accept two calls in one request. */
  takesPairs(now: number): boolean {
    return this.batchSize.next(now, true) > 1 && this.pace.callsPerSecond >= 2
  }

  /** The time at which the rate limit next allows a whole batch. */
  readyAt(now: number): number {
    return this.pace.readyAt(now)
  }

  spend(method: string, size: number, now: number, isBackfill = false): Ticket {
    const isTrial = this.batchSize.isTrial(size)
    this.isTrying ||= isTrial
    this.callsInFlight += size
    if (isBackfill) this.backfillInFlight += size
    this.requestsInFlight++
    this.pace.recordSent(size, now)
    return { method, size, isTrial, isBackfill, inFlight: this.callsInFlight, sentAt: now }
  }

  /** Learns the node's limits on batches and replies from the result of a request. */
  settle(ticket: Ticket, outcomes: CallResult[], bytes: number, now: number): void {
    const { method, size, isTrial, sentAt } = ticket
    if (isTrial) this.isTrying = false
    this.callsInFlight -= size
    if (ticket.isBackfill) this.backfillInFlight -= size
    else this.headAnsweredAt = now
    this.requestsInFlight--

    const served = outcomes.filter(({ kind }) => kind === 'result' || kind === 'error').length
    if (served > 0) this.pace.recordServed(served, now)
    if (served === size) {
      this.batchSize.recordAccepted(size)
      this.replySize.recordReply(method, size, bytes)
      this.window.recordReply(ticket, now)
      if (ticket.isBackfill) this.shortWindow.recordReply(ticket, now)
      this.latencyMs += (now - sentAt - this.latencyMs) * LATENCY_WEIGHT
    }
    if (isRefused(outcomes, 'batch')) this.batchSize.recordRefused(size, now)
    if (isRefused(outcomes, 'reply')) this.replySize.recordRefused(method, size)
    if (outcomes.some(({ kind }) => kind === 'failure')) this.batchSize.recordFailure(size, isTrial, now)
  }

  /** `isStated` is whether the node also said how long to wait. */
  recordRateRefusal(now: number, isStated: boolean): void {
    this.pace.recordRefused(now, isStated)
    this.window.recordOverload()
  }

  recordTimeout(): void {
    this.window.recordOverload()
  }
}

export function isRefused(outcomes: CallResult[], limit: Refusal): boolean {
  return outcomes.some((outcome) => outcome.kind === 'refusal' && outcome.limit === limit)
}
