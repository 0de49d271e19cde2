// Serves one chain on loopback, over HTTP and WebSocket.
import { once } from 'node:events'
import http from 'node:http'
import { text } from 'node:stream/consumers'
import { type WebSocket, WebSocketServer } from 'ws'
import { EVENTS_KEY } from '../../scale/events'
import { attempt, messageOf } from '../../support/errors'
import { listen, LOOPBACK } from '../../support/net'
import { field, listOf } from '../../support/values'
import { answerOnEthereum, type ServedEthereum } from './ethereum-rpc'
import { HeadLog } from './lag'
import { type NodeLimits, RateLimiter, RETRY_AFTER_SECONDS } from './limits'
import { answer, headerOf, RpcError, type ServedChain } from './rpc'

const SUBSCRIPTIONS = new Map([
  ['chain_subscribeNewHeads', 'chain_newHead'],
  ['chain_subscribeFinalizedHeads', 'chain_finalizedHead'],
])

export const MISHAPS = ['silence', 'drop', 'throttle', 'garbage', 'nonsense', 'error'] as const
export type Mishap = (typeof MISHAPS)[number]

type Served = ServedChain | ServedEthereum

/** How one request is to be answered. */
interface Exchange {
  mishap: Mishap | undefined
  chain: Served
  socket: WebSocket | undefined
}

const errorReply = (id: unknown, code: number, message: string) => ({ jsonrpc: '2.0', id, error: { code, message } })
const RATE_EXCEEDED = 'RPC rate limit exceeded'

export class SampleNode {
  /** Runs before each call is answered. A script waits in it to delay the answer, or throws to fail it. */
  intercept: ((method: string, params: unknown[]) => unknown) | undefined
  /** Called once for each request, which may be a batch. */
  mishap: (() => Mishap | undefined) | undefined
  limits: NodeLimits = {}
  private readonly limiter = new RateLimiter(() => this.limits)
  /** Counts of calls: served, refused for a limit, and made during a `Retry-After`. */
  readonly calls = this.limiter.calls
  private readonly heads: HeadLog
  private requests = 0
  private eventReads = 0
  private port = 0
  private readonly server = http.createServer((request, response) => {
    if (request.method !== 'POST') {
      response.writeHead(405).end()
      return
    }
    const mishap = this.mishap?.()
    if (mishap === 'silence') return
    if (mishap === 'drop') {
      response.destroy()
      return
    }
    if (mishap === 'throttle') {
      response.writeHead(429).end()
      return
    }
    text(request)
      .then((body) => this.reply(body, mishap))
      .then((reply) => {
        if (reply === undefined) response.writeHead(429, { 'retry-after': String(RETRY_AFTER_SECONDS) }).end()
        else response.setHeader('content-type', 'application/json').end(reply)
      })
      .catch(() => response.destroy())
  })
  private readonly sockets = new WebSocketServer({ server: this.server })
  private readonly subscriptions = new Map<string, { socket: WebSocket; method: string }>()
  private subscribed = 0

  private constructor(readonly chain: Served) {
    this.heads = new HeadLog(chain)
    this.sockets.on('connection', (socket) => {
      socket.on('message', (body: Buffer) => {
        const mishap = this.mishap?.()
        if (mishap === 'silence') return
        if (mishap === 'drop') return socket.terminate()
        void this.reply(body.toString(), mishap, socket).then((reply) => {
          // A WebSocket has no status codes.
          socket.send(reply ?? JSON.stringify(errorReply(null, -32999, RATE_EXCEEDED)))
        })
      })
      socket.on('error', () => socket.terminate())
    })
  }

  static async start(chain: Served, port = 0): Promise<SampleNode> {
    const node = new SampleNode(chain)
    node.port = await listen(node.server, port, LOOPBACK)
    chain.listeners.add(node.announce)
    return node
  }

  url(scheme: 'ws' | 'http' = 'ws'): string {
    return `${scheme}://${LOOPBACK}:${this.port}`
  }

  async close(): Promise<void> {
    this.chain.listeners.delete(this.announce)
    for (const socket of this.sockets.clients) socket.terminate()
    const closed = once(this.server.close(), 'close')
    this.server.closeAllConnections()
    await closed
  }

