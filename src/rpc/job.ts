// A call that waits for a node, and which nodes may take it.
import type { RpcError } from '@subsquid/rpc-client'
import type { RpcNode } from './node'
import type { RpcCall } from './transport/connection'
import type { Outcome } from './transport/outcomes'

/** A call about the head stays with the lead node through this many failures. */
const FAILURES_ON_LEAD = 3

/** Several backends may stand behind one URL, so only a call in the same request tells of the one that answers. */
export interface Precondition {
  /** Jobs that share this object share one answer to it. */
  call: RpcCall
  /** What to take in place of the job's result, if this answer shows that it can't be trusted. */
  errorIn(result: unknown): RpcError | undefined
}

export interface Route {
  /** For a call about history, its block: any node may take it, and the lowest goes first. Others go to the lead node. */
  height?: number
  /** Set for a block that is read behind the head. Such calls go after all others, the highest block first. */
  isBackfill?: boolean
  /** The one node to ask, whether or not it is vetted. The call ends when that node fails. */
  node?: RpcNode
  suits?: (node: RpcNode) => boolean
  /** Whether a result says that the node lacks what another may have. If all do, it is the answer. */
  isLack?: (result: unknown) => boolean
  /** How many failures end it. By default it is tried for as long as any node serves. */
  tries?: number
  /** It is left out on a node that takes no batches. */
  precondition?: Precondition
}

export interface Answer {
  result: unknown
  node: RpcNode
}

export class Job {
  /** Nodes that lack what it asks for, and what the last of them said. */
  readonly declinedBy = new Set<RpcNode>()
  lastWord: Answer | Error | undefined
  readonly failuresOn = new Map<RpcNode, number>()
  /** Halved whenever a batch that holds it has too large a reply, or fails. */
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

  /** The lowest is sent first. */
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

  /** A result stands only if the precondition was answered, and holds. */
  outcomeGiven(precondition: Outcome | undefined, own: Outcome): Outcome {
    if (!precondition || own.kind !== 'result') return own
    if (precondition.kind !== 'result') return precondition
    const error = this.route.precondition?.errorIn(precondition.result)
    return error ? { kind: 'error', error } : own
  }

  /** Ends it with what the last node said. */
  giveUp(): void {
    if (this.lastWord === undefined || this.lastWord instanceof Error) this.reject(this.lastWord)
    else this.resolve(this.lastWord)
  }
}
