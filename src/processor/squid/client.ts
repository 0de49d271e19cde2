// Adapts a chain's nodes to the interface of Subsquid's RPC client.
import { once } from 'node:events'
import type { CallOptions } from '@subsquid/rpc-client'
import type { Nodes } from '../substrate/nodes/nodes'

/**
 * Subsquid's subscriptions finalize blocks by height, which is wrong while a fork resolves. So Waybill makes Subsquid
 * poll, and this client holds each request for the head until the node announces a new head.
 */
export function rpcClientOf(nodes: Nodes): object {
  let isNews = true
  nodes.pool.on('notification', () => (isNews = true))
  async function nextHead() {
    nodes.watchHeads()
    const signal = AbortSignal.timeout(nodes.pollMs)
    if (!isNews) await once(nodes.pool, 'notification', { signal }).catch(() => undefined)
    isNews = false
    // Never report a head beyond `to`. Subsquid reads nothing past `to`, so from a later head it would not notice that
    // a fork has replaced that block.
    const last = nodes.chain.to === undefined ? null : await nodes.peek('chain_getBlockHash', [nodes.chain.to])
    return last ?? nodes.call('chain_getHead')
  }
  async function call(method: string, params?: unknown[], options?: CallOptions) {
    if (method === 'chain_getHead') return nextHead()
    // Subsquid asserts that finality never goes back, and that a finalized header exists. A lagging node would break
    // both assertions.
    if (method === 'chain_getFinalizedHead') return (await nodes.finalizedHead()).hash
    return nodes.call(method, params, options)
  }
  return { call, batchCall: nodes.batchCall, getConcurrency: () => 5, supportsNotifications: () => false }
}
