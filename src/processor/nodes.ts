// All of a chain's nodes as one client, which backs off, and moves on to the next node, until one answers.
import { EventEmitter } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { type CallOptions, RpcError } from '@subsquid/rpc-client'
import type { ChainConfig } from '../config'
import { groupBy } from '../support/collections'
import { toBytes } from '../xcm/bytes'
import { field, type Hex, hexOf } from '../xcm/value'
import { Endpoint, type RpcCall, TIMEOUT_MS } from './endpoint'
import { isMissingBlock, isUnsupported, MissingBlockError, unreachable, withoutAddress } from './node-errors'

/** With no answer for this long, the process ends, so that whatever runs it can tell. */
const PATIENCE_MS = 3 * TIMEOUT_MS
const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS] = [50, 10_000]

/** Public nodes refuse larger batches. */
const BATCH_SIZE = 50

/** The storage key of `ParachainInfo.ParachainId`. */
const PARACHAIN_ID = '0x0d715f2646c8f85767b5d2764bb2782604a74d81251e398fd8a0a4d55023bb3f'

export interface Head {
  height: number
  hash: Hex
}

interface Request extends RpcCall {
  resolve(result: unknown): void
  reject(error: unknown): void
}

export class Nodes extends EventEmitter<{ trouble: [said: string, isFailover: boolean]; head: [] }> {
  private current: Promise<Endpoint>
  private queued: Request[] = []
  private failures = 0
  private answeredAt = Date.now()
  private isClosed = false

  private constructor(
    readonly chain: ChainConfig,
    readonly genesis: Hex,
    /** The place in `rpc` of the node in use. */
    public index: number,
    first: Endpoint,
  ) {
    super()
    this.current = Promise.resolve(this.adopt(first))
  }

  /** Begins with the first node that answers. */
  static async connect(chain: ChainConfig): Promise<Nodes> {
    const failures = []
    for (const [index, url] of chain.rpc.entries()) {
      const endpoint = new Endpoint(url)
      try {
        return new Nodes(chain, await genesisOf(endpoint), index, endpoint)
      } catch (error) {
        endpoint.close()
        failures.push(`node ${index + 1}: ${withoutAddress(error, url)}`)
      }
    }
    throw unreachable(chain, failures.join('; '))
  }

  /** Calls that are made together travel as one batch. The signature is that of Subsquid's client. */
  readonly call = <Result = unknown>(
    method: string,
    params: unknown[] = [],
    options?: CallOptions,
  ): Promise<Result> => {
    const result = new Promise<unknown>((resolve, reject) => {
      if (this.queued.push({ method, params, resolve, reject }) === 1) setImmediate(() => this.flush())
    })
    return result.catch((error: unknown) => {
      if (error instanceof RpcError && options?.validateError)
        return options.validateError(error, { id: 0, jsonrpc: '2.0', method }) as unknown
      throw error
    }) as Promise<Result>
  }

  readonly batchCall = <Result = unknown>(calls: RpcCall[], options?: CallOptions): Promise<Result[]> =>
    Promise.all(calls.map(({ method, params }) => this.call<Result>(method, params, options)))

  async head(which: 'chain_getHead' | 'chain_getFinalizedHead'): Promise<Head> {
    // A fork may take the head away between the two questions.
    for (let tries = 0; tries < 5; tries++) {
      const hash = await this.call<Hex>(which)
      const number = hexOf(field(await this.call('chain_getHeader', [hash]), 'number'))
      if (number) return { height: Number(number), hash }
    }
    throw new MissingBlockError("the node doesn't know its own head")
  }

  /** None for a relay chain, and for a node that doesn't tell. */
  async paraId(block: Hex): Promise<number | undefined> {
    const stored = hexOf(await this.call('state_getStorage', [PARACHAIN_ID, block]))
    return stored?.length === 10 ? toBytes(stored).readUInt32LE() : undefined
  }

  /** Gives up the node in use, though it answers. */
  abandon(cause: string): void {
    this.failures = 1
    this.replace(this.current, new Error(cause))
  }

  close(): void {
    this.isClosed = true
    this.current.then(
      (endpoint) => endpoint.close(),
      () => undefined,
    )
  }

  private flush(): void {
    // A batch waits for its slowest answer, so like goes with like.
    for (const alike of groupBy(this.queued.splice(0), ({ method }) => method).values()) {
      for (let start = 0; start < alike.length; start += BATCH_SIZE)
        void this.deliver(alike.slice(start, start + BATCH_SIZE))
    }
  }

  private async deliver(requests: Request[]): Promise<void> {
    for (let refusals = 0; requests.length > 0;) {
      const used = this.current
      let trouble: unknown
      try {
        const results = await (await used).ask(requests.map(({ method, params }) => ({ method, params })))
        requests = requests.filter((request, at) => {
          const result = results[at]
          if (!(result instanceof RpcError)) return request.resolve(result)
          if (this.isLastWord(request, result, refusals)) return request.reject(this.reworded(result))
          return (trouble = result)
        })
        if (requests.length === 0) return void ([this.failures, this.answeredAt] = [0, Date.now()])
        refusals++
      } catch (error) {
        trouble = error
      }
      if (this.isClosed || Date.now() - this.answeredAt > PATIENCE_MS) {
        for (const request of requests) request.reject(unreachable(this.chain, this.describe(trouble)))
        return
      }
      // One node's lack of a block or a method is a reason to ask the next at once.
      if (isMissingBlock(trouble) || isUnsupported(trouble)) this.failures ||= 1
      this.replace(used, trouble)
    }
  }

  private isLastWord({ method }: Request, error: RpcError, refusals: number): boolean {
    if (method === 'eth_call') return true
    const isConsidered = isMissingBlock(error) || isUnsupported(error) || error.code === -32602
    return refusals + 1 >= (isConsidered ? this.chain.rpc.length : 20)
  }

  private reworded(error: RpcError): RpcError {
    return new RpcError({ code: error.code, message: withoutAddress(error, this.chain.rpc[this.index] ?? '') })
  }

  private describe(error: unknown): string {
    return `node ${this.index + 1}: ${withoutAddress(error, this.chain.rpc[this.index] ?? '')}`
  }

  /** Many requests fail together; only the first to report it counts. A second failure in a row moves on. */
  private replace(used: Promise<Endpoint>, error: unknown): void {
    if (used !== this.current) return
    const { rpc } = this.chain
    const isFailover = ++this.failures % 2 === 0 && rpc.length > 1
    this.emit('trouble', this.describe(error), isFailover)
    if (isFailover) this.index = (this.index + 1) % rpc.length
    used.then(
      (endpoint) => endpoint.close(),
      () => undefined,
    )
    this.current = this.open(Math.min(FIRST_PAUSE_MS * 2 ** (this.failures - 1), LONGEST_PAUSE_MS))
    this.current.catch(() => undefined)
  }

  private async open(pauseMs: number): Promise<Endpoint> {
    await sleep(pauseMs)
    const endpoint = new Endpoint(this.chain.rpc[this.index] ?? '')
    try {
      if ((await genesisOf(endpoint)) !== this.genesis) throw new Error('it is a node of another chain')
      return this.adopt(endpoint)
    } catch (error) {
      endpoint.close()
      throw error
    }
  }

  private adopt(endpoint: Endpoint): Endpoint {
    endpoint.watchHeads(() => this.emit('head'))
    return endpoint
  }
}

async function genesisOf(endpoint: Endpoint): Promise<Hex> {
  const genesis = hexOf(await endpoint.askOne('chain_getBlockHash', [0]))
  if (!genesis) throw new Error('it names no genesis block')
  return genesis
}
