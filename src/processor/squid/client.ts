// A chain's nodes, in the shape of Subsquid's RPC client.
import { once } from 'node:events'
import type { CallOptions } from '@subsquid/rpc-client'
import type { Nodes } from '../substrate/nodes/nodes'

/**
 * Subsquid's subscriptions finalize by height, which is wrong while a fork resolves, so it is made to poll. Its
 * question for the head then waits here until the node tells of a new one.
 */
export function rpcClientOf(nodes: Nodes): object {
  let isNews = true
  nodes.pool.on('notification', () => (isNews = true))
  async function nextHead() {
    nodes.watchHeads()
    const signal = AbortSignal.timeout(nodes.pollMs)
    if (!isNews) await once(nodes.pool, 'notification', { signal }).catch(() => undefined)
    isNews = false
    // It reads nothing past `to`, so from a later head it would never see that a fork has replaced that block.
    const last = nodes.chain.to === undefined ? null : await nodes.peek('chain_getBlockHash', [nodes.chain.to])
    return last ?? nodes.call('chain_getHead')
  }
  async function call(method: string, params?: unknown[], options?: CallOptions) {
    if (method === 'chain_getHead') return nextHead()
    // It asserts that finality never goes back, and that a finalized header is there. A node that lags breaks both.
    if (method === 'chain_getFinalizedHead') return (await nodes.finalizedHead()).hash
    return nodes.call(method, params, options)
  }
  return { call, batchCall: nodes.batchCall, getConcurrency: () => 5, supportsNotifications: () => false }
}
