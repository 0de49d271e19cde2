// Keeps the answer to a query current. The answer always comes over HTTP, and a push only says that it is time to ask
// again. So a WebSocket that is blocked or lost delays news, but can't lose any.
import { WaybillError } from './errors.js'
import type { Operation, Transport } from './transport.js'

/** `live`: changes are pushed. `polling`: the API answers, but no pushes arrive. `disconnected`: the data may be old. */
export type Connection = 'live' | 'polling' | 'disconnected'

export interface WatchOptions {
  /** Aborting it ends the iteration without an error. */
  signal?: AbortSignal
  /** It is called whenever the connection's state changes. `error` says why it is `disconnected`. */
  onConnection?: (state: Connection, error?: WaybillError) => void
}

export interface LiveOptions extends WatchOptions {
  /** A subscription whose pushes say that the answer may have changed. */
  on?: [subscription: Operation, variables?: Record<string, unknown>]
  /** The query is also repeated this often. With neither this nor `on`, it is repeated only until it is answered. */
  everyMs?: number
  /** The least time between two requests, however many pushes arrive. */
  quietMs?: number
}

/** A connection can die without a sign, so a query that gets pushes is still repeated after this many polls' time. */
const POLLS_WHILE_LIVE = 15

/** Yields the first answer, and each one that differs from the one before. Only an error that will not pass is thrown. */
export async function* live(transport: Transport, operation: Operation, variables: unknown, options: LiveOptions) {
  const { signal, onConnection, on, everyMs = Infinity, quietMs = 0 } = options
  let isLive = false
  let hasNews: boolean
  let wake = () => {}
  const onNews = () => {
    hasNews = true
    wake()
  }
  const leave =
    on &&
    transport.subscribe(on[0], on[1], (isPushed) => {
      // A WebSocket that is blocked closes at each try, which is no news.
      if (isPushed || isLive) onNews()
      isLive = isPushed
    })
  signal?.addEventListener('abort', onNews)

  let state: Connection | undefined
  let last: string | undefined
  try {
    while (!signal?.aborted) {
      hasNews = false
      let data: unknown
      let failure: WaybillError | undefined
      try {
        data = await transport.request(operation, variables, signal)
      } catch (error) {
        if (!(error instanceof WaybillError && error.isTemporary)) throw error
        failure = error
      }
      if (signal?.aborted) return
      const whenConnected = isLive ? 'live' : 'polling'
      const now = failure ? 'disconnected' : whenConnected
      if (now !== state) onConnection?.(now, failure)
      state = now

      const text = failure ? last : JSON.stringify(data)
      if (text !== last) yield data
      last = text

      if (quietMs > 0) await new Promise((resolve) => setTimeout(resolve, quietMs))
      const polls = on ? POLLS_WHILE_LIVE : Infinity
      const pauseMs = Math.min(everyMs, transport.pollMs * (failure || (on && !isLive) ? 1 : polls))
      if (pauseMs === Infinity) return
      if (hasNews) continue
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, pauseMs)
        wake = () => {
          clearTimeout(timer)
          resolve()
        }
      })
    }
  } finally {
    leave?.()
    signal?.removeEventListener('abort', onNews)
  }
}
