// Presents all of a chain's nodes as one client. Calls about the head go to one node, the lead, so that they all see
// the same fork. Calls about history go to any node that has room.
import { backoffMs } from '../support/time'
import { EventEmitter } from 'node:events'
import { RpcError } from '@subsquid/rpc-client'
import type { Caps } from './budget/budget'
import { describeLimit, type Limit } from './budget/limits'
import { type Answer, Job, type Route } from './job'
import { RpcNode } from './node'
import type { Protocol } from './protocol'
import { Queue } from './queue'
import { TIMEOUT_MS } from './timeout'
import type { RpcCall } from './transport/connection'
import { CallFailedError, unreachable } from './transport/errors'
import type { CallResult } from './transport/outcomes'

/**
 * If no node serves a call for this long, the waiting calls fail. The process then exits, which its supervisor notices.
 */
const PATIENCE_MS = 3 * TIMEOUT_MS

/** How often to try a call that keeps getting an error while the node serves other calls. */
const ERROR_TRIES = 20

/** If the other nodes have declined a call, it does not wait for a node with this many consecutive failures. */
const FAILURES_TO_SKIP = 4

/** The failures of a node that is not the lead are reported up to this many in a row. */
const FAILURES_TO_TELL = 2

const FIRST_RETRY_MS = 25
const LONGEST_RETRY_MS = 2000
const OVERSIZE_RETRY_MS = TIMEOUT_MS / 2
const LONGEST_SLEEP_MS = 100

export interface PoolOptions {
  /** The chain's id, for messages. */
  name: string
  nodes: (Caps & { url: string })[]
  protocol: Protocol
  /**
   * Throws if the node does not serve this chain. The pool calls this before it uses a node, and again after the node
   * has failed.
   */
  verify(node: RpcNode): Promise<void>
  /**
   * Whether to keep waiting when every node refuses a call because of a limit. A processor waits and reports the limit,
   * but a command fails.
   */
  isPatient: boolean
}

export interface Trouble {
  /** The message, which begins with the node's number. */
  said: string
  isFailover: boolean
  /** Whether the trouble stops the chain. One node's trouble doesn't, as long as another node works. */
  isBlocking: boolean
}

interface Events {
  trouble: [Trouble]
  /** A kind of limit that a node has shown for the first time. */
  limit: [Limit]
  /** The lead node has sent a notification. */
  notification: []
}

export class Pool extends EventEmitter<Events> {
  readonly nodes: RpcNode[]
  lead: RpcNode
  private readonly queue: Queue
  private readonly limitsTold = new Set<string>()
  private servedAt = performance.now()
  private isConnected = false
  private isScheduled = false
  private isClosed = false
  private timer: NodeJS.Timeout | undefined

  constructor(private readonly options: PoolOptions) {
    super()
    const listener = {
      onNotification: (node: RpcNode) => node === this.lead && this.emit('notification'),
      onTrouble: (node: RpcNode, cause: string) => this.report(node, cause),
    }
    this.nodes = options.nodes.map(({ url, ...caps }, at) => new RpcNode(at + 1, url, caps, options.protocol, listener))
    const [first] = this.nodes
    if (!first) throw new Error('A pool needs a node')
    this.lead = first
    this.queue = new Queue(this.nodes, (node) => node === this.lead)
  }

  get limits(): Limit[] {
    return this.nodes.flatMap((node) => node.limits)
  }

  /** The first node that answers becomes the lead. */
  async connect(): Promise<void> {
    for (let candidates = this.nodes; candidates.length > 0;) {
      for (const node of candidates) {
        if (!(await this.verify(node))) continue
        this.lead = node
        this.isConnected = true
        return
      }
      // Honour `Retry-After` here. If the process exited instead, it would be restarted, and would call the node too
      // early.
      const waiting = this.nodes.filter((node) => this.options.isPatient && node.retryAt > performance.now())
      candidates = waiting.sort((a, b) => a.retryAt - b.retryAt).slice(0, 1)
      if (candidates.length > 0) this.emit('trouble', { said: this.troubles(), isFailover: false, isBlocking: true })
    }
    this.close()
    throw unreachable(this.options.name, this.troubles())
  }

  /**
   * Calls that are made together are sent together. If the node answers the call with an error, that is thrown as an
   * `RpcError`.
   */
  ask(call: RpcCall, route: Route = {}): Promise<Answer> {
    return new Promise((resolve, reject) => this.enqueue(new Job(call, route, resolve, reject)))
  }

