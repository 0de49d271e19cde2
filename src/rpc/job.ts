// A call that waits for a node, with the rules for which nodes may take it.
import type { RpcError } from '@subsquid/rpc-client'
import type { RpcNode } from './node'
import type { RpcCall } from './transport/connection'
import type { CallResult } from './transport/outcomes'

/** A call about the head stays with the lead node through this many failures. */
const FAILURES_ON_LEAD = 3

/**
 * Several backends may stand behind one URL. Only a second call in the same request can show the state of the backend
 * that answers.
 */
export interface Precondition {
  /** Jobs that share this object share one answer to this call. */
  call: RpcCall
  /** Returns the error that replaces the job's result, if this answer shows that the result can't be trusted. */
  errorIn(result: unknown): RpcError | undefined
}

export interface Route {
  /**
   * The block of a call about history. Any node may take such a call, and lower blocks go first. Calls with no height
   * go to the lead node.
   */
  height?: number
  /** Set for a call of the backfill. Such calls go after all others, with higher blocks first. */
  isBackfill?: boolean
  /** The only node to ask, whether or not it is verified. The call fails if that node fails. */
  node?: RpcNode
  suits?: (node: RpcNode) => boolean
  /**
   * Whether a result shows that the node lacks data which another node may have. If every node lacks it, that result is
   * returned.
   */
  isLack?: (result: unknown) => boolean
  /** The number of failures after which the call is given up. By default it is tried for as long as any node works. */
  tries?: number
  /** The precondition is skipped on a node that accepts no batches. */
  precondition?: Precondition
}

export interface Answer {
  result: unknown
  node: RpcNode
}

export class Job {
  /** The nodes that lack the requested data, and the answer of the last of them. */
  readonly declinedBy = new Set<RpcNode>()
  lastWord: Answer | Error | undefined
  readonly failuresOn = new Map<RpcNode, number>()
  /** This size is halved whenever a batch with this call fails, or has too large a reply. */
  largestBatch = Infinity
  notBefore = 0
  readonly madeAt = performance.now()

  constructor(
    readonly call: RpcCall,
    readonly route: Route,
    readonly resolve: (answer: Answer) => void,
    readonly reject: (error: unknown) => void,
  ) {}

  get isHistory(): boolean {
    return this.route.height !== undefined
  }

  get isBackfill(): boolean {
    return this.route.isBackfill ?? false
  }

  /** The job with the lowest rank is sent first. */
  get rank(): number {
    const { node, height = -1, isBackfill } = this.route
    if (node) return -2
    return isBackfill ? 2 ** 32 - height : height
  }

  get failures(): number {
    return [...this.failuresOn.values()].reduce((sum, count) => sum + count, 0)
  }

  isOpenTo(node: RpcNode): boolean {
    const { node: pinned = node, suits } = this.route
    return pinned === node && !this.declinedBy.has(node) && (suits?.(node) ?? true)
  }

  hasFailedOn(node: RpcNode): boolean {
    return (this.failuresOn.get(node) ?? 0) >= (this.isHistory ? 1 : FAILURES_ON_LEAD)
  }

  /** A result counts only if the precondition was answered, and holds. */
  outcomeGiven(precondition: CallResult | undefined, own: CallResult): CallResult {
    if (!precondition || own.kind !== 'result') return own
    if (precondition.kind !== 'result') return precondition
    const error = this.route.precondition?.errorIn(precondition.result)
    return error ? { kind: 'error', error } : own
  }

  /** Ends the job with the last node's answer. */
  giveUp(): void {
    if (this.lastWord === undefined || this.lastWord instanceof Error) this.reject(this.lastWord)
    else this.resolve(this.lastWord)
  }
}
