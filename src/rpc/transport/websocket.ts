// Waybill's own WebSocket transport. Subsquid's client drops a reply whose id is null, and that is how a node refuses a
// whole batch.
import { WebSocket } from 'ws'
import { retryAfterMsOf } from '../../support/net'
import { field } from '../../support/values'
import { type Connection, type NumberedCall, type Reply, requestOf } from './connection'
import { jsonIn } from './json'

const CAPACITY = 128
const MAX_REPLY_BYTES = 256 * 2 ** 20

export interface SocketListener {
  onNotification(): void
  /** The next request opens a new socket, which has no subscriptions, and may lead to another machine. */
  onClose(): void
}

interface Request {
  ids: number[]
  /** The request's position among the connection's requests. */
  order: number
  text: string
  resolve(reply: Reply): void
  reject(error: unknown): void
}

/** A reply that names no call. */
interface Unclaimed {
  reply: Reply
  /** The number of requests that had been made when the reply came. The reply answers one of those. */
  requestsMade: number
}

export class WebSocketConnection implements Connection {
  readonly capacity = CAPACITY
  readonly isDuplex = true
  private socket: WebSocket | undefined
  private readonly pending = new Set<Request>()
  private readonly byId = new Map<unknown, Request>()
  private unclaimed: Unclaimed[] = []
  private requestsMade = 0
  private repliesHeard = 0

  constructor(
    private readonly url: string,
    private readonly listener: SocketListener,
  ) {}

  send(calls: NumberedCall[], signal: AbortSignal): Promise<Reply> {
    return new Promise((resolve, reject) => {
      const ids = calls.map(({ id }) => id)
      const request = { ids, order: this.requestsMade++, text: requestOf(calls), resolve, reject }
      this.pending.add(request)
      for (const id of ids) this.byId.set(id, request)

      const heardBefore = this.repliesHeard
      signal.addEventListener('abort', () => this.abandon(request, signal.reason, this.repliesHeard > heardBefore))
      this.socket ??= this.open()
      if (this.socket.readyState === WebSocket.OPEN) this.socket.send(request.text)
    })
  }

  close(reason: unknown = new Error('the connection was closed')): void {
    const { socket } = this
    this.socket = undefined
    this.unclaimed = []
    for (const request of this.pending) this.take(request).reject(reason)
    if (!socket) return
    socket.terminate()
    this.listener.onClose()
  }

  private open(): WebSocket {
    const socket = new WebSocket(this.url, { maxPayload: MAX_REPLY_BYTES, perMessageDeflate: false })
    const isInUse = () => this.socket === socket
    socket.on('open', () => {
      for (const { text } of this.pending) socket.send(text)
    })
    socket.on('message', (data: Buffer) => {
      if (isInUse()) this.hear(data)
    })
    socket.on('unexpected-response', (_, { statusCode, headers }) => {
      const retryAfterMs = retryAfterMsOf(headers['retry-after'])
      if (isInUse()) this.turnAway({ body: undefined, bytes: 0, status: statusCode, retryAfterMs })
    })
    socket.on('error', (error) => {
      if (isInUse()) this.close(error)
    })
    socket.on('close', () => {
      if (isInUse()) this.close(new Error('it closed the connection'))
    })
    return socket
  }

  private hear(data: Buffer): void {
    const reply = { body: jsonIn(data), bytes: data.length }
    if (reply.body === undefined) return this.close(new Error('its answer is not JSON'))
    if (field(reply.body, 'method') !== undefined) return this.listener.onNotification()

    this.repliesHeard++
    const ids = [reply.body].flat().map((answer) => field(answer, 'id'))
    const request = ids.map((id) => this.byId.get(id)).find((found) => found !== undefined)
    if (request) this.take(request).resolve(reply)
    else if (ids.every((id) => id === undefined)) this.unclaimed.push({ reply, requestsMade: this.requestsMade })
    this.settleUnclaimed()
  }

  /** Replies that name no call belong to the requests that are left over once the others have their answers. */
  private settleUnclaimed(): void {
    for (const [index, { requestsMade }] of this.unclaimed.entries()) {
      const suspects = [...this.pending].filter(({ order }) => order < requestsMade)
      if (suspects.length > index + 1) continue
      for (const { reply } of this.unclaimed.splice(0, index + 1)) {
        const request = suspects.shift()
        if (request) this.take(request).resolve(reply)
      }
      return this.settleUnclaimed()
    }
  }

  /** The node refused the handshake. */
  private turnAway(reply: Reply): void {
    for (const request of this.pending) this.take(request).resolve(reply)
    this.close()
  }

  /** Gives up one request. The socket stays open if it still answers other requests. */
  private abandon(request: Request, reason: unknown, isAlive: boolean): void {
    if (!this.pending.has(request)) return
    if (!isAlive) return this.close(reason)
    this.take(request).reject(reason)
    this.settleUnclaimed()
  }

  private take(request: Request): Request {
    this.pending.delete(request)
    for (const id of request.ids) this.byId.delete(id)
    return request
  }
}