  /** Switches away from the lead node, although it still answers. */
  moveOn(cause: string): void {
    const node = this.lead
    this.queue.skip(node, performance.now())
    this.lead = this.successorOf(node)
    this.lead.forgetFailures()
    // A new connection may lead to another machine.
    if (node.budget.isIdle) node.close()
    this.emit('trouble', { said: `node ${node.place}: ${cause}`, isFailover: this.lead !== node, isBlocking: true })
  }

  /**
   * Lists what has slowed the pool down. For each node, that is its last error if the error happened after `since`. The
   * node's limits are listed only if it still answers, because they are not the cause if it does not.
   */
  obstacles(since = 0): string[] {
    return this.nodes.flatMap(({ place, lastTrouble, limits, failures }) => [
      ...(lastTrouble && lastTrouble.at >= since ? [`node ${place}: ${lastTrouble.cause}`] : []),
      ...(failures > 0 ? [] : limits).map((limit) => `node ${place} ${describeLimit(limit)}`),
    ])
  }

  close(): void {
    this.isClosed = true
    for (const node of this.nodes) node.close()
    this.schedule()
  }

  private enqueue(job: Job): void {
    this.queue.add(job)
    this.schedule()
  }

  /**
   * Waits for two turns of the event loop, so that a refusal which has already arrived is read before more calls are
   * sent.
   */
  private schedule(): void {
    if (this.isScheduled) return
    this.isScheduled = true
    setImmediate(() => setImmediate(() => this.dispatch()))
  }

  private dispatch(): void {
    this.isScheduled = false
    clearTimeout(this.timer)
    const now = performance.now()
    this.dropHopeless(now)
    const awake = this.nodes.filter((node) => now >= node.pausedUntil)
    for (const node of awake) {
      if (node.verification === 'unverified' && this.queue.wants(node, now)) void this.verify(node)
    }
    while (this.sendNext(awake, now));
    if (this.queue.isEmpty) return

    const times = this.nodes.map((node) => Math.max(node.pausedUntil, node.budget.readyAt(now)))
    const wakeAt = Math.min(now + LONGEST_SLEEP_MS, ...times.filter((time) => time > now))
    this.timer = setTimeout(() => this.schedule(), Math.ceil(wakeAt - now))
  }

  /** Sends the next batch to the quickest node that has room. */
  private sendNext(nodes: RpcNode[], now: number): boolean {
    for (const node of nodes.sort((a, b) => a.budget.load - b.budget.load)) {
      const jobs = this.queue.takeBatch(node, now)
      if (jobs.length === 0) continue
      void this.send(node, jobs)
      return true
    }
    return false
  }

  private async send(node: RpcNode, jobs: Job[]): Promise<void> {
    const calls = jobs.map(({ call }) => call)
    const precondition = jobs[0]?.route.precondition
    const hasPrecondition = precondition !== undefined && node.budget.takesPairs(performance.now())
    const outcomes = await node.ask(hasPrecondition ? [precondition.call, ...calls] : calls, jobs[0]?.isBackfill)
    const ofPrecondition = hasPrecondition ? outcomes.shift() : undefined
    for (const [at, job] of jobs.entries()) {
      const outcome = outcomes[at]
      if (outcome) this.settle(job, node, job.outcomeGiven(ofPrecondition, outcome), jobs.length)
    }
    if (!this.lead.isHealthy && node.failures === 0) this.lead = node
    this.tellLimits(node)
    this.schedule()
  }

  private settle(job: Job, node: RpcNode, outcome: CallResult, batchSize: number): void {
    switch (outcome.kind) {
      case 'result':
        if (!job.route.node) this.servedAt = performance.now()
        if (job.route.isLack?.(outcome.result)) return this.decline(job, node, { result: outcome.result, node })
        return job.resolve({ result: outcome.result, node })
      case 'error':
        return this.settleError(job, node, outcome.error)
      case 'refusal':
        if (outcome.limit !== 'reply') return this.enqueue(job)
        if (batchSize === 1) return this.declineOversize(job, node)
        job.largestBatch = Math.floor(batchSize / 2)
        return this.enqueue(job)
      case 'failure': {
        // Use a smaller batch next time, because this one call may be what makes its whole batch fail.
        if (job.failures > 0) job.largestBatch = Math.ceil(batchSize / 2)
        const error = new CallFailedError(`node ${node.place}: ${node.redact(outcome.cause)}`)
        return this.retry(job, node, error, job.route.tries ?? Infinity)
      }
    }
  }

