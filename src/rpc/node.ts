// One URL of a chain's `rpc`, with its connection, its budget and its health. The pool decides which calls the node
// gets.
import { backoffMs } from '../support/time'
import { Budget, type Caps, isRefused, type Ticket } from './budget/budget'
import type { Limit } from './budget/limits'
import type { Protocol } from './protocol'
import { TIMEOUT_MS } from './timeout'
import type { Connection, NumberedCall, Reply, RpcCall } from './transport/connection'
import { withoutAddress } from './transport/errors'
import { HttpConnection } from './transport/http'
import { type CallResult, outcomesOf } from './transport/outcomes'
import { WebSocketConnection } from './transport/websocket'

const FIRST_PAUSE_MS = 50
const LONGEST_PAUSE_MS = 10_000

/** The first pause after a refusal for the rate that does not say how long to wait. */
const FIRST_RATE_PAUSE_MS = 250

/** This many consecutive refusals for the rate count as one failure. */
const REFUSALS_TO_FAIL = 3

/** After this many consecutive failures, the pool avoids the node. */
const FAILURES_TO_AVOID = 2

/** If a node asks for a longer wait than this, the pool avoids the node meanwhile. */
const LONGEST_FAIR_WAIT_MS = TIMEOUT_MS / 4

export interface NodeListener {
  onNotification(node: RpcNode): void
  onTrouble(node: RpcNode, cause: string): void
}

const WEBSOCKET_URL = /^ws/i

export class RpcNode {
  readonly budget: Budget
  verification: 'unverified' | 'verification' | 'verified' = 'unverified'
  /** The number of failures since the node last served a call. Requests that fail together count once. */
  failures = 0
  lastTrouble: { cause: string; at: number } | undefined
  /** The node gets no request before this time. */
  pausedUntil = 0
  /** The end of the wait that the node asked for. */
  retryAt = 0
  /** This number rises whenever the node's socket closes, which also ends its subscriptions. */
  sockets = 0
  /** The number of calls sent to the node, whether or not it served them. */
  calls = 0
  private readonly connection: Connection
  private rateRefusals = 0
  private failedAt = -Infinity
  private refusedAt = -Infinity
  private nextId = 1

  constructor(
    /** The node's position in `rpc`, counted from 1. */
    readonly place: number,
    private readonly url: string,
    caps: Caps,
    private readonly protocol: Protocol,
    private readonly listener: NodeListener,
  ) {
    this.connection = WEBSOCKET_URL.test(url)
      ? new WebSocketConnection(url, {
          onNotification: () => listener.onNotification(this),
          onClose: () => this.recordClosed(),
        })
      : new HttpConnection(url)
    this.budget = new Budget(caps, this.connection.capacity, TIMEOUT_MS)
  }

  get isDuplex(): boolean {
    return this.connection.isDuplex
  }

  get isHealthy(): boolean {
    return this.failures < FAILURES_TO_AVOID
  }

  get limits(): Limit[] {
    return this.budget.limits.map((limit) => ({ node: this.place, ...limit }))
  }

  /**
   * Sends calls as one request, and learns from the result. All calls have the same method, except for a precondition,
   * which comes first.
   */
  async ask(calls: RpcCall[], isBackfill = false): Promise<CallResult[]> {
    const method = calls.at(-1)?.method ?? ''
    const numbered = calls.map((call) => ({ id: this.nextId++, method: call.method, params: call.params }))
    this.calls += calls.length
    const ticket = this.budget.spend(method, calls.length, performance.now(), isBackfill)
    const { outcomes, reply } = await this.exchange(numbered)
    const now = performance.now()
    this.budget.settle(ticket, outcomes, reply?.bytes ?? 0, now)

    const isServed = outcomes.some(({ kind }) => kind === 'result')
    if (isServed) this.rateRefusals = 0
    if (isRefused(outcomes, 'rate')) this.recordRateRefusal(ticket, reply?.retryAfterMs, now)
    const cause = this.troubleIn(numbered, outcomes, ticket)
    if (cause !== undefined && ticket.sentAt > this.failedAt) this.recordFailure(cause)
    // Only real work counts, because a node may pass its verification and still fail at everything else.
    if (cause === undefined && isServed && this.verification === 'verified') this.failures = 0
    return outcomes
  }

