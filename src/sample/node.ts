// Serves one chain on loopback, over HTTP and WebSocket.
import { once } from 'node:events'
import http from 'node:http'
import { text } from 'node:stream/consumers'
import { type WebSocket, WebSocketServer } from 'ws'
import { messageOf } from '../support/errors'
import { listen, LOOPBACK } from '../support/net'
import { field, listOf } from '../xcm/value'
import { answer, headerOf, RpcError, type ServedChain } from './rpc'

const SUBSCRIPTIONS = new Map([
  ['chain_subscribeNewHeads', 'chain_newHead'],
  ['chain_subscribeFinalizedHeads', 'chain_finalizedHead'],
])

export const MISHAPS = ['silence', 'drop', 'throttle', 'garbage', 'nonsense', 'error'] as const
export type Mishap = (typeof MISHAPS)[number]

export class SampleNode {
  /** Runs before each call is answered. A script waits in it to delay the answer, or throws to fail it. */
  intercept: ((method: string, params: unknown[]) => unknown) | undefined
  /** Asked once for each request, which may be a batch. */
  mishap: (() => Mishap | undefined) | undefined
  private port = 0
  private readonly server = http.createServer((request, response) => {
    if (request.method !== 'POST') return void response.writeHead(405).end()
    const mishap = this.mishap?.()
    if (mishap === 'silence') return
    if (mishap === 'drop') return void response.destroy()
    if (mishap === 'throttle') return void response.writeHead(429).end()
    text(request)
      .then((body) => this.reply(body, mishap))
      .then((reply) => response.setHeader('content-type', 'application/json').end(reply))
      .catch(() => response.destroy())
  })
  private readonly sockets = new WebSocketServer({ server: this.server })
  private readonly subscriptions = new Map<string, { socket: WebSocket; method: string }>()
  private subscribed = 0

  private constructor(readonly chain: ServedChain) {
    this.sockets.on('connection', (socket) => {
      socket.on('message', (body: Buffer) => {
        const mishap = this.mishap?.()
        if (mishap === 'drop') socket.terminate()
        else if (mishap !== 'silence')
          void this.reply(body.toString(), mishap, socket).then((reply) => socket.send(reply))
      })
      socket.on('error', () => socket.terminate())
    })
  }

  static async start(chain: ServedChain, port = 0): Promise<SampleNode> {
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
    for (const [subscription, { socket, method }] of this.subscriptions) {
      const block = chain.blockAtHeight(method === 'chain_newHead' ? chain.headHeight : chain.finalizedHeight)
      if (socket.readyState !== socket.OPEN || !block) this.subscriptions.delete(subscription)
      else socket.send(JSON.stringify({ jsonrpc: '2.0', method, params: { subscription, result: headerOf(block) } }))
    }
  }

  private async reply(body: string, mishap: Mishap | undefined, socket?: WebSocket): Promise<string> {
    if (mishap === 'garbage') return '<html>Bad gateway'
    try {
      const request: unknown = JSON.parse(body)
      const replies = await Promise.all([request].flat().map((call: unknown) => this.replyTo(call, mishap, socket)))
      return JSON.stringify(Array.isArray(request) ? replies : replies[0])
    } catch {
      return JSON.stringify({ jsonrpc: '2.0', id: null, error: { code: -32700, message: 'Parse error' } })
    }
  }

  private async replyTo(call: unknown, mishap: Mishap | undefined, socket: WebSocket | undefined): Promise<object> {
    const [id, method, params] = [field(call, 'id'), String(field(call, 'method')), listOf(field(call, 'params'))]
    try {
      if (mishap === 'throttle') throw new RpcError(-32999, 'RPC rate limit exceeded')
      if (mishap === 'error') throw new Error('Internal error')
      await this.intercept?.(method, params)
      return { jsonrpc: '2.0', id, result: mishap === 'nonsense' ? 42 : this.resultOf(method, params, socket) }
    } catch (error) {
      const code = error instanceof RpcError ? error.code : -32603
      return { jsonrpc: '2.0', id, error: { code, message: messageOf(error) } }
    }
  }

  private resultOf(method: string, params: unknown[], socket: WebSocket | undefined): unknown {
    const notification = SUBSCRIPTIONS.get(method)
    if (socket && notification) {
      this.subscriptions.set(String(++this.subscribed), { socket, method: notification })
      return String(this.subscribed)
    }
    if (method.startsWith('chain_unsubscribe')) return this.subscriptions.delete(String(params[0]))
    return answer(this.chain, method, params)
  }
}
