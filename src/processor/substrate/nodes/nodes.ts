// The client for a Substrate chain's nodes. It reads heads and hashes, and waits for a node that lags.

import { type CallOptions, RpcError } from '@subsquid/rpc-client'
import { LRUCache } from 'lru-cache'
import type { Runtime } from '@subsquid/substrate-runtime'
import { type ChainConfig, nodesOf } from '../../../config/chain'
import { isCallError, type Limit, Pool, type Route, type RpcCall, type RpcNode } from '../../../rpc'
import { EVENTS_KEY } from '../../../scale/events'
import { field, listOf } from '../../../support/values'
import { toBytes } from '../../../xcm/bytes'
import { paraIdOf } from '../../../xcm/chain'
import { type Hex, hexOf } from '../../../xcm/value'
import {
  type ChainNodes,
  Finality,
  type Head,
  retryWhileLagging,
  isNull,
  MissingBlockError,
  pollMsOf,
} from '../../nodes/chain-nodes'
import { firstBlockSince } from './dates'
import { mayBeLagging } from './errors'
import { SUBSTRATE } from './protocol'

export const POLL_MS = 1000

/** A null from these methods means that the node does not have the block yet. */
const NULL_IS_LACK = new Set(['chain_getBlockHash', 'chain_getHeader', 'chain_getBlock'])

/** After the nodes have refused a list of heights, they are asked one height at a time for this long. */
const NO_LISTS_MS = 60_000
const LIST_TRIES = 3

const HEADERS_KEPT = 64
const HEAD_TRIES = 5

/** The storage key of `ParachainInfo.ParachainId`. */
const PARACHAIN_ID = '0x0d715f2646c8f85767b5d2764bb2782604a74d81251e398fd8a0a4d55023bb3f'

/** Asks about one block. */
export interface BlockRpc {
  call(method: string, params: unknown[], options?: Pick<Route, 'tries'>): Promise<unknown>
}

export class Nodes implements ChainNodes {
  /** Decoding a runtime's metadata takes a tenth of a second and tens of megabytes, so the readers share the last one. */
  lastRuntime: Runtime | undefined
  readonly pool: Pool
  genesis: Hex = '0x'
  private readonly finality = new Finality()
  private finalized: Head | undefined
  private readonly headers = new LRUCache<Hex, object>({ max: HEADERS_KEPT })
  private readonly subscribed = new Map<RpcNode, number>()
  private noListsUntil = 0

  /** A patient client keeps waiting when every node refuses a call because of a limit. */
  constructor(
    readonly chain: ChainConfig,
    isPatient = false,
  ) {
    const verify = (node: RpcNode) => this.verify(node)
    this.pool = new Pool({ name: chain.id, nodes: nodesOf(chain), protocol: SUBSTRATE, verify, isPatient })
  }

  static async connect(chain: ChainConfig): Promise<Nodes> {
    const nodes = new Nodes(chain)
    await nodes.pool.connect()
    return nodes
  }

  get limits(): Limit[] {
    return this.pool.limits
  }

  get pollMs(): number {
    return pollMsOf(this.pool, POLL_MS)
  }

  /** Asks the lead node about a block that should exist. The signature is that of Subsquid's client. */
  readonly call = async <Result = unknown>(
    method: string,
    params: unknown[] = [],
    options?: CallOptions & Pick<Route, 'tries'>,
  ): Promise<Result> => {
    try {
      const hash = method === 'chain_getHeader' ? hexOf(params[0]) : undefined
      return (await (hash
        ? this.header(hash)
        : this.retryWhileLagging({ method, params }, { tries: options?.tries }))) as Result
    } catch (error) {
      if (!(error instanceof RpcError && options?.validateError)) throw error
      return options.validateError(error, { id: 0, jsonrpc: '2.0', method }) as Result
    }
  }

  readonly batchCall = <Result = unknown>(calls: RpcCall[], options?: CallOptions): Promise<Result[]> =>
    Promise.all(calls.map(({ method, params }) => this.call<Result>(method, params, options)))

  /** Asks about a block that may not exist. Unlike `call`, this method accepts the answer that the block is missing. */
  async peek(method: string, params: unknown[]): Promise<unknown> {
    return (await this.pool.ask({ method, params })).result
  }

  /** Asks any node with room about a finalized block. */
  forBlock(height: number, isBackfill = false): BlockRpc {
    return {
      call: (method, params, options) => {
        // `eth_call` is the only method that names its block by height, so the node must have finalized that height.
        const suits = method === 'eth_call' ? this.finality.reaches(height) : undefined
        return this.retryWhileLagging({ method, params }, { ...options, height, isBackfill, suits })
      },
    }
  }

  async bestHead(): Promise<Head> {
    return (await this.head('chain_getHead')).head
  }

  async finalizedHead(): Promise<Head> {
    const { head, node } = await this.head('chain_getFinalizedHead')
    this.finality.record(node, head.height)
    if (!this.finalized || head.height > this.finalized.height) this.finalized = head
    return this.finalized
  }

