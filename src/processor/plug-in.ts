// All that Waybill changes in Subsquid's processor beyond its settings. These parts are private, so each is checked.
import { once } from 'node:events'
import type { CallOptions } from '@subsquid/rpc-client'
import type { HotDataSource } from '@subsquid/util-internal-processor-tools'
import { Registry } from 'prom-client'
import { field, isRecord } from '../support/values'
import type { Cursor } from './cursor'
import type { History, SourcedBlock } from './history'
import type { Nodes } from './nodes'
import { pollMsOf } from './polling'

type HeadSource = HotDataSource<SourcedBlock, unknown>

const HOOKS = ['getChainRpcClient', 'getArchiveDataSource', 'getRpcDataSource']

const MOVED = "The parts of Subsquid's processor that Waybill replaces have moved"

const hasHooks = (processor: unknown): processor is { getRpcDataSource(): HeadSource } =>
  isRecord(processor) && HOOKS.every((hook) => typeof processor[hook] === 'function')

/** The processor has no setting for its client or its sources. */
export function plugIn(processor: unknown, nodes: Nodes, history: History, cursor: Cursor): void {
  if (!hasHooks(processor)) throw new Error(MOVED)
  const client = clientOf(nodes)
  Object.assign(processor, { archive: {}, getChainRpcClient: () => client, getArchiveDataSource: () => history })
  followToTheEnd(processor.getRpcDataSource(), cursor, nodes.chain.to ?? Infinity)
}

/** It has no setting against serving its metrics, and none for adding to them. */
export function metricsOf(processor: unknown): { registry: Registry; serve: () => Promise<object> } {
  const server = field(processor, 'prometheus')
  if (!isRecord(server) || !(server.registry instanceof Registry)) throw new Error(MOVED)
  return server as ReturnType<typeof metricsOf>
}

/**
 * Subsquid stops following once it hears that `to` is finalized, even if it holds only an earlier block, or a fork.
 * It is then sent on from what is stored.
 */
function followToTheEnd(source: HeadSource, cursor: Cursor, to: number): void {
  const follow = source.processHotBlocks.bind(source)
  source.processHotBlocks = async (requests, state, store) => {
    await follow(requests, state, store)
    while ((cursor.finalHeight ?? -1) < to) await follow(requests, await cursor.connect(), store)
  }
}

/**
 * Subsquid's subscriptions finalize by height, which is wrong while a fork resolves, so it is made to poll. Its
 * question for the head then waits here until the node tells of a new one.
 */
function clientOf(nodes: Nodes): object {
  let isNews = true
  nodes.pool.on('notification', () => (isNews = true))
  async function nextHead() {
    nodes.watchHeads()
    const signal = AbortSignal.timeout(pollMsOf(nodes))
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
