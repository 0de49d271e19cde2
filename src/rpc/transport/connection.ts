// What the two transports have in common.

export interface RpcCall {
  method: string
  params?: unknown[]
}

export interface NumberedCall extends RpcCall {
  id: number
}

/** What came back for one request. */
export interface Reply {
  /** Its JSON, if it was JSON. */
  body: unknown
  bytes: number
  /** The HTTP status, where that is no success. */
  status?: number
  retryAfterMs?: number
}

export interface Connection {
  /** How many requests it carries at once. */
  readonly capacity: number
  /** Whether the node can send notifications over it. */
  readonly isDuplex: boolean
  /** Rejects if no reply comes, and once the signal fires. */
  send(calls: NumberedCall[], signal: AbortSignal): Promise<Reply>
  close(): void
}

/** A lone call goes bare, since some nodes refuse even a batch of one. */
export function requestOf(calls: NumberedCall[]): string {
  const requests = calls.map(({ id, method, params = [] }) => ({ jsonrpc: '2.0', id, method, params }))
  return JSON.stringify(requests.length === 1 ? requests[0] : requests)
}
