// Holds the waiting calls, and chooses which of them go to a node next.
import type { Job } from './job'
import type { RpcNode } from './node'

/**
 * A node that lacked one block of history probably lacks the next too. So other nodes get that method's calls for this
 * long.
 */
const SKIP_MS = 30_000

export class Queue {
  private jobs: Job[] = []
  private isSorted = true
  private readonly skippedUntil = new Map<string, number>()

  constructor(
    private readonly nodes: RpcNode[],
    private readonly isLead: (node: RpcNode) => boolean,
  ) {}

  get isEmpty(): boolean {
    return this.jobs.length === 0
  }

  add(job: Job): void {
    this.jobs.push(job)
    this.isSorted = false
  }

  remove(isGone: (job: Job) => boolean): Job[] {
    const gone = new Set(this.jobs.filter(isGone))
    if (gone.size > 0) this.jobs = this.jobs.filter((job) => !gone.has(job))
    return [...gone]
  }

  /** Stops giving the node this method's calls for a while. With no method, it stops all methods. */
  skip(node: RpcNode, now: number, method = ''): void {
    this.skippedUntil.set(`${node.place} ${method}`, now + SKIP_MS)
  }

  /** Whether a call is waiting that the node could take once it is verified. */
  wants(node: RpcNode, now: number): boolean {
    return this.jobs.some((job) => !job.route.node && this.mayTake(node, job, now))
  }

  /**
   * A batch is as slow as its slowest call. So a batch has calls of one method, and never mixes calls about the head
   * with calls about history.
   */
  takeBatch(node: RpcNode, now: number): Job[] {
    const { budget } = node
    if (budget.room(now) === 0) return []
    if (!this.isSorted) this.jobs.sort((a, b) => a.rank - b.rank)
    this.isSorted = true

    const isReady = (job: Job) => (node.verification === 'verified' || job.route.node) && this.mayTake(node, job, now)
    const first = this.jobs.find(isReady)
    if (!first) return []
    const { method } = first.call
    const room = budget.room(now, first.isBackfill)
    const full = Math.min(budget.fullBatch(method, now, first.isBackfill), first.largestBatch)
    const precondition = first.route.precondition?.call
    const places = first.isHistory ? full : Math.min(full, room)
    const size = precondition && places > 1 ? places - 1 : places
    const batch = new Set<Job>()
    for (const job of this.jobs) {
      if (batch.size === size) break
      const isAlike =
        job.call.method === method &&
        job.isBackfill === first.isBackfill &&
        job.route.precondition?.call === precondition
      if (isAlike && job.largestBatch >= size && isReady(job)) batch.add(job)
    }
    // Calls about history wait until there is room for a whole batch, which keeps their requests few.
    return batch.size > room ? [] : this.remove((job) => batch.has(job))
  }

  private mayTake(node: RpcNode, job: Job, now: number): boolean {
    if (now < job.notBefore || !job.isOpenTo(node)) return false
    if (this.isPreferred(node, job, now)) return true
    return !this.nodes.some((other) => other.isHealthy && job.isOpenTo(other) && this.isPreferred(other, job, now))
  }

  private isPreferred(node: RpcNode, job: Job, now: number): boolean {
    if (job.hasFailedOn(node)) return false
    if (!job.isHistory) return this.isLead(node)
    const isSkipped = (method: string) => now < (this.skippedUntil.get(`${node.place} ${method}`) ?? 0)
    return this.skippedUntil.size === 0 || !(isSkipped('') || isSkipped(job.call.method))
  }
}
