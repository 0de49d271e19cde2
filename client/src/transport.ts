// Sends queries over HTTP, and keeps one WebSocket for subscriptions.
import { type DocumentNode, print } from '@0no-co/graphql.web'
import { type Client as Sockets, createClient as createSockets } from 'graphql-ws'
import { WaybillError } from './errors.js'

export interface ClientOptions {
  /** They are sent with each HTTP request, for example to a proxy that wants a key. */
  headers?: Record<string, string>
  /** A request that takes longer than this counts as disconnected. The default is 40 seconds. */
  timeoutMs?: number
  /** How often a live query is repeated while it gets no pushes. The default is 2 seconds. */
  pollMs?: number
  /** A WebSocket class, for a runtime that has none, such as Node 20. Without one, the client polls. */
  WebSocket?: unknown
}

export type Operation = DocumentNode | string

interface Answer {
  data?: unknown
  errors?: { message: string; extensions?: { code?: string; limit?: string } }[]
}

const ENDING = /\/*(graphql\/?)?$/
const HTTP = /^http/i

export class Transport {
  readonly pollMs: number
  private readonly url: string
  private sockets: Sockets | undefined

  constructor(
    url: string,
    private readonly options: ClientOptions,
  ) {
    if (!HTTP.test(url)) throw new TypeError("Give Waybill's http:// or https:// URL, such as http://127.0.0.1:4350.")
    this.url = url.replace(ENDING, '/graphql')
    this.pollMs = options.pollMs ?? 2000
  }

  /** An aborted request rejects as `DISCONNECTED` too. */
  async request(operation: Operation, variables: unknown, signal?: AbortSignal): Promise<unknown> {
    const { data, errors } = await this.post(JSON.stringify({ query: textOf(operation), variables }), signal)
    const error = errors?.[0]
    if (error) {
      throw new WaybillError(error.message, error.extensions?.code ?? 'BAD_USER_INPUT', error.extensions?.limit)
    }
    return data
  }

  /** `onNews` hears whether pushes now arrive. It is called at each push, and when they stop. Returns a way to leave. */
  subscribe(operation: Operation, variables: Record<string, unknown> | undefined, onNews: (isLive: boolean) => void) {
    const webSocketImpl = this.options.WebSocket ?? (globalThis as { WebSocket?: unknown }).WebSocket
    if (!webSocketImpl) return () => undefined
    this.sockets ??= createSockets({
      url: this.url.replace(HTTP, 'ws'),
      webSocketImpl,
      retryAttempts: Infinity,
      shouldRetry: () => true,
      retryWait: () => new Promise((resolve) => setTimeout(resolve, this.pollMs * (1 + Math.random()))),
    })
    const onStop = () => onNews(false)
    const stopListening = this.sockets.on('closed', onStop)
    const unsubscribe = this.sockets.subscribe(
      { query: textOf(operation), variables },
      { next: ({ errors }) => onNews(!errors), error: onStop, complete: onStop },
    )
    return () => {
      stopListening()
      unsubscribe()
    }
  }

  private async post(body: string, signal: AbortSignal | undefined): Promise<Answer> {
    // React Native has neither `AbortSignal.timeout` nor `AbortSignal.any`.
    const controller = new AbortController()
    const abort = () => controller.abort()
    const timer = setTimeout(abort, this.options.timeoutMs ?? 40_000)
    signal?.addEventListener('abort', abort)
    if (signal?.aborted) abort()
    const headers = { 'content-type': 'application/json', ...this.options.headers }
    const answer = await fetch(this.url, { method: 'POST', headers, body, signal: controller.signal })
      .then((response): Promise<unknown> => response.json())
      .catch(() => undefined)
    clearTimeout(timer)
    signal?.removeEventListener('abort', abort)
    if (isAnswer(answer)) return answer
    throw new WaybillError("Waybill doesn't answer. Check that it is running.", 'DISCONNECTED')
  }
}

/** A proxy in front of Waybill may answer with JSON of its own. */
function isAnswer(value: unknown): value is Answer {
  if (typeof value !== 'object' || value === null) return false
  return 'errors' in value ? Array.isArray(value.errors) && value.errors.length > 0 : 'data' in value
}

function textOf(operation: Operation): string {
  return typeof operation === 'string' ? operation : print(operation)
}
