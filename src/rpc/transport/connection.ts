// The interface that the HTTP and WebSocket transports share.

export interface RpcCall {
  method: string
  params?: unknown[]
}

export interface NumberedCall extends RpcCall {
  id: number
}

/** What came back for one request. */
export interface Reply {
  /** The parsed body, if it was JSON. */
  body: unknown
  bytes: number
  /** The HTTP status, if it is not a success. */
  status?: number
  retryAfterMs?: number
}

export interface Connection {
  /** How many requests the connection can carry at once. */
  readonly capacity: number
  /** Whether the node can send notifications over the connection. */
  readonly isDuplex: boolean
  /** Rejects if no reply comes, or when the signal is aborted. */
  send(calls: NumberedCall[], signal: AbortSignal): Promise<Reply>
  close(): void
}

/** A single call is sent without a batch around it, because some nodes refuse even a batch of one. */
export function requestOf(calls: NumberedCall[]): string {
  const requests = calls.map(({ id, method, params = [] }) => ({ jsonrpc: '2.0', id, method, params }))
  return JSON.stringify(requests.length === 1 ? requests[0] : requests)
}