  private readonly announce = (): void => {
    const { chain } = this
    this.heads.record()
    for (const [subscription, { socket, method }] of this.subscriptions) {
      const block = chain.blockAtHeight(method === 'chain_newHead' ? chain.headHeight : chain.finalizedHeight)
      if (socket.readyState !== socket.OPEN || !block) this.subscriptions.delete(subscription)
      else socket.send(JSON.stringify({ jsonrpc: '2.0', method, params: { subscription, result: headerOf(block) } }))
    }
  }

  /** Resolves to undefined if the client must retry the request later. */
  private async reply(body: string, mishap: Mishap | undefined, socket?: WebSocket): Promise<string | undefined> {
    if (mishap === 'garbage') return '<html>Bad gateway'
    const request = attempt((): unknown => JSON.parse(body))
    if (request === undefined) return JSON.stringify(errorReply(null, -32700, 'Parse error'))
    const { maxBatch = Infinity, maxReplyBytes = Infinity, lagMs } = this.limits
    const isBatch = Array.isArray(request)
    const calls: unknown[] = [request].flat()
    const refusal = (id: unknown, code: number, message: string) => {
      this.calls.refused += calls.length
      return JSON.stringify(errorReply(id, code, message))
    }
    if (isBatch && maxBatch === 0) return refusal(null, -32005, 'Batched requests are not supported')
    if (isBatch && calls.length > maxBatch) return refusal(null, -32010, 'The batch request was too large')
    if (!this.limiter.admitsRequest(calls.length)) return undefined

    const chain = lagMs !== undefined && this.requests++ % 2 === 1 ? this.lagging(lagMs) : this.chain
    const replies = []
    for (const call of calls) {
      const isServed = await this.limiter.admitsCall()
      replies.push(this.replyTo(call, { mishap: isServed ? mishap : 'throttle', chain, socket }))
    }
    const answers = await Promise.all(replies)
    const reply = JSON.stringify(isBatch ? answers : answers[0])
    if (reply.length <= maxReplyBytes) return reply
    if (isBatch) return refusal(null, -32011, 'The batch response was too large')
    return refusal(field(request, 'id'), -32008, 'Response is too big')
  }

  private lagging(lagMs: number): Served {
    const { chain, heads } = this
    if ('chainId' in chain) {
      const own = { blockWith: chain.blockWith.bind(chain), call: chain.call.bind(chain) }
      return { chainId: chain.chainId, ...own, ...heads.before(lagMs, chain) }
    }
    const { name, properties, prunedBelow } = chain
    return { name, properties, prunedBelow, ...heads.before(lagMs, chain) }
  }

  private async replyTo(call: unknown, exchange: Exchange): Promise<object> {
    const { mishap } = exchange
    const id = field(call, 'id')
    const method = String(field(call, 'method'))
    const params = listOf(field(call, 'params'))
    try {
      if (mishap === 'throttle') throw new RpcError(-32999, RATE_EXCEEDED)
      if (mishap === 'error') throw new Error('Internal error')
      await this.intercept?.(method, params)
      return { jsonrpc: '2.0', id, result: mishap === 'nonsense' ? 42 : this.resultOf(method, params, exchange) }
    } catch (error) {
      return errorReply(id, error instanceof RpcError ? error.code : -32603, messageOf(error))
    }
  }

  private resultOf(method: string, params: unknown[], { chain, socket }: Exchange): unknown {
    if ('chainId' in chain) return answerOnEthereum(chain, method, params, this.limits)
    const { nullEventsEvery } = this.limits
    if (nullEventsEvery && params[0] === EVENTS_KEY && ++this.eventReads % nullEventsEvery === 0) return null
    const notification = SUBSCRIPTIONS.get(method)
    if (socket && notification) {
      this.subscriptions.set(String(++this.subscribed), { socket, method: notification })
      return String(this.subscribed)
    }
    if (method.startsWith('chain_unsubscribe')) return this.subscriptions.delete(String(params[0]))
    return answer(chain, method, params)
  }
}
