// What an operator can set about the API. Each limit is far above what a wallet, an explorer or a dashboard needs.
export const LIMITS = {
  maxRequestKb: [256, 'the size of a request, in KB'],
  maxDepth: [16, 'how deep a query may nest'],
  maxFields: [1000, 'the fields in a query, with its fragments spread'],
  maxAliases: [100, 'the aliases in a query'],
  maxRootFields: [30, 'the root fields in a query'],
  maxRows: [5000, 'the rows in a page'],
  maxSqlSeconds: [30, 'the time of an SQL statement'],
  maxSubscriptions: [100, 'the subscriptions on one connection'],
  maxConnections: [1000, 'the WebSocket connections of one client'],
  maxRequests: [12_000, 'the requests of one client in a minute'],
} as const

export type Limit = keyof typeof LIMITS

export interface ApiSettings extends Record<Limit, number> {
  port: number
  host: string
  /** The origins that browsers may call from; `*` for any. */
  cors: string[]
  /** The proxies whose `X-Forwarded-For` is believed: addresses, subnets, or names such as `loopback`. */
  trustProxy: string[]
  /** Set where the data is the sample network's. */
  isSample?: boolean
}

export function flagOf(limit: Limit): string {
  return `--${limit.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`
}
