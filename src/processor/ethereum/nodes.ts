// The client for Ethereum's nodes. It reads heads and headers, and waits for a node that lags.
import { type ChainConfig, nodesOf } from '../../config/chain'
import { BatchSize, isCallError, type Limit, Pool, type Route, type RpcNode, TIMEOUT_MS } from '../../rpc'
import { SetupError } from '../../support/errors'
import { paraIdOf } from '../../xcm/chain'
import type { Hex } from '../../xcm/value'
import {
  type ChainNodes,
  Finality,
  type Head,
  retryWhileLagging,
  isNull,
  MissingBlockError,
  pollMsOf,
} from '../nodes/chain-nodes'
import { furthestWhere } from '../nodes/heights'
import { ETHEREUM_RPC, FINALIZED_HEADER, type Header, header, isPruned, mayBeLagging } from './protocol'

/**
 * With the default time-out, this is a third of Ethereum's block time. Waybill polls no faster, because providers
 * charge by the call.
 */
const POLL_MS = TIMEOUT_MS / 5

/** The widest range in a request for logs. Even that many blocks have far fewer logs than a reply may hold. */
const MOST_BLOCKS = 10_000

export const quantityOf = (height: number) => `0x${height.toString(16)}`

export class EthereumNodes implements ChainNodes {
  readonly pool: Pool
  /**
   * The hash stays unknown if the nodes have dropped their old blocks. The chain id alone then identifies the chain.
   */
  genesis: Hex | undefined
  /**
   * The widest range of blocks whose logs some node returns at once. If one node refuses a range, another node is
   * asked.
   */
  readonly logRange = new BatchSize(MOST_BLOCKS)
  private readonly finality = new Finality()
  private finalized: Header | undefined
  private chainId: number | undefined

  constructor(
    readonly chain: ChainConfig,
    isPatient = false,
  ) {
    const verify = (node: RpcNode) => this.verify(node)
    this.pool = new Pool({ name: chain.id, nodes: nodesOf(chain), protocol: ETHEREUM_RPC, verify, isPatient })
  }

  get limits(): Limit[] {
    const value = this.logRange.limit
    const range: Limit[] = value === undefined ? [] : [{ node: this.pool.lead.place, kind: 'range', value }]
    return [...this.pool.limits, ...range]
  }

  get pollMs(): number {
    return pollMsOf(this.pool, POLL_MS)
  }

  /** The height that `finalizedHead` last returned. */
  get finalizedHeight(): number {
    return this.finalized?.height ?? -1
  }

  /** Asks about a block that should exist. */
  call(method: string, params: unknown[], route: Route = {}): Promise<unknown> {
    return retryWhileLagging(this.pool, { method, params }, { isLack: isNull, ...route }, mayBeLagging)
  }

  /**
   * A call about a finalized block may go to any node that has finalized it. A call about any other block goes only to
   * the lead node.
   */
  routeTo(height: number, isBackfill = false): Route {
    return height <= this.finalizedHeight ? { height, isBackfill, suits: this.finality.reaches(height) } : {}
  }

  bestHead(): Promise<Header> {
    return this.headerBy('eth_getBlockByNumber', 'latest', {})
  }

  async finalizedHead(): Promise<Header> {
    const head = await this.finalizedBy()
    if (!this.finalized || head.height > this.finalized.height) this.finalized = head
    return this.finalized
  }

  headerAt(height: number, isBackfill = false): Promise<Header> {
    return this.headerBy('eth_getBlockByNumber', quantityOf(height), this.routeTo(height, isBackfill))
  }

  headerOf(hash: Hex, route: Route = {}): Promise<Header> {
    return this.headerBy('eth_getBlockByHash', hash, route)
  }

  async finalizedHashAt(height: number): Promise<Hex> {
    return (await this.headerAt(height)).hash
  }

  async isCanonical({ height, hash }: Head): Promise<boolean> {
    const { result } = await this.pool.ask({ method: 'eth_getBlockByNumber', params: [quantityOf(height), false] })
    return header.safeParse(result).data?.hash === hash
  }

  mismatchAt(): Promise<string | undefined> {
    const isOwn = this.chainId === paraIdOf(this.chain.id)
    return Promise.resolve(isOwn ? undefined : `its chain id is ${this.chainId}`)
  }

  /**
   * A block that the nodes have dropped counts as too early, unless the wanted block may itself be among the dropped
   * ones.
   */
  async firstBlockSince(time: number, head: number): Promise<number> {
    const dropped = new Set<number>()
    const first = await furthestWhere(head, 0, async (height) => {
      try {
        return (await this.headerAt(height)).time >= time
      } catch (error) {
        if (!isPruned(error) && !(error instanceof MissingBlockError)) throw error
        dropped.add(height)
        return false
      }
    })
    if (!dropped.has(first - 1)) return first
    const oldest = new Date((await this.headerAt(first)).time).toISOString()
    throw new SetupError(
      `The from of ${this.chain.id} is too early for its nodes, which have dropped the blocks before ${first} (${oldest}). ` +
        'Put a node with full history in its rpc, or raise its from.',
    )
  }

  close(): void {
    this.pool.close()
  }

  private async headerBy(method: string, block: string, route: Route): Promise<Header> {
    const found = await this.call(method, [block, false], route)
    if (found === null) {
      throw new MissingBlockError(`the node has no block ${block.length < 20 ? Number(block) : block}`)
    }
    return header.parse(found)
  }

  private async finalizedBy(route: Route = {}): Promise<Header> {
    const noFinality = () =>
      new SetupError(
        `A node of ${this.chain.id} names no finalized block. Let it sync with its consensus client, or use another.`,
      )
    const { result, node } = await this.pool.ask(FINALIZED_HEADER, route).catch((error: unknown) => {
      throw isCallError(error) ? noFinality() : error
    })
    if (result === null) throw noFinality()
    const head = header.parse(result)
    this.finality.record(node, head.height)
    return head
  }

  /**
   * The first node determines the chain's identity, which the processor checks. Every other node must agree with the
   * first.
   */
  private async verify(node: RpcNode): Promise<void> {
    const ask = async (method: string, ...params: unknown[]) =>
      (await this.pool.ask({ method, params }, { node })).result
    const chainId = Number(await ask('eth_chainId'))
    const first = await ask('eth_getBlockByNumber', '0x0', false).catch((error: unknown) => {
      if (!isPruned(error)) throw error
    })
    const genesis = header.safeParse(first).data?.hash
    this.chainId ??= chainId
    if (chainId === this.chainId) this.genesis ??= genesis
    if (chainId !== this.chainId || (genesis && genesis !== this.genesis)) {
      throw new Error('it is a node of another chain')
    }
    if (node !== this.pool.lead && !this.finality.knows(node)) await this.finalizedBy({ node })
  }
}
