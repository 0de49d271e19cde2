import type { TadaDocumentNode } from 'gql.tada'
import { live, type LiveOptions, type WatchOptions } from './live.js'
import {
  type Credit,
  type CreditFilter,
  CREDITS,
  HISTORY,
  type HistoryEntry,
  type Route,
  ROUTE_HEALTH,
  type RouteHealth,
  TRACK,
  TRACK_CHANGES,
  type Transfer,
} from './operations.js'
import { type ClientOptions, Transport } from './transport.js'

export interface PageOptions {
  signal?: AbortSignal
  /** The number of rows that one request asks for. The default is 100. */
  pageSize?: number
}

export interface CreditOptions extends PageOptions {
  filter?: CreditFilter
  /** The `cursor` of the last page that you have stored. Without it, the feed is read from its start. */
  after?: string | null
}

export interface CreditPage {
  credits: Credit[]
  /** Save it in the transaction that stores the page's credits. */
  cursor: string
}

export class Client {
  private readonly transport: Transport

  constructor(url: string, options: ClientOptions) {
    this.transport = new Transport(url, options)
  }

  /** Runs any query. One that is made with `graphql` has typed variables and a typed result. */
  query<Data = unknown, Variables = Record<string, unknown>>(
    query: TadaDocumentNode<Data, Variables> | string,
    variables?: NoInfer<Variables>,
    { signal }: { signal?: AbortSignal } = {},
  ): Promise<Data> {
    return this.transport.request(query, variables, signal) as Promise<Data>
  }

  /** Yields a query's answer, and then each new answer. It goes on through outages. */
  live<Data = unknown, Variables = Record<string, unknown>>(
    query: TadaDocumentNode<Data, Variables> | string,
    variables: NoInfer<Variables>,
    options: LiveOptions = {},
  ): AsyncGenerator<Data, void> {
    return live(this.transport, query, variables, options) as AsyncGenerator<Data, void>
  }

  /**
   * Yields the transfers that a hash or an id names, at once and after each change, and ends when all are final. An
   * empty list means that nothing is indexed under the reference: its block is not read yet, or a fork took it back.
   */
  async *watch(reference: string, options: WatchOptions = {}): AsyncGenerator<Transfer[], void> {
    for await (const { track } of this.live(TRACK, { reference }, { ...options, on: [TRACK_CHANGES, { reference }] })) {
      yield track
      if (track.length > 0 && track.every(({ isFinal }) => isFinal)) return
    }
  }

  /** Yields an account's transfers, newest first. It asks for another page only when you read on. */
  async *history(address: string, options: PageOptions = {}): AsyncGenerator<HistoryEntry, void> {
    let after: string | null = null
    do {
      const variables: { address: string; first: number; after: string | null } = {
        address,
        first: options.pageSize ?? 100,
        after,
      }
      const { accountHistory } = await this.query(HISTORY, variables, options)
      yield* accountHistory.entries
      after = accountHistory.nextCursor
    } while (after)
  }

  /** Yields the feed of credits in pages, from a saved cursor to the feed's present end. */
  async *credits(options: CreditOptions = {}): AsyncGenerator<CreditPage, void> {
    const { filter, pageSize: first = 100 } = options
    for (let { after } = options; ;) {
      const { items, nextCursor } = (await this.query(CREDITS, { filter, first, after }, options)).credits
      if (items.length === 0) return
      yield { credits: items, cursor: nextCursor }
      after = nextCursor
    }
  }

  /** Tells how a route has been doing, so that a wallet can warn its user before they send. */
  async routeHealth(route: Route, options?: { signal?: AbortSignal }): Promise<RouteHealth> {
    return (await this.query(ROUTE_HEALTH, route, options)).routeHealth
  }
}

/** `url` is Waybill's address, with or without `/graphql`. The client opens no connection until it is used. */
export function createClient(url: string, options: ClientOptions = {}): Client {
  return new Client(url, options)
}