  /** The heights must not be above the last result of `finalizedHead`. */
  async finalizedHashes(heights: number[], isBackfill = false): Promise<Hex[]> {
    const route = { height: heights[0], isBackfill, suits: this.finality.reaches(Math.max(...heights)) }
    const listed = await this.listedHashes(heights, route)
    const finding = heights.map(async (height, at) => {
      const hash = hexOf(
        listed[at] ?? (await this.retryWhileLagging({ method: 'chain_getBlockHash', params: [height] }, route)),
      )
      if (!hash) throw new MissingBlockError(`the node has no block ${height}`)
      return hash
    })
    return Promise.all(finding)
  }

  async finalizedHashAt(height: number): Promise<Hex | undefined> {
    return (await this.finalizedHashes([height]))[0]
  }

  async isCanonical({ height, hash }: Head): Promise<boolean> {
    return (await this.peek('chain_getBlockHash', [height])) === hash
  }

  async mismatchAt({ hash }: Head): Promise<string | undefined> {
    const paraId = await this.paraId(hash)
    return paraId === undefined || paraId === paraIdOf(this.chain.id) ? undefined : `it is parachain ${paraId}`
  }

  firstBlockSince(time: number, head: number): Promise<number> {
    return firstBlockSince(this, time, head)
  }

  /** Resolves to undefined for a relay chain, and for a node that doesn't report the id. */
  async paraId(block: Hex): Promise<number | undefined> {
    const stored = hexOf(await this.call('state_getStorage', [PARACHAIN_ID, block]))
    return stored?.length === 10 ? toBytes(stored).readUInt32LE() : undefined
  }

  /** Subscribes to the lead node's new heads, unless its socket already has that subscription. */
  watchHeads(): void {
    const node = this.pool.lead
    if (!node.isDuplex || this.subscribed.get(node) === node.sockets) return
    this.subscribed.set(node, node.sockets)
    // Heads are polled too, so a subscription that fails costs only time.
    this.pool.ask({ method: 'chain_subscribeNewHeads' }, { node }).catch(() => undefined)
  }

  close(): void {
    this.pool.close()
  }

  private retryWhileLagging(call: RpcCall, route: Route): Promise<unknown> {
    // Every block after genesis has events, so a node that gives none lacks the block's state.
    const isLack = NULL_IS_LACK.has(call.method) || call.params?.[0] === EVENTS_KEY ? isNull : undefined
    return retryWhileLagging(this.pool, call, { ...route, isLack }, mayBeLagging)
  }

  /** Gets many hashes with one call. The result leaves out the hashes that the node didn't return. */
  private async listedHashes(heights: number[], route: Route): Promise<unknown[]> {
    if (heights.length === 1 || performance.now() < this.noListsUntil) return []
    const isLack = (result: unknown) => listOf(result).length !== heights.length
    try {
      const call = { method: 'chain_getBlockHash', params: [heights] }
      const { result } = await this.pool.ask(call, { ...route, isLack, tries: LIST_TRIES })
      if (!isLack(result)) return listOf(result)
    } catch (error) {
      if (!isCallError(error)) throw error
    }
    this.noListsUntil = performance.now() + NO_LISTS_MS
    return []
  }

  private async head(method: string): Promise<{ head: Head; node: RpcNode }> {
    // Try again if a fork removes the head between the two calls.
    for (let tries = 0; tries < HEAD_TRIES; tries++) {
      const { result, node } = await this.pool.ask({ method })
      const hash = hexOf(result) ?? '0x'
      const height = heightIn(await this.header(hash))
      if (height !== undefined) return { head: { height, hash }, node }
    }
    throw new MissingBlockError("the node doesn't know its own head")
  }

  private async header(hash: Hex): Promise<unknown> {
    const header =
      this.headers.get(hash) ?? (await this.retryWhileLagging({ method: 'chain_getHeader', params: [hash] }, {}))
    if (header) this.headers.set(hash, header)
    return header
  }

  private async verify(node: RpcNode): Promise<void> {
    const ask = async (method: string, ...params: unknown[]) =>
      (await this.pool.ask({ method, params }, { node })).result
    const genesis = hexOf(await ask('chain_getBlockHash', 0))
    if (!genesis) throw new Error('it names no genesis block')
    if (this.genesis === '0x') this.genesis = genesis
    if (genesis !== this.genesis) throw new Error('it is a node of another chain')

    // The lead node's finalized head is already known, because the processor follows that node.
    if (node === this.pool.lead || this.finality.knows(node)) return
    const height = heightIn(await ask('chain_getHeader', await ask('chain_getFinalizedHead')))
    if (height !== undefined) this.finality.record(node, height)
  }
}

function heightIn(header: unknown): number | undefined {
  const number = hexOf(field(header, 'number'))
  return number === undefined ? undefined : Number(number)
}