  recordFailure(cause: unknown): void {
    this.failedAt = performance.now()
    this.failures++
    this.pause(this.failedAt + backoffMs(this.failures, FIRST_PAUSE_MS, LONGEST_PAUSE_MS))
    if (this.verification === 'verified') this.verification = 'unverified'
    this.lastTrouble = { cause: this.redact(cause), at: this.failedAt }
    this.listener.onTrouble(this, this.lastTrouble.cause)
  }

  /** Gives the node another chance, however often it has failed. */
  forgetFailures(): void {
    this.failures = Math.min(this.failures, FAILURES_TO_AVOID - 1)
  }

  /** Whether a failure has been counted since this time. */
  hasFailedSince(time: number): boolean {
    return this.failedAt >= time
  }

  redact(cause: unknown): string {
    return withoutAddress(cause, this.url)
  }

  close(): void {
    this.connection.close()
  }

  private async exchange(calls: NumberedCall[]): Promise<{ outcomes: CallResult[]; reply?: Reply }> {
    const timeout = new AbortController()
    const timer = setTimeout(() => timeout.abort(new Error(`no answer in ${TIMEOUT_MS / 1000} seconds`)), TIMEOUT_MS)
    try {
      const reply = await this.connection.send(calls, timeout.signal)
      const read = outcomesOf(calls, reply, (call, error) => this.protocol.asksTooMuch?.(call, error) ?? false)
      const outcomes = read.map((outcome, at) => this.checked(calls[at], outcome))
      return { outcomes, reply }
    } catch (error) {
      if (timeout.signal.aborted) this.budget.recordTimeout()
      const cause = this.redact(timeout.signal.aborted ? timeout.signal.reason : error)
      return { outcomes: calls.map(() => ({ kind: 'failure', cause })) }
    } finally {
      clearTimeout(timer)
    }
  }

  private checked(call: RpcCall | undefined, outcome: CallResult): CallResult {
    if (!call || outcome.kind !== 'result' || this.protocol.isSensible(call, outcome.result)) return outcome
    return { kind: 'failure', cause: `its answer to ${call.method} makes no sense` }
  }

  private troubleIn(calls: RpcCall[], outcomes: CallResult[], { isTrial }: Ticket): string | undefined {
    for (const [at, outcome] of outcomes.entries()) {
      // A batch larger than any before may have failed for its size alone.
      if (outcome.kind === 'failure' && !isTrial) return outcome.cause
      const call = calls[at]
      if (outcome.kind !== 'error' || !call) continue
      if (this.protocol.meaningOf(call, outcome.error) === 'fault') return outcome.error.message
    }
    return undefined
  }

  private recordRateRefusal({ size, sentAt }: Ticket, retryAfterMs: number | undefined, now: number): void {
    if (retryAfterMs !== undefined) {
      this.retryAt = Math.max(this.retryAt, now + retryAfterMs)
      this.pause(this.retryAt)
    }
    if (sentAt <= this.refusedAt) return
    this.refusedAt = now
    this.rateRefusals++
    // A node that keeps refusing single calls is unavailable for now. Those refusals say nothing about its rate.
    if (this.rateRefusals === 1 || size > 1) this.budget.recordRateRefusal(now, retryAfterMs !== undefined)
    if (retryAfterMs === undefined) {
      this.pause(now + backoffMs(this.rateRefusals, FIRST_RATE_PAUSE_MS, LONGEST_PAUSE_MS))
    }

    if (retryAfterMs !== undefined && retryAfterMs > LONGEST_FAIR_WAIT_MS) {
      this.disqualify(`its rate limit is met, and it asks to wait ${Math.ceil(retryAfterMs / 1000)} seconds`)
    } else if (this.rateRefusals >= REFUSALS_TO_FAIL && size === 1) {
      this.disqualify('its rate limit is met, and it refuses every call')
    }
  }

  private disqualify(cause: string): void {
    this.failures = Math.max(this.failures, FAILURES_TO_AVOID - 1)
    this.recordFailure(cause)
  }

  private recordClosed(): void {
    this.sockets++
    if (this.verification === 'verified') this.verification = 'unverified'
  }

  private pause(until: number): void {
    this.pausedUntil = Math.max(this.pausedUntil, until)
  }
}