  private settleError(job: Job, node: RpcNode, given: RpcError): void {
    const error = new RpcError({ code: given.code, message: node.redact(given) })
    switch (this.options.protocol.meaningOf(job.call, given)) {
      case 'answer':
        return job.reject(error)
      case 'lack':
        return this.decline(job, node, error)
      case 'fault':
        return this.retry(job, node, error, job.route.tries ?? ERROR_TRIES)
    }
  }

  private retry(job: Job, node: RpcNode, error: Error, tries: number): void {
    job.failuresOn.set(node, (job.failuresOn.get(node) ?? 0) + 1)
    if (job.failures >= tries) return job.reject(error)
    job.notBefore = performance.now() + backoffMs(job.failures, FIRST_RETRY_MS, LONGEST_RETRY_MS)
    this.enqueue(job)
  }

  private decline(job: Job, node: RpcNode, lastWord: Answer | Error): void {
    job.declinedBy.add(node)
    job.lastWord = lastWord
    if (job.isHistory) this.queue.skip(node, performance.now(), job.call.method)
    this.enqueue(job)
  }

  private declineOversize(job: Job, node: RpcNode): void {
    const cause =
      `its limit on the size of a reply is too low for one ${job.call.method} ` +
      '(raise its --rpc-max-response-size, or add another node to the rpc)'
    node.lastTrouble = { cause, at: performance.now() }
    this.decline(job, node, new CallFailedError(`Node ${node.place} of ${this.options.name}: ${cause}.`))
    const mustWait = this.options.isPatient && job.route.tries === undefined && !this.hasHope(job)
    if (!mustWait) return
    job.declinedBy.clear()
    job.notBefore = performance.now() + OVERSIZE_RETRY_MS
  }

  private hasHope(job: Job): boolean {
    return this.nodes.some((node) => job.isOpenTo(node) && node.failures < FAILURES_TO_SKIP)
  }

  private dropHopeless(now: number): void {
    for (const job of this.queue.remove((each) => each.declinedBy.size > 0 && !this.hasHope(each))) job.giveUp()

    const retryAt = this.options.isPatient ? Math.max(...this.nodes.map((node) => node.retryAt)) : 0
    const isOverdue = now - Math.max(this.servedAt, retryAt) > PATIENCE_MS
    const isLost = (job: Job) => {
      const { node: pinned } = job.route
      // If a verification would have to wait, give it up and repeat it later. The next node is tried meanwhile.
      if (pinned) return pinned.hasFailedSince(job.madeAt)
      return isOverdue && !this.nodes.some((node) => node.isHealthy && job.isOpenTo(node))
    }
    for (const job of this.queue.remove((each) => this.isClosed || isLost(each))) {
      job.reject(unreachable(this.options.name, this.troubles()))
    }
  }

  private async verify(node: RpcNode): Promise<boolean> {
    const began = performance.now()
    node.verification = 'verification'
    try {
      await this.options.verify(node)
      node.verification = 'verified'
    } catch (error) {
      node.verification = 'unverified'
      if (!node.hasFailedSince(began)) node.recordFailure(error)
    }
    this.schedule()
    return node.verification === 'verified'
  }

  private report(node: RpcNode, cause: string): void {
    if (!this.isConnected || this.isClosed) return
    const isLead = node === this.lead
    const isBlocking = !this.nodes.some(({ isHealthy }) => isHealthy)
    const isFailover = isLead && !node.isHealthy && this.nodes.length > 1
    if (isFailover) this.lead = this.successorOf(node)
    // Don't keep reporting a spare node that stays down while another node works.
    if (isLead || node.failures <= FAILURES_TO_TELL) {
      const limits = isBlocking ? node.limits.map((limit) => `; it ${describeLimit(limit)}`) : []
      this.emit('trouble', { said: `node ${node.place}: ${cause}${limits.join('')}`, isFailover, isBlocking })
    }
  }

  /** Returns the next node in `rpc` among those with the fewest failures. */
  private successorOf(node: RpcNode): RpcNode {
    const others = [...this.nodes.slice(node.place), ...this.nodes.slice(0, node.place - 1)]
    return others.sort((a, b) => a.failures - b.failures)[0] ?? node
  }

  private tellLimits(node: RpcNode): void {
    for (const limit of node.limits) {
      const key = `${limit.node} ${limit.kind}`
      if (!this.limitsTold.has(key)) this.emit('limit', limit)
      this.limitsTold.add(key)
    }
  }

  private troubles(): string {
    return this.obstacles().join('; ')
  }
}
