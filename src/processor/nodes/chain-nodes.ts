// What the parts of a processor that know no kind of chain need of its nodes.
import { setTimeout as sleep } from 'node:timers/promises'
import type { ChainConfig } from '../../config'
import { type Limit, type Pool, type Route, type RpcCall, type RpcNode, TIMEOUT_MS } from '../../rpc'
import { retryScale } from '../../support/time'
import type { Hex } from '../../xcm/value'

export interface Head {
  height: number
  hash: Hex
}

export interface ChainNodes {
  readonly chain: ChainConfig
  readonly pool: Pool
  /** It is known once the client is connected, unless the nodes have dropped that block. */
  readonly genesis: Hex | undefined
  readonly limits: Limit[]
  /** How often the head is asked for, where the node doesn't tell of new ones; and in case it fails to. */
  readonly pollMs: number
  bestHead(): Promise<Head>
  /** It never goes back, though a node that lags may answer. */
  finalizedHead(): Promise<Head>
  /** The height is no higher than `finalizedHead` has been. */
  finalizedHashAt(height: number): Promise<Hex | undefined>
  /** Whether the lead node's best chain has this very block. */
  isCanonical(block: Head): Promise<boolean>
  /** Why the nodes, by their own word, are not of the config's chain. */
  mismatchAt(block: Head): Promise<string | undefined>
  /** The first block whose time is no earlier, or `head` if there is none yet. */
  firstBlockSince(time: number, head: number): Promise<number>
  close(): void
}

/** The node doesn't have a block, or its state: it is pruned, behind, or on another fork. */
export class MissingBlockError extends Error {}

/** The highest block that each node has called final. A node that has yet to finalize a height may hold a fork there. */
export class Finality {
  private readonly heights = new Map<RpcNode, number>()

  knows(node: RpcNode): boolean {
    return this.heights.has(node)
  }

  record(node: RpcNode, height: number): void {
    this.heights.set(node, Math.max(this.heights.get(node) ?? 0, height))
  }

  reaches(height: number): Route['suits'] {
    return (node) => (this.heights.get(node) ?? (node.vetting === 'vetted' ? -1 : Infinity)) >= height
  }
}

/** Several nodes may stand behind one URL, so one that lacks a block is asked again for this long. */
const LAG_MS = TIMEOUT_MS / 2
const FIRST_LAG_PAUSE_MS = 20
const LONGEST_LAG_PAUSE_MS = 500

/** Asks about a block that should exist, for as long as a node may only be lagging. */
export async function insist(
  pool: Pool,
  call: RpcCall,
  route: Route,
  mayBeLagging: (error: unknown) => boolean,
): Promise<unknown> {
  let deadline = Infinity
  for (let pauseMs = FIRST_LAG_PAUSE_MS; ; pauseMs = Math.min(pauseMs * 1.5, LONGEST_LAG_PAUSE_MS)) {
    const isLastTry = performance.now() > deadline
    try {
      const { result } = await pool.ask(call, route)
      if (isLastTry || !route.isLack?.(result)) return result
    } catch (error) {
      if (isLastTry || !mayBeLagging(error)) throw error
    }
    deadline = Math.min(deadline, performance.now() + LAG_MS * retryScale())
    await sleep(pauseMs)
  }
}

export const isNull = (result: unknown) => result === null

/** A poll takes two calls, and may have this share of a node's rate. */
const CALLS_PER_POLL = 2
const SHARE_OF_RATE = 0.1
const LONGEST_POLL_MS = Math.min(TIMEOUT_MS / 2, 10_000)

export function pollMsOf(pool: Pool, shortestMs: number): number {
  const fittingMs = (1000 * CALLS_PER_POLL) / (pool.lead.budget.callsPerSecond * SHARE_OF_RATE)
  return Math.round(Math.max(Math.min(fittingMs, LONGEST_POLL_MS), shortestMs))
}
