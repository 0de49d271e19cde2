// What an operator can set about the API. Each limit is far above what a wallet, an explorer or a dashboard needs.
import os from 'node:os'

/** The database may be on this machine, where a slow query takes a whole core. */
const HALF_THE_CORES = Math.min(Math.ceil(os.availableParallelism() / 2), 4)

export const LIMITS = {
  maxRequestKb: { byDefault: 256, what: 'the size of a request, in KB' },
  maxDepth: { byDefault: 16, what: 'how deep a query may nest' },
  maxFields: { byDefault: 1000, what: 'the fields in a query, with its fragments expanded' },
  maxAliases: { byDefault: 100, what: 'the aliases in a query' },
  maxRootFields: { byDefault: 30, what: 'the root fields in a query' },
  maxRows: { byDefault: 5000, what: 'the rows in a page' },
  maxCost: { byDefault: 5_000_000, what: 'the cost of a request: each field times the rows in which it is requested' },
  maxAnswerMb: { byDefault: 32, what: 'the size of an answer, in MB' },
  maxBatch: { byDefault: 100, what: 'the operations in a batch' },
  maxSqlSeconds: { byDefault: 30, what: 'the time of a request, with all of its SQL' },
  maxSlowQueries: { byDefault: HALF_THE_CORES, what: 'the slow ad hoc queries that run at once; more wait their turn' },
  maxSubscriptions: { byDefault: 100, what: 'the subscriptions on one connection' },
  maxConnections: { byDefault: 1000, what: 'the WebSocket connections of one client' },
  maxRequests: { byDefault: 12_000, what: 'the requests of one client in a minute' },
} as const

/** How many tasks each lane runs at once. Each of them may use a database connection. */
export function placesOf({ maxSlowQueries }: Pick<ApiSettings, 'maxSlowQueries'>) {
  return { lookup: 8, large_lookup: 4, ad_hoc: 2 + HALF_THE_CORES, slow: maxSlowQueries, large_answer: 1 }
}

export type Limit = keyof typeof LIMITS

export interface ApiSettings extends Record<Limit, number> {
  port: number
  host: string
  /** If this port is set, `/metrics` is served only there. */
  metricsPort?: number
  metricsHost?: string
  /** The origins that browsers may call from; `*` for any. */
  cors: string[]
  /** The proxies whose `X-Forwarded-For` is trusted: addresses, subnets, or names such as `loopback`. */
  trustProxy: string[]
  /** True if the data is the sample network's. */
  isSample?: boolean
}

const CAPITAL = /[A-Z]/g

export function flagOf(limit: Limit): string {
  return `--${limit.replace(CAPITAL, (letter) => `-${letter.toLowerCase()}`)}`
}
