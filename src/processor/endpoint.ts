// One URL of a chain's `rpc`. It fails fast; `Nodes` decides what to do about it.
import { type CallOptions, RpcClient, RpcError } from '@subsquid/rpc-client'
import { field, hexOf, integerOf, isRecord, listOf } from '../xcm/value'

export interface RpcCall {
  method: string
  params?: unknown[]
}

/** How long a node may take. `WAYBILL_RPC_TIMEOUT` gives it in seconds. */
export const TIMEOUT_MS = (Number(process.env.WAYBILL_RPC_TIMEOUT) || 20) * 1000

/** Requests in flight. Each may be a batch. */
const CAPACITY = 24

/** Checking each digit of a large value would cost as much as decoding it, and decoding stops at a wrong one. */
const isBytes = (value: unknown) => typeof value === 'string' && value.startsWith('0x') && value.length % 2 === 0
const isHash = (value: unknown) => hexOf(value)?.length === 66
const isHeader = (value: unknown) => isHash(field(value, 'parentHash')) && hexOf(field(value, 'number')) !== undefined
const orNull = (fits: (value: unknown) => boolean) => (value: unknown) => value === null || fits(value)

const ANSWERS: Record<string, ((value: unknown) => boolean) | undefined> = {
  system_chain: (value) => typeof value === 'string',
  system_properties: orNull(isRecord),
  eth_call: isBytes,
  chain_getHead: isHash,
  chain_getFinalizedHead: isHash,
  chain_getBlockHash: orNull(isHash),
  chain_getHeader: orNull(isHeader),
  chain_getBlock: orNull(
    (value) =>
      isHeader(field(field(value, 'block'), 'header')) && Array.isArray(field(field(value, 'block'), 'extrinsics')),
  ),
  state_getRuntimeVersion: (value) => integerOf(field(value, 'specVersion')) !== undefined,
  state_getMetadata: isBytes,
  state_getStorage: orNull(isBytes),
  state_getKeysPaged: (value) => Array.isArray(value) && value.every(isBytes),
  state_queryStorageAt: (value) => listOf(value).length > 0 && Array.isArray(field(field(value, 0), 'changes')),
}

export class Endpoint {
  private readonly client: RpcClient
  private readonly pending = new Set<(error: Error) => void>()

  constructor(readonly url: string) {
    this.client = new RpcClient({ url, capacity: CAPACITY, retryAttempts: 0, retrySchedule: [0], log: null })
    // The client would try a refused WebSocket again and again, and say nothing.
    this.client.addResetListener(() => this.close(new Error('the connection failed')))
  }

  /** Each call's result, or the error that the node gave for it. Anything else is thrown. */
  ask(calls: RpcCall[]): Promise<unknown[]> {
    const options: CallOptions<unknown> = { validateError: (info) => new RpcError(info) }
    return new Promise((resolve, reject) => {
      // The client's own timeout doesn't cover a WebSocket's handshake.
      const timer = setTimeout(() => reject(new Error(`no answer in ${TIMEOUT_MS / 1000} seconds`)), TIMEOUT_MS)
      const fail = (error: Error) => (clearTimeout(timer), this.pending.delete(fail), reject(error))
      this.pending.add(fail)
      const answered = (results: unknown[]) => {
        const wrong = calls.find(
          ({ method }, at) => !(results[at] instanceof RpcError || (ANSWERS[method]?.(results[at]) ?? true)),
        )
        if (wrong) return fail(new Error(`its answer to ${wrong.method} makes no sense`))
        clearTimeout(timer)
        this.pending.delete(fail)
        resolve(results)
      }
      Promise.resolve()
        .then(() => this.client.batchCall<unknown>(calls, options))
        .then(answered, fail)
    })
  }

  async askOne(method: string, params: unknown[] = []): Promise<unknown> {
    const [result] = await this.ask([{ method, params }])
    if (result instanceof RpcError) throw result
    return result
  }

  watchHeads(onHead: () => void): void {
    if (!this.client.supportsNotifications()) return
    const names = {
      method: 'chain_subscribeNewHeads',
      unsubscribe: 'chain_unsubscribeNewHeads',
      notification: 'chain_newHead',
    }
    // Heads are polled too, so a subscription that fails costs only time.
    this.client.subscribe({ ...names, onMessage: onHead, onError: () => undefined })
  }

  close(reason = new Error('the connection was closed')): void {
    for (const fail of this.pending) fail(reason)
    this.client.close()
  }
}
