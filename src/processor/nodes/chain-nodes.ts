// The interface to a chain's nodes, for the parts of a processor that work with any kind of chain.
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
  /** The genesis hash is known once the client is connected, unless the nodes have dropped that block. */
  readonly genesis: Hex | undefined
  readonly limits: Limit[]
  /**
   * How often to ask for the head. Polling covers nodes that send no notifications, and notifications that get lost.
   */
  readonly pollMs: number
  bestHead(): Promise<Head>
  /** The result never goes back to a lower height, even if a lagging node answers. */
  finalizedHead(): Promise<Head>
  /** The height must not be above the last result of `finalizedHead`. */
  finalizedHashAt(height: number): Promise<Hex | undefined>
  /** Whether the lead node's best chain has exactly this block. */
  isCanonical(block: Head): Promise<boolean>
  /** Returns the reason why the nodes, by their own report, don't serve the config's chain, if there is one. */
  mismatchAt(block: Head): Promise<string | undefined>
  /** Finds the first block whose time is at or after `time`. Returns `head` if there is no such block yet. */
  firstBlockSince(time: number, head: number): Promise<number>
  close(): void
}

/** The node doesn't have a block, or its state: it is pruned, behind, or on another fork. */
export class MissingBlockError extends Error {}

/**
 * Tracks the highest block that each node has reported as finalized. A node that has not finalized a height yet may
 * have a fork's block there.
 */
export class Finality {
  private readonly heights = new Map<RpcNode, number>()

  knows(node: RpcNode): boolean {
    return this.heights.has(node)
  }

  record(node: RpcNode, height: number): void {
    this.heights.set(node, Math.max(this.heights.get(node) ?? 0, height))
  }

  reaches(height: number): Route['suits'] {
    return (node) => (this.heights.get(node) ?? (node.verification === 'verified' ? -1 : Infinity)) >= height
  }
}

/** Several nodes may stand behind one URL, so one that lacks a block is asked again for this long. */
const LAG_MS = TIMEOUT_MS / 2
const FIRST_LAG_PAUSE_MS = 20
const LONGEST_LAG_PAUSE_MS = 500

/** Asks about a block that should exist, and keeps asking for as long as the node may only be lagging. */
export async function retryWhileLagging(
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
